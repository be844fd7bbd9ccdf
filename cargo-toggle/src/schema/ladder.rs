//! What the schemas say of short declarations and of groups. Like `pieces`, it is added to the rest.

use serde_json::{Value, json};
use toggle_model::keys::{Since, entry::CHAR_ID, toggle as keys};
use toggle_model::{Config, Side, Type};

use super::parts::{any_case, keys_of, offer};

/// Whether a schema without [`add`] would refuse some of the files.
pub fn is_in(config: &Config) -> bool {
    let is_short = |(id, _)| config.is_required(id) || config.declarations[id].brief.is_empty();
    config.declared().any(is_short)
        || !config.groups.is_empty()
        || config.entries().any(|(_, entry)| entry.brief.is_empty() || !entry.features.is_empty())
}

pub fn add(schema: &mut Value, side: Side) {
    let entry = &mut schema["items"];
    for key in keys_of(side).into_iter().filter(|key| key.since == Since::Groups) {
        offer(entry, key, None);
    }
    if side != Side::Toggles {
        entry["then"]["required"] = json!([CHAR_ID.name]);
        return;
    }
    entry["then"]["required"] = json!([keys::NAME.name, keys::DECL.name]);
    let types: Vec<&str> = Type::all().map(Type::short).collect();
    let any = format!("\\[?(MACRO_|CONST_|VAR_)?({})(_LIST)?\\]?", types.join("|"));
    let forms = [
        json!({ "enum": types }),
        json!({ "type": "string", "pattern": any_case(&[any]) }),
        json!({ "type": "array", "items": { "type": "string" }, "minItems": 1, "maxItems": 1 }),
    ];
    // A record's field is a `DECL`, or has one.
    let field = "/properties/FIELDS/additionalProperties/anyOf";
    for decl in
        ["/properties/DECL".to_owned(), format!("{field}/0"), format!("{field}/1/properties/DECL")]
    {
        let known = entry.pointer_mut(&format!("{decl}/anyOf")).and_then(Value::as_array_mut);
        known.into_iter().for_each(|known| known.extend(forms.clone()));
    }
}
