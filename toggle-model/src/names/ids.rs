//! How toggles, characterizations and rows are referred to.

/// An index into [`Names::toggles`](crate::Names::toggles).
pub type ToggleId = usize;
/// An index into [`Config::characterizations`](crate::Config::characterizations); one less than
/// its `CHAR_ID`.
pub type CharId = usize;
/// A [`CharId`] or, counting on from the last of those, an index into
/// [`Config::pieces`](crate::Config::pieces).
pub type EntryId = usize;

/// One record of a `RECORD_LIST`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// The list.
    pub list: ToggleId,
    /// Counted from 0.
    pub index: usize,
}
