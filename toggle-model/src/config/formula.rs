//! Values as they are written.

use std::ops::Range;

use crate::compat::floor_char_boundary;
use crate::expr::{Expr, Operand};
use crate::read::Scalar;
use crate::{Diagnostic, Mistake, Sources, ToggleId};

/// A value as written.
#[derive(Debug, Clone)]
pub struct Formula {
    pub(crate) scalar: Scalar,
    pub(crate) body: Body,
    /// The toggles it names.
    pub reads: Vec<ToggleId>,
    /// How C spells it, if it is `{C: text, RUST: value}`.
    pub(crate) in_c: Option<Box<str>>,
}

#[derive(Debug, Clone)]
pub(crate) enum Body {
    Expr(Expr),
    Symbol(Choice),
    List(Vec<Formula>),
    /// The name of another list.
    Alias(ToggleId),
    /// In a list, its own name: what it had without this line.
    Earlier,
    /// `NONE`, for an optional value or a record.
    Absent,
    /// `{C: text}`, which Rust takes for absent.
    AbsentInRust,
    /// `{ONLY_C: text}`, which is there, though Rust cannot know it.
    OnlyC,
    /// A record that is there.
    Present,
    /// The `DEFAULT` of a field that has none.
    Missing,
    /// C that is not a constant expression of known names.
    Opaque,
    /// Its mistake is already reported.
    Invalid,
}

/// The value of a symbol.
#[derive(Debug, Clone)]
pub(crate) enum Choice {
    One(Operand),
    /// Text, and the bytes of each `@NAME@` in it.
    Template(String, Vec<(Range<usize>, ToggleId)>),
    /// `condition ? a : b`.
    Select(Box<(Expr, Choice, Choice)>),
}

impl Choice {
    pub(crate) fn operands(&self, into: &mut Vec<Operand>) {
        match self {
            Self::One(operand) => into.push(operand.clone()),
            Self::Template(text, _) => into.push(Operand::Word(text.as_str().into())),
            Self::Select(parts) => {
                [&parts.1, &parts.2].iter().for_each(|branch| branch.operands(into))
            }
        }
    }

    pub(crate) fn conditions(&self) -> Vec<&Expr> {
        match self {
            Self::One(_) | Self::Template(..) => Vec::new(),
            Self::Select(parts) => {
                [vec![&parts.0], parts.1.conditions(), parts.2.conditions()].concat()
            }
        }
    }
}

impl Formula {
    pub(crate) fn new(scalar: Scalar, body: Body) -> Self {
        Self { scalar, body, reads: Vec::new(), in_c: None }
    }

    /// One whose mistake is already reported.
    pub(crate) fn invalid() -> Self {
        Self::new(Scalar::default(), Body::Invalid)
    }

    /// That of a record which is there, as a line at `at` says.
    pub(crate) fn present(at: usize) -> Self {
        Self::new(Scalar { text: "{}".to_owned(), at, verbatim: false }, Body::Present)
    }

    /// Whether it adds to the list that there was.
    pub(crate) fn adds(&self) -> bool {
        self.items().iter().any(|item| matches!(item.body, Body::Earlier))
    }

    /// If it is a list in brackets, what stands between them.
    pub(crate) fn items(&self) -> &[Self] {
        match &self.body {
            Body::List(items) => items,
            _ => &[],
        }
    }

    /// A list, which stands at `at`.
    pub(crate) fn list(entries: Vec<Self>, at: usize) -> Self {
        let text = format!("[{}]", entries.iter().map(Self::text).collect::<Vec<_>>().join(", "));
        let reads = entries.iter().flat_map(|entry| &entry.reads).copied().collect();
        Self { reads, ..Self::new(Scalar { text, at, verbatim: false }, Body::List(entries)) }
    }

    /// Gives a place to a formula that is in no file.
    pub(crate) fn move_to(&mut self, at: usize) {
        self.scalar.at = at;
        self.scalar.verbatim = false;
        if let Body::List(entries) = &mut self.body {
            entries.iter_mut().for_each(|entry| entry.move_to(at));
        }
    }

    /// The text, without YAML's quotes.
    pub fn text(&self) -> &str {
        self.scalar.text.trim()
    }

    /// Its bytes; only roughly if YAML's escapes or folding were used.
    pub fn span(&self) -> Range<usize> {
        self.scalar.span()
    }

    /// The expression that it is, and the text that its spans are in.
    pub fn expression(&self) -> Option<(&Expr, &str)> {
        match &self.body {
            Body::Expr(expr) => Some((expr, &self.scalar.text)),
            _ => None,
        }
    }

    /// Whether it is `{C: text}` or `{ONLY_C: text}`.
    pub fn is_only_c(&self) -> bool {
        self.key_for_c().is_some()
    }

    /// Which of those keys it has.
    pub fn key_for_c(&self) -> Option<&'static str> {
        match self.body {
            Body::AbsentInRust => Some("C"),
            Body::OnlyC => Some("ONLY_C"),
            _ => None,
        }
    }

    /// The text that C gets as it stands, with or without a value for Rust.
    pub fn text_for_c(&self) -> Option<&str> {
        self.in_c.as_deref().or_else(|| self.is_only_c().then(|| self.text()))
    }

    /// Whether it was understood, so that [`Self::reads`] is complete.
    pub fn is_parsed(&self) -> bool {
        !matches!(self.body, Body::Opaque | Body::Invalid)
    }
}

impl Scalar {
    /// Places a mistake found in this text.
    pub(crate) fn locate(&self, sources: &Sources, mistake: Mistake) -> Diagnostic {
        let span = if self.verbatim {
            self.at + mistake.span.start..self.at + mistake.span.end
        } else {
            // Escapes and indentation only lengthen the text, so a name is at or after its offset.
            let word = self.text.get(mistake.span.clone()).unwrap_or_default();
            let rest = sources.text_from(self.at);
            let (before, rest) = rest.split_at(floor_char_boundary(rest, mistake.span.start));
            let from = self.at + before.len();
            let nearby = &rest[..floor_char_boundary(rest, self.text.len() + 200)];
            nearby.find(word).map_or(self.span(), |found| from + found..from + found + word.len())
        };
        let error = Diagnostic::error(mistake.message).at(sources.place(span)).help(mistake.help);
        Diagnostic { cause: mistake.cause, ..error }
    }
}
