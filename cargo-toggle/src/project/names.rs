//! Where Rust source may name a toggle.

use std::ops::Range;

use proc_macro2::TokenTree;
use toggle_gate::syntax::{is_mark, is_word, macro_call, trees};

/// Identifiers, and names in strings: `"{BAUD}"`, or `"BAUD=9600"` as the registry takes it.
pub fn find(text: &str, level: &[TokenTree]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for tree in level {
        let span = tree.span().byte_range();
        match tree {
            // Doc comments come as attributes.
            _ if text[span.clone()].starts_with('/') => {}
            TokenTree::Ident(_) => {
                let is_raw = text[span.clone()].starts_with("r#");
                found.push(span.start + if is_raw { 2 } else { 0 }..span.end);
            }
            TokenTree::Literal(_) => in_string(text, span, &mut found),
            TokenTree::Group(group) => found.extend(find(text, &trees(group.stream()))),
            TokenTree::Punct(_) => {}
        }
    }
    found
}

/// The path in each call of `toggles!`, and whether that asks for plain constants.
pub fn calls(level: &[TokenTree]) -> Vec<(String, bool)> {
    let mut found = Vec::new();
    for (at, tree) in level.iter().enumerate() {
        let TokenTree::Group(group) = tree else { continue };
        if macro_call(&level[..=at]).is_some_and(|(name, _)| name == "toggles") {
            let path = syn::parse2::<syn::LitStr>(group.stream().into_iter().take(1).collect());
            let is_alone = at >= 5 && level[at - 5].to_string() == "toggle_macros";
            let has_consts = group.stream().into_iter().any(|word| word.to_string() == "consts");
            found.extend(path.map(|path| (path.value(), is_alone || has_consts)));
        } else {
            found.extend(calls(&trees(group.stream())));
        }
    }
    found
}

/// Each `NAME` in `feature = "NAME"`.
pub fn features(level: &[TokenTree]) -> Vec<String> {
    let mut found = Vec::new();
    for (at, tree) in level.iter().enumerate() {
        match (&level[..at], tree) {
            (_, TokenTree::Group(group)) => found.extend(features(&trees(group.stream()))),
            ([.., key, mark], TokenTree::Literal(name))
                if is_word(Some(key), "feature") && is_mark(Some(mark), '=') =>
            {
                found.push(name.to_string().trim_matches('"').to_owned());
            }
            _ => {}
        }
    }
    found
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
