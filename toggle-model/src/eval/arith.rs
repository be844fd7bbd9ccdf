//! C's arithmetic on known values. `toggle-rt` has the same rules for run time.

use std::cmp::Ordering;

use crate::{BinaryOp, Mistake, PointerWidth, Type, UnaryOp, Value};

pub(super) type Result = std::result::Result<Value, Box<Mistake>>;

/// Promoted types do not depend on the target.
const ANY_WIDTH: PointerWidth = PointerWidth::Bits32;

pub(super) fn truth(on: bool) -> Value {
    Value::Int(on.into(), Type::Int32)
}

fn wrap(n: i128, ty: Type, width: PointerWidth) -> Value {
    let (min, max) = ty.range(width);
    Value::Int((n.wrapping_sub(min) & (max - min)) + min, ty)
}

fn overflow(ty: Type) -> Box<Mistake> {
    let help = if ty == Type::Int32 {
        "`int` has 32 bits; give an operand the suffix `u` or `LL`"
    } else {
        "use smaller numbers"
    };
    Mistake::anywhere(format!("the result overflows `{}`", ty.c()), help)
}

fn int(n: i128, ty: Type) -> Result {
    match wrap(n, ty, ANY_WIDTH) {
        Value::Int(wrapped, _) if ty.is_signed() && wrapped != n => Err(overflow(ty)),
        value => Ok(value),
    }
}

fn float(x: f64, ty: Type) -> Result {
    // One operation on two `f32`s, done in `f64` and rounded, equals the `f32` operation.
    let x = if ty == Type::Float { f64::from(x as f32) } else { x };
    if x.is_finite() { Ok(Value::Float(x, ty)) } else { Err(overflow(ty)) }
}

/// `value` is promoted, and of a type that `op` takes.
pub(super) fn unary(op: UnaryOp, value: &Value) -> Result {
    match (op, value) {
        (UnaryOp::Not, _) => Ok(truth(!value.is_on())),
        (UnaryOp::Negate, Value::Int(n, ty)) => int(-n, *ty),
        (UnaryOp::Negate, Value::Float(x, ty)) => float(-x, *ty),
        (UnaryOp::Complement, Value::Int(n, ty)) => int(!n, *ty),
        _ => Ok(value.clone()),
    }
}

/// The operands are converted, and of types that `op` takes.
pub(super) fn binary(op: BinaryOp, a: &Value, b: &Value) -> Result {
    use BinaryOp as B;
    if op.is_comparison() {
        let order = if a == b {
            Ordering::Equal
        } else if a.is_below(b) {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        return Ok(truth(match op {
            B::Lt => order.is_lt(),
            B::Le => order.is_le(),
            B::Gt => order.is_gt(),
            B::Ge => order.is_ge(),
            B::Eq => order.is_eq(),
            _ => order.is_ne(),
        }));
    }
    match (op, a, b) {
        (B::And, ..) => Ok(truth(a.is_on() && b.is_on())),
        (B::Or, ..) => Ok(truth(a.is_on() || b.is_on())),
        (B::Div | B::Rem, ..) if !b.is_on() => Err(Mistake::anywhere(
            "division by zero",
            "guard the division with `?:`, or change the divisor",
        )),
        (B::Shl | B::Shr, &Value::Int(a, ty), &Value::Int(by, _)) => shift(op, a, by, ty),
        (_, &Value::Int(a, ty), &Value::Int(b, _)) => match op {
            B::Add => int(a + b, ty),
            B::Sub => int(a - b, ty),
            B::Mul => int(a.wrapping_mul(b), ty),
            B::Div => int(a / b, ty),
            B::Rem => int(a / b, ty).and_then(|_| int(a % b, ty)),
            B::BitAnd => int(a & b, ty),
            B::BitXor => int(a ^ b, ty),
            _ => int(a | b, ty),
        },
        (_, &Value::Float(a, ty), &Value::Float(b, _)) => match op {
            B::Add => float(a + b, ty),
            B::Sub => float(a - b, ty),
            B::Mul => float(a * b, ty),
            _ => float(a / b, ty),
        },
        _ => unreachable!("lowering checks the types of operands"),
    }
}

fn shift(op: BinaryOp, a: i128, by: i128, ty: Type) -> Result {
    let bits = ty.bits(ANY_WIDTH);
    if !(0..bits.into()).contains(&by) {
        let help = format!(
            "shift by 0 to {}{}",
            bits - 1,
            if bits == 32 { ", or widen the left side, as in `1ULL << 40`" } else { "" }
        );
        return Err(Mistake::anywhere(format!("cannot shift a {bits}-bit value by {by}"), help));
    }
    match op {
        BinaryOp::Shr => int(a >> by, ty),
        // A one may move into the sign bit, but not past it.
        _ if a >= 0 && (a << by) >> bits == 0 => Ok(wrap(a << by, ty, ANY_WIDTH)),
        _ => int(a << by, ty),
    }
}

/// C's conversion between numbers.
pub(super) fn cast(value: &Value, ty: Type, width: PointerWidth) -> Result {
    match (value, ty) {
        (_, Type::Bool) => Ok(Value::Int(value.is_on().into(), ty)),
        (Value::Int(n, _), Type::Float) => float(f64::from(*n as f32), ty),
        (Value::Int(n, _), Type::Double) => float(*n as f64, ty),
        (Value::Int(n, _), _) => Ok(wrap(*n, ty, width)),
        (Value::Float(x, _), Type::Float | Type::Double) => float(*x, ty),
        (Value::Float(x, _), _) => fit(&Value::Float(x.trunc(), Type::Double), ty, false, width),
        (Value::Text(_), _) => Ok(value.clone()),
    }
}

/// Converts a result to a declared type, which must hold it.
pub(super) fn fit(value: &Value, ty: Type, masks: bool, width: PointerWidth) -> Result {
    let (min, max) = ty.range(width);
    let n = match value {
        _ if ty.is_float() || ty.is_text() => return cast(value, ty, width),
        Value::Int(n, _) => *n,
        Value::Float(x, _) if x.fract() == 0.0 => *x as i128,
        _ => {
            let help = "write a whole number, or make the toggle a FLOAT or DOUBLE";
            return Err(Mistake::anywhere(
                format!("{value} is not a whole number, as {} needs", ty.name()),
                help,
            ));
        }
    };
    if min <= n && n <= max {
        return Ok(Value::Int(n, ty));
    }
    let source = value.ty();
    let bits = ty.bits(width);
    let all_ones = if source.is_signed() { -1 } else { source.range(width).1 >> bits };
    if masks && min == 0 && ty != Type::Bool && !source.is_float() && n >> bits == all_ones {
        return Ok(wrap(n, ty, width));
    }
    let help = match ty {
        Type::Bool => "write `true` or `false`, or compare with `!= 0`".to_owned(),
        Type::IntPtr | Type::UintPtr => format!("on a {bits}-bit target it holds {min} to {max}"),
        _ => format!("{} holds {min} to {max}; change the value or `DECL`", ty.name()),
    };
    Err(Mistake::anywhere(format!("{value} does not fit in {}", ty.name()), help))
}
