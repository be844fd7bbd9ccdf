//! Reads a `.config` or a defconfig, as the definitions that Kconfig's `autoconf.h` has for it.

use std::path::Path;

use super::source::{Definition, Source, decode};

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
    let (text, mut source) = (decode(bytes), Source { path: path.to_owned(), ..Source::default() });
    if path.to_string_lossy().contains("defconfig") {
        source.notes.push("what a defconfig leaves out counts as not set; for Kconfig's defaults, import each `.config`".to_owned());
    }
    for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim)) {
        let unset = line
            .strip_prefix("# ")
            .and_then(|it| it.strip_suffix(" is not set"))
            .map(|name| (name, "n"));
        let is_name = |name: &str| {
            !name.is_empty() && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
        };
        let Some((name, value)) =
            unset.or(line.split_once('=')).filter(|it| is_name(it.0) && !it.1.is_empty())
        else {
            if !line.is_empty() && !line.starts_with('#') {
                source.notes.push(format!(
                    "{}:{number} is not carried over: it is no setting",
                    path.display()
                ));
            }
            continue;
        };
        let (module, defined) = (format!("{name}_MODULE"), |body: &str| {
            Some(Definition { parameters: String::new(), body: body.to_owned() })
        });
        if source.comments.remove(&module).is_some() {
            source.definitions.remove(&module);
        }
        let definition = match value {
            "n" => None,
            "y" => defined("1"),
            "m" => {
                source.comments.insert(module.clone(), format!("{name} is built as a module."));
                source.definitions.insert(module, defined("1"));
                None
            }
            other => defined(other),
        };
        source.definitions.insert(name.to_owned(), definition);
    }
    source
}
