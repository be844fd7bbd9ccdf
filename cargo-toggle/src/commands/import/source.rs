//! What one board's file defines.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    /// `None` for a name that the file says is not set.
    pub definitions: BTreeMap<String, Option<Definition>>,
    /// The comments at the ends of the definitions' lines.
    pub comments: HashMap<String, String>,
    /// What was not carried over.
    pub notes: Vec<String>,
}

/// A macro.
#[derive(Clone, PartialEq)]
pub struct Definition {
    /// With their parentheses; empty if it has none.
    pub parameters: String,
    pub body: String,
}

impl Source {
    /// What a word comes to through this file's plain aliases.
    pub fn expand<'a>(&'a self, mut word: &'a str) -> &'a str {
        for _ in 0..self.definitions.len() {
            match self.definitions.get(word) {
                Some(Some(it)) if it.parameters.is_empty() && it.body != word => word = &it.body,
                _ => break,
            }
        }
        word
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
