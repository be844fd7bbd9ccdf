//! The variants of the probe's enum. Each is a question to `#[cfg]`, and remains if it holds.

use std::fmt::{self, Display, Write};

use proc_macro2::{TokenStream, TokenTree};
use toggle_model::EntryId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Variant {
    /// The feature of a board or an overlay is on; `spelling` is an index into its `feature_names`.
    Feature {
        id: EntryId,
        spelling: usize,
    },
    /// This is a test or rustdoc.
    Quiet,
    Test,
    Doc,
    /// This is rust-analyzer.
    Editor,
    Pointers16,
    Pointers64,
}

impl Variant {
    pub(super) fn declare(self, predicate: &str, code: &mut String) {
        let _ = write!(code, "#[cfg({predicate})] {self},");
    }

    /// Those that are left in the enum's braces.
    pub(super) fn all_in(variants: TokenStream) -> Vec<Self> {
        let names = variants.into_iter().filter(|tree| matches!(tree, TokenTree::Ident(_)));
        names.filter_map(|name| Self::named(&name.to_string())).collect()
    }

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "Quiet" => Self::Quiet,
            "Test" => Self::Test,
            "Doc" => Self::Doc,
            "Editor" => Self::Editor,
            "P16" => Self::Pointers16,
            "P64" => Self::Pointers64,
            _ => {
                let (id, spelling) = name.strip_prefix('F')?.split_once('x')?;
                Self::Feature { id: id.parse().ok()?, spelling: spelling.parse().ok()? }
            }
        })
    }
}

impl Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Feature { id, spelling } => write!(f, "F{id}x{spelling}"),
            Self::Quiet => f.write_str("Quiet"),
            Self::Test => f.write_str("Test"),
            Self::Doc => f.write_str("Doc"),
            Self::Editor => f.write_str("Editor"),
            Self::Pointers16 => f.write_str("P16"),
            Self::Pointers64 => f.write_str("P64"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_read_back() {
        let feature = Variant::Feature { id: 16, spelling: 1 };
        for variant in [
            feature,
            Variant::Quiet,
            Variant::Test,
            Variant::Doc,
            Variant::Editor,
            Variant::Pointers16,
            Variant::Pointers64,
        ] {
            assert_eq!(Variant::named(&variant.to_string()), Some(variant));
        }
        assert_eq!(Variant::named("cfg"), None);
    }
}
