//! Where the gates of a file are written, which is what an edit needs.

use std::ops::Range;
use std::rc::Rc;

use proc_macro2::TokenTree;
use toggle_gate::syntax::{Element, Enclosure, Form, List, Slot};

#[derive(Default)]
pub struct Scan {
    /// In the order of the text.
    pub gates: Vec<Gate>,
    /// The names outside conditions.
    pub identifiers: Vec<Identifier>,
}

pub struct Identifier {
    /// With any `r#`.
    pub span: Range<usize>,
    pub slot: Slot,
}

/// One `#[toggle]`, `#[toggle_attr]`, `#[toggle_each]`, `toggle_if!`, `is_active!` or `when_active!`.
pub struct Gate {
    pub form: Form,
    /// Where its name stands.
    pub name: Range<usize>,
    /// The attribute, or the call from its name on.
    pub span: Range<usize>,
    /// What its brackets hold.
    pub input: Vec<TokenTree>,
    /// One condition, those of a `toggle_if!`'s branches, or none for a bare `#[toggle]`.
    pub conditions: Vec<Range<usize>>,
    /// Whether another gate stands above or around it, so that an attribute needs no import.
    pub is_nested: bool,
    /// Whether an attribute macro stands on an item around it.
    pub is_under_macro: bool,
    /// What an attribute stands on, if that is Rust, or the statement or item that a call is.
    pub target: Option<Target>,
}

/// An element, and the list that it is in.
#[derive(Clone)]
pub struct Target {
    pub level: Rc<Level>,
    pub element: Element,
}

/// What stands between a pair of brackets.
pub struct Level {
    pub trees: Vec<TokenTree>,
    pub list: Option<List>,
    pub enclosure: Enclosure,
    /// Whether a name stands before the brackets, so that they are no tuple.
    pub follows_name: bool,
}

impl Target {
    /// Its bytes, with its attributes.
    pub fn span(&self) -> Range<usize> {
        self.level.span(self.element.trees.clone())
    }

    /// Its trees after its attributes.
    pub fn body(&self) -> &[TokenTree] {
        &self.level.trees[self.element.body..self.element.trees.end]
    }
}

impl Level {
    pub fn span(&self, trees: Range<usize>) -> Range<usize> {
        extent(&self.trees[trees]).unwrap_or_default()
    }
}

/// The bytes from the first tree to the last.
pub fn extent(trees: &[TokenTree]) -> Option<Range<usize>> {
    Some(trees.first()?.span().byte_range().start..trees.last()?.span().byte_range().end)
}
