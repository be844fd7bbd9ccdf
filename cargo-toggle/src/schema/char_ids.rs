//! An entry of `char_ids.yaml`, with one project's options.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use toggle_model::keys::entry as keys;
use toggle_model::{Config, Decl, Formula, Kind, PointerWidth, Resolved, Side, ToggleId, Type};

use super::parts::{self, any_case, scalar, scalars};

pub fn entry(all: &[Resolved]) -> Value {
    let config = &all[0].config;
    let bases =
        |key| (key == keys::BASED_ON).then(|| scalars(config.characterization_names().collect()));
    let mut entry =
        parts::entry(&parts::keys_of(Side::Boards), &[keys::CHAR_ID, keys::BRIEF], bases);
    let mut formulas = vec![Vec::new(); config.toggles.len()];
    for setting in config.settings() {
        formulas[setting.toggle].extend(&setting.formula);
        // A key may be in another case, or have parameters.
        let key = config
            .sources
            .text_from(setting.at)
            .split([':', '"', '\''])
            .next()
            .unwrap_or_default()
            .trim();
        if key != config.toggles[setting.toggle].name
            && !setting.is_implied
            && config.toggles[setting.toggle].field().is_none()
        {
            entry["properties"][key] = json!({});
        }
    }
    for (id, toggle) in config.toggles.iter().enumerate() {
        let declaration = &config.declarations[id];
        if declaration.kind() != Kind::Option {
            continue;
        }
        let one = value(all, id, &formulas[id]);
        let mut schema = if toggle.decl.is_list() {
            json!({ "type": ["array", "string", "null"], "items": one })
        } else {
            one
        };
        let facts = if config.is_required(id) {
            format!("{}, required", toggle.decl)
        } else {
            format!("{}, by default {}", toggle.decl, declaration.default.text())
        };
        let text = [Some(&declaration.brief), declaration.description.as_ref(), Some(&facts)]
            .into_iter()
            .flatten();
        schema["description"] = text.map(String::as_str).collect::<Vec<_>>().join("\n\n").into();
        toggle
            .deprecated
            .iter()
            .for_each(|note| schema["deprecationMessage"] = note.as_str().into());
        if entry["properties"][&toggle.name].is_null() {
            entry["properties"][&toggle.name] = schema;
        }
    }
    entry["definitions"] = json!({ "formula": formula(config) });
    entry
}

/// The words to offer for a symbol.
fn words_of(config: &Config, id: ToggleId) -> Vec<&str> {
    if config.toggles[id].decl == Decl::Symbol { config.words_of(id) } else { Vec::new() }
}

/// Text that may come to any value: a name that the model knows, or more than one word.
fn formula(config: &Config) -> Value {
    let names = config.toggle_names().chain(config.characterization_names());
    let names = names
        .chain(["CHAR_ID", "CHAR_NAME", "NUM_CHAR_IDS", "true", "false", "\\w+_M(IN|AX)"])
        .collect::<Vec<_>>()
        .join("|");
    json!({ "type": ["string", "null", "boolean"], "pattern": format!("^({names}|)$|\\W|^\\d") })
}

/// One value of an option, or an entry of its list. `written` are the boards' formulas for it.
fn value(all: &[Resolved], id: ToggleId, written: &[&Formula]) -> Value {
    let (config, number) =
        (&all[0].config, |text: &str| text.parse::<Value>().ok().filter(Value::is_number));
    let (toggle, constraints) = (&config.toggles[id], || all.iter().map(|it| it.constraints(id)));
    let ty =
        toggle.decl.entry().ty().filter(|ty| *ty != Type::Char && toggle.parameters().is_none());
    let names_a_list = |choice: &Formula| {
        choice.reads.iter().any(|&read| {
            config.toggles[read].name == choice.text() && config.toggles[read].decl.is_list()
        })
    };
    let is_open = config.declarations[id].choices().is_empty()
        || config.declarations[id].choices().iter().any(names_a_list);
    let mut forms = Vec::new();
    match (ty, toggle.decl.entry()) {
        (None, Decl::Symbol) | (Some(Type::CharArray), _) if is_open => {
            return json!({ "not": scalar()["not"], "examples": BTreeSet::from_iter(words_of(config, id)) });
        }
        (None, Decl::Symbol) => {}
        (None, _) => {
            return json!({ "not": scalar()["not"], "examples": config.declarations[id].choices().iter().map(Formula::text).collect::<Vec<_>>() });
        }
        (Some(Type::Bool), _) => {
            let words = any_case(&["true", "false", "yes", "no", "on", "off"]);
            forms.extend([
                json!({ "type": "boolean" }),
                json!({ "type": "string", "pattern": words }),
            ]);
        }
        _ => {}
    }
    if let (Some(ty), true) = (ty, is_open) {
        let (least, most) = ty.range(PointerWidth::Bits64);
        let mut range = json!({ "type": "number" });
        for (key, own, is_min) in [("minimum", least, true), ("maximum", most, false)] {
            let bounds = constraints()
                .map(|it| it.and_then(|it| if is_min { &it.min } else { &it.max }.as_ref()));
            let bounds: Option<Vec<Value>> =
                bounds.map(|bound| number(&bound?.to_string())).collect();
            let order = |a: &Value, b: &Value| {
                a.as_f64().unwrap_or(0.0).total_cmp(&b.as_f64().unwrap_or(0.0))
            };
            let widest = bounds.and_then(|bound| {
                if is_min {
                    bound.into_iter().min_by(order)
                } else {
                    bound.into_iter().max_by(order)
                }
            });
            widest
                .or(number(&own.to_string()).filter(|_| !ty.is_float()))
                .into_iter()
                .for_each(|it| range[key] = it);
        }
        forms.push(range);
    }
    let mut choices = Vec::new();
    let values = constraints().flatten().flat_map(|it| &it.choices).map(|it| match &it.1 {
        toggle_model::Value::Text(text) => text.to_string(),
        number => number.to_string(),
    });
    let words = config.declarations[id]
        .choices()
        .iter()
        .map(|choice| choice.text().to_owned())
        .chain(words_of(config, id).into_iter().map(str::to_owned));
    for text in words.filter(|_| !is_open).chain(values.collect::<BTreeSet<_>>()) {
        let choice = number(&text).unwrap_or(text.into());
        if !choices.contains(&choice) {
            choices.push(choice);
        }
    }
    // YAML 1.2 takes `010` for ten.
    let numerals = written
        .iter()
        .flat_map(|it| it.text().split(['[', ',', ' ', ']']))
        .filter(|it| it.trim_start_matches('-').starts_with('0'));
    let misread = numerals
        .filter(|numeral| number(numeral).is_none())
        .filter_map(|numeral| numeral.parse::<i64>().ok())
        .collect::<BTreeSet<_>>();
    forms.extend(
        [choices, misread.into_iter().map(Value::from).collect()]
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(|it| json!({ "enum": it })),
    );
    forms.push(json!({ "$ref": "#/definitions/formula" }));
    json!({ "anyOf": forms })
}
