//! Values and formulas in C. Each can stand as an operand without further parentheses.

use std::fmt::Write;

use toggle_model::{BinaryOp, Op, Outcome, PointerWidth, Resolved, Term, Type, UnaryOp, Value};

/// Whether C's `int` has 16 bits. In the YAML it has 32 on every target.
pub fn has_short_int(resolved: &Resolved) -> bool {
    resolved.width == PointerWidth::Bits16
}

/// An operand that C would take for an `int`, with the 32 bits that the YAML gives it.
pub fn promoted(code: String, resolved: &Resolved) -> String {
    match has_short_int(resolved) {
        true if code.bytes().all(|byte| byte.is_ascii_digit()) => code + "L",
        true => format!("({code} + 0L)"),
        false => code,
    }
}

pub fn sign(op: UnaryOp) -> char {
    match op {
        UnaryOp::Plus => '+',
        UnaryOp::Negate => '-',
        UnaryOp::Complement => '~',
        UnaryOp::Not => '!',
    }
}

/// A literal of the value's promoted type. An integer works in `#if`.
pub fn literal(value: &Value, resolved: &Resolved) -> String {
    let plain = match value {
        Value::Text(text) => return string(text),
        Value::Float(_, Type::Float) => format!("{value}f"),
        Value::Float(..) => value.to_string(),
        Value::Int(n, ty) => {
            let bits = ty.bits(resolved.width);
            let suffix = match (bits, ty.is_signed()) {
                (64, true) => "LL",
                (64, false) => "ULL",
                (32, false) if has_short_int(resolved) => "UL",
                (32, false) => "U",
                _ => "",
            };
            if *n < 0 && bits >= 32 && *n == ty.range(resolved.width).0 {
                format!("{}{suffix} - 1", n + 1)
            } else {
                n.to_string() + suffix
            }
        }
    };
    if plain.starts_with('-') { format!("({plain})") } else { plain }
}

fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => quoted.extend(['\\', byte.into()]),
            b'\n' => quoted += "\\n",
            // `??` would start a trigraph.
            b'?' if quoted.ends_with('?') => quoted += "\\?",
            b' '..=b'~' => quoted.push(byte.into()),
            _ => _ = write!(quoted, "\\{byte:03o}"),
        }
    }
    quoted + "\""
}

/// A formula that reads variables.
pub fn term(term: &Term, resolved: &Resolved) -> String {
    let c = |operand: &Term| self::term(operand, resolved);
    let wide = |operand: &Term| match operand.ty {
        Type::Int32 => promoted(c(operand), resolved),
        _ => c(operand),
    };
    match &term.op {
        Op::Const(value) => literal(value, resolved),
        // In C the formula would be undefined here. Parameters occur only in functions.
        Op::Fault(_) | Op::Parameter(_) => literal(&Value::zero(term.ty), resolved),
        Op::Read(id) if term.ty == Type::Char => {
            format!("((unsigned char){})", resolved.config.toggles[*id].name)
        }
        Op::Read(id) => resolved.config.toggles[*id].name.clone(),
        Op::Unary(op, a) => format!("({}{})", sign(*op), wide(a)),
        Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), a, b) if a.ty.is_text() => {
            format!("(strcmp({}, {}) {} 0)", c(a), c(b), op.symbol())
        }
        Op::Binary(op, a, b) => format!("({} {} {})", wide(a), op.symbol(), wide(b)),
        Op::Select(condition, yes, no) => {
            format!("({} ? {} : {})", c(condition), wide(yes), wide(no))
        }
        Op::Cast(a) => converted(c(a), a.ty, term.ty, false, resolved),
        Op::Fit(a, masks) => converted(c(a), a.ty, term.ty, !masks, resolved),
    }
}

/// Uses a cast only where it must, since `#if` has none. `fits` says that the value is kept.
fn converted(code: String, from: Type, to: Type, fits: bool, resolved: &Resolved) -> String {
    if from.is_text() {
        return code;
    }
    let (old, new) = (from.range(resolved.width), to.range(resolved.width));
    let is_kept = fits || (new.0 <= old.0 && old.1 <= new.1);
    let is_int = |ty: Type| ty.bits(resolved.width) < 32 || ty == Type::Int32;
    match to {
        _ if is_kept && is_int(from) && is_int(to) => code,
        _ if is_kept && is_int(from) && !to.is_float() => {
            format!("({code} + {})", literal(&Value::zero(to), resolved))
        }
        Type::Char => format!("((unsigned char){code})"),
        _ => format!("(({}){code})", to.c()),
    }
}

/// The initialiser of an array.
pub fn list(entries: &[Outcome], resolved: &Resolved) -> String {
    let entries = entries.iter().map(|entry| match entry {
        Outcome::Symbol(Some(word)) => word.trim_start_matches("r#").to_owned(),
        Outcome::Value(value @ Value::Int(128.., Type::Char)) => format!("(char){value}"),
        Outcome::Value(value) => literal(value, resolved),
        Outcome::List(inner) => list(inner, resolved),
        _ => "NONE".to_owned(),
    });
    format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
}
