//! What is known while code is filled in.

use proc_macro2::Span;

use super::place::Place;
use crate::note::{Note, Remark};
use crate::run::Run;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Before anything is cut: see `records.rs`.
    Records,
    Names,
}

pub(super) struct Fill<'a, 'r> {
    pub(super) stage: Stage,
    pub(super) run: &'r mut Run<'a>,
    /// Counts changes, so that brackets in which nothing changed can be left untouched.
    pub(super) edits: usize,
    /// How many copies `#[toggle_each]` has made.
    pub(super) copies: usize,
}

impl Fill<'_, '_> {
    /// Whether the place is in the input of a macro that has a gate of its own.
    pub(super) fn is_passed_on(&self, place: &Place) -> bool {
        place.macros.iter().any(|name| self.run.package.has_wrapper(name))
    }

    /// Notes that some code cannot be filled in, so the caller leaves it as it is.
    ///
    /// Where it is passed on, the later gate decides: the code may be off, or
    /// be a condition.
    pub(super) fn refuse(&mut self, span: Span, remark: Remark, place: &Place) {
        if !self.is_passed_on(place) && self.stage == Stage::Names {
            self.run.record.notes.push(Note { span, remark, cfgs: place.cfgs.clone() });
        }
    }
}
