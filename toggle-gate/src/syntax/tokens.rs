//! Questions about single tokens.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

/// The trees of a stream.
pub fn trees(stream: TokenStream) -> Vec<TokenTree> {
    // Macros are built unoptimised, where `collect` costs more than this.
    let mut trees = Vec::with_capacity(16);
    for tree in stream {
        trees.push(tree);
    }
    trees
}

/// The stream of some trees.
pub fn stream(trees: &[TokenTree]) -> TokenStream {
    trees.iter().cloned().collect()
}

/// The tree as a group, if it has this delimiter.
pub fn group(tree: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    match tree {
        Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// A group like `original`, with other contents.
pub fn regroup(original: &Group, contents: TokenStream) -> TokenTree {
    let mut group = Group::new(original.delimiter(), contents);
    group.set_span(original.span());
    group.into()
}

/// The tokens, all with one span.
pub fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let respan_one = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = regroup(group, respan(group.stream(), span));
        }
        tree.set_span(span);
        tree
    };
    tokens.into_iter().map(respan_one).collect()
}

/// Whether the tree is this punctuation.
pub fn is_mark(tree: Option<&TokenTree>, mark: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// Whether the tree is this identifier or keyword.
pub fn is_word(tree: Option<&TokenTree>, word: &str) -> bool {
    matches!(tree, Some(TokenTree::Ident(ident)) if ident == word)
}

/// The trees before and after the first comma.
pub fn split_comma(trees: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    match trees.iter().position(|tree| is_mark(Some(tree), ',')) {
        Some(comma) => (&trees[..comma], &trees[comma + 1..]),
        None => (trees, &[]),
    }
}

/// The name and the input of the macro call that `trees` ends with.
pub fn macro_call(trees: &[TokenTree]) -> Option<(&Ident, &Group)> {
    match trees {
        [.., name @ TokenTree::Ident(ident), bang, TokenTree::Group(input)]
            if is_mark(Some(bang), '!')
                && input.delimiter() != Delimiter::None
                && syn::parse2::<Ident>(name.clone().into()).is_ok() =>
        {
            Some((ident, input))
        }
        _ => None,
    }
}

/// The trees of a stream, with what invisible groups hold in their place.
pub fn flattened(stream: TokenStream) -> Vec<TokenTree> {
    let spread = |tree| match group(Some(&tree), Delimiter::None) {
        Some(fragment) => flattened(fragment.stream()),
        None => vec![tree],
    };
    stream.into_iter().flat_map(spread).collect()
}

/// The trees inside any invisible groups that wrap all of `trees`.
pub(crate) fn unwrapped(mut trees: Vec<TokenTree>) -> Vec<TokenTree> {
    while let (1, Some(wrapper)) = (trees.len(), group(trees.first(), Delimiter::None)) {
        trees = self::trees(wrapper.stream());
    }
    trees
}

/// The braces that the tree is, also if they came through `macro_rules!` as a `block`.
pub(crate) fn braces(tree: &TokenTree) -> Option<Group> {
    match &unwrapped(vec![tree.clone()])[..] {
        [only] => group(Some(only), Delimiter::Brace).cloned(),
        _ => None,
    }
}
