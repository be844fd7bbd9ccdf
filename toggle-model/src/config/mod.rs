//! What the files declare.

pub(crate) mod decl;
pub(crate) mod ids;
pub(crate) mod inherit;
pub(crate) mod names;
mod undone;

use std::collections::HashMap;
use std::ops::Range;

use crate::expr::{Expr, Operand, Referent};
use crate::read::Scalar;
use crate::{Category, CharId, Decl, Diagnostic, EntryId, Kind, Mistake, Side, Sources, ToggleId};

/// The toggles and characterizations of one folder.
#[derive(Debug, Default)]
pub struct Config {
    /// The text they were read from.
    pub sources: Sources,
    /// In file order, then `TESTING` and `PRODUCTION` if the file leaves them out, then the
    /// options of dependencies.
    pub toggles: Vec<Toggle>,
    /// In file order.
    pub characterizations: Vec<Characterization>,
    /// The parts and overlays, in file order.
    pub pieces: Vec<Characterization>,
    /// Whether some declaration was unreadable, so that an unknown name may not be a mistake.
    pub incomplete: bool,
    /// Whether some toggle is a symbol, a list or a record, or may be absent.
    pub has_symbols: bool,
    pub(crate) referents: HashMap<String, Referent>,
}

/// An entry of `defaults.yaml`.
#[derive(Debug)]
pub struct Toggle {
    /// `NAME`, without parameters.
    pub name: String,
    /// The parameters in `NAME`, if it has parentheses.
    pub parameters: Option<Vec<String>>,
    /// The offset of its name; `None` for an undeclared `TESTING` or `PRODUCTION`, and for the option
    /// of a dependency.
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
    /// `LOCAL`: no snapshot from a server touches it.
    pub is_local: bool,
    /// `OPTIONAL`.
    pub is_optional: bool,
    /// `UNIQUE`.
    pub pool: Option<String>,
    /// If it is a record, the options that are its fields.
    pub fields: Vec<ToggleId>,
    /// If it is the field of a record.
    pub field: Option<RecordField>,
    /// `ENV`, and its bytes.
    pub env: Option<(String, Range<usize>)>,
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

/// What ties an option to its record.
#[derive(Debug)]
pub struct RecordField {
    /// The record.
    pub record: ToggleId,
    /// Its `DECL` within one record.
    pub decl: Decl,
    /// Whether the record is a `RECORD_LIST`, so that the option is a list with an entry for each.
    pub is_in_list: bool,
    /// Its own `DEFAULT`, whatever that of the record says.
    pub(crate) default: Formula,
}

/// What ties a toggle to cargo.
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

    /// Whether a variable can give it its value.
    pub fn takes_variables(&self) -> bool {
        self.kind == Kind::Option
            && self.parameters.is_none()
            && self.decl != Decl::Custom
            && !self.decl.is_record()
            && self.record_list().is_none()
            && self.dependency().is_none()
    }

    /// The package, and the name there, if this is the option of a dependency.
    pub fn dependency(&self) -> Option<(&str, &str)> {
        self.at.is_none().then(|| self.name.split_once('/'))?
    }

    /// The `RECORD_LIST` that it is a field of.
    pub fn record_list(&self) -> Option<ToggleId> {
        Some(self.field.as_ref().filter(|field| field.is_in_list)?.record)
    }

    /// Whether it is the field of a `RECORD_LIST` that has a list in each record.
    pub fn is_list_of_lists(&self) -> bool {
        self.field.as_ref().is_some_and(|field| field.is_in_list && field.decl.is_list())
    }

    /// Whether it is a number or text that some board may not have.
    pub fn may_be_absent(&self) -> bool {
        self.decl.ty().is_some() && (self.is_optional || self.field.is_some())
    }

    /// `CARGO`.
    pub fn cargo_key(&self) -> Option<&CargoKey> {
        Some(&self.build.as_ref()?.cargo.as_ref()?.0)
    }

