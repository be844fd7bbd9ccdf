//! Where Rust source may name a toggle.

use std::ops::Range;

use proc_macro2::TokenTree;
use toggle_syntax::{Slot, ends_in_name, trees};

/// A name in the code proper.
pub struct Identifier {
    /// With any `r#`.
    pub span: Range<usize>,
    pub suffix: Slot,
}

pub fn find(
    text: &str,
    level: &[TokenTree],
    found: &mut Vec<Range<usize>>,
    plain: &mut Vec<Identifier>,
) {
    for (at, tree) in level.iter().enumerate() {
        let span = tree.span().byte_range();
        match tree {
            // Doc comments come as attributes.
            _ if text[span.clone()].starts_with('/') => {}
            TokenTree::Ident(_) => {
                let is_raw = text[span.clone()].starts_with("r#");
                found.push(span.start + if is_raw { 2 } else { 0 }..span.end);
                if ends_in_name(&level[..=at]) {
                    plain.push(Identifier {
                        span,
                        suffix: Slot::between(&level[..at], &level[at + 1..]),
                    });
                }
            }
            TokenTree::Literal(_) => in_string(text, span, found),
            TokenTree::Group(group) => find(text, &trees(group.stream()), found, plain),
            TokenTree::Punct(_) => {}
        }
    }
}

fn in_string(text: &str, span: Range<usize>, found: &mut Vec<Range<usize>>) {
    let literal = &text[span.clone()];
    let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    for word in literal.split(|c| !is_name_part(c)).filter(|word| !word.is_empty()) {
        let start = word.as_ptr().addr() - literal.as_ptr().addr();
        let (before, after) = (&literal[..start], &literal[start + word.len()..]);
        let is_captured = before.ends_with('{') && after.starts_with(['}', ':']);
        let is_key = ["\"", "get ", "set "].iter().any(|opening| before.ends_with(opening))
            && (after.starts_with(['"', '=']) || before.ends_with(' '));
        if is_captured || is_key || after.starts_with('$') {
            found.push(span.start + start..span.start + start + word.len());
        }
    }
}
