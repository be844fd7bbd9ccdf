//! What both schemas are made of.

use serde_json::{Map, Value, json};

/// One value, whatever type YAML gives it.
pub fn scalar() -> Value {
    json!({ "not": { "type": ["array", "object"] } })
}

/// One value, or a list of them.
pub fn scalars(examples: Vec<&str>) -> Value {
    json!({ "not": { "type": "object" }, "items": { "examples": examples }, "examples": examples })
}

/// A pattern for these words in any case.
pub fn any_case(words: &[impl AsRef<str>]) -> String {
    let class = |c: char| match c.is_ascii_alphabetic() {
        true => format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase()),
        false => c.to_string(),
    };
    let words = words.iter().map(|word| String::from_iter(word.as_ref().chars().map(class)));
    format!("^\\s*({})\\s*$", Vec::from_iter(words).join("|"))
}

/// An entry with these fields, each a name, its text and its schema. The first so many are required.
pub fn entry(fields: Vec<(&str, &str, Value)>, required: usize) -> Value {
    let names = Vec::from_iter(fields.iter().map(|it| it.0));
    let mut properties =
        Map::from_iter([("<<".to_owned(), json!({ "description": "Merges other entries." }))]);
    let mut patterns = Map::new();
    for (name, text, mut schema) in fields {
        schema["description"] = text.into();
        properties.insert(name.to_owned(), schema);
        patterns.insert(any_case(&[name]), json!({}));
    }
    json!({
        "type": ["object", "null"],
        "properties": properties,
        "patternProperties": patterns,
        "additionalProperties": false,
        // `required` knows neither other cases nor merges.
        "if": { "minProperties": 1, "propertyNames": { "not": { "pattern": "[a-z<]" } } },
        "then": { "required": names[..required] },
    })
}
