//! What the two files declare.

pub(crate) mod decl;
pub(crate) mod ids;
pub(crate) mod inherit;
pub(crate) mod names;

use std::collections::HashMap;
use std::ops::Range;

use crate::expr::{Expr, Operand, Referent};
use crate::read::Scalar;
use crate::{Category, CharId, Decl, Diagnostic, Kind, Mistake, SourceFile, Sources, ToggleId};

/// The toggles and characterizations of one folder.
#[derive(Debug, Default)]
pub struct Config {
    /// The text they were read from.
    pub sources: Sources,
    /// In file order, then `TESTING` and `PRODUCTION` if the file leaves them out.
    pub toggles: Vec<Toggle>,
    /// In file order.
    pub characterizations: Vec<Characterization>,
    /// Whether some declaration was unreadable, so that an unknown name may not be a mistake.
    pub incomplete: bool,
    /// Whether some toggle is a symbol or a list.
    pub has_symbols: bool,
    pub(crate) referents: HashMap<String, Referent>,
    /// Each characterization after its bases.
    pub(crate) base_order: Vec<CharId>,
}

/// An entry of `defaults.yaml`.
#[derive(Debug)]
pub struct Toggle {
    /// `NAME`, without parameters.
    pub name: String,
    /// The parameters in `NAME`, if it has parentheses.
    pub parameters: Option<Vec<String>>,
    /// The offset of its name in `defaults.yaml`; `None` for an undeclared `TESTING` or `PRODUCTION`.
    pub at: Option<usize>,
    /// `TYPE`.
    pub kind: Kind,
    /// `DECL`.
    pub decl: Decl,
    /// `DEFAULT`.
    pub default: Formula,
    /// `BRIEF`.
    pub brief: String,
    /// `DESCRIPTION`.
    pub description: Option<String>,
    /// `H`.
    pub h: Option<String>,
    /// `C`.
    pub c: Option<String>,
    /// `TEST_ASSIGN`.
    pub test_assign: Option<String>,
    /// `UNDEFINED`: the value at which C does not have the name.
    pub undefined: Option<String>,
    /// `RUST`, and its offset.
    pub rust: Option<(String, usize)>,
    /// `CATEGORY`.
    pub category: Option<Category>,
    /// `OWNER`.
    pub owner: Option<String>,
    /// `EXPIRES`, as `YYYY-MM-DD`.
    pub expires: Option<String>,
    /// `DEPRECATED`: what to do instead.
    pub deprecated: Option<String>,
    /// `ROLLOUT`, in percent.
    pub rollout: Option<u8>,
    /// `FEATURES` and `CARGO`.
    pub build: Option<Box<Build>>,
    pub(crate) rules: Option<Box<Rules>>,
    /// What a symbol's values and `CHOICES` name, in any characterization.
    pub(crate) operands: Vec<Operand>,
    /// Whether it is a handle in Rust or, if parameterised, reads one.
    pub(crate) is_handle: bool,
    /// Whether it is a `VAR` or follows one in some characterization.
    pub(crate) follows_var: bool,
}

/// What ties a toggle to cargo. The spans are in `defaults.yaml`.
#[derive(Debug)]
pub struct Build {
    pub(crate) span: Range<usize>,
    /// `FEATURES`, which may hold `@VALUE@`.
    pub features: Vec<(String, Range<usize>)>,
    /// `CARGO`.
    pub cargo: Option<(CargoKey, Range<usize>)>,
}

/// What a toggle's value is to cargo.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CargoKey {
    /// `target`.
    Target,
    /// `runner`.
    Runner,
    /// `rustflags`.
    Rustflags,
    /// `env.NAME`.
    Env(String),
}

/// The constraints of a toggle, before evaluation.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub(crate) min: Option<Formula>,
    pub(crate) max: Option<Formula>,
    pub(crate) choices: Vec<Formula>,
    pub(crate) requires: Option<Formula>,
    pub(crate) max_len: Option<usize>,
}

