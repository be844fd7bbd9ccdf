//! The entries of `char_ids.yaml`: boards, parts and overlays.

use std::ops::Range;

use super::formula::Formula;
use crate::read::Scalar;
use crate::{EntryId, ToggleId};

/// What an entry of `char_ids.yaml` is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// It has a `CHAR_ID`.
    #[default]
    Board,
    /// A `PART`, which is only a base.
    Part,
    /// An `OVERLAY`, which goes on top of a board.
    Overlay,
}

/// An entry of `char_ids.yaml`.
#[derive(Debug, Default)]
pub struct Characterization {
    /// `CHAR_ID`, `PART` or `OVERLAY`.
    pub name: String,
    /// Which of those.
    pub role: Role,
    /// The offset of its name.
    pub at: usize,
    /// The offset of the key before that.
    pub key_at: usize,
    /// `SHARED`.
    pub(crate) shared: Vec<Scalar>,
    /// `FITS`.
    pub fits: Option<Formula>,
    /// The overlays that `FITS` names, which are its parameters.
    pub named: Vec<EntryId>,
    /// `GROUP`.
    pub group: Option<String>,
    /// `PICKS`.
    pub picks: Vec<EntryId>,
    /// Each entry of `FEATURES`, and where it stands.
    pub features: Vec<(String, Range<usize>)>,
    /// `BRIEF`.
    pub brief: String,
    /// `DESCRIPTION`.
    pub description: Option<String>,
    /// `BASED_ON`.
    pub bases: Vec<EntryId>,
    /// The options that the entry itself sets.
    pub settings: Vec<Setting>,
    /// Whether a base is unknown or circular, so that inherited values are too.
    pub(crate) broken_base: bool,
}

/// One option set by one characterization.
#[derive(Debug)]
pub struct Setting {
    /// The option.
    pub toggle: ToggleId,
    /// The offset of its key.
    pub at: usize,
    /// Whether `<<` or an alias of a record brought it from another entry.
    pub is_merged: bool,
    /// Whether it has no line of its own, but follows from that of its record or of a field.
    pub is_implied: bool,
    /// `None` goes back to the default.
    pub formula: Option<Formula>,
    /// The names that the formula has for the toggle's parameters, if its key gives them.
    pub parameters: Option<Vec<String>>,
}

impl Setting {
    /// One that has a line of its own.
    pub(crate) fn new(toggle: ToggleId, at: usize, formula: Option<Formula>) -> Self {
        Self { toggle, at, is_merged: false, is_implied: false, formula, parameters: None }
    }
}

impl Characterization {
    /// Each value of its `SHARED`, after its offset.
    pub fn shared(&self) -> impl Iterator<Item = (usize, &str)> {
        self.shared.iter().map(|value| (value.at, value.text.as_str()))
    }
}
