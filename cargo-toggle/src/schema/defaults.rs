//! An entry of `defaults.yaml`.

use serde_json::{Value, json};
use toggle_model::keys::{Key, toggle as keys};
use toggle_model::{Decl, Type};

use super::parts::{self, any_case};

pub fn entry() -> Value {
    parts::entry(
        keys::ALL,
        &[keys::NAME, keys::DEFAULT, keys::TYPE, keys::DECL, keys::BRIEF],
        value,
    )
}

fn keyword(words: &[impl AsRef<str>], pattern: &str) -> Vec<Value> {
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    vec![json!({ "enum": words }), json!({ "type": "string", "pattern": pattern })]
}

/// What a key takes, where more is known than its shape.
fn value(key: Key) -> Option<Value> {
    let one_of = |words: &[&str]| keyword(words, &any_case(words));
    let forms = match key {
        keys::TYPE => one_of(&["OPTION", "VALUE"]),
        keys::DECL => {
            let decls: Vec<String> = Decl::all().map(|decl| decl.to_string()).collect();
            let types = Type::all().map(Type::name).collect::<Vec<_>>().join("|");
            let any = format!(
                "MACRO|CUSTOM|SYMBOL(_LIST)?|VAR_({types})|(MACRO_|CONST_)?({types})(_LIST)?"
            );
            keyword(&decls, &any_case(&[any]))
        }
        keys::CATEGORY => [
            one_of(&["release", "experiment", "ab", "ops", "permission"]),
            vec![json!({ "enum": [null, ""] })],
        ]
        .concat(),
        keys::CARGO => {
            return Some(
                json!({ "examples": ["target", "runner", "rustflags", "env.NAME"], "type": ["string", "null"] }),
            );
        }
        _ => return None,
    };
    Some(json!({ "anyOf": forms }))
}
