//! As much of Rust's syntax as gates need: where items and statements end.
//!
//! A full parser would double the time that every firmware spends compiling the macros.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};

/// The trees of a stream. Items, blocks and visibilities that came through `macro_rules!` are
/// taken out of their invisible groups; expressions and types stay in them.
pub(super) fn trees(stream: TokenStream) -> Vec<TokenTree> {
    let mut all = Vec::new();
    for tree in stream {
        if let Some(group) = group(Some(&tree), Delimiter::None) {
            let inner = trees(group.stream());
            let start = &inner[attributes_len(&inner)..];
            if inner.is_empty() || is_item(start) || (inner.len() == 1 && is_braced(inner.first()))
            {
                all.extend(inner);
                continue;
            }
        }
        all.push(tree);
    }
    all
}

pub(super) fn stream(trees: &[TokenTree]) -> TokenStream {
    trees.iter().cloned().collect()
}

pub(super) fn group(tree: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    match tree {
        Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// A group like `original`, with other contents.
pub(super) fn regroup(original: &Group, contents: TokenStream) -> TokenTree {
    let mut group = Group::new(original.delimiter(), contents);
    group.set_span(original.span());
    group.into()
}

pub(super) fn is_braced(tree: Option<&TokenTree>) -> bool {
    group(tree, Delimiter::Brace).is_some()
}

pub(super) fn is_mark(tree: Option<&TokenTree>, mark: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// Whether `trees` starts with the two characters of one operator.
pub(super) fn is_operator(trees: &[TokenTree], first: char, second: char) -> bool {
    matches!(trees, [TokenTree::Punct(punct), ..] if punct.as_char() == first && punct.spacing() == Spacing::Joint)
        && is_mark(trees.get(1), second)
}

/// The identifier or keyword that `tree` is, or nothing.
pub(super) fn word(tree: Option<&TokenTree>) -> String {
    match tree {
        Some(TokenTree::Ident(ident)) => ident.to_string(),
        _ => String::new(),
    }
}

/// The trees before and after the first comma.
pub(super) fn split_comma(trees: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    match trees.iter().position(|tree| is_mark(Some(tree), ',')) {
        Some(comma) => (&trees[..comma], &trees[comma + 1..]),
        None => (trees, &[]),
    }
}

/// How many of the first trees are outer attributes.
pub(super) fn attributes_len(trees: &[TokenTree]) -> usize {
    let mut len = 0;
    while is_mark(trees.get(len), '#') && group(trees.get(len + 1), Delimiter::Bracket).is_some() {
        len += 2;
    }
    len
}

/// The last segment of an attribute's path, and what follows the path.
pub(super) fn attribute_parts(attribute: &TokenTree) -> (String, Option<TokenTree>) {
    let mut inner = group(Some(attribute), Delimiter::Bracket)
        .map(|group| trees(group.stream()))
        .unwrap_or_default();
    if let (1, Some(meta)) = (inner.len(), group(inner.first(), Delimiter::None)) {
        inner = trees(meta.stream());
    }
    let path_len = inner
        .iter()
        .take_while(|tree| matches!(tree, TokenTree::Ident(_)) || is_mark(Some(tree), ':'))
        .count();
    (word(inner[..path_len].last()), inner.get(path_len).cloned())
}

/// The index of an item's keyword, after its visibility and qualifiers.
pub(super) fn keyword_index(trees: &[TokenTree]) -> usize {
    let mut index = 0;
    loop {
        let next = trees.get(index + 1);
        index += match (word(trees.get(index)).as_str(), word(next).as_str()) {
            ("pub", _) => 1 + usize::from(group(next, Delimiter::Parenthesis).is_some()),
            ("extern", "")
                if matches!(next, Some(TokenTree::Literal(_)))
                    && word(trees.get(index + 2)) == "fn" =>
            {
                2
            }
            (
                "const" | "async" | "unsafe" | "safe" | "default" | "extern",
                "fn" | "const" | "async" | "unsafe" | "extern" | "impl" | "trait" | "static"
                | "mod",
            ) => 1,
            _ => return index,
        };
    }
}

fn is_item(trees: &[TokenTree]) -> bool {
    let index = keyword_index(trees);
    match word(trees.get(index)).as_str() {
        "struct" | "enum" | "mod" | "impl" | "trait" | "type" | "use" | "static" | "extern"
        | "macro_rules" => true,
        "const" | "union" | "fn" => !word(trees.get(index + 1)).is_empty(),
        _ => index > 0 && index == trees.len(),
    }
}

/// The index of the first tree outside angle brackets for which `wanted` holds.
pub(super) fn find_outside_generics(
    trees: &[TokenTree],
    wanted: impl Fn(&[TokenTree]) -> bool,
) -> Option<usize> {
    let mut depth = 0usize;
    (0..trees.len()).find(|&index| {
        let found = depth == 0 && wanted(&trees[index..]);
        if is_mark(trees.get(index), '<') {
            depth += 1;
        } else if is_mark(trees.get(index), '>')
            && !(index > 0 && is_operator(&trees[index - 1..], '-', '>'))
        {
            depth = depth.saturating_sub(1);
        }
        found
    })
}

/// The length of an item that ends with its braces or a semicolon.
pub(super) fn item_len(trees: &[TokenTree]) -> usize {
    let end =
        find_outside_generics(trees, |rest| is_braced(rest.first()) || is_mark(rest.first(), ';'));
    end.map_or(trees.len(), |end| end + 1)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Statement {
    /// An item or a `let`.
    Declaration,
    /// A macro call, which may be an item.
    Macro,
    /// An expression that ends with a semicolon, or a `for` or `while`.
    Expression,
    /// Another expression that ends with braces. It may have a value.
    Block,
    /// A final expression, or something that is no statement: a field, a variant, a match arm.
    Other,
}

/// The kind and length of the statement that `trees` starts with, after its attributes.
pub(super) fn statement(trees: &[TokenTree]) -> (Statement, usize) {
    let semicolon = || trees.iter().position(|tree| is_mark(Some(tree), ';'));
    let with_semicolon = |kind, len| {
        if is_mark(trees.get(len), ';') {
            (Statement::Expression, len + 1)
        } else {
            (kind, len)
        }
    };
    let keyword = word(trees.get(keyword_index(trees)));
    if keyword == "let" || is_item(trees) {
        let to_semicolon = matches!(keyword.as_str(), "let" | "use" | "static" | "const" | "type");
        return (
            Statement::Declaration,
            if to_semicolon {
                semicolon().map_or(trees.len(), |end| end + 1)
            } else {
                item_len(trees)
            },
        );
    }
    let label = if is_mark(trees.first(), '\'') && is_mark(trees.get(2), ':') { 3 } else { 0 };
    if let Some(len) = block_len(&trees[label..])
        .map(|len| label + len)
        .filter(|&len| !is_mark(trees.get(len), '.') && !is_mark(trees.get(len), '?'))
    {
        let is_loop = matches!(word(trees.get(label)).as_str(), "for" | "while");
        return with_semicolon(if is_loop { Statement::Expression } else { Statement::Block }, len);
    }
    let path_len = trees
        .iter()
        .take_while(|tree| matches!(tree, TokenTree::Ident(_)) || is_mark(Some(tree), ':'))
        .count();
    if path_len > 0 && keyword != "return" && is_mark(trees.get(path_len), '!') {
        match (trees.get(path_len + 1), is_mark(trees.get(path_len + 2), ';')) {
            (Some(TokenTree::Group(_)), true) => return (Statement::Macro, path_len + 3),
            (tree, false) if is_braced(tree) => return (Statement::Macro, path_len + 2),
            _ => {}
        }
    }
    semicolon().map_or((Statement::Other, trees.len()), |end| (Statement::Expression, end + 1))
}

/// The length of a leading expression that ends with braces: a block, `if`, `match` or a loop.
fn block_len(trees: &[TokenTree]) -> Option<usize> {
    const OPENERS: [&str; 7] = ["if", "match", "for", "while", "loop", "unsafe", "const"];
    if !is_braced(trees.first()) && !OPENERS.contains(&word(trees.first()).as_str()) {
        return None;
    }
    // Each keyword awaits one pair of braces. Those of patterns and macro calls do not count.
    let (mut awaited, mut in_pattern) = (0usize, false);
    for (index, tree) in trees.iter().enumerate() {
        let (keyword, before) = (word(Some(tree)), &trees[..index]);
        in_pattern = match keyword.as_str() {
            "let" | "for" => true,
            "in" => false,
            _ => in_pattern && !is_mark(Some(tree), '='),
        };
        let is_opener = OPENERS.contains(&keyword.as_str())
            && (keyword != "const" || is_braced(trees.get(index + 1)));
        awaited += usize::from(is_opener || (keyword == "else" && is_braced(trees.get(index + 1))));
        let is_macro = index >= 2
            && is_mark(before.last(), '!')
            && !OPENERS.contains(&word(before.get(index - 2)).as_str());
        if is_braced(Some(tree)) && !in_pattern && !is_macro {
            awaited = awaited.saturating_sub(1);
            if awaited == 0 && word(trees.get(index + 1)) != "else" {
                return Some(index + 1);
            }
        }
    }
    None
}
