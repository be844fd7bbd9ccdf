//! A parameterised toggle as a macro. Its arguments keep their types and it works in `#if`, but its
//! own numbers and casts are spelt so that they have the YAML's sizes whatever `int` and `long` have.

use toggle_model::{
    BinaryOp, Expr, ExprKind, Referent, Resolved, ToggleId, Type, UnaryOp, Value, plain_c,
};

use super::expression::{literal, promoted, sign};

pub fn body(id: ToggleId, resolved: &Resolved) -> String {
    let (toggle, formula) = (&resolved.config.toggles[id], resolved.formula(id));
    let Some((expr, text)) = formula.expression() else { return plain_c(formula.text()) };
    let parameters = toggle.parameters().unwrap_or_default();
    let body = Writer { resolved, text, parameters }.plain(expr);
    match toggle.decl.ty() {
        Some(ty) if ty.is_float() => format!("(({}){body})", ty.c()),
        Some(Type::Int64) => format!("({body} + 0LL)"),
        Some(ty) if !ty.is_signed() && !ty.is_text() && ty != Type::Bool => {
            // An integer constant expression cannot have a cast to do this in `#if`.
            if body.contains(['~', '<']) {
                format!(
                    "({body} & {})",
                    literal(&Value::Int(ty.range(resolved.width).1, ty), resolved)
                )
            } else {
                format!("({body} + {})", literal(&Value::zero(ty), resolved))
            }
        }
        _ => body,
    }
}

struct Writer<'a> {
    resolved: &'a Resolved,
    text: &'a str,
    parameters: &'a [String],
}

impl Writer<'_> {
    fn plain(&self, expr: &Expr) -> String {
        let (resolved, written) = (self.resolved, &self.text[expr.span.clone()]);
        let all = |exprs: &[Expr]| {
            exprs.iter().map(|expr| self.plain(expr)).collect::<Vec<_>>().join(", ")
        };
        match &expr.kind {
            ExprKind::Literal(Value::Int(n, Type::Int32)) if written.ends_with(['l', 'L']) => {
                format!("INT32_C({n})")
            }
            ExprKind::Literal(Value::Int(n, Type::Uint32)) => format!("UINT32_C({n})"),
            ExprKind::Literal(value) => literal(value, resolved),
            ExprKind::Name(Referent::Parameter(index)) => format!("({})", self.parameters[*index]),
            ExprKind::Name(Referent::Toggle(id))
                if resolved.config.toggles[*id].decl.is_record() =>
            {
                resolved.value(*id).map_or_else(String::new, |value| literal(value, resolved))
            }
            // The model has seen to it that a guard keeps this from being read.
            ExprKind::Name(Referent::Toggle(id)) if !resolved.outcome(*id).is_there() => {
                "0".to_owned()
            }
            ExprKind::Name(Referent::Toggle(id)) => resolved.config.toggles[*id].name.clone(),
            ExprKind::Call(id, arguments) => {
                format!("{}({})", resolved.config.toggles[*id].name, all(arguments))
            }
            ExprKind::Unary(op, a) => format!("({}{})", sign(*op), self.operand(a)),
            ExprKind::Binary(op, both) => {
                format!("({} {} {})", self.operand(&both[0]), op.symbol(), self.operand(&both[1]))
            }
            ExprKind::Select(parts) => {
                format!(
                    "({} ? {} : {})",
                    self.plain(&parts[0]),
                    self.operand(&parts[1]),
                    self.operand(&parts[2])
                )
            }
            ExprKind::Cast(Type::Char, a) => format!("((unsigned char){})", self.plain(a)),
            ExprKind::Cast(ty, a) => format!("(({}){})", ty.c(), self.plain(a)),
            ExprKind::Join(_) => plain_c(written),
            ExprKind::Present(id) => u8::from(resolved.outcome(*id).is_on()).to_string(),
            ExprKind::HasValue(list, entry) => {
                let is_float =
                    resolved.config.toggles[*list].decl.entry().ty() == Some(Type::Float);
                let entry =
                    format!("{}{}", if is_float { "(float)" } else { "" }, self.operand(entry));
                let tests = resolved
                    .outcome(*list)
                    .values()
                    .map(|value| format!(" || {entry} == {}", literal(value, resolved)));
                format!("(0{})", tests.collect::<String>())
            }
            _ => resolved
                .evaluate_text(written, None)
                .map_or(written.to_owned(), |it| literal(&it, resolved)),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        let is_wide = match &expr.kind {
            ExprKind::Unary(op, _) => *op != UnaryOp::Not,
            ExprKind::Binary(op, _) => {
                !op.is_comparison() && !matches!(op, BinaryOp::And | BinaryOp::Or)
            }
            ExprKind::Literal(value) => value.ty().is_float() || value.ty().is_text(),
            ExprKind::Select(_) | ExprKind::Join(_) => true,
            _ => false,
        };
        if is_wide { self.plain(expr) } else { promoted(self.plain(expr), self.resolved) }
    }
}
