//! The value language: C constant expressions.

mod lex;
mod literal;
mod parse;

use std::ops::Range;

pub(crate) use lex::looks_like_other_c;
pub use lex::{identifiers, plain_c};
pub(crate) use parse::{Parsed, parse};

use crate::{ToggleId, Type, Value};

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
    Literal(Value),
    Name(Symbol),
    Call(ToggleId, Vec<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    Select(Box<[Expr; 3]>),
    Cast(Type, Box<Expr>),
    /// Adjacent strings, some of them named.
    Join(Vec<Expr>),
}

/// What a name stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Symbol {
    Toggle(ToggleId),
    Parameter(usize),
    /// A characterization's number, or `NUM_CHAR_IDS`.
    Number(i32),
    /// `CHAR_ID`.
    Selected,
    /// `CHAR_NAME`.
    SelectedName,
    /// A limit from `<stdint.h>`.
    Min(Type),
    Max(Type),
}

/// Looks up `true`, `false` and the limits of `<stdint.h>` and `<limits.h>`.
pub(crate) fn standard_name(name: &str) -> Option<Symbol> {
    let (stem, bound) = match name {
        "true" => return Some(Symbol::Number(1)),
        "false" => return Some(Symbol::Number(0)),
        _ => name.rsplit_once('_')?,
    };
    let ty = match stem {
        "SIZE" => Type::UintPtr,
        "PTRDIFF" => Type::IntPtr,
        "INTMAX" | "LLONG" => Type::Int64,
        "UINTMAX" | "ULLONG" => Type::Uint64,
        "INT" | "LONG" => Type::Int32,
        "UINT" | "ULONG" => Type::Uint32,
        _ => Type::all()
            .find(|ty| stem.contains("INT") && ty.name() == stem.replace("_LEAST", ""))?,
    };
    match bound {
        "MAX" => Some(Symbol::Max(ty)),
        "MIN" if ty.is_signed() => Some(Symbol::Min(ty)),
        _ => None,
    }
}

/// An operator with one operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    /// `+`.
    Plus,
    /// `-`.
    Negate,
    /// `~`.
    Complement,
    /// `!`.
    Not,
}

/// An operator with two operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "see `symbol`")]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

/// Each operator with its symbol and C precedence, in the order of the enum.
const BINARY_OPS: [(BinaryOp, &str, u8); 18] = [
    (BinaryOp::Mul, "*", 10),
    (BinaryOp::Div, "/", 10),
    (BinaryOp::Rem, "%", 10),
    (BinaryOp::Add, "+", 9),
    (BinaryOp::Sub, "-", 9),
    (BinaryOp::Shl, "<<", 8),
    (BinaryOp::Shr, ">>", 8),
    (BinaryOp::Lt, "<", 7),
    (BinaryOp::Le, "<=", 7),
    (BinaryOp::Gt, ">", 7),
    (BinaryOp::Ge, ">=", 7),
    (BinaryOp::Eq, "==", 6),
    (BinaryOp::Ne, "!=", 6),
    (BinaryOp::BitAnd, "&", 5),
    (BinaryOp::BitXor, "^", 4),
    (BinaryOp::BitOr, "|", 3),
    (BinaryOp::And, "&&", 2),
    (BinaryOp::Or, "||", 1),
];

impl BinaryOp {
    /// How it is written, in C and in Rust.
    pub fn symbol(self) -> &'static str {
        BINARY_OPS[self as usize].1
    }

    fn precedence(self) -> u8 {
        BINARY_OPS[self as usize].2
    }

    /// Whether it compares its operands.
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge | Self::Eq | Self::Ne)
    }
}
