//! Writes the model's terms as Rust, over the arithmetic in `toggle-rt`.

use proc_macro2::TokenStream;
use toggle_model::{BinaryOp, Board, Op, Resolved, Term, Type, UnaryOp, Value, rust_name};

/// Lexes code that this crate wrote.
pub(crate) fn tokens(code: &str) -> TokenStream {
    code.parse().expect("generated code is well formed")
}

/// A value as an expression whose type needs no inference.
pub fn literal(value: &Value) -> String {
    match value.ty() {
        Type::Bool | Type::CharArray => value.to_string(),
        _ => format!("({})", value.suffixed()),
    }
}

/// Writes terms for one place in the user's crate.
pub struct Coder<'a> {
    board: &'a Board,
    /// Knows the sizes of texts. A gate only compares texts, and needs none.
    resolved: Option<&'a Resolved>,
    /// The path of the `__toggles` module.
    rt: &'a str,
    /// What goes before the name of a handle.
    handles: &'a str,
    parameters: &'a [String],
}

impl<'a> Coder<'a> {
    /// For code that stands beside the toggles.
    pub fn in_items(resolved: &'a Resolved, parameters: &'a [String]) -> Self {
        Self { board: resolved, resolved: Some(resolved), rt: "__toggles", handles: "", parameters }
    }

    /// For code anywhere in the crate.
    pub(crate) fn in_gates(board: &'a Board) -> Self {
        Self {
            board,
            resolved: None,
            rt: "crate::__toggles",
            handles: "crate::__toggles::live::",
            parameters: &[],
        }
    }

    /// The term as a `bool`.
    pub(crate) fn truth(&self, term: &Term) -> String {
        match &term.op {
            Op::Const(value) => value.is_on().to_string(),
            Op::Unary(UnaryOp::Not, a) => format!("(!{})", self.truth(a)),
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
                format!("({} {} {})", self.truth(a), op.symbol(), self.truth(b))
            }
            Op::Binary(op, a, b) if a.ty.is_text() => {
                let not = if *op == BinaryOp::Ne { "!" } else { "" };
                format!("({not}{})", self.same_text(a, b))
            }
            Op::Binary(op, a, b) if op.is_comparison() => {
                format!("({} {} {})", self.value(a), op.symbol(), self.value(b))
            }
            Op::Cast(a) if term.ty == Type::Bool => self.truth(a),
            _ if term.ty == Type::Bool => self.value(term),
            _ => format!("({} != {})", self.value(term), literal(&Value::zero(term.ty))),
        }
    }

    fn same_text(&self, a: &Term, b: &Term) -> String {
        match (&a.op, &b.op) {
            (Op::Select(condition, yes, no), _) => {
                let [yes, no] = [yes, no].map(|side| self.same_text(side, b));
                format!("(if {} {{ {yes} }} else {{ {no} }})", self.truth(condition))
            }
            (_, Op::Select(..)) => self.same_text(b, a),
            _ => format!("{}::same_text(&{}, &{})", self.rt, self.value(a), self.value(b)),
        }
    }

    /// The term at its own type. Text is a `Text` if it may be a copy of a `VAR`, else a `&str`.
    pub fn value(&self, term: &Term) -> String {
        let rt = self.rt;
        let ty = term.ty.rust();
        match &term.op {
            Op::Const(value) => literal(value),
            Op::Fault(_) => format!("{rt}::fault::<{ty}>()"),
            Op::Read(id) => {
                format!("{}{}.get()", self.handles, rust_name(&self.board.names.toggles[*id].name))
            }
            Op::Parameter(index) => self.parameters[*index].clone(),
            Op::Unary(UnaryOp::Negate, a) => format!("{rt}::{ty}_ops::neg({})", self.value(a)),
            Op::Unary(UnaryOp::Complement, a) => format!("(!{})", self.value(a)),
            Op::Unary(..) => format!("({} as {ty})", self.truth(term)),
            Op::Binary(op, a, b) => self.binary(term, *op, a, b),
            Op::Select(condition, yes, no) => {
                let side = |side: &Term| match self.capacity(term) {
                    Some(capacity) => {
                        format!("{rt}::Text::<{capacity}>::__new(&{})", self.value(side))
                    }
                    None => self.value(side),
                };
                format!(
                    "(if {} {{ {} }} else {{ {} }})",
                    self.truth(condition),
                    side(yes),
                    side(no)
                )
            }
            Op::Cast(a) => self.cast(a, term.ty),
            Op::Fit(a, masks) => self.fit(a, term.ty, *masks),
        }
    }

    fn binary(&self, term: &Term, op: BinaryOp, a: &Term, b: &Term) -> String {
        let rt = self.rt;
        let ty = term.ty.rust();
        let (function, distance) = match op {
            BinaryOp::Add => ("add", ""),
            BinaryOp::Sub => ("sub", ""),
            BinaryOp::Mul => ("mul", ""),
            BinaryOp::Div => ("div", ""),
            BinaryOp::Rem => ("rem", ""),
            BinaryOp::Shl => ("shl", " as i128"),
            BinaryOp::Shr => ("shr", " as i128"),
            BinaryOp::BitAnd | BinaryOp::BitXor | BinaryOp::BitOr => {
                return format!("({} {} {})", self.value(a), op.symbol(), self.value(b));
            }
            _ => return format!("({} as {ty})", self.truth(term)),
        };
        format!("{rt}::{ty}_ops::{function}({}, {}{distance})", self.value(a), self.value(b))
    }

    fn cast(&self, a: &Term, to: Type) -> String {
        let rt = self.rt;
        let [from, ty] = [a.ty, to].map(Type::rust);
        match (a.ty, to) {
            (_, Type::Bool) => self.truth(a),
            (Type::Bool, _) => format!("({} as u8 as {ty})", self.value(a)),
            (Type::Double, Type::Float) => {
                format!("{rt}::f32_ops::finite({} as f32)", self.value(a))
            }
            _ if a.ty.is_float() && !to.is_float() => {
                self.within(&format!("{rt}::{from}_ops::truncate({})", self.value(a)), to)
            }
            _ => format!("({} as {ty})", self.value(a)),
        }
    }

    fn fit(&self, a: &Term, to: Type, masks: bool) -> String {
        let rt = self.rt;
        let width = self.board.width;
        if a.ty.is_float() {
            self.within(&format!("{rt}::{}_ops::whole({})", a.ty.rust(), self.value(a)), to)
        } else if masks {
            let ones = if a.ty.is_signed() { -1 } else { a.ty.range(width).1 };
            format!(
                "({rt}::fit_mask({} as i128, {}, {ones}) as {})",
                self.value(a),
                to.bits(width),
                to.rust()
            )
        } else {
            self.within(&format!("{} as i128", self.value(a)), to)
        }
    }

    /// Converts an `i128` to an integer type that must hold it.
    fn within(&self, wide: &str, to: Type) -> String {
        let (min, max) = to.range(self.board.width);
        let checked = format!("{}::fit({wide}, {min}, {max})", self.rt);
        match to {
            Type::Bool => format!("({checked} != 0)"),
            _ => format!("({checked} as {})", to.rust()),
        }
    }

    fn capacity(&self, term: &Term) -> Option<usize> {
        self.resolved?.capacity_of(term)
    }

    /// The Rust type of [`Self::value`].
    pub fn type_of(&self, term: &Term) -> String {
        match self.capacity(term) {
            Some(capacity) => format!("{}::Text<{capacity}>", self.rt),
            None => term.ty.rust().to_owned(),
        }
    }
}
