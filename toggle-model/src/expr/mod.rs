//! The value language: C constant expressions.

mod comparison;
mod lex;
mod literal;
mod parse;
mod scope;
pub(crate) mod value;
pub(crate) mod word;

use std::ops::Range;

pub(crate) use comparison::unwrapped;
pub use lex::{identifiers, plain_c};
pub(crate) use lex::{looks_like_other_c, token_end};
pub(crate) use literal::canonical;
pub(crate) use parse::{Parsed, parse, parse_from};
pub(crate) use scope::Scope;

use crate::{ToggleId, Type, Value, Word};

/// An expression as it is written.
#[derive(Debug, Clone)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Its bytes in the text, without parentheses around it.
    pub span: Range<usize>,
}

/// The forms of an [`Expr`].
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum ExprKind {
    Literal(Value),
    Name(Referent),
    Call(ToggleId, Vec<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    Select(Box<[Expr; 3]>),
    Cast(Type, Box<Expr>),
    /// Adjacent strings, some of them named.
    Join(Vec<Expr>),
    /// Whether a symbol is not `NONE`, or a list not empty.
    Present(ToggleId),
    /// `DEFINED` of a value that may be absent.
    Defined(ToggleId),
    /// `LEN` of a list.
    Length(ToggleId),
    Same(Box<Comparison>),
    /// `CONTAINS` on a list of symbols.
    HasWord(Box<Comparison>),
    /// `CONTAINS` on a typed list.
    HasValue(ToggleId, Box<Expr>),
}

impl Expr {
    /// In the order of the text.
    pub(crate) fn operands(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Call(_, operands) | ExprKind::Join(operands) => operands,
            ExprKind::Unary(_, operand)
            | ExprKind::Cast(_, operand)
            | ExprKind::HasValue(_, operand) => std::slice::from_ref(operand),
            ExprKind::Binary(_, operands) => &**operands,
            ExprKind::Select(operands) => &**operands,
            _ => &[],
        }
    }

    /// Whether it asks about a symbol or a list.
    pub(crate) fn has_symbols(&self) -> bool {
        matches!(
            self.kind,
            ExprKind::Present(_)
                | ExprKind::Defined(_)
                | ExprKind::Length(_)
                | ExprKind::Same(_)
                | ExprKind::HasWord(_)
                | ExprKind::HasValue(..)
        ) || self.operands().iter().any(Self::has_symbols)
    }
}

/// `==` or `!=` on a symbol, or the search for one in a list.
#[derive(Debug, Clone)]
pub struct Comparison {
    pub(crate) symbol: ToggleId,
    pub(crate) other: Operand,
    pub(crate) other_span: Range<usize>,
    pub(crate) is_equal: bool,
}

/// What a symbol is given, or compared with.
#[derive(Debug, Clone)]
pub(crate) enum Operand {
    /// `NONE`.
    Absent,
    /// Another symbol.
    Toggle(ToggleId),
    Word(Word),
}

/// What a name stands for.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub enum Referent {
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
pub(crate) fn standard_name(name: &str) -> Option<Referent> {
    let (stem, bound) = match name {
        "true" => return Some(Referent::Number(1)),
        "false" => return Some(Referent::Number(0)),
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
        "MAX" => Some(Referent::Max(ty)),
        "MIN" if ty.is_signed() => Some(Referent::Min(ty)),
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
