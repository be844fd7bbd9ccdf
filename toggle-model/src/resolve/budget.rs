//! Bounds what calls may expand to in one characterization.

use std::ops::Range;

use crate::eval::{Lowering, Reads};
use crate::{Board, Cause, Mistake, Row, limits};

#[derive(Default)]
pub(super) struct Budget {
    operations: usize,
}

impl Budget {
    fn is_spent(&self) -> bool {
        self.operations > limits::EXPANDED_TOTAL
    }

    /// A lowering that stops at once if nothing is left.
    pub(super) fn lowering<'a>(
        &self,
        board: &'a Board,
        rows: &'a [Row],
        reads: Reads,
    ) -> Lowering<'a> {
        let mut lowering = Lowering::new(board, rows, reads);
        if self.is_spent() {
            lowering.expanded = limits::EXPANDED_NODES + 1;
        }
        lowering
    }

    /// Counts expanded operations. Fails when they pass the limit, and is `false` from then on.
    pub(super) fn spend(
        &mut self,
        operations: usize,
        span: &Range<usize>,
    ) -> Result<bool, Box<Mistake>> {
        if self.is_spent() {
            return Ok(false);
        }
        self.operations += operations;
        if self.is_spent() {
            let message = format!(
                "calls in this characterization expand past the limit of {} operations",
                limits::EXPANDED_TOTAL
            );
            let help = "give results that are used often names of their own";
            return Err(Mistake::new(span, message, help).because(Cause::Limit));
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passing_the_limit_is_reported_once() {
        let mut budget = Budget::default();
        assert_eq!(budget.spend(limits::EXPANDED_TOTAL, &(0..1)), Ok(true));
        assert_eq!(budget.spend(1, &(2..3)).unwrap_err().span, 2..3);
        assert_eq!(budget.spend(0, &(4..5)), Ok(false));
    }
}
