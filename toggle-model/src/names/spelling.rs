//! What may be a name, and how names appear in Rust and in cargo features.

/// Whether `text` is an identifier in C.
pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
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
    name.starts_with("__toggle") || GENERATED.contains(&name)
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait try type typeof unsafe unsized use virtual where while yield";

/// The Rust identifier for a name: raw for a keyword, or with `_` appended where Rust allows no
/// raw form.
pub fn rust_name(name: &str) -> String {
    match name {
        "self" | "Self" | "super" | "crate" | "_" => format!("{name}_"),
        _ if name.starts_with(char::is_lowercase)
            && KEYWORDS.split(' ').any(|word| word == name) =>
        {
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

/// Whether a feature is that of a board or an overlay, in any case and with `-` or `_`.
pub fn is_feature_of(feature: &str, entry: &str) -> bool {
    feature.replace('-', "_").eq_ignore_ascii_case(entry)
}

/// The variable for an option of a library: `MY_DRIVER_QUEUE_LEN`.
pub fn variable_name(package: &str, option: &str) -> String {
    format!("{package}_{option}").replace('-', "_").to_ascii_uppercase()
}
