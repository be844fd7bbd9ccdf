//! One name on every board, as an option and its values.

use std::collections::{BTreeMap, HashMap, HashSet};

use toggle_model::{Decl, Storage, plain_c};

use super::kind::{self, FLAG};
use super::meaning::{Meaning, Reader, entries, unwrapped};
use super::source::{Definition, Source};
use crate::yaml::scalar;

pub struct Imported<'a> {
    pub name: String,
    /// Its name in C.
    pub original: &'a str,
    pub decl: Decl,
    /// For each board, unless that leaves the name undefined.
    pub cells: Vec<Option<Cell<'a>>>,
    /// Whether C only ever asks if it is defined, so that `false` would pass for true there.
    pub is_only_defined: bool,
    /// What follows the name in its `#define`.
    pub tail: String,
    /// The value of a `CUSTOM` option where it is undefined.
    marker: Option<String>,
}

/// The name on one board.
pub struct Cell<'a> {
    pub definition: &'a Definition,
    pub meaning: Meaning,
    pub form: Form,
    /// Whether the export would spell the value so that it differs, say in its type.
    pub needs_own_text: bool,
    /// Whether the board's macros may stringify or paste it.
    pub is_spelt: bool,
    /// Whether it names other definitions of the board.
    pub is_derived: bool,
}

impl Cell<'_> {
    /// Whether the header says, as the YAML would, that the board has no such thing.
    pub fn says_none(&self) -> bool {
        self.definition.body == "NONE" && self.definition.expanded.is_none()
    }
}

/// How a value is written, from the best for a maintainer to the safest.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// As in C, with the names of other options.
    Formula,
    /// With those put in.
    Constant,
    OnlyC,
}

impl<'a> Imported<'a> {
    pub fn new(
        name: String,
        original: &'a str,
        (sources, spelt): (&'a [Source], &[HashSet<&str>]),
        reader: &Reader,
    ) -> Self {
        let cell = |definition: &'a Definition, source: &Source, spelt: &HashSet<&str>| Cell {
            definition,
            meaning: reader.meaning(definition.result()),
            form: Form::Constant,
            needs_own_text: false,
            is_spelt: spelt.contains(original),
            is_derived: definition
                .names()
                .any(|name| name != original && source.definition(name).is_some()),
        };
        let cells = sources
            .iter()
            .zip(spelt)
            .map(|(source, spelt)| Some(cell(source.definition(original)?, source, spelt)));
        let cells = cells.collect::<Vec<_>>();
        let defining =
            sources.iter().zip(&cells).filter_map(|(it, cell)| Some((it, cell.as_ref()?)));
        let plain = defining.filter(|(_, cell)| cell.meaning.value().is_some());
        let is_switched = |source: &Source| Some(source.switches.as_ref()?.contains(original));
        // In Kconfig, `=1` is a number.
        let is_switch = plain.clone().all(|(source, cell)| {
            let written = unwrapped(cell.definition.result());
            is_switched(source).unwrap_or(["1", "true", "false"].contains(&written))
        });
        let meanings = cells.iter().flatten().map(|cell| &cell.meaning).collect::<Vec<_>>();
        let mut types = cells.iter().flatten().map(|cell| cell.definition.declared.as_ref()?.ty);
        let decl = match types.next().flatten() {
            Some(ty) if types.all(|other| other == Some(ty)) => Decl::Typed(Storage::Macro, ty),
            _ => kind::choose(&meanings, is_switch, reader),
        };
        let mut option = Self {
            name,
            original,
            decl,
            is_only_defined: decl == FLAG
                && plain.clone().all(|(source, _)| is_switched(source) == Some(true)),
            tail: tail(decl, &meanings).to_owned(),
            marker: None,
            cells,
        };
        for cell in option.cells.iter_mut().flatten() {
            if !kind::holds(decl, &cell.meaning, reader) {
                cell.form = Form::OnlyC;
            }
        }
        if decl == Decl::Custom
            || option.definitions().any(|definition| !definition.parameters.is_empty())
        {
            option.make_custom();
        }
        option
    }

