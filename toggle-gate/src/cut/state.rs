//! What is known while code is cut.

use super::fragments::Fragments;
use crate::expansion::Effects;
use crate::run::Run;

pub(super) struct Cut<'a, 'r> {
    pub(super) run: &'r mut Run<'a>,
    pub(super) fragments: Fragments<'r>,
    /// Counts changes, so that brackets in which nothing changed can be left untouched.
    pub(super) edits: usize,
    pub(super) effects: Effects,
    /// Whether the code seems to hold a `#[toggle_each]`.
    pub(super) may_repeat: bool,
}
