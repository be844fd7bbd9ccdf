//! An entry of `defaults.yaml`.

use serde_json::{Value, json};
use toggle_model::{Decl, Type};

use super::parts::{self, any_case, scalar, scalars};

pub fn entry() -> Value {
    let keyword = |words: &[&str], pattern: String| json!({ "anyOf": [{ "enum": words }, { "type": "string", "pattern": pattern }] });
    let one_of = |words: &[&str]| keyword(words, any_case(words));
    let decls = Vec::from_iter(Decl::all().map(|it| it.to_string()));
    let decls = Vec::from_iter(decls.iter().map(String::as_str));
    let types = Vec::from_iter(Type::all().map(Type::name)).join("|");
    let any_decl = any_case(&[format!(
        "MACRO|CUSTOM|SYMBOL(_LIST)?|VAR_({types})|(MACRO_|CONST_)?({types})(_LIST)?"
    )]);
    let mut category = one_of(&["release", "experiment", "ab", "ops", "permission"]);
    category["anyOf"]
        .as_array_mut()
        .into_iter()
        .for_each(|it| it.push(json!({ "enum": [null, ""] })));
    let cargo = json!({ "examples": ["target", "runner", "rustflags", "env.NAME"], "type": ["string", "null"] });
    let fields = vec![
        ("NAME", "A C identifier. It may take parameters.", scalar()),
        ("DEFAULT", "Its value: a C constant expression, a symbol or a list.", scalars(Vec::new())),
        ("TYPE", "OPTION if a board may set it, else VALUE.", one_of(&["OPTION", "VALUE"])),
        ("DECL", "Its storage and type.", keyword(&decls, any_decl)),
        ("BRIEF", "One line of documentation.", scalar()),
        ("DESCRIPTION", "More documentation.", scalar()),
        ("MIN", "The least value that it may take.", scalar()),
        ("MAX", "The greatest value that it may take.", scalar()),
        ("CHOICES", "The values that it may take.", scalars(Vec::new())),
        ("REQUIRES", "A condition that must hold wherever it is on.", scalar()),
        ("MAX_LEN", "The bytes that a CHAR_ARRAY may hold.", scalar()),
        ("CATEGORY", "Why it exists.", category),
        ("OWNER", "Who retires it.", scalar()),
        ("EXPIRES", "By when, such as 2027-03-31.", scalar()),
        ("DEPRECATED", "What to do instead.", scalar()),
        ("ROLLOUT", "The percentage of units that a BOOL reaches.", scalar()),
        ("LOCAL", "Whether a VAR is the unit's own, which the server never sets.", scalar()),
        (
            "FEATURES",
            "The cargo features that it turns on. They may hold @VALUE@.",
            scalars(Vec::new()),
        ),
        ("CARGO", "What its value is to cargo.", cargo),
        ("RUST", "A template for its item in Rust.", scalar()),
        ("H", "A template for its declaration in C.", scalar()),
        ("C", "A template for its definition in C.", scalar()),
        ("TEST_ASSIGN", "A template for its reset in C's tests.", scalar()),
        ("UNDEFINED", "The value at which C does not have the name.", scalar()),
    ];
    parts::entry(fields, 5)
}
