//! The evaluator. It turns an expression into a typed [`Term`] and folds whatever is known; when
//! everything is, the term is the value.

mod arith;
mod lower;

use std::sync::Arc;

pub(crate) use lower::{Lowering, Reads};

use crate::{BinaryOp, Mistake, ToggleId, Type, UnaryOp, Value};

/// An expression with its calls expanded, C's conversions spelled out and its constants folded.
#[derive(Debug, Clone)]
pub struct Term {
    /// The type of its result.
    pub ty: Type,
    /// What it computes.
    pub op: Op,
    /// Whether `~` or `<<` took part, which lets an unsigned type drop high one bits.
    pub(crate) masks: bool,
    size: usize,
    height: usize,
}

/// What a [`Term`] computes.
#[derive(Debug, Clone)]
pub enum Op {
    /// A known value.
    Const(Value),
    /// An error, which counts only if evaluation gets here.
    Fault(Box<Mistake>),
    /// The current value of a handle.
    Read(ToggleId),
    /// A parameter of the toggle being defined.
    Parameter(usize),
    /// Never `+`.
    Unary(UnaryOp, Arc<Term>),
    /// The operands have one type, except for shifts, `&&` and `||`.
    Binary(BinaryOp, Arc<Term>, Arc<Term>),
    /// `?:`.
    Select(Arc<Term>, Arc<Term>, Arc<Term>),
    /// C's conversion to the term's type.
    Cast(Arc<Term>),
    /// A conversion that must keep the value. With `true`, it may drop high bits that are all ones.
    Fit(Arc<Term>, bool),
}

impl Term {
    pub(crate) fn new(ty: Type, op: Op) -> Self {
        let mut term = Self { ty, op, masks: false, size: 1, height: 1 };
        if !matches!(term.op, Op::Const(_)) {
            (term.size, term.height) =
                term.operands().iter().fold((1, 1), |(size, height), operand| {
                    (size + operand.size, height.max(operand.height + 1))
                });
        }
        term
    }

    pub(crate) fn constant(value: Value) -> Self {
        Self::new(value.ty(), Op::Const(value))
    }

    /// Its value, if that is known.
    pub fn value(&self) -> Option<&Value> {
        match &self.op {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The terms it is computed from.
    pub fn operands(&self) -> Vec<&Term> {
        match &self.op {
            Op::Const(_) | Op::Fault(_) | Op::Read(_) | Op::Parameter(_) => Vec::new(),
            Op::Unary(_, a) | Op::Cast(a) | Op::Fit(a, _) => vec![a],
            Op::Binary(_, a, b) => vec![a, b],
            Op::Select(a, b, c) => vec![a, b, c],
        }
    }

    /// The term itself, unless it always fails.
    pub(crate) fn unless_fault(self) -> Result<Self, Box<Mistake>> {
        match self.op {
            Op::Fault(mistake) => Err(mistake),
            _ => Ok(self),
        }
    }
}
