//! What may be a name, and how names appear in Rust and in cargo features.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A map keyed by name. Macros are built unoptimised, where the default hasher is slow.
pub(crate) type NameMap<V> = HashMap<String, V, BuildHasherDefault<Fnv>>;

#[derive(Default)]
pub(crate) struct Fnv(u64);

impl Hasher for Fnv {
    fn write(&mut self, mut bytes: &[u8]) {
        while let [byte, rest @ ..] = bytes {
            self.0 = (self.0 ^ *byte as u64).wrapping_mul(0x0100_0000_01b3);
            bytes = rest;
        }
    }

    fn finish(&self) -> u64 {
        self.0 ^ (self.0 << 32) ^ (self.0 >> 29)
    }
}

/// Whether `text` is an identifier in C.
pub fn is_identifier(text: &str) -> bool {
    let mut bytes = text.as_bytes();
    let starts_well = matches!(bytes, [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..]);
    while let [b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'_', rest @ ..] = bytes {
        bytes = rest;
    }
    starts_well && bytes.is_empty()
}

/// Whether `toggles!` or the value language already uses the name.
pub(crate) fn is_reserved(name: &str) -> bool {
    const GENERATED: [&str; 8] = [
        "CHAR_ID",
        "CHAR_NAME",
        "NUM_CHAR_IDS",
        "TOGGLES",
        "testing_reset_toggles",
        "isolate_toggles",
        "true",
        "false",
    ];
    match name.as_bytes() {
        [b'_', ..] => name.starts_with("__toggle"),
        [b'C' | b'N' | b'T' | b't' | b'i' | b'f', ..] => GENERATED.contains(&name),
        _ => false,
    }
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait try type typeof unsafe unsized use virtual where while yield";

/// The Rust identifier for a name: raw for a keyword, or with `_` appended where Rust allows no
/// raw form.
pub fn rust_name(name: &str) -> String {
    match name.as_bytes() {
        [b'A'..=b'R' | b'T'..=b'Z', ..] => name.to_owned(),
        b"self" | b"Self" | b"super" | b"crate" | b"_" => format!("{name}_"),
        [b'a'..=b'z', ..] if KEYWORDS.split(' ').any(|keyword| keyword == name) => {
            format!("r#{name}")
        }
        _ => name.to_owned(),
    }
}

/// The cargo features that select a characterization. The first is the usual one.
pub fn feature_names(characterization: &str) -> Vec<String> {
    let lower = characterization.to_ascii_lowercase();
    let kebab = lower.replace('_', "-");
    let mut names = vec![lower];
    for name in [kebab, characterization.to_owned()] {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
