//! Reads a `.config` or a defconfig, as the definitions that Kconfig's `autoconf.h` has for it.

use std::collections::HashSet;
use std::path::Path;

use super::source::{Definition, Source, decode};

const AS_MODULE: &str = "is built as a module.";

pub fn is_one(path: &Path, text: &str) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_directive = |line: &str| {
        ["#define", "#include", "#if", "#pragma"].iter().any(|it| line.trim_start().starts_with(it))
    };
    match name.rsplit('.').next() {
        Some("h" | "hh" | "hpp") => false,
        _ => name.ends_with("config") || name.ends_with(".conf") || !text.lines().any(is_directive),
    }
}

pub fn read(path: &Path, bytes: &[u8]) -> Source {
    let mut source = Source { path: path.to_owned(), ..Source::default() };
    if path.to_string_lossy().contains("defconfig") {
        let note = "what a defconfig leaves out counts as not set; for Kconfig's defaults, import each `.config`";
        source.notes.push(note.to_owned());
    }
    let mut switches = HashSet::new();
    for (number, line) in (1..).zip(decode(bytes).trim_start_matches('\u{feff}').lines()) {
        let Some((name, value, comment)) = setting(line.trim_end()) else {
            if !line.trim().is_empty() && !line.trim_start().starts_with('#') {
                source.warnings.push(format!(
                    "{}:{number} is not carried over: Kconfig ignores it, as it is no setting",
                    path.display()
                ));
            }
            continue;
        };
        // `is not set` says nothing of a number or a text.
        if line.starts_with('#') && source.definition(name).is_some() && !switches.contains(name) {
            continue;
        }
        let module = format!("{name}_MODULE");
        if source.comments.get(&module).is_some_and(|comment| comment.ends_with(AS_MODULE)) {
            source.definitions.remove(&module);
        }
        let defined = |body: &str| Some(Definition::new("", body));
        if value == "m" {
            source.comments.insert(module.clone(), format!("{name} {AS_MODULE}"));
            source.definitions.insert(module.clone(), defined("1"));
            switches.insert(module);
        }
        if ["y", "m", "n"].contains(&&*value) {
            switches.insert(name.to_owned());
        }
        source.comments.remove(name);
        source.comments.extend(comment.map(|comment| (name.to_owned(), comment.to_owned())));
        let definition = match &*value {
            "n" | "m" => None,
            "y" => defined("1"),
            other => defined(other),
        };
        source.definitions.insert(name.to_owned(), definition);
    }
    Source { switches: Some(switches), ..source }
}

/// The name, the value and the comment on a line that Kconfig takes.
fn setting(line: &str) -> Option<(&str, String, Option<&str>)> {
    let unset = line.strip_prefix("# ").and_then(|rest| rest.split_once(" is not set"));
    let (name, text) = unset.map(|(name, _)| (name, "n")).or(line.split_once('='))?;
    let (value, rest) = match text.chars().next()? {
        'y' | 'm' | 'n' => (text[..1].to_owned(), &text[1..]),
        '"' => string(text)?,
        _ => {
            let digits = text.trim().trim_start_matches('-');
            let digits = digits.strip_prefix("0x").or(digits.strip_prefix("0X")).unwrap_or(digits);
            let is_number =
                !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            (is_number.then(|| text.trim().to_owned())?, "")
        }
    };
    let comment = rest.split_once('#').map(|(_, comment)| comment.trim());
    let is_name =
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then_some((name, value, comment.filter(|comment| !comment.is_empty())))
}

/// The string that `text` starts with as C has it, and the rest. To Kconfig, `\n` is `n`.
fn string(text: &str) -> Option<(String, &str)> {
    let (mut quoted, mut chars) = (String::from('"'), text[1..].chars());
    loop {
        match chars.next()? {
            '"' => return Some((quoted + "\"", chars.as_str())),
            '\\' => match chars.next()? {
                c @ ('"' | '\\') => quoted.extend(['\\', c]),
                // `decode` wrote that for a byte.
                c @ '2'..='3' if chars.clone().take(2).filter(|it| it.is_digit(8)).count() == 2 => {
                    quoted.extend(['\\', c])
                }
                c => quoted.push(c),
            },
            c => quoted.push(c),
        }
    }
}

/// Kconfig puts `0x` before the value of a hex option, but a file does not say which those are.
pub fn settle_hex(sources: &mut [Source]) {
    let is_prefixed = |body: &str| body.starts_with("0x") || body.starts_with("0X");
    let is_bare = |body: &str| body.bytes().all(|byte| byte.is_ascii_hexdigit());
    let cannot_be_decimal = |body: &str| {
        is_prefixed(body)
            || (is_bare(body) && body.contains(|c: char| c.is_ascii_alphabetic()))
            || (is_bare(body) && body.starts_with('0') && body.contains(['8', '9']))
    };
    let mut hex = HashSet::new();
    for source in sources.iter().filter(|source| source.switches.is_some()) {
        let is_hex = |name: &&String| {
            source.definition(name).is_some_and(|definition| cannot_be_decimal(&definition.body))
        };
        hex.extend(source.definitions.keys().filter(is_hex).cloned());
    }
    for source in sources.iter_mut().filter(|source| source.switches.is_some()) {
        for (name, definition) in &mut source.definitions {
            let Some(Definition { body, .. }) = definition else { continue };
            let is_doubtful = is_bare(body) && (body.len() > 1 || cannot_be_decimal(body));
            let place = || format!("`{name}={body}` in {}", source.path.display());
            if is_doubtful && hex.contains(name) {
                source.warnings.push(format!("{} has no `0x`, and is taken for hex", place()));
                body.insert_str(0, "0x");
            } else if is_doubtful && (body.starts_with('0') || sounds_like_hex(name)) {
                source.warnings.push(format!(
                    "{} is taken as it stands; if Kconfig declares it `hex`, write `0x` before it",
                    place()
                ));
            }
        }
    }
}

fn sounds_like_hex(name: &str) -> bool {
    name.rsplit('_').next().is_some_and(|last| ["ADDR", "ADDRESS", "BASE", "MASK"].contains(&last))
}