    pub fn definitions(&self) -> impl Iterator<Item = &'a Definition> {
        self.cells.iter().flatten().map(|cell| cell.definition)
    }

    /// Leaves it out of Rust on every board, so that a gate on it is an error.
    pub fn make_custom(&mut self) {
        let mut markers = (0..).map(|count| format!("NONE{}", "_".repeat(count)));
        let marker =
            markers.find(|marker| self.definitions().all(|definition| definition.body != *marker));
        self.marker = marker.filter(|_| self.cells.iter().any(Option::is_none));
        self.tail =
            self.shared_parameters().map_or("@VALUE@".to_owned(), |it| format!("{it} @VALUE@"));
        (self.decl, self.is_only_defined) = (Decl::Custom, false);
        self.cells.iter_mut().flatten().for_each(|cell| cell.form = Form::OnlyC);
    }

    fn shared_parameters(&self) -> Option<&'a str> {
        let first = &self.definitions().next()?.parameters;
        self.definitions().all(|definition| definition.parameters == *first).then_some(first)
    }

    /// `H`: on each board a macro or a constant, as its file had it.
    fn template(&self, boards: &[String]) -> String {
        let mut forms: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (cell, board) in self.cells.iter().zip(boards) {
            let Some(cell) = cell else { continue };
            let declared =
                cell.definition.declared.as_ref().map(|declared| declared.template.clone());
            let form = declared.unwrap_or_else(|| format!("#define @NAME@{}", self.tail));
            forms.entry(form).or_default().push(format!("CHAR_ID == {board}"));
        }
        let mut forms: Vec<_> = forms.into_iter().collect();
        forms.sort_by_key(|(_, boards)| boards.len());
        let usual = forms.pop().map_or(format!("#define @NAME@{}", self.tail), |(form, _)| form);
        let others =
            forms.iter().map(|(form, boards)| format!("if {}\n{form}\n", boards.join(" || ")));
        let others = others.collect::<Vec<_>>().join("#el");
        let template =
            if forms.is_empty() { usual } else { format!("#{others}#else\n{usual}\n#endif") };
        if self.name == self.original {
            template
        } else {
            template.replace("@NAME@", self.original)
        }
    }

    /// The fields after `BRIEF`, as YAML.
    pub fn fields(&self, boards: &[String]) -> Vec<(&str, String)> {
        let template = self.template(boards);
        let is_implied = template == "#define @NAME@ @VALUE@"
            && !matches!(self.decl, Decl::Custom | Decl::List(..));
        let template = scalar::write(&template, None, false);
        let fields = [
            (!matches!(self.decl, Decl::Custom | Decl::Symbol))
                .then(|| ("OPTIONAL", "true".to_owned())),
            self.is_only_defined.then(|| ("CHOICES", "[true, NONE]".to_owned())),
            self.marker.clone().map(|marker| ("UNDEFINED", marker)),
            (!is_implied).then_some(("H", template)),
        ];
        fields.into_iter().flatten().collect()
    }

    /// Each board's value, as YAML.
    pub fn values(&self, reader: &Reader) -> Vec<String> {
        let quoted = |text: &str| scalar::write(text, None, false);
        let shared = self.shared_parameters();
        let value = |cell: &Option<Cell>| {
            let Some(cell) = cell else { return self.marker.clone().unwrap_or("NONE".to_owned()) };
            let (parameters, body) = (&cell.definition.parameters, cell.definition.text_for_c());
            match cell.form {
                // An empty value would go back to the default, and a comment is white space.
                _ if self.decl == Decl::Custom => quoted(&match (shared, &**parameters, body) {
                    (Some(_), _, "") => "/**/".to_owned(),
                    (Some(_), _, body) => body.to_owned(),
                    (None, "", body) => format!("/**/ {body}"),
                    (None, parameters, body) => format!("{parameters} {body}"),
                }),
                Form::OnlyC if cell.says_none() => "{C: NONE}".to_owned(),
                Form::OnlyC => format!("{{ONLY_C: {}}}", quoted(body)),
                _ if cell.needs_own_text => {
                    format!("{{C: {}, RUST: {}}}", quoted(body), self.for_rust(cell, reader))
                }
                _ => self.for_rust(cell, reader),
            }
        };
        self.cells.iter().map(value).collect()
    }

    fn for_rust(&self, cell: &Cell, reader: &Reader) -> String {
        let is_formula = cell.form == Form::Formula;
        let (body, declared) = (&*cell.definition.body, cell.definition.declared.as_ref());
        let is_literal = || {
            cell.definition.names().next().is_none()
                && reader.meaning(body).integer() == cell.meaning.integer()
        };
        let text = match declared {
            _ if is_formula => body,
            Some(_) if is_literal() => body,
            Some(declared) => &declared.number,
            None => cell.definition.result(),
        };
        let one = |text: &str, meaning: &Meaning| {
            let written = match self.decl.entry() {
                _ if is_formula => unwrapped(text).to_owned(),
                FLAG => (meaning.integer() != Some(0)).to_string(),
                Decl::Symbol => kind::word(meaning, true, reader).unwrap_or_default(),
                _ => plain_c(unwrapped(text)),
            };
            scalar::write(&written, None, false)
        };
        match (&cell.meaning, entries(text)) {
            (Meaning::List(meanings), Some(texts)) if texts.len() == meanings.len() => {
                let all = texts.iter().zip(meanings).map(|(text, meaning)| one(text, meaning));
                format!("[{}]", all.collect::<Vec<_>>().join(", "))
            }
            (meaning, _) => one(text, meaning),
        }
    }
}

