//! What one board's file defines.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use toggle_model::{Type, identifiers};

#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    /// `None` for a name that the file says is not set.
    pub definitions: BTreeMap<String, Option<Definition>>,
    /// For a Kconfig file, the names that it gives `y`, `m` or `n`.
    pub switches: Option<HashSet<String>>,
    /// The comments at the ends of the definitions' lines.
    pub comments: HashMap<String, String>,
    /// The constants that are no integers, or that the compiler cannot compute.
    pub lost_constants: Vec<String>,
    /// Its functions, types and variables.
    pub other_declarations: Vec<String>,
    /// The macros of system headers that its own stand for.
    pub of_the_system: Vec<String>,
    /// The names in its conditions that are the compiler's to define.
    pub asked_of_the_compiler: Vec<String>,
    /// What was not carried over.
    pub notes: Vec<String>,
    /// What may have been misread.
    pub warnings: Vec<String>,
}

/// A constant that is no macro.
#[derive(Clone, PartialEq)]
pub struct Declared {
    /// Its declaration, as a template for the export.
    pub template: String,
    /// `None` for an enumerator.
    pub ty: Option<Type>,
    pub number: String,
}

/// A macro or a constant.
#[derive(Clone, PartialEq)]
pub struct Definition {
    /// With their parentheses; empty if it has none.
    pub parameters: String,
    pub body: String,
    /// The body with the board's other macros put in, if it names any.
    pub expanded: Option<String>,
    pub declared: Option<Declared>,
}

impl Definition {
    pub fn new(parameters: &str, body: &str) -> Self {
        Self {
            parameters: parameters.to_owned(),
            body: body.trim().to_owned(),
            expanded: None,
            declared: None,
        }
    }

    /// The names in its body.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        identifiers(&self.body).into_iter().map(|span| &self.body[span])
    }

    /// What C gets where it keeps its own text. A constant may name nothing that comes after it.
    pub fn text_for_c(&self) -> &str {
        self.declared.as_ref().map_or(&self.body, |declared| &declared.number)
    }

    /// What the compiler sees in the place of the name.
    pub fn result(&self) -> &str {
        self.expanded.as_ref().unwrap_or(&self.body)
    }
}

impl Source {
    pub fn definition(&self, name: &str) -> Option<&Definition> {
        self.definitions.get(name)?.as_ref()
    }

    /// The names that the board's own macros may stringify or paste.
    pub fn spelt_names(&self) -> HashSet<&str> {
        let all = || self.definitions.values().flatten();
        let is_function = |definition: &Definition| !definition.parameters.is_empty();
        let spells =
            all().any(|definition| is_function(definition) && definition.body.contains('#'));
        let calls = |definition: &Definition| {
            definition.names().filter_map(|name| self.definition(name)).any(is_function)
        };
        let mut pending: Vec<&Definition> =
            all().filter(|definition| spells && calls(definition)).collect();
        let mut names = HashSet::new();
        while let Some(definition) = pending.pop() {
            pending.extend(
                definition
                    .names()
                    .filter(|name| names.insert(*name))
                    .filter_map(|name| self.definition(name)),
            );
        }
        names
    }
}

/// C's text, with octal escapes for the bytes that are not UTF-8. Only a literal can hold those.
pub fn decode(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03o}")));
    }
    text
}