impl Toggle {
    /// The formulas of its `MIN`, `MAX`, `REQUIRES` and `CHOICES`.
    pub fn constraint_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.rules.iter().flat_map(|rules| {
            rules.min.iter().chain(&rules.max).chain(&rules.requires).chain(&rules.choices)
        })
    }

    /// `CHOICES`.
    pub fn choices(&self) -> &[Formula] {
        self.rules.as_ref().map_or(&[], |rules| &rules.choices)
    }

    /// `REQUIRES`.
    pub fn requires(&self) -> Option<&Formula> {
        self.rules.as_ref()?.requires.as_ref()
    }

    /// Its name, with its parameters if it has any.
    pub fn signature(&self) -> String {
        match &self.parameters {
            Some(parameters) => format!("{}({})", self.name, parameters.join(", ")),
            None => self.name.clone(),
        }
    }

    /// Whether it is `TESTING` or `PRODUCTION`, which describe the build rather than the product.
    pub fn is_mode(&self) -> bool {
        matches!(self.name.as_str(), "TESTING" | "PRODUCTION")
    }
}

/// An entry of `char_ids.yaml`.
#[derive(Debug, Default)]
pub struct Characterization {
    /// `CHAR_ID`.
    pub name: String,
    /// The offset of its name in `char_ids.yaml`.
    pub at: usize,
    /// `BRIEF`.
    pub brief: String,
    /// `DESCRIPTION`.
    pub description: Option<String>,
    /// `BASED_ON`.
    pub bases: Vec<CharId>,
    /// The options that the entry itself sets.
    pub settings: Vec<Setting>,
    /// Whether a base is unknown or circular, so that inherited values are too.
    pub(crate) broken_base: bool,
}

/// One option set by one characterization.
#[derive(Debug)]
pub struct Setting {
    /// The option.
    pub toggle: ToggleId,
    /// The offset of its key in `char_ids.yaml`.
    pub at: usize,
    /// Whether `<<` brought it from another entry.
    pub is_merged: bool,
    /// `None` goes back to the default.
    pub formula: Option<Formula>,
    /// The names that the formula has for the toggle's parameters, if its key gives them.
    pub parameters: Option<Vec<String>>,
}

/// A value as written.
#[derive(Debug)]
pub struct Formula {
    pub(crate) scalar: Scalar,
    pub(crate) body: Body,
    /// The toggles it names.
    pub reads: Vec<ToggleId>,
}

#[derive(Debug)]
pub(crate) enum Body {
    Expr(Expr),
    Symbol(Choice),
    List(Vec<Formula>),
    /// The name of another list.
    Alias(ToggleId),
    /// C that is not a constant expression of known names.
    Opaque,
    /// Its mistake is already reported.
    Invalid,
}

/// The value of a symbol.
#[derive(Debug)]
pub(crate) enum Choice {
    One(Operand),
    /// `condition ? a : b`.
    Select(Box<(Expr, Choice, Choice)>),
}

impl Choice {
    pub(crate) fn operands(&self, into: &mut Vec<Operand>) {
        match self {
            Self::One(operand) => into.push(operand.clone()),
            Self::Select(parts) => {
                [&parts.1, &parts.2].iter().for_each(|branch| branch.operands(into))
            }
        }
    }

    pub(crate) fn conditions(&self) -> Vec<&Expr> {
        match self {
            Self::One(_) => Vec::new(),
            Self::Select(parts) => {
                [vec![&parts.0], parts.1.conditions(), parts.2.conditions()].concat()
            }
        }
    }
}

impl Formula {
    pub(crate) fn new(scalar: Scalar, body: Body) -> Self {
        Self { scalar, body, reads: Vec::new() }
    }

    /// The text, without YAML's quotes.
    pub fn text(&self) -> &str {
        self.scalar.text.trim()
    }

    /// Its bytes in its file; only roughly if YAML's escapes or folding were used.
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

