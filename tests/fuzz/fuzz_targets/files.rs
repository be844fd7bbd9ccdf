//! The YAML reader, and all that follows it. A form feed splits the input into the two files.

#![no_main]

use std::sync::Arc;

use toggle_model::{Config, PointerWidth, Sources};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut files = data.splitn(2, |&byte| byte == b'\x0c');
    let (defaults, char_ids) = (files.next().unwrap_or_default(), files.next());
    let Ok(sources) =
        Sources::from_bytes(defaults, char_ids.unwrap_or(b"- {CHAR_ID: A, BRIEF: .}"))
    else {
        return;
    };
    let (config, mut diagnostics) = Config::load(sources);
    let config = Arc::new(config);
    for (resolved, found) in config.resolve_all(PointerWidth::Bits16) {
        diagnostics.extend(found);
        for (id, _) in config.declared().filter(|(_, toggle)| toggle.decl.is_var()) {
            resolved.capacity(id);
        }
    }
    for diagnostic in diagnostics {
        assert!(diagnostic.to_string().contains("\nhelp: "));
    }
});
