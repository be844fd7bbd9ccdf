//! Random C expressions, for differential tests.

use fastrand::Rng;

const BINARY: [&str; 18] = [
    "*", "/", "%", "+", "-", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "^", "|", "&&",
    "||",
];
const FLOAT_BINARY: [&str; 7] = ["*", "/", "+", "-", "<", "==", "&&"];
const CASTS: [&str; 11] = [
    "int8_t",
    "uint8_t",
    "int16_t",
    "uint16_t",
    "int32_t",
    "uint32_t",
    "int64_t",
    "uint64_t",
    "bool",
    "unsigned",
    "unsigned char",
];

/// An expression over `names`, up to `depth` operators deep. It may overflow or be ill-typed.
///
/// It avoids `long`, the one type that differs between a 32-bit MCU and a 64-bit host.
pub fn random(rng: &mut Rng, names: &[&str], depth: u32) -> String {
    if depth == 0 {
        return match rng.choice(names) {
            Some(name) if rng.u8(..3) > 0 => (*name).to_owned(),
            _ => integer(rng),
        };
    }
    let mut operand = || {
        let depth = rng.u32(..depth);
        let text = random(rng, names, depth);
        if rng.bool() { format!("({text})") } else { text }
    };
    let (a, b, c) = (operand(), operand(), operand());
    match rng.u8(..12) {
        0 => format!("{} {a}", rng.choice(["-", "~", "!", "+"]).unwrap()),
        1 => format!("({}){a}", rng.choice(CASTS).unwrap()),
        2 => format!("{a} ? {b} : {c}"),
        3 => format!("({a}) {} {}", rng.choice(["<<", ">>"]).unwrap(), rng.u8(..34)),
        4 => {
            let float =
                rng.choice(["0.1", "2.5f", "1e3", ".75F", "0x1.8p1", "16777217.0f"]).unwrap();
            let (ty, cast) = (rng.choice(["float", "double"]).unwrap(), rng.choice(CASTS).unwrap());
            format!("({cast})(({ty})({a}) {} {float})", rng.choice(FLOAT_BINARY).unwrap())
        }
        _ => format!("{a} {} {b}", rng.choice(BINARY).unwrap()),
    }
}

fn integer(rng: &mut Rng) -> String {
    let n = match rng.u8(..8) {
        0 => rng.choice([0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF, 1 << 32, i64::MAX as u64]).unwrap(),
        1 => rng.u64(..70_000),
        2 => {
            return rng
                .choice(["'a'", "'\\n'", "INT32_MIN", "UINT8_MAX", "INT64_MAX", "true"])
                .unwrap()
                .to_owned();
        }
        _ => rng.u64(..12),
    };
    let suffix = rng.choice(["", "", "", "u", "LL", "ULL"]).unwrap();
    match rng.u8(..5) {
        0 => format!("{n:#X}{suffix}"),
        1 => format!("0{n:o}{suffix}"),
        2 => format!("{n:#b}{suffix}"),
        _ => format!("{n}{suffix}"),
    }
}
