//! Decides what a value's text is: an expression, ordinary typing, C-only, or a mistake.

use std::ops::Range;

use super::fields::Reporter;
use crate::config::formula::Body;
use crate::diagnostic::report::Report;

use crate::expr::{self, Expr, ExprKind, Parsed, Scope};
use crate::read::{self, Field, Node, Scalar};
use crate::{
    Config, Decl, Declaration, Formula, Mistake, Sources, Toggle, ToggleId, Type, Value, limits,
};

/// How the values of one toggle are read.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) config: &'a Config,
    pub(super) toggle: &'a Toggle,
    pub(super) declaration: &'a Declaration,
    pub(super) decl: Decl,
    pub(super) scope: Scope<'a>,
    /// Whether C that cannot be evaluated is acceptable.
    pub(super) allow_opaque: bool,
    /// Whether only its truth counts.
    pub(super) is_condition: bool,
    /// Whether it is a line of an entry, which may add to the list that there was.
    pub(super) is_setting: bool,
    /// For the field of a list of records, whether it is the list of all its values.
    pub(super) is_whole_field: bool,
}

enum Meaning {
    Expression(Parsed),
    Literal(Value),
    Opaque,
    Mistakes(Vec<Mistake>),
}

impl<'a> Reading<'a> {
    pub(super) fn of(config: &'a Config, id: ToggleId) -> Self {
        let (toggle, declaration) = (&config.toggles[id], &config.declarations[id]);
        Self {
            config,
            toggle,
            declaration,
            decl: toggle.decl,
            scope: Scope::within(config, toggle),
            // An undeclared `PRODUCTION` with a value that only C knows would silently be off.
            allow_opaque: matches!(toggle.decl, Decl::Untyped | Decl::Custom)
                && (declaration.at.is_some() || !toggle.is_mode()),
            is_condition: false,
            is_setting: false,
            is_whole_field: true,
        }
    }

    /// For the value that a field has in one record.
    pub(super) fn in_record(self) -> Self {
        let decl = self.toggle.field().map_or(self.decl, |field| field.decl);
        Self { decl, is_whole_field: false, ..self }
    }

    /// The value of a line. `None` if that is empty, and so goes back to the default.
    pub(super) fn read_line(&self, line: Field, reporter: &mut Reporter<'_>) -> Option<Formula> {
        let default = &self.declaration.default;
        let is_declared_well =
            !matches!(default.body, Body::Invalid) || !default.scalar.text.is_empty();
        match reporter.formula(line, self.decl) {
            Some(formula) if formula.text().is_empty() && formula.text_for_c().is_none() => None,
            Some(mut formula) if is_declared_well => {
                self.parse(&mut formula, reporter);
                Some(formula)
            }
            // If the declaration is at fault, how to read the value is not known.
            _ => Some(Formula::invalid()),
        }
    }

    /// Fills in the body of a formula that is still opaque.
    pub(super) fn parse(&self, formula: &mut Formula, reporter: &mut Reporter<'_>) {
        match (&formula.body, self.decl) {
            (Body::Opaque, decl)
                if formula.text() == "NONE"
                    && (decl.is_record() || (self.toggle.is_optional && !decl.is_list())) =>
            {
                return formula.body = Body::Absent;
            }
            (_, decl)
                if formula.text_for_c().is_some()
                    && ((decl != Decl::Symbol && !self.toggle.is_optional)
                        || self.toggle.record_list().is_some()) =>
            {
                let message = "only a symbol or an `OPTIONAL` value, outside lists of records, can be `{C: ..}`";
                reporter.error(formula.span(), message, "give it a value that Rust can have too");
                return formula.body = Body::Invalid;
            }
            (Body::Opaque, decl)
                if formula.text() == "NONE" && self.toggle.is_optional && decl.is_list() =>
            {
                return formula.body = Body::List(Vec::new());
            }
            (Body::Opaque | Body::List(_), Decl::SymbolList | Decl::List(..)) => {
                return self.parse_list(formula, reporter);
            }
            (Body::Opaque, Decl::Symbol) => return self.parse_symbol(formula, reporter),
            // It is only text for C, which has its own words and lets a macro name itself. What a
            // function reads still decides whether its callers are handles.
            (_, Decl::Custom)
                if self.declaration.templates.rust.is_none()
                    && self.toggle.parameters().is_none() =>
            {
                return;
            }
            (Body::Opaque, _) => {}
            _ => return,
        }
        formula.body = match self.meaning(&formula.scalar, reporter.report.is_full()) {
            Meaning::Literal(value) => Body::Expr(Expr {
                kind: ExprKind::Literal(value),
                span: 0..formula.scalar.text.len(),
            }),
            Meaning::Opaque => Body::Opaque,
            Meaning::Expression(parsed) => {
                formula.reads = parsed.reads;
                Body::Expr(parsed.expr)
            }
            Meaning::Mistakes(mistakes) => {
                for mistake in mistakes {
                    reporter.push(formula.scalar.locate(reporter.sources, mistake));
                }
                Body::Invalid
            }
        };
    }

