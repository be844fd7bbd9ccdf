//! The parts of a function that gates change.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

use super::syntax::{self, is_mark, word};

pub(super) struct Function<'a> {
    /// Everything from the visibility to just before the body.
    pub(super) signature: &'a [TokenTree],
    pub(super) name: &'a Ident,
    /// `None` if it is only declared.
    pub(super) body: Option<&'a Group>,
    /// The index of `fn` in the signature.
    keyword: usize,
}

impl<'a> Function<'a> {
    /// The function that `trees` starts with, after its attributes.
    pub(super) fn parse(trees: &'a [TokenTree]) -> Option<Self> {
        let keyword = syntax::keyword_index(trees);
        let (Some(TokenTree::Ident(name)), "fn") =
            (trees.get(keyword + 1), word(trees.get(keyword)).as_str())
        else {
            return None;
        };
        let trees = &trees[..syntax::item_len(trees)];
        let body = syntax::group(trees.last(), Delimiter::Brace);
        Some(Self {
            signature: &trees[..trees.len() - usize::from(body.is_some())],
            name,
            body,
            keyword,
        })
    }

    /// How many trees it takes.
    pub(super) fn len(&self) -> usize {
        self.signature.len() + usize::from(self.body.is_some())
    }

    /// Whether `const`, `async` or the like stands before `fn`.
    pub(super) fn is(&self, qualifier: &str) -> bool {
        self.signature[..self.keyword].iter().any(|tree| word(Some(tree)) == qualifier)
    }

    /// The arrow and the return type, if it has them.
    pub(super) fn output(&self) -> &'a [TokenTree] {
        let end = self
            .signature
            .iter()
            .position(|tree| word(Some(tree)) == "where")
            .unwrap_or(self.signature.len());
        let start = syntax::find_outside_generics(&self.signature[..end], |rest| {
            syntax::is_operator(rest, '-', '>')
        });
        &self.signature[start.unwrap_or(end)..end]
    }

    /// Whether `expression` seems to use a parameter that the body does not.
    pub(super) fn only_uses(&self, expression: &TokenStream) -> bool {
        let words = |code: String| -> Vec<String> {
            code.split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect()
        };
        let (signature, body) = (
            words(syntax::stream(self.signature).to_string()),
            words(self.body.map(Group::to_string).unwrap_or_default()),
        );
        words(expression.to_string())
            .iter()
            .any(|word| signature.contains(word) && !body.contains(word))
    }

    pub(super) fn returns_unit(&self) -> bool {
        match self.output() {
            [_, _, ty] => syntax::group(Some(ty), Delimiter::Parenthesis)
                .is_some_and(|tuple| tuple.stream().is_empty()),
            output => output.is_empty(),
        }
    }
}

/// Puts statements at the start of a body, after what must come first: inner attributes, and the
/// statics that cortex-m-rt's attributes look for.
pub(super) fn prepend(statements: TokenStream, body: TokenStream) -> TokenStream {
    if statements.is_empty() {
        return body;
    }
    let trees = syntax::trees(body);
    let mut at = 0;
    while is_mark(trees.get(at), '#') && is_mark(trees.get(at + 1), '!') && at + 3 <= trees.len() {
        at += 3;
    }
    loop {
        let start = at + syntax::attributes_len(&trees[at..]);
        if word(trees.get(start)) != "static" {
            return [syntax::stream(&trees[..at]), statements, syntax::stream(&trees[at..])]
                .into_iter()
                .collect();
        }
        at = start + syntax::statement(&trees[start..]).1;
    }
}
