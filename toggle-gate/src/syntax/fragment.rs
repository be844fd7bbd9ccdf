//! What `macro_rules!` has matched as an `expr`, a `ty` or the like, and wrapped in an invisible
//! group.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::outline::{Content, Outline};
use super::tokens::{group, regroup, trees};

/// An invisible group.
pub struct Fragment<'a> {
    group: &'a Group,
    /// What it holds.
    pub stream: TokenStream,
}

impl<'a> Fragment<'a> {
    /// The tree as a fragment.
    pub fn new(tree: &'a TokenTree) -> Option<Self> {
        let group = group(Some(tree), Delimiter::None)?;
        let stream = match &trees(group.stream())[..] {
            [only] => Fragment::new(only).map(|inner| inner.stream),
            _ => None,
        };
        Some(Self { group, stream: stream.unwrap_or_else(|| group.stream()) })
    }

    /// Whether it is an item, which means the same without the group.
    pub fn is_item(&self) -> bool {
        Outline::new(&trees(self.stream.clone())).content() == Content::Item
    }

    /// The fragment with other contents. rustc ignores an invisible group that a macro has made,
    /// so they get parentheses if they could come apart.
    pub fn with(&self, contents: TokenStream) -> TokenTree {
        match Outline::new(&trees(contents.clone())).content() {
            Content::Loose => Group::new(Delimiter::Parenthesis, contents).into(),
            _ => regroup(self.group, contents),
        }
    }
}
