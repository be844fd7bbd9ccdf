//! What both schemas are made of.

use serde_json::{Value, json};
use toggle_model::Side;
use toggle_model::keys::{self, Key, Since};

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
    let class = |c: char| {
        if c.is_ascii_alphabetic() {
            format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase())
        } else {
            c.to_string()
        }
    };
    let words = words.iter().map(|word| word.as_ref().chars().map(class).collect::<String>());
    format!("^\\s*({})\\s*$", words.collect::<Vec<_>>().join("|"))
}

/// All keys of the entries on one side.
pub fn keys_of(side: Side) -> Vec<Key> {
    match side {
        Side::Toggles => [keys::IN_BOTH, keys::toggle::ALL, keys::toggle::OF_RECORDS].concat(),
        Side::Boards | Side::Private => {
            [keys::IN_BOTH, keys::entry::NAMING, keys::entry::COMMON, keys::entry::OF_OVERLAYS]
                .concat()
        }
    }
}

/// Adds a key to an entry, unless an option has its name. `value` is what it takes, if more is known
/// than its shape.
pub fn offer(entry: &mut Value, key: Key, value: Option<Value>) {
    let mut value =
        value.unwrap_or_else(|| if key.takes_list { scalars(Vec::new()) } else { scalar() });
    value["description"] = key.text.into();
    if entry["properties"][key.name].is_null() {
        entry["properties"][key.name] = value;
    }
    entry["patternProperties"][any_case(&[key.name])] = json!({});
}

/// An entry with those of `keys` that every schema has had.
pub fn entry(keys: &[Key], required: &[Key], value: impl Fn(Key) -> Option<Value>) -> Value {
    let required: Vec<&str> = required.iter().map(|key| key.name).collect();
    let mut entry = json!({
        "type": ["object", "null"],
        "properties": { "<<": { "description": "Merges other entries." } },
        "additionalProperties": false,
        // `required` knows neither other cases nor merges.
        "if": { "minProperties": 1, "propertyNames": { "not": { "pattern": "[a-z<]" } } },
        "then": { "required": required },
    });
    for &key in keys.iter().filter(|key| matches!(key.since, Since::First | Since::Builds)) {
        offer(&mut entry, key, value(key));
    }
    entry
}