    /// Whether it was understood, so that [`Self::reads`] is complete.
    pub fn is_parsed(&self) -> bool {
        !matches!(self.body, Body::Opaque | Body::Invalid)
    }
}

impl Scalar {
    /// Places a mistake found in this text.
    pub(crate) fn locate(&self, file: &SourceFile, mistake: Mistake) -> Diagnostic {
        let span = if self.verbatim {
            self.at + mistake.span.start..self.at + mistake.span.end
        } else {
            // Escapes and indentation only lengthen the text, so a name is at or after its offset.
            let word = self.text.get(mistake.span.clone()).unwrap_or_default();
            let from = file.text.floor_char_boundary(self.at + mistake.span.start);
            let nearby =
                &file.text[from..file.text.floor_char_boundary(from + self.text.len() + 200)];
            nearby.find(word).map_or(self.span(), |found| from + found..from + found + word.len())
        };
        let error = Diagnostic::error(mistake.message).at(file.place(span)).help(mistake.help);
        Diagnostic { cause: mistake.cause, ..error }
    }
}

impl Config {
    /// The toggle of this name.
    pub fn toggle(&self, name: &str) -> Option<ToggleId> {
        match self.referents.get(name) {
            Some(Referent::Toggle(id)) => Some(*id),
            _ => None,
        }
    }

    /// The symbol or list that Rust calls `name`.
    pub fn symbol_or_list(&self, name: &str) -> Option<ToggleId> {
        let id = self.toggle(name.strip_prefix("r#").unwrap_or(name))?;
        self.toggles[id].decl.is_symbol_or_list().then_some(id)
    }

    /// The characterization of this name, or of this cargo feature.
    pub fn characterization(&self, name: &str) -> Option<CharId> {
        let name = name.replace('-', "_");
        self.characterizations.iter().position(|entry| entry.name.eq_ignore_ascii_case(&name))
    }

    /// Whether the YAML has `FEATURES` or `CARGO`.
    pub fn describes_builds(&self) -> bool {
        self.toggles.iter().any(|toggle| toggle.build.is_some())
    }

    /// The toggles that `defaults.yaml` declares.
    pub fn declared(&self) -> impl Iterator<Item = (ToggleId, &Toggle)> {
        self.toggles.iter().enumerate().filter(|(_, toggle)| toggle.at.is_some())
    }

    /// What every characterization's own entry sets, in file order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.characterizations.iter().flat_map(|entry| &entry.settings)
    }

    /// The declared toggles, and `TESTING` and `PRODUCTION` if a characterization sets them.
    pub fn listed(&self) -> Vec<ToggleId> {
        let is_set = |id| self.settings().any(|setting| setting.toggle == id);
        (0..self.toggles.len()).filter(|&id| self.toggles[id].at.is_some() || is_set(id)).collect()
    }

    /// Reports that there is no characterization, unless an error explains it. Then there is a
    /// nameless one, so that callers can go on.
    pub fn require_characterization(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        if !self.characterizations.is_empty() {
            return;
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            let message = format!("`{}` declares no characterization", self.sources.char_ids.name);
            let help = "add an entry with `CHAR_ID` and `BRIEF`";
            diagnostics.push(Diagnostic::error(message).help(help));
        }
        self.incomplete = true;
        self.characterizations.push(Characterization::default());
        self.base_order.push(0);
    }

    /// The names of the toggles.
    pub fn toggle_names(&self) -> impl Iterator<Item = &str> {
        self.toggles.iter().map(|toggle| toggle.name.as_str())
    }

    /// The names of the characterizations.
    pub fn characterization_names(&self) -> impl Iterator<Item = &str> {
        self.characterizations.iter().map(|entry| entry.name.as_str())
    }

    /// The names that expressions may use.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.toggle_names().chain(self.characterization_names()).chain([
            "CHAR_ID",
            "NUM_CHAR_IDS",
            "CHAR_NAME",
        ])
    }
}