/// What follows the name in the `#define` of most boards.
fn tail(decl: Decl, meanings: &[&Meaning]) -> &'static str {
    let count =
        |is_it: fn(&Meaning) -> bool| meanings.iter().filter(|meaning| is_it(meaning)).count();
    let wrapped = count(|meaning| matches!(meaning, Meaning::Word(_, true)));
    let bare = count(|meaning| matches!(meaning, Meaning::Word(_, false)));
    match decl {
        FLAG if !meanings.is_empty() && count(|it| *it == Meaning::Empty) == meanings.len() => "",
        Decl::Symbol if wrapped > bare => " (@VALUE@)",
        _ => " @VALUE@",
    }
}

/// Keeps a definition's own words where the board's names in it are options of its sort.
pub fn keep_formulas(options: &mut [Imported], sources: &[Source]) {
    let boards = sources.len();
    let is_symbol = |decl: Decl| decl.entry() == Decl::Symbol;
    let by_name = options.iter().enumerate().filter(|(_, option)| option.name == option.original);
    let by_name: HashMap<&str, usize> = by_name.map(|(id, it)| (it.original, id)).collect();
    for (id, board) in (0..options.len()).flat_map(|id| (0..boards).map(move |board| (id, board))) {
        let option = &options[id];
        let Some(cell) = option.cells[board].as_ref() else { continue };
        let serves = |name: &str| {
            by_name.get(name).map(|&other| &options[other]).is_some_and(|other| {
                is_symbol(other.decl) == is_symbol(option.decl)
                    && !other.decl.is_list()
                    && other.cells[board].as_ref().is_some_and(|cell| cell.form != Form::OnlyC)
            })
        };
        // Such as a cast's type, which the proof will judge.
        let is_foreign = |name: &str| {
            !is_symbol(option.decl)
                && sources[board].definition(name).is_none()
                && !by_name.contains_key(name)
        };
        if cell.form == Form::Constant
            && cell.is_derived
            && cell.definition.expanded.is_some()
            && cell.definition.names().all(|name| serves(name) || is_foreign(name))
            && let Some(cell) = &mut options[id].cells[board]
        {
            cell.form = Form::Formula;
        }
    }
}
