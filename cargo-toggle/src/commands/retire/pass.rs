//! What one pass over a file knows.

use std::ops::Range;

use proc_macro2::TokenStream;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Block, Stmt};
use toggle_gate::syntax::Form;

use super::condition::Retired;
use super::edit::Edit;
use super::scan::{Gate, Scan};
use crate::project::code::CodeFile;

pub struct Pass<'a> {
    pub text: &'a str,
    pub scan: &'a Scan,
    pub retired: &'a Retired<'a>,
    /// Whether the temporaries of a block's last line outlive the block, as before edition 2024.
    /// Those in a branch of an `if` never do.
    pub keeps_last_temporaries: bool,
    pub edits: Vec<Edit>,
}

impl Pass<'_> {
    /// The gates in `span` that the first gate around them may have to apply.
    pub fn dependants(&self, span: Range<usize>) -> impl Iterator<Item = &Gate> {
        self.scan.gates.iter().filter(move |gate| {
            span.contains(&gate.name.start)
                && (gate.form.is_attribute()
                    || (gate.form == Form::ToggleIf && gate.is_under_macro))
        })
    }

    /// Whether the code in `span` has a gate that rustc may not find, or not expand, by itself.
    pub fn needs_cover(&self, span: Range<usize>) -> bool {
        self.dependants(span).next().is_some()
    }
}

pub fn parse(file: &CodeFile) -> Option<syn::File> {
    syn::parse2(toggle_gate::syntax::stream(file.trees()?)).ok()
}

pub fn span(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

/// The last segment of a path.
pub fn name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

pub fn statements(tokens: TokenStream) -> Option<Vec<Stmt>> {
    Block::parse_within.parse2(tokens).ok()
}
