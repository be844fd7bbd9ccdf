//! Text as a YAML scalar that reads as that text, in block style and in flow style.

use std::fmt::Write;

/// `quote` is the mark that is wanted, if any. With `is_ascii`, other characters are escaped.
pub fn write(text: &str, quote: Option<char>, is_ascii: bool) -> String {
    let is_special = |c: char| {
        c.is_control()
            || (!c.is_ascii()
                && (is_ascii
                    || c.is_whitespace()
                    || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')))
    };
    if quote == Some('"') || text.contains(is_special) {
        let mut quoted = String::from('"');
        for c in text.chars() {
            let _ = match c {
                '"' | '\\' => write!(quoted, "\\{c}"),
                '\u{10000}'.. if is_special(c) => write!(quoted, "\\U{:08x}", u32::from(c)),
                _ if is_special(c) => write!(quoted, "\\u{:04x}", u32::from(c)),
                _ => quoted.write_char(c),
            };
        }
        return quoted + "\"";
    }
    let is_plain =
        text.trim_start_matches('-').starts_with(|c: char| c.is_alphanumeric() || "_(".contains(c))
            && !text.starts_with("--")
            && !text.ends_with(' ')
            && text
                .replace("::", "")
                .chars()
                .all(|c| c.is_alphanumeric() || " _.+-*/%()<>=!&|^~".contains(c))
            && !text.ends_with(':')
            && !text.contains(": ");
    if is_plain && quote.is_none() {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', "''"))
    }
}

#[cfg(test)]
mod tests {
    use toggle_model::{Config, Sources};

    #[test]
    fn any_text_reads_back() {
        let (mut random, alphabet) = (
            fastrand::Rng::with_seed(18),
            "a1 -:#,[}'\"\\!&*|\n\té\u{a0}\u{85}😀".chars().collect::<Vec<_>>(),
        );
        for _ in 0..3000 {
            let text = (0..random.usize(1..6))
                .map(|_| alphabet[random.usize(..alphabet.len())])
                .collect::<String>();
            let scalar = super::write(
                &text,
                [None, None, Some('\''), Some('"')][random.usize(..4)],
                random.bool(),
            );
            let yaml = format!(
                "- {{NAME: A, DEFAULT: 0, TYPE: OPTION, DECL: CUSTOM, BRIEF: ., H: {scalar}}}
- NAME: B\n  DEFAULT: 0\n  TYPE: OPTION\n  DECL: CUSTOM\n  BRIEF: .\n  H: {scalar}\n"
            );
            let (config, diagnostics) =
                Config::load(Sources::from_bytes(yaml.as_bytes(), b"").unwrap());
            assert!(
                diagnostics.is_empty()
                    && config.declared().all(|(id, _)| config.declarations[id]
                        .templates
                        .h
                        .as_ref()
                        == Some(&text)),
                "{yaml}"
            );
        }
    }
}
