//! What a walk has found.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use proc_macro2::{Span, TokenTree};
use toggle_gate::Remark;
use toggle_model::{Place, ToggleId};

use super::context::Reach;
use super::files::{Files, Spot};
use crate::mixes::Mixes;

#[derive(Default)]
pub struct Trace {
    pub(super) files: Files,
    pub found: Vec<Found>,
    /// The conditions that are written where their gate is, by their place.
    pub conditions: HashMap<Spot, Condition>,
    /// The code that is left, in order. A pair of brackets comes before what it holds. It is empty
    /// for [`Purpose::Check`](super::Purpose::Check).
    pub tokens: Vec<(TokenTree, Rc<Reach>)>,
    /// The names in conditions.
    pub names: Vec<(Span, Rc<Reach>)>,
    /// Where the walk could not go on: for each way in which that may end, the mixes that share it.
    pub blind: Vec<Mixes>,
    /// The options and features in `#[cfg]`s that could not be decided.
    pub undecided: BTreeSet<String>,
    /// How many modules and macro calls could not be read.
    pub unread: usize,
    /// How many modules have a macro or a glob that may bring any name.
    pub open_modules: usize,
    /// How many files with gates no crate was seen to name.
    pub stray_files: usize,
}

/// A condition, for all boards.
pub struct Condition {
    /// Whether it holds on some board where no earlier branch is taken, or can come to hold.
    pub is_ever_on: bool,
    /// The mixes in which C's `#if` decides it otherwise, since C does not have some name there.
    pub unlike_c: Mixes,
}

pub struct Found {
    pub spot: Spot,
    pub finding: Finding,
    pub reach: Rc<Reach>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Finding {
    /// What a gate says on these boards.
    Remark(Remark),
    /// A condition that is wrong on any board.
    Unreadable(Remark),
    /// A gate that the compiler cannot expand where it stands.
    Orphan(&'static str),
    /// A gate that stands below the macro that is named second.
    Below(&'static str, String),
    /// A gate that RTIC's `#[app]` acts before.
    InApp,
    /// An attribute gate on `mod file;`, which rustc refuses.
    OnFileModule(&'static str),
    /// A `mod file;` in `toggle_if!`, which rustfmt does not follow.
    HiddenModule,
    /// A `compile_error!` under a `#[cfg]`, with which the project rules some mixes out.
    Refusal,
    /// A name that is not there, and its definitions for other mixes.
    Missing(String, Vec<Spot>),
    /// A symbol that no gate replaces.
    Uncovered(ToggleId),
}

impl Trace {
    pub fn spot(&self, span: Span) -> Option<Spot> {
        self.files.spot(span)
    }

    pub fn place(&self, spot: &Spot) -> Place {
        self.files.get(spot.file).source.place(spot.bytes.clone())
    }

    pub fn source(&self, spot: &Spot) -> &toggle_model::SourceFile {
        &self.files.get(spot.file).source
    }
}
