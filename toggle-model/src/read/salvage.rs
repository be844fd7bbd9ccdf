//! Guesses at the declarations in a file that is not YAML, so that a program's uses of them do not
//! bury the one real error.

use super::node::{Field, Node, Scalar};

/// The fields, with one-word values, of lines that look like those of entries.
pub(crate) fn salvage(text: &str) -> Vec<Vec<Field>> {
    let mut entries: Vec<Vec<Field>> = Vec::new();
    for line in text.lines().take(50_000).map(str::trim) {
        let Some((key, value)) = line.trim_start_matches(['-', ' ', '\t']).split_once(':') else {
            continue;
        };
        let key = key.to_ascii_uppercase();
        let value = value.split('#').next().unwrap_or(value).trim();
        if line.starts_with('-') || entries.is_empty() {
            entries.push(Vec::new());
        }
        let is_word = value.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if let (Some(entry), "NAME" | "TYPE" | "DECL" | "DEFAULT" | "CHAR_ID") =
            (entries.last_mut(), key.as_str())
        {
            let scalar = |text| Scalar { text, ..Scalar::default() };
            let value = if is_word || key == "NAME" {
                Node::Scalar(scalar(value.to_owned()))
            } else {
                Node::Invalid
            };
            entry.push(Field { key: scalar(key), value, layer: 0 });
        }
    }
    entries.retain(|entry| !entry.is_empty());
    entries
}
