//! The expression parser and the evaluator.

#![no_main]

use std::sync::{Arc, LazyLock};

use toggle_model::{Config, PointerWidth, Resolved, Sources, Type};

const DEFAULTS: &[u8] = b"
- {NAME: V, DEFAULT: 3, TYPE: OPTION, DECL: VAR_INT64, BRIEF: .}
- {NAME: D, DEFAULT: 0.5, TYPE: OPTION, DECL: VAR_FLOAT, BRIEF: .}
- {NAME: S, DEFAULT: s, TYPE: OPTION, DECL: VAR_CHAR_ARRAY, BRIEF: .}
- {NAME: F(x), DEFAULT: x + x, TYPE: VALUE, DECL: MACRO, BRIEF: .}";

static RESOLVED: LazyLock<Resolved> = LazyLock::new(|| {
    let sources = Sources::from_bytes(DEFAULTS, b"- {CHAR_ID: A, BRIEF: .}").unwrap();
    Arc::new(Config::load(sources).0).resolve(0, PointerWidth::Bits32).0
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(condition) = RESOLVED.condition(text, &[]) {
        assert_eq!(RESOLVED.evaluate_text(text, None).unwrap().is_on(), condition.initially);
    }
    let ty = Type::all().nth(text.len() % 15);
    match RESOLVED.evaluate_text(text, ty) {
        Ok(value) => assert_eq!(Some(value.ty()), ty),
        Err(mistake) => assert!(mistake.span.start <= text.len()),
    }
});
