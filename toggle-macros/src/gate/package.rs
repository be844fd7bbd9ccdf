//! The source of the package that is being compiled.

use std::fs;
use std::path::Path;

use proc_macro2::Span;
use toggle_gate::Package;

pub(super) struct OnDisk;

impl Package for OnDisk {
    fn has_wrapper(&self, name: &str) -> bool {
        let texts =
            std::env::var_os("CARGO_MANIFEST_DIR").map(|folder| sources_of(Path::new(&folder)));
        toggle_gate::wrappers(&texts.unwrap_or_default()).contains(name)
    }

    fn file_of(&self, span: Span) -> Option<String> {
        fs::read_to_string(span.unwrap().local_file()?).ok()
    }
}

/// The Rust files under a folder, but for build output and other packages.
pub(crate) fn sources_of(folder: &Path) -> Vec<String> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        let is_foreign = || {
            entry.file_name().as_encoded_bytes().starts_with(b".")
                || ["Cargo.toml", "CACHEDIR.TAG"].iter().any(|mark| path.join(mark).exists())
        };
        if path.extension().is_some_and(|extension| extension == "rs") {
            texts.extend(fs::read_to_string(&path));
        } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !is_foreign() {
            texts.extend(sources_of(&path));
        }
    }
    texts
}