    /// Its `DECL` and its constraints, as they are written.
    pub fn demands(&self) -> String {
        let mut demands = vec![format!("`{}`", self.decl)];
        if let Some(rules) = &self.rules {
            for (field, rule) in
                [("MIN", &rules.min), ("MAX", &rules.max), ("REQUIRES", &rules.requires)]
            {
                demands.extend(rule.iter().map(|rule| format!("`{field}: {}`", rule.text())));
            }
            demands.extend(rules.max_len.map(|bytes| format!("`MAX_LEN: {bytes}`")));
            if !rules.choices.is_empty() {
                let choices = Vec::from_iter(rules.choices.iter().map(Formula::text));
                demands.push(format!("`CHOICES: [{}]`", choices.join(", ")));
            }
        }
        demands.join(", ")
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

/// What an entry of `char_ids.yaml` is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// It has a `CHAR_ID`.
    #[default]
    Board,
    /// A `PART`, which is only a base.
    Part,
    /// An `OVERLAY`, which goes on top of a board.
    Overlay,
}

/// An entry of `char_ids.yaml`.
#[derive(Debug, Default)]
pub struct Characterization {
    /// `CHAR_ID`, `PART` or `OVERLAY`.
    pub name: String,
    /// Which of those.
    pub role: Role,
    /// The offset of its name.
    pub at: usize,
    /// The offset of the key before that.
    pub key_at: usize,
    /// `SHARED`.
    pub(crate) shared: Vec<Scalar>,
    /// `FITS`.
    pub fits: Option<Formula>,
    /// Whether it came with a folder, where a new file changes its number.
    pub(crate) is_in_folder: bool,
    /// `BRIEF`.
    pub brief: String,
    /// `DESCRIPTION`.
    pub description: Option<String>,
    /// `BASED_ON`.
    pub bases: Vec<EntryId>,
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
    /// The offset of its key.
    pub at: usize,
    /// Whether `<<` brought it from another entry.
    pub is_merged: bool,
    /// Whether it has no line of its own, but follows from that of its record or of a field.
    pub is_implied: bool,
    /// `None` goes back to the default.
    pub formula: Option<Formula>,
    /// The names that the formula has for the toggle's parameters, if its key gives them.
    pub parameters: Option<Vec<String>>,
}

impl Setting {
    /// Whether it adds to the list that there was.
    pub(crate) fn adds(&self) -> bool {
        matches!(&self.formula, Some(Formula { body: Body::List(entries), .. })
            if entries.iter().any(|entry| matches!(entry.body, Body::Earlier)))
    }
}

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
    /// `{C: text}`, which only C has.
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

