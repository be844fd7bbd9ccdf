//! What one board's file defines.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    /// `None` for a name that the file says is not set.
    pub definitions: BTreeMap<String, Option<Definition>>,
    /// For a Kconfig file, the names that it gives `y`, `m` or `n`.
    pub switches: Option<HashSet<String>>,
    /// The comments at the ends of the definitions' lines.
    pub comments: HashMap<String, String>,
    /// What was not carried over.
    pub notes: Vec<String>,
    /// What may have been misread.
    pub warnings: Vec<String>,
}

/// A macro.
#[derive(Clone, PartialEq)]
pub struct Definition {
    /// With their parentheses; empty if it has none.
    pub parameters: String,
    pub body: String,
    /// The body with the board's other macros put in, if it names any.
    pub expanded: Option<String>,
}

impl Definition {
    pub fn new(parameters: &str, body: &str) -> Self {
        Self { parameters: parameters.to_owned(), body: body.trim().to_owned(), expanded: None }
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
