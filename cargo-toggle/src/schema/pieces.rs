//! What the schemas say of includes, parts, overlays and variables.
//!
//! It is added to the rest, since the schemas of a project that has none of these may stay without it.

use serde_json::{Value, json};
use toggle_model::{Config, Role, Side};

use super::parts::{any_case, scalar};

/// Whether a schema without [`add`] would refuse some of the files.
pub fn are_in(config: &Config) -> bool {
    config.sources.files.len() != 2
        || !config.sources.folders.is_empty()
        || !config.pieces.is_empty()
        || config.toggles.iter().any(|toggle| toggle.env.is_some() || toggle.dependency().is_some())
}

pub fn add(schema: &mut Value, side: Side, config: &Config) {
    let include = ("INCLUDE", "A file, or a folder of them, whose entries stand here.");
    let fields = match side {
        Side::Toggles => vec![
            include,
            ("ENV", "A variable that wins over the board, if it is set during the build."),
        ],
        Side::Boards | Side::Private => vec![
            include,
            ("PART", "The name of a base that is no board."),
            (
                "OVERLAY",
                "The name of what goes on top of a board. In lower case it is its cargo feature.",
            ),
            ("FITS", "A condition on the boards that the overlay goes on."),
        ],
    };
    let entry = &mut schema["items"];
    for (name, text) in fields {
        if entry["properties"][name].is_null() {
            entry["properties"][name] = scalar();
            entry["properties"][name]["description"] = text.into();
        }
        entry["patternProperties"][any_case(&[name])] = json!({});
    }
    entry["if"]["propertyNames"]["not"]["pattern"] = "[a-z<]|^(INCLUDE|PART|OVERLAY)$".into();
    if side == Side::Boards {
        entry["patternProperties"]["^[\\w-]+/\\w+$"] = json!({});
        let bases = config.entries().filter(|(_, entry)| entry.role != Role::Overlay);
        let bases = Value::from_iter(bases.map(|(_, entry)| entry.name.as_str()));
        entry["properties"]["BASED_ON"]["items"]["examples"] = bases.clone();
        entry["properties"]["BASED_ON"]["examples"] = bases;
        for toggle in config.toggles.iter().filter(|toggle| toggle.dependency().is_some()) {
            entry["properties"][&toggle.name] = json!({ "description": toggle.brief });
        }
    }
    // An included file with one entry needs no dash.
    schema["type"] = json!(["array", "object", "null"]);
    schema["if"] = json!({ "type": "object" });
    schema["then"] = json!({ "$ref": "#/items" });
}
