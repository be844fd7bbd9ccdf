//! What braces do beyond grouping: they end names and temporaries, and they move a value.

use syn::{BinOp, Expr, Pat, Stmt, UnOp};
use toggle_gate::syntax::declares_nothing;

use super::pass::name;

/// What the code around an expression does with it. Each `false` is the careful answer.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// It moves or copies the result, also if that is a place.
    pub takes_value: bool,
    /// Its temporaries are dropped before anything else happens.
    pub ends_temporaries: bool,
    /// It spells out the type.
    pub has_type: bool,
}

impl Context {
    const VALUE: Self = Self { takes_value: true, ends_temporaries: false, has_type: false };
    const WHOLE: Self = Self { ends_temporaries: true, ..Self::VALUE };

    /// The expression of a statement, if its context is a known one.
    pub fn in_statement(statement: &Stmt) -> Option<(&Expr, Self)> {
        match statement {
            Stmt::Expr(expr, None) => Some((expr, Self::VALUE)),
            Stmt::Expr(expr, Some(_)) => Some((expr, Self::WHOLE)),
            Stmt::Local(local) => {
                let (pattern, has_type) = match &local.pat {
                    Pat::Type(typed) => (&*typed.pat, true),
                    pattern => (pattern, false),
                };
                let is_name =
                    matches!(pattern, Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none());
                let context = if is_name { Self::WHOLE } else { Self::default() };
                Some((&local.init.as_ref()?.expr, Self { has_type, ..context }))
            }
            _ => None,
        }
    }

    /// The operands of an expression whose context is a known one.
    pub fn in_expression(expr: &Expr) -> Vec<(&Expr, Self)> {
        let (operands, context): (Vec<&Expr>, _) = match expr {
            Expr::If(it) => (vec![&it.cond], Self::WHOLE),
            Expr::While(it) => (vec![&it.cond], Self::WHOLE),
            Expr::Match(it) => (it.arms.iter().map(|arm| &*arm.body).collect(), Self::WHOLE),
            Expr::Binary(it) if is_lazy(&it.op) => (vec![&it.left, &it.right], Self::WHOLE),
            Expr::Binary(it) if is_arithmetic(&it.op) => (vec![&it.left, &it.right], Self::VALUE),
            Expr::Binary(it) if !is_comparison(&it.op) => (vec![&it.right], Self::VALUE),
            Expr::Assign(it) => (vec![&it.right], Self::VALUE),
            Expr::Call(it) => (it.args.iter().collect(), Self::VALUE),
            Expr::MethodCall(it) => (it.args.iter().collect(), Self::VALUE),
            Expr::Array(it) => (it.elems.iter().collect(), Self::VALUE),
            Expr::Tuple(it) => (it.elems.iter().collect(), Self::VALUE),
            Expr::Struct(it) => (it.fields.iter().map(|field| &field.expr).collect(), Self::VALUE),
            Expr::Return(it) => (it.expr.as_deref().into_iter().collect(), Self::VALUE),
            Expr::Cast(it) => (vec![&it.expr], Self::VALUE),
            _ => (Vec::new(), Self::default()),
        };
        operands.into_iter().map(|operand| (operand, context)).collect()
    }

    /// Whether `expr` does here what `if true { expr } else { .. }` does.
    pub fn needs_no_braces(self, expr: &Expr) -> bool {
        (self.takes_value || !is_place(expr)) && (self.ends_temporaries || !has_temporaries(expr))
    }
}

/// Whether a statement may bring a name into its block.
pub fn declares(statement: &Stmt) -> bool {
    match statement {
        Stmt::Local(_) | Stmt::Item(_) => true,
        Stmt::Macro(call) => !declares_nothing(&name(&call.mac.path)),
        Stmt::Expr(..) => false,
    }
}

fn is_place(expr: &Expr) -> bool {
    match expr {
        Expr::Paren(inside) => is_place(&inside.expr),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Macro(_) => true,
        _ => false,
    }
}

/// Whether evaluating the expression may leave a value for the code around it to drop.
pub fn has_temporaries(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) | Expr::Path(_) | Expr::Closure(_) => false,
        Expr::Loop(_) | Expr::While(_) | Expr::Continue(_) => false,
        Expr::Paren(it) => has_temporaries(&it.expr),
        Expr::Cast(it) => has_temporaries(&it.expr),
        Expr::Return(it) => it.expr.as_deref().is_some_and(has_temporaries),
        Expr::Array(it) => it.elems.iter().any(has_temporaries),
        Expr::Tuple(it) => it.elems.iter().any(has_temporaries),
        Expr::Call(it) => is_borrowed_value(&it.func) || it.args.iter().any(has_temporaries),
        Expr::MethodCall(it) => {
            is_borrowed_value(&it.receiver) || it.args.iter().any(has_temporaries)
        }
        Expr::Field(it) => is_borrowed_value(&it.base),
        Expr::Index(it) => is_borrowed_value(&it.expr) || has_temporaries(&it.index),
        Expr::Reference(it) => is_borrowed_value(&it.expr),
        Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => is_borrowed_value(&it.expr),
        Expr::Unary(it) => has_temporaries(&it.expr),
        Expr::Binary(it) if is_lazy(&it.op) => false,
        Expr::Binary(it) if is_comparison(&it.op) => {
            is_borrowed_value(&it.left) || is_borrowed_value(&it.right)
        }
        Expr::Binary(it) => has_temporaries(&it.left) || has_temporaries(&it.right),
        _ => true,
    }
}

/// Whether using the expression as a place may make a temporary.
fn is_borrowed_value(expr: &Expr) -> bool {
    !matches!(expr, Expr::Lit(_)) && (!is_place(expr) || has_temporaries(expr))
}

fn is_lazy(op: &BinOp) -> bool {
    matches!(op, BinOp::And(_) | BinOp::Or(_))
}

fn is_comparison(op: &BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(op, Eq(_) | Ge(_) | Gt(_) | Le(_) | Lt(_) | Ne(_))
}

fn is_arithmetic(op: &BinOp) -> bool {
    use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
    matches!(
        op,
        Add(_)
            | BitAnd(_)
            | BitOr(_)
            | BitXor(_)
            | Div(_)
            | Mul(_)
            | Rem(_)
            | Shl(_)
            | Shr(_)
            | Sub(_)
    )
}

#[cfg(test)]
mod tests {
    use super::has_temporaries;

    #[test]
    fn only_a_value_used_as_a_place_is_a_temporary() {
        for code in ["f(g(1), &a.b)", "a.b.c(d[0] + 1)", "*a == 1", "a.b().c() && d", "-f()"] {
            assert!(!has_temporaries(&syn::parse_str(code).unwrap()), "{code}");
        }
        for code in ["a.b().c()", "*a.b()", "f(&g())", "f() == 1", "f().a", "m!()", "[f(&m!())]"] {
            assert!(has_temporaries(&syn::parse_str(code).unwrap()), "{code}");
        }
    }
}
