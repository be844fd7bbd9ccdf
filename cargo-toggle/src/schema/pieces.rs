//! What the schemas say of includes, parts, overlays and variables.
//!
//! It is added to the rest, since the schemas of a project that has none of these may stay without it.

use serde_json::{Value, json};
use toggle_model::{Config, Role, Side};

use toggle_model::keys::Since;

use super::parts::{keys_of, offer};

/// Whether a schema without [`add`] would refuse some of the files.
pub fn are_in(config: &Config) -> bool {
    config.sources.files.len() != 2
        || !config.sources.folders.is_empty()
        || !config.pieces.is_empty()
        || config.declarations.iter().any(|declaration| declaration.env().is_some())
        || config.toggles.iter().any(|toggle| toggle.dependency().is_some())
}

pub fn add(schema: &mut Value, side: Side, config: &Config) {
    let entry = &mut schema["items"];
    for key in keys_of(side).into_iter().filter(|key| key.since == Since::Pieces) {
        offer(entry, key, None);
    }
    entry["if"]["propertyNames"]["not"]["pattern"] = "[a-z<]|^(INCLUDE|PART|OVERLAY)$".into();
    if side == Side::Boards {
        entry["patternProperties"]["^[\\w-]+/\\w+$"] = json!({});
        let bases = config.entries().filter(|(_, entry)| entry.role != Role::Overlay);
        let bases = bases.map(|(_, entry)| entry.name.as_str()).collect::<Value>();
        entry["properties"]["BASED_ON"]["items"]["examples"] = bases.clone();
        entry["properties"]["BASED_ON"]["examples"] = bases;
        let toggles = config.toggles.iter().zip(&config.declarations);
        for (toggle, declaration) in toggles.filter(|(toggle, _)| toggle.dependency().is_some()) {
            entry["properties"][&toggle.name] = json!({ "description": declaration.brief });
        }
    }
    // An included file with one entry needs no dash.
    schema["type"] = json!(["array", "object", "null"]);
    schema["if"] = json!({ "type": "object" });
    schema["then"] = json!({ "$ref": "#/items" });
}
