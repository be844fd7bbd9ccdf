//! What is found in a file.

use std::ops::Range;
use std::rc::Rc;

use proc_macro2::TokenTree;
use toggle_syntax::{Element, Enclosure, Form, List};

use super::names::Identifier;

#[derive(Default)]
pub struct Scan {
    /// The paths in `toggles!` calls.
    pub folders: Vec<String>,
    /// In the order of the text.
    pub gates: Vec<Gate>,
    /// Identifiers, and names in strings: `"{BAUD}"`, or `"BAUD=9600"` as the registry takes it.
    pub names: Vec<Range<usize>>,
    /// The identifiers that a gate would replace if they were symbols.
    pub identifiers: Vec<Identifier>,
    /// The code in which symbols are replaced.
    pub(super) covers: Vec<Range<usize>>,
    /// Each `#[toggle_each]`, and what it stands on.
    pub repeats: Vec<(Range<usize>, Option<Target>)>,
}

impl Scan {
    /// Whether a gate replaces the symbols at this offset.
    pub fn is_covered(&self, at: usize) -> bool {
        self.covers.iter().any(|cover| cover.contains(&at))
    }
}

/// One `#[toggle]`, `#[toggle_attr]`, `toggle_if!`, `is_active!` or `when_active!`.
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
    /// Whether a gate above or around it is expanded first, and applies those inside.
    pub is_covered: bool,
    /// Whether an attribute macro stands on an item around it.
    pub is_under_macro: bool,
    pub misplaced: Option<Misplaced>,
    /// What an attribute stands on, if that is Rust, or the statement or item that a call is.
    pub target: Option<Target>,
}

/// Why a macro makes code from an item before its gate can act.
pub enum Misplaced {
    /// The macro of this name stands above the gate.
    Below(String),
    /// The item is a task or a resource of RTIC, and no gate stands above `#[app]`.
    InApp,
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

impl Gate {
    pub fn is_attribute(&self) -> bool {
        matches!(self.form, Form::Toggle | Form::ToggleAttr)
    }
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
