//! Types an expression, expands its calls and folds its constants.

use std::ops::Range;
use std::sync::Arc;

use super::{Op, Term, arith};
use crate::expr::{Expr, ExprKind, Referent};
use crate::{
    BinaryOp, Board, Cause, Mistake, Outcome, Row, ToggleId, Type, UnaryOp, Value, limits,
};

type Result<T = Term> = std::result::Result<T, Box<Mistake>>;

/// Which value of a settable toggle an expression sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reads {
    Initial,
    /// The read stays in the term, for run time.
    Current,
}

pub(crate) struct Lowering<'a> {
    board: &'a Board,
    /// The rows that the expression stands in.
    rows: &'a [Row],
    reads: Reads,
    /// The outermost call being expanded. Mistakes within are placed there, since the body is
    /// another formula's text.
    call: Option<Range<usize>>,
    /// Operations that calls have expanded to.
    pub(crate) expanded: usize,
    /// Whether a limit, rather than the expression's types, stopped it.
    pub(crate) hit_limit: bool,
    /// As in C's `#if`. In a value it is an error.
    absent_is_zero: bool,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(board: &'a Board, rows: &'a [Row], reads: Reads) -> Self {
        Self {
            board,
            rows,
            reads,
            call: None,
            expanded: 0,
            hit_limit: false,
            absent_is_zero: false,
        }
    }

    /// What a toggle comes to where the expression stands.
    pub(crate) fn outcome(&self, id: ToggleId) -> &'a Outcome {
        self.board.outcome_in(id, self.rows)
    }

    /// The same where a list is wanted.
    pub(crate) fn list(&self, id: ToggleId) -> &'a Outcome {
        self.board.list_in(id, self.rows)
    }

    /// Lowers a whole formula and converts it to the declared type, if there is one.
    pub(crate) fn formula(&mut self, expr: &Expr, arguments: &[Term], ty: Option<Type>) -> Result {
        let term = self.lower(expr, arguments, 0)?;
        self.fit(term, ty, &expr.span)?.unless_fault()
    }

    /// Lowers a formula that is used as true or false.
    pub(crate) fn condition(&mut self, expr: &Expr) -> Result {
        self.condition_with(expr, &[])
    }

    /// [`Self::condition`] that has parameters.
    pub(crate) fn condition_with(&mut self, expr: &Expr, arguments: &[Term]) -> Result {
        self.absent_is_zero = true;
        self.number(expr, arguments, 0)?.unless_fault()
    }

    /// The same for the condition of a symbol's `?:`.
    pub(crate) fn condition_in_value(&mut self, expr: &Expr) -> Result {
        self.number(expr, &[], 0)?.unless_fault()
    }

    fn mistake(
        &self,
        span: &Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Box<Mistake> {
        Mistake::new(self.call.as_ref().unwrap_or(span), message, help)
    }

    fn folded(&self, result: arith::Result, ty: Type, span: &Range<usize>) -> Term {
        match result {
            Ok(value) => Term::new(ty, Op::Const(value)),
            Err(mistake) => {
                Term::new(ty, Op::Fault(self.mistake(span, mistake.message, mistake.help)))
            }
        }
    }

    fn check_limits(&mut self, size: usize, depth: usize, span: &Range<usize>) -> Result<()> {
        let (limit, unit) = match (size > limits::EXPANDED_NODES, depth > limits::EXPANDED_DEPTH) {
            (true, _) => (limits::EXPANDED_NODES, "operations"),
            (_, true) => (limits::EXPANDED_DEPTH, "levels"),
            _ => return Ok(()),
        };
        self.hit_limit = true;
        Err(self
            .mistake(
                span,
                format!("calls expand past the limit of {limit} {unit}"),
                "give intermediate results names of their own",
            )
            .because(Cause::Limit))
    }

    fn lower(&mut self, expr: &Expr, arguments: &[Term], depth: usize) -> Result {
        let span = &expr.span;
        self.expanded += self.call.is_some() as usize;
        self.check_limits(self.expanded, depth, span)?;
        let term = match &expr.kind {
            ExprKind::Literal(value) => return Ok(Term::constant(value.clone())),
            ExprKind::Name(Referent::Toggle(id)) if *self.outcome(*id) == Outcome::Absent => {
                Ok(self.absent(*id, span))
            }
            ExprKind::Defined(id) => Ok(Term::constant(arith::truth(self.outcome(*id).is_there()))),
            ExprKind::Name(referent) => Ok(self.name(*referent, arguments)),
            ExprKind::Call(id, given) => self.call(*id, given, span, arguments, depth + 1),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span, arguments, depth + 1),
            ExprKind::Binary(op, operands) => {
                self.binary(*op, operands, span, arguments, depth + 1)
            }
            ExprKind::Select(operands) => self.select(operands, span, arguments, depth + 1),
            ExprKind::Cast(ty, operand) => {
                self.number(operand, arguments, depth + 1).map(|term| self.cast(term, *ty, span))
            }
            ExprKind::Join(parts) => self.join(parts, span, arguments, depth + 1),
            ExprKind::Present(id) => {
                let outcome = self.outcome(*id);
                Ok(Term::constant(arith::truth(outcome.is_on() || *outcome == Outcome::Opaque)))
            }
            ExprKind::Length(id) => {
                let len = self.list(*id).entries().len();
                Ok(Term::constant(Value::Int(len as i128, Type::Int32)))
            }
            ExprKind::HasWord(search) => {
                let word = search.other.word(&|id| Some(self.outcome(id))).flatten();
                Ok(Term::constant(arith::truth(self.list(search.symbol).has_word(word))))
            }
            ExprKind::HasValue(id, entry) => self.contains(*id, entry, arguments, depth + 1),
            ExprKind::Same(comparison) => {
                let word = self.outcome(comparison.symbol).word();
                let other = comparison.other.word(&|id| Some(self.outcome(id)));
                Ok(Term::constant(arith::truth((Some(word) == other) == comparison.is_equal)))
            }
        }?;
        self.check_limits(term.size, term.height, span)?;
        Ok(term)
    }

    fn number(&mut self, expr: &Expr, arguments: &[Term], depth: usize) -> Result {
        let term = self.lower(expr, arguments, depth)?;
        self.require_number(&term, &expr.span)?;
        Ok(term)
    }

    fn require_number(&self, term: &Term, span: &Range<usize>) -> Result<()> {
        match term.ty {
            Type::CharArray => Err(self.mistake(
                span,
                "expected a number, found text",
                "text can only be compared with text, by `==` and `!=`",
            )),
            _ => Ok(()),
        }
    }

    fn require_integer(&self, ty: Type, symbol: &str, span: &Range<usize>) -> Result<()> {
        if ty.is_float() {
            return Err(self.mistake(
                span,
                format!("`{symbol}` needs integers, not a float"),
                "cast the float, as in `(int32_t)x`",
            ));
        }
        Ok(())
    }

    fn absent(&self, id: ToggleId, span: &Range<usize>) -> Term {
        let toggle = &self.board.names.toggles[id];
        let ty = toggle.decl.ty().unwrap_or(Type::Int32);
        if self.absent_is_zero {
            return Term::constant(Value::zero(ty));
        }
        let message =
            format!("`{}` is `NONE` in `{}`, so it has no value", toggle.name, self.board.name());
        Term::new(
            ty,
            Op::Fault(self.mistake(
                span,
                message,
                format!("guard it, as in `DEFINED({0}) ? {0} : 0`", toggle.name),
            )),
        )
    }

    fn name(&self, referent: Referent, arguments: &[Term]) -> Term {
        let board = self.board;
        let width = self.board.width;
        Term::constant(match referent {
            Referent::Parameter(index) => return arguments[index].clone(),
            Referent::Number(n) => Value::Int(n.into(), Type::Int32),
            Referent::Selected => Value::Int(board.id as i128 + 1, Type::Int32),
            Referent::SelectedName => Value::Text(board.name().into()),
            Referent::Min(ty) => Value::Int(ty.range(width).0, limit_type(ty, board)),
            Referent::Max(ty) => Value::Int(ty.range(width).1, limit_type(ty, board)),
            Referent::Toggle(id) => {
                let value = self.outcome(id).value().cloned();
                let value = value.unwrap_or_else(|| board.value_or_stand_in(id));
                let is_live = self.reads == Reads::Current && board.can_change(id);
                let term = if is_live {
                    Term::new(value.ty(), Op::Read(id))
                } else {
                    Term::constant(value)
                };
                return Term { masks: board.slots[id].is_mask, ..term };
            }
        })
    }

    fn call(
        &mut self,
        id: ToggleId,
        given: &[Expr],
        span: &Range<usize>,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let board = self.board;
        let Some(body) = board.body(id) else {
            return Ok(Term::constant(board.value_or_stand_in(id)));
        };
        let mut inner = Vec::with_capacity(given.len());
        for argument in given {
            inner.push(self.lower(argument, arguments, depth)?);
        }
        let outer = self.call.clone();
        self.call.get_or_insert(span.clone());
        let result = self
            .lower(&body.expr, &inner, depth)
            .and_then(|term| self.fit(term, board.names.toggles[id].decl.ty(), span));
        self.call = outer;
        result
    }

    fn unary(
        &mut self,
        op: UnaryOp,
        operand: &Expr,
        span: &Range<usize>,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let mut operand = self.number(operand, arguments, depth)?;
        let mut ty = Type::Int32;
        if op != UnaryOp::Not {
            ty = operand.ty.promoted(self.board.width);
            operand = self.cast(operand, ty, span);
        }
        if op == UnaryOp::Complement {
            self.require_integer(ty, "~", span)?;
        }
        let masks = operand.masks || op == UnaryOp::Complement;
        let term = match &operand.op {
            Op::Const(value) => self.folded(arith::unary(op, value), ty, span),
            Op::Fault(_) => Term { ty, ..operand },
            _ if op == UnaryOp::Plus => operand,
            _ => Term::new(ty, Op::Unary(op, Arc::new(operand))),
        };
        Ok(Term { masks, ..term })
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        operands: &[Expr; 2],
        span: &Range<usize>,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let a = self.lower(&operands[0], arguments, depth)?;
        let b = self.lower(&operands[1], arguments, depth)?;
        if !(a.ty.is_text() && b.ty.is_text() && matches!(op, BinaryOp::Eq | BinaryOp::Ne)) {
            self.require_number(&a, &operands[0].span)?;
            self.require_number(&b, &operands[1].span)?;
        }
        // Code behind `LIVE && LED_PIN` must be gone where there is no pin.
        if matches!(op, BinaryOp::And | BinaryOp::Or)
            && matches!(b.value(), Some(value) if value.is_on() == (op == BinaryOp::Or))
            && !matches!(a.op, Op::Fault(_))
            && operands[1].has_symbols()
        {
            return Ok(Term::constant(arith::truth(op == BinaryOp::Or)));
        }
        let masks = a.masks || b.masks || op == BinaryOp::Shl;
        Ok(Term { masks, ..self.combine(op, a, b, span)? })
    }

    fn combine(&self, op: BinaryOp, a: Term, b: Term, span: &Range<usize>) -> Result {
        use BinaryOp as B;
        let width = self.board.width;
        let common = if a.ty.is_text() { a.ty } else { a.ty.common(b.ty, width) };
        if matches!(op, B::Rem | B::Shl | B::Shr | B::BitAnd | B::BitXor | B::BitOr) {
            self.require_integer(common, op.symbol(), span)?;
        }
        let is_logical = matches!(op, B::And | B::Or);
        let (ty, left, right) = match op {
            B::And | B::Or => (Type::Int32, a.ty, b.ty),
            B::Shl | B::Shr => (a.ty.promoted(width), a.ty.promoted(width), b.ty),
            _ if op.is_comparison() => (Type::Int32, common, common),
            _ => (common, common, common),
        };
        let a = self.cast(a, left, span);
        let b = self.cast(b, right, span);
        let decides = |value: &Value| is_logical && value.is_on() == (op == B::Or);
        Ok(match (&a.op, &b.op) {
            (Op::Const(value), _) if decides(value) => Term::constant(arith::truth(op == B::Or)),
            (Op::Const(a), Op::Const(b)) => self.folded(arith::binary(op, a, b), ty, span),
            (Op::Fault(_), _) => Term { ty, ..a },
            (Op::Const(_), Op::Fault(_)) => Term { ty, ..b },
            _ => Term::new(ty, Op::Binary(op, Arc::new(a), Arc::new(b))),
        })
    }

    fn contains(
        &mut self,
        list: ToggleId,
        entry: &Expr,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let span = &entry.span;
        let mut wanted = self.lower(entry, arguments, depth)?;
        // `0.1` is another number as a `FLOAT`, and text is no number at all.
        let ty = self.board.names.toggles[list].decl.entry().ty();
        if ty.is_some_and(|ty| ty.is_float() || ty.is_text() || wanted.ty.is_text()) {
            wanted = self.fit(wanted, ty, span)?;
        }
        let mut found = Term::constant(arith::truth(false));
        for value in self.list(list).values() {
            let is_it =
                self.combine(BinaryOp::Eq, wanted.clone(), Term::constant(value.clone()), span)?;
            found = self.combine(BinaryOp::Or, found, is_it, span)?;
            self.check_limits(found.size, found.height, span)?;
        }
        Ok(found)
    }

    fn select(
        &mut self,
        operands: &[Expr; 3],
        span: &Range<usize>,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let condition = self.number(&operands[0], arguments, depth)?;
        let yes = self.lower(&operands[1], arguments, depth)?;
        let no = self.lower(&operands[2], arguments, depth)?;
        let ty = match (yes.ty.is_text(), no.ty.is_text()) {
            (true, true) => Type::CharArray,
            (false, false) => yes.ty.common(no.ty, self.board.width),
            _ => {
                return Err(self.mistake(
                    span,
                    "one side of `?:` is text and the other a number",
                    "give both sides the same type",
                ));
            }
        };
        let masks = condition.masks || yes.masks || no.masks;
        let yes = self.cast(yes, ty, span);
        let no = self.cast(no, ty, span);
        let term = match &condition.op {
            Op::Const(value) if value.is_on() => yes,
            Op::Const(_) => no,
            Op::Fault(_) => Term { ty, ..condition },
            _ => Term::new(ty, Op::Select(Arc::new(condition), Arc::new(yes), Arc::new(no))),
        };
        Ok(Term { masks, ..term })
    }

    /// Joining happens at compile time, as in C, so it sees initial values.
    fn join(
        &mut self,
        parts: &[Expr],
        span: &Range<usize>,
        arguments: &[Term],
        depth: usize,
    ) -> Result {
        let reads = std::mem::replace(&mut self.reads, Reads::Initial);
        let mut joined = String::new();
        for part in parts {
            let term = self.lower(part, arguments, depth)?.unless_fault()?;
            let Some(Value::Text(text)) = term.value() else {
                return Err(self.mistake(
                    &part.span,
                    "only text can stand side by side",
                    "put an operator between the two",
                ));
            };
            joined += text;
            if joined.len() > limits::VALUE_BYTES {
                return Err(self
                    .mistake(
                        span,
                        format!("this text grows past the limit of {} bytes", limits::VALUE_BYTES),
                        "shorten it",
                    )
                    .because(Cause::Limit));
            }
        }
        self.expanded += joined.len() / 64;
        self.reads = reads;
        Ok(Term::constant(Value::Text(joined.into())))
    }

    fn cast(&self, term: Term, ty: Type, span: &Range<usize>) -> Term {
        let masks = term.masks;
        let term = match &term.op {
            _ if term.ty == ty => term,
            Op::Const(value) => self.folded(arith::cast(value, ty, self.board.width), ty, span),
            Op::Fault(_) => Term { ty, ..term },
            _ => Term::new(ty, Op::Cast(Arc::new(term))),
        };
        Term { masks, ..term }
    }

    /// Converts a result to its declared type, if there is one.
    fn fit(&self, term: Term, declared: Option<Type>, span: &Range<usize>) -> Result {
        let Some(ty) = declared else { return Ok(term) };
        if ty.is_text() != term.ty.is_text() {
            let (found, help) = match ty {
                Type::CharArray => ("a number", "to mean the text itself, write it as '\"text\"'"),
                _ => (
                    "text",
                    "write a number, or make the toggle a CHAR_ARRAY; a character is written \"'a'\"",
                ),
            };
            return Err(self.mistake(span, format!("expected {}, found {found}", ty.name()), help));
        }
        Ok(match &term.op {
            Op::Const(value) => {
                self.folded(arith::fit(value, ty, term.masks, self.board.width), ty, span)
            }
            _ if term.ty == ty || ty.is_float() || matches!(term.op, Op::Fault(_)) => {
                Term { masks: false, ..self.cast(term, ty, span) }
            }
            _ => {
                let masks =
                    term.masks && !ty.is_signed() && ty != Type::Bool && !term.ty.is_float();
                Term::new(ty, Op::Fit(Arc::new(term), masks))
            }
        })
    }
}

/// The limits of narrow types are `int`s, as in C.
fn limit_type(ty: Type, board: &Board) -> Type {
    if matches!(ty, Type::IntPtr | Type::UintPtr) { ty } else { ty.promoted(board.width) }
}