    /// A list, which stands at `at`.
    pub(crate) fn list(entries: Vec<Self>, at: usize) -> Self {
        let text = format!("[{}]", Vec::from_iter(entries.iter().map(Self::text)).join(", "));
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

    /// Whether it is `{C: text}`.
    pub fn is_only_c(&self) -> bool {
        matches!(self.body, Body::OnlyC)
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
            let (before, rest) = rest.split_at(rest.floor_char_boundary(mistake.span.start));
            let from = self.at + before.len();
            let nearby = &rest[..rest.floor_char_boundary(self.text.len() + 200)];
            nearby.find(word).map_or(self.span(), |found| from + found..from + found + word.len())
        };
        let error = Diagnostic::error(mistake.message).at(sources.place(span)).help(mistake.help);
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

    /// How many boards, parts and overlays there are.
    pub(crate) fn entry_count(&self) -> usize {
        self.characterizations.len() + self.pieces.len()
    }

    /// A board, a part or an overlay.
    pub fn entry(&self, id: EntryId) -> &Characterization {
        self.characterizations
            .get(id)
            .unwrap_or_else(|| &self.pieces[id - self.characterizations.len()])
    }

    pub(crate) fn entry_mut(&mut self, id: EntryId) -> &mut Characterization {
        let boards = self.characterizations.len();
        if id < boards { &mut self.characterizations[id] } else { &mut self.pieces[id - boards] }
    }

    /// The boards, then the parts and overlays.
    pub fn entries(&self) -> impl Iterator<Item = (EntryId, &Characterization)> {
        self.characterizations.iter().chain(&self.pieces).enumerate()
    }

    /// The entry of this name, in any case.
    pub fn entry_named(&self, name: &str) -> Option<EntryId> {
        let name = name.replace('-', "_");
        Some(self.entries().find(|(_, entry)| entry.name.eq_ignore_ascii_case(&name))?.0)
    }

    /// The overlays that have a cargo feature, which a private one has not.
    pub fn overlays(&self) -> impl Iterator<Item = (EntryId, &Characterization)> {
        let pieces = (self.characterizations.len()..).zip(&self.pieces);
        pieces.filter(|(id, entry)| entry.role == Role::Overlay && !self.is_private(*id))
    }

    /// The overlays from files outside the project.
    pub fn private_overlays(&self) -> impl Iterator<Item = EntryId> {
        (self.characterizations.len()..self.entry_count()).filter(|&id| self.is_private(id))
    }

    fn is_private(&self, id: EntryId) -> bool {
        self.sources.file_at(self.entry(id).at).side == Side::Private
    }

    /// The overlay of this name, or of this cargo feature.
    pub fn overlay(&self, name: &str) -> Option<EntryId> {
        let name = name.replace('-', "_");
        Some(self.overlays().find(|(_, entry)| entry.name.eq_ignore_ascii_case(&name))?.0)
    }

    /// Whether a cargo feature selects a board or an overlay.
    pub fn is_selecting_feature(&self, name: &str) -> bool {
        self.characterization(name).or_else(|| self.overlay(name)).is_some()
    }

    /// Every value that some entry gives a toggle, and each default.
    pub fn formulas(&self) -> impl Iterator<Item = (ToggleId, &Formula)> {
        let set =
            self.settings().filter_map(|setting| Some((setting.toggle, setting.formula.as_ref()?)));
        self.toggles.iter().map(|toggle| &toggle.default).enumerate().chain(set)
    }

    /// For each toggle, one of `roots` that it is or is computed from in some entry.
    pub(crate) fn followers(&self, roots: impl Iterator<Item = ToggleId>) -> Vec<Option<ToggleId>> {
        let mut pending = Vec::from_iter(roots.map(|root| (root, root)));
        let mut readers = vec![Vec::new(); self.toggles.len()];
        if !pending.is_empty() {
            for (id, formula) in self.formulas() {
                formula.reads.iter().for_each(|&read| readers[read].push(id));
            }
        }
        let mut followed = vec![None; self.toggles.len()];
        while let Some((id, root)) = pending.pop() {
            if followed[id].is_none() {
                followed[id] = Some(root);
                pending.extend(readers[id].iter().map(|&reader| (reader, root)));
            }
        }
        followed
    }

    /// Whether the YAML has `FEATURES` or `CARGO`.
    pub fn describes_builds(&self) -> bool {
        self.toggles.iter().any(|toggle| toggle.build.is_some())
    }

    /// The toggles that `defaults.yaml` declares.
    pub fn declared(&self) -> impl Iterator<Item = (ToggleId, &Toggle)> {
        self.toggles.iter().enumerate().filter(|(_, toggle)| toggle.at.is_some())
    }

    /// What each board, part and overlay itself sets.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.entries().flat_map(|(_, entry)| &entry.settings)
    }

    /// The declared toggles, and the others that some entry sets.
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
            let file = self.sources.root(Side::Boards).map_or("", |file| &file.name);
            let message = format!("`{file}` declares no characterization");
            let help = "add an entry with `CHAR_ID` and `BRIEF`";
            diagnostics.push(Diagnostic::error(message).help(help));
        }
        self.incomplete = true;
        // The pieces' numbers would change.
        self.pieces.clear();
        self.characterizations.push(Characterization::default());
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