    /// `hurry` skips the search for near misses, once enough mistakes are known.
    fn meaning(&self, scalar: &Scalar, hurry: bool) -> Meaning {
        let text = scalar.text.as_str();
        let ty = self.decl.ty();
        let parsed = expr::parse(text, self.scope);
        if hurry {
            return Meaning::Mistakes(Vec::new());
        }
        match self.typed_or_not(text, parsed) {
            Meaning::Expression(parsed) if self.config.has_symbols => {
                match self.scope.misuse(&parsed.expr, self.is_condition || ty == Some(Type::Bool)) {
                    None => Meaning::Expression(parsed),
                    // C may know what the word is.
                    Some((Decl::Symbol, _)) if self.allow_opaque => Meaning::Opaque,
                    Some(_) if self.decl == Decl::Custom => Meaning::Opaque,
                    Some((_, mistake)) => Meaning::Mistakes(vec![*mistake]),
                }
            }
            meaning => meaning,
        }
    }

    fn typed_or_not(&self, text: &str, parsed: Result<Parsed, Box<Mistake>>) -> Meaning {
        match (self.decl.ty(), parsed) {
            (Some(Type::CharArray), parsed) => self.text(text, parsed),
            (_, Ok(parsed)) if parsed.unknown.is_empty() => Meaning::Expression(parsed),
            _ if self.decl == Decl::Custom => Meaning::Opaque,
            _ if self.toggle.is_mode() && boolean(text.trim()).is_some() => Meaning::Literal(
                Value::Int(i128::from(boolean(text.trim()) == Some(true)), Type::Int32),
            ),
            (None, parsed) if self.allow_opaque => self.untyped(text, parsed),
            (_, parsed) => match (self.ordinary(text.trim()), parsed) {
                (Some(value), _) => Meaning::Literal(value),
                _ if text.trim().is_empty() => Meaning::Mistakes(vec![*Mistake::new(
                    &(0..0),
                    "the value is missing",
                    "write one, such as `0`",
                )]),
                (None, Ok(parsed)) => self.unknown_names(text, &parsed.unknown),
                (None, Err(mistake)) => Meaning::Mistakes(vec![*mistake]),
            },
        }
    }

