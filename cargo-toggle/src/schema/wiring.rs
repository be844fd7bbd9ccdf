//! What the schemas say of records, absent values and pools. Like `pieces`, it is added to the rest.

use serde_json::{Map, Value, json};
use toggle_model::{Config, Decl, Side, Toggle};

use toggle_model::keys::{Since, toggle::FIELDS};

use super::parts::{any_case, keys_of, offer, scalar};

/// Whether a schema without [`add`] would refuse some of the files.
pub fn is_in(config: &Config) -> bool {
    config.toggles.iter().any(|toggle| toggle.decl.is_record() || toggle.is_optional)
        || config.declarations.iter().any(|declaration| declaration.pool().is_some())
        || config.formulas().any(|(_, formula)| formula.text_for_c().is_some())
}

pub fn add(schema: &mut Value, side: Side, config: &Config) {
    let entry = &mut schema["items"];
    for key in keys_of(side).into_iter().filter(|&key| key.since == Since::Wiring && key != FIELDS)
    {
        offer(entry, key, None);
    }
    if side == Side::Toggles {
        return declarations(entry);
    }

    let properties = &mut entry["properties"];
    let only_c = json!({
        "type": "object",
        "properties": { "C": scalar(), "RUST": {}, "ONLY_C": scalar() },
        "oneOf": [{ "required": ["C"] }, { "required": ["ONLY_C"], "maxProperties": 1 }],
        "additionalProperties": false,
    });
    for toggle in
        config.toggles.iter().filter(|toggle| toggle.is_optional || toggle.decl == Decl::Symbol)
    {
        if let Some(own) = properties.get_mut(&toggle.name) {
            let description = own["description"].clone();
            let forms = [own.take(), only_c.clone()]
                .into_iter()
                .chain(toggle.is_optional.then(|| json!({ "enum": ["NONE"] })));
            *own = json!({ "description": description, "anyOf": forms.collect::<Vec<_>>() });
        }
    }
    for (id, record) in config.declared().filter(|(_, toggle)| toggle.decl.is_record()) {
        let fields = fields(record, config, properties);
        if let Some(own) = properties.get_mut(&record.name) {
            *own = match record.decl {
                Decl::Record => json!({ "anyOf": [fields, { "enum": ["NONE", null] }] }),
                _ => {
                    json!({ "type": ["array", "null"], "items": { "anyOf": [fields, { "enum": [record.name] }] } })
                }
            };
            own["description"] = config.declarations[id].brief.as_str().into();
        }
    }
}

/// One record. The fields of a list of them leave `options`, since they cannot be set singly.
fn fields(record: &Toggle, config: &Config, options: &mut Value) -> Value {
    let mut properties = Map::new();
    let mut patterns = Map::new();
    if config.sources.files.iter().any(|file| file.text.contains("<<:")) {
        properties.insert("<<".to_owned(), json!({ "description": "Merges other records." }));
    }
    for &id in record.fields() {
        let field = &config.toggles[id];
        let name = &field.name[record.name.len() + 1..];
        let mut schema = options.get(&field.name).cloned().unwrap_or(json!({}));
        if record.decl == Decl::RecordList {
            options.as_object_mut().and_then(|options| options.remove(&field.name));
            if !field.is_list_of_lists() {
                schema = json!({ "description": config.declarations[id].brief, "anyOf": [schema.get("items").unwrap_or(&json!({})), { "enum": ["NONE"] }] });
            }
        }
        properties.insert(name.to_owned(), schema);
        patterns.insert(any_case(&[name]), json!({}));
    }
    json!({ "type": "object", "properties": properties, "patternProperties": patterns, "additionalProperties": false })
}

fn declarations(entry: &mut Value) {
    let properties = &mut entry["properties"];
    properties["DEFAULT"].as_object_mut().and_then(|default| default.remove("not"));
    let decl = properties["DECL"].clone();
    let records = [
        json!({ "enum": ["RECORD", "RECORD_LIST"] }),
        json!({ "type": "string", "pattern": any_case(&["RECORD(_LIST)?"]) }),
    ];
    properties["DECL"]["anyOf"]
        .as_array_mut()
        .into_iter()
        .for_each(|forms| forms.extend(records.clone()));
    let field = json!({ "anyOf": [decl, { "type": "object", "properties": properties }] });
    offer(entry, FIELDS, Some(json!({ "type": "object", "additionalProperties": field })));
}
