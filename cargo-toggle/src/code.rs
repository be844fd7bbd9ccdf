//! The Rust and C files of a package, and the names they mention.

use std::ops::Range;
use std::path::Path;

use toggle_model::{Config, Encoding, SourceFile, ToggleId, identifiers};
use walkdir::{DirEntry, WalkDir};

use crate::failure::{Failure, Result};
use crate::rust::{Identifier, Scan};
use crate::{export_c, report};

pub struct CodeFile {
    pub source: SourceFile,
    /// `None` for C, C++, and Rust whose brackets or quotes are not closed: of those, only the names
    /// are known.
    scan: Option<Scan>,
    /// Whether its package has an edition before 2024.
    pub is_before_2024: bool,
}

impl CodeFile {
    fn new(path: &Path, text: String) -> Self {
        let is_rust = path.extension().is_some_and(|extension| extension == "rs");
        let scan = is_rust.then(|| Scan::new(&text)).flatten();
        Self::with_scan(path, text, scan)
    }

    fn with_scan(path: &Path, text: String, scan: Option<Scan>) -> Self {
        let name = report::shown(path).display().to_string();
        Self { source: SourceFile::new(path.to_owned(), name, text), scan, is_before_2024: false }
    }

    /// The same file with other text.
    pub fn clone_with(&self, text: String) -> Self {
        let scan = self.scan().and_then(|_| Scan::new(&text));
        Self {
            is_before_2024: self.is_before_2024,
            ..Self::with_scan(&self.source.path, text, scan)
        }
    }

    pub fn scan(&self) -> Option<&Scan> {
        self.scan.as_ref()
    }

    /// Where names stand, outside comments.
    pub fn names(&self) -> Vec<Range<usize>> {
        match &self.scan {
            Some(scan) => scan.names.clone(),
            None => {
                // The apostrophe in `#error don't` would hide all that follows it.
                let lines = self.source.text.split_inclusive('\n').map(|line| {
                    let is_paired = line.replace("\\'", "").matches('\'').count() % 2 == 0;
                    line.replace('\'', if is_paired { "'" } else { " " })
                });
                identifiers(&lines.collect::<String>())
            }
        }
    }

    /// Where Rust code names a symbol or a list, outside conditions and strings.
    pub fn symbols(&self, config: &Config) -> Vec<(ToggleId, &Identifier)> {
        let names = self.scan().filter(|_| config.has_symbols).into_iter();
        let named = names.flat_map(|scan| &scan.identifiers).filter_map(|name| {
            let id = config.toggle(self.source.text[name.span.clone()].trim_start_matches("r#"))?;
            config.toggles[id].decl.is_symbol_or_list().then_some((id, name))
        });
        named.collect()
    }

    /// Where a toggle's name stands, in either its YAML or its Rust spelling.
    pub fn mentions(&self, name: &str) -> Vec<Range<usize>> {
        let in_rust = toggle_model::rust_name(name);
        let mut names = self.names();
        names.retain(|span| [name, &in_rust].contains(&&self.source.text[span.clone()]));
        names
    }
}

/// The files under a package's folder, but for build output, other packages and exported C.
pub fn read(package_dir: &Path) -> Result<Vec<CodeFile>> {
    let is_foreign = |entry: &DirEntry| {
        let holds = |file| entry.path().join(file).exists();
        entry.depth() > 0
            && entry.file_type().is_dir()
            && (entry.file_name().as_encoded_bytes().starts_with(b".")
                || (entry.depth() == 1 && entry.file_name() == "target")
                || ["Cargo.toml", "CACHEDIR.TAG", "CMakeCache.txt"].into_iter().any(holds))
    };
    let walk = WalkDir::new(package_dir).follow_links(true).sort_by_file_name();
    let (mut files, mut seen) = (Vec::new(), std::collections::HashSet::new());
    // Links that dangle or go in a circle lead to no code.
    for entry in walk.into_iter().filter_entry(|entry| !is_foreign(entry)).flatten() {
        let (path, extension) = (entry.path(), entry.path().extension().unwrap_or_default());
        let is_code = ["rs", "c", "h", "cc", "cpp", "hpp"].iter().any(|known| *known == extension);
        if is_code && entry.file_type().is_file() && seen.insert(path.canonicalize().ok()) {
            let bytes = std::fs::read(path).map_err(Failure::file("read", path))?;
            if export_c::is_generated(&bytes) {
                continue;
            }
            files.push(match String::from_utf8(bytes) {
                Ok(text) => CodeFile::new(path, text),
                Err(error) => {
                    let bytes = error.as_bytes();
                    let text = Encoding::decode(bytes)
                        .map_or_else(|_| String::from_utf8_lossy(bytes).into(), |(_, text)| text);
                    CodeFile::with_scan(path, text, None)
                }
            });
        }
    }
    Ok(files)
}