    /// `yes` for a `BOOL`, or a `CHAR` whose quotes YAML took.
    fn ordinary(&self, text: &str) -> Option<Value> {
        match self.decl.ty()? {
            Type::Bool => boolean(text).map(|on| Value::Int(on.into(), Type::Int32)),
            Type::Char if text.len() == 1 || text.starts_with('\\') => {
                match expr::parse(&format!("'{text}'"), self.scope).ok()?.expr.kind {
                    ExprKind::Literal(value) => Some(value),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn text(&self, text: &str, parsed: Result<Parsed, Box<Mistake>>) -> Meaning {
        let must_be_c = text.trim_start_matches(['(', ' ']).starts_with('"')
            || text.contains("? \"")
            || text.len() > limits::VALUE_BYTES;
        let names = expr::identifiers(text);
        let is_declared = |name: &str| self.scope.declared(name).is_some();
        match parsed {
            Ok(parsed)
                if parsed.unknown.is_empty()
                    && (text.contains('"')
                        || names.iter().any(|name| is_declared(&text[name.clone()]))) =>
            {
                Meaning::Expression(parsed)
            }
            Err(mistake) if must_be_c => Meaning::Mistakes(vec![*mistake]),
            Ok(parsed) if must_be_c => self.unknown_names(text, &parsed.unknown),
            Ok(parsed)
                if parsed.unknown.len() == 1 && (names.len() == 1 || !parsed.reads.is_empty()) =>
            {
                let may_be_text = |toggle: &&Toggle| {
                    toggle.decl.ty().is_none_or(Type::is_text)
                        && !toggle.is_mode()
                        && !toggle.decl.is_symbol_or_list()
                };
                let word = &text[parsed.unknown[0].clone()];
                match self.toggle.misspelt(
                    word,
                    &mut self
                        .config
                        .toggles
                        .iter()
                        .filter(may_be_text)
                        .map(|toggle| toggle.name.as_str()),
                ) {
                    Some(meant) => {
                        let help = format!(
                            "did you mean `{meant}`? For the text itself, write '\"{word}\"'"
                        );
                        Meaning::Mistakes(vec![*Mistake::new(
                            &parsed.unknown[0],
                            format!("unknown name `{word}`"),
                            help,
                        )])
                    }
                    None => Meaning::Literal(Value::Text(text.into())),
                }
            }
            _ => Meaning::Literal(Value::Text(text.trim_end_matches('\n').into())),
        }
    }

    fn untyped(&self, text: &str, parsed: Result<Parsed, Box<Mistake>>) -> Meaning {
        let (unknown, mistake) = match parsed {
            Ok(parsed) => (parsed.unknown, None),
            Err(mistake) if mistake.cause == crate::Cause::Limit => {
                return Meaning::Mistakes(vec![*mistake]);
            }
            Err(mistake) => (self.scope.undeclared(text), Some(mistake)),
        };
        let is_alias = self.config.toggle(text.trim()).is_some();
        match mistake {
            Some(mistake)
                if unknown.is_empty()
                    && !is_alias
                    && !text.trim().is_empty()
                    && !expr::looks_like_other_c(text) =>
            {
                Meaning::Mistakes(vec![*mistake])
            }
            _ if self.config.incomplete => Meaning::Mistakes(Vec::new()),
            _ => Meaning::Opaque,
        }
    }

    fn unknown_names(&self, text: &str, unknown: &[Range<usize>]) -> Meaning {
        let otherwise = match self.decl.ty() {
            Some(Type::Bool) => "write `true` or `false`, or declare the name in defaults.yaml",
            _ => {
                "declare it in defaults.yaml; a name that only C knows needs `DECL: MACRO` or `DECL: CUSTOM`"
            }
        };
        let mut mistakes: Vec<Mistake> = Vec::new();
        for name in unknown.iter().take(if self.config.incomplete { 0 } else { 10 }) {
            let mistake = self.config.unknown_name(text, name, otherwise);
            if mistakes.iter().all(|earlier| earlier.message != mistake.message) {
                mistakes.push(*mistake);
            }
        }
        Meaning::Mistakes(mistakes)
    }
}

impl Config {
    /// Reads `text` as the value of a toggle. A list is written `[a, b]`. With `may_add`, its own name
    /// stands for what it had.
    pub(crate) fn read_formula(
        &self,
        id: ToggleId,
        text: &str,
        may_add: bool,
    ) -> Result<Formula, Box<Mistake>> {
        let toggle = &self.toggles[id];
        let mut report = Report::default();
        let sources = Sources::of_text(format!("- VALUE: {text}"));
        let field = if text.trim_start().starts_with('[') && toggle.decl.is_list() {
            let mut aliased = read::Aliased::default();
            let entries =
                read::entries(&sources.files[0], read::Layout::List, &mut aliased, &mut report);
            entries.into_iter().flatten().flatten().next()
        } else {
            let value = Node::Scalar(Scalar { text: text.to_owned(), ..Scalar::default() });
            Some(Field { key: Scalar::default(), value, layer: 0 })
        };
        let mut reporter = Reporter {
            sources: &sources,
            report: &mut report,
            toggle: None,
            characterization: None,
        };
        let mut formula = field.and_then(|field| reporter.formula(field, toggle.decl));
        if let Some(formula) = &mut formula {
            Reading { is_setting: may_add, ..Reading::of(self, id) }.parse(formula, &mut reporter);
        }
        let whole = 0..text.len();
        match (report.finish().into_iter().next(), formula) {
            (None, Some(formula)) => Ok(formula),
            (Some(error), _) => {
                Err(Mistake::new(&whole, error.message, error.help.unwrap_or_default()))
            }
            (None, None) => Err(Mistake::new(&whole, "this is no list", "write it as `[A, B]`")),
        }
    }

    /// Reads `text` as it would be read if a characterization gave it to the toggle.
    pub(crate) fn read_value(&self, id: ToggleId, text: &str) -> Result<Parsed, Box<Mistake>> {
        let reading = Reading { allow_opaque: false, ..Reading::of(self, id) };
        let span = 0..text.len();
        match reading.meaning(&Scalar { text: text.to_owned(), ..Scalar::default() }, false) {
            Meaning::Expression(parsed) => Ok(parsed),
            Meaning::Literal(value) => Ok(Parsed {
                expr: Expr { kind: ExprKind::Literal(value), span },
                reads: Vec::new(),
                unknown: Vec::new(),
            }),
            Meaning::Mistakes(mut mistakes) if !mistakes.is_empty() => {
                Err(Box::new(mistakes.remove(0)))
            }
            _ => Err(Mistake::new(&span, "this is not a constant", "write a number or a name")),
        }
    }
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}
