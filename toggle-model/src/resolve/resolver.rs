//! What is known while a characterization is evaluated.

use super::budget::Budget;
use crate::Resolved;
use crate::diagnostic::report::Report;

pub(super) struct Resolver {
    /// The values so far.
    pub(super) resolved: Resolved,
    pub(super) report: Report,
    pub(super) budget: Budget,
}

impl Resolver {
    pub(super) fn new(resolved: Resolved) -> Self {
        Self { resolved, report: Report::default(), budget: Budget::default() }
    }
}
