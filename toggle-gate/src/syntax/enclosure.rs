//! The brackets around some tokens, and what they belong to.

use proc_macro2::{Delimiter, TokenTree};

use super::tokens::{group, is_mark, macro_call};

/// The brackets around some tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Enclosure {
    /// Their shape.
    pub delimiter: Delimiter,
    /// What they belong to.
    pub owner: Owner,
}

/// What stands before a pair of brackets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The name of a macro, whose input they hold.
    Macro,
    /// An `enum`.
    Enum,
    /// A `mod`, an `impl`, a `trait` or an `extern` block.
    Items,
    /// Anything else.
    Other,
}

impl Enclosure {
    /// That of a file, a block, or a branch of `toggle_if!`.
    pub const BLOCK: Self = Self { delimiter: Delimiter::Brace, owner: Owner::Other };
    /// That of a macro's arguments.
    pub const ARGUMENTS: Self = Self { delimiter: Delimiter::Parenthesis, owner: Owner::Macro };

    /// That of the group that `trees` ends with.
    pub fn last_of(trees: &[TokenTree]) -> Self {
        let [before @ .., TokenTree::Group(last)] = trees else { return Self::BLOCK };
        let owner = match last.delimiter() {
            _ if macro_call(trees).is_some() => Owner::Macro,
            Delimiter::Brace => owner_of_braces(before),
            _ => Owner::Other,
        };
        Self { delimiter: last.delimiter(), owner }
    }

    /// Whether they are those of a macro call.
    pub fn is_macro_input(self) -> bool {
        self.owner == Owner::Macro
    }

    /// Whether they may be those of a tuple, which needs a comma if it has one element.
    pub fn may_be_tuple(self) -> bool {
        self.delimiter == Delimiter::Parenthesis && !self.is_macro_input()
    }
}

/// Goes by the first keyword of the item that `head` ends with the start of.
fn owner_of_braces(head: &[TokenTree]) -> Owner {
    let ends_item = |tree: &TokenTree| {
        is_mark(Some(tree), ';') || group(Some(tree), Delimiter::Brace).is_some()
    };
    let start = head.iter().rposition(ends_item).map_or(0, |end| end + 1);
    let mut owner = Owner::Other;
    for tree in &head[start..] {
        let TokenTree::Ident(word) = tree else { continue };
        match &*word.to_string() {
            "pub" | "unsafe" | "default" => {}
            // A function may follow.
            "extern" => owner = Owner::Items,
            "enum" => return Owner::Enum,
            "mod" | "impl" | "trait" => return Owner::Items,
            _ => return Owner::Other,
        }
    }
    owner
}
