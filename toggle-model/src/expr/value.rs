//! Types and values.

use std::fmt;
use std::sync::Arc;

/// The size of a pointer on the target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum PointerWidth {
    /// 16 bits.
    Bits16 = 16,
    /// 32 bits.
    #[default]
    Bits32 = 32,
    /// 64 bits.
    Bits64 = 64,
}

impl PointerWidth {
    /// Reads `16`, `32` or `64`.
    pub fn parse(bits: &str) -> Option<Self> {
        match bits {
            "16" => Some(Self::Bits16),
            "32" => Some(Self::Bits32),
            "64" => Some(Self::Bits64),
            _ => None,
        }
    }
}

/// The type of a toggle or of part of an expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the `DECL` type of its name")]
pub enum Type {
    Bool,
    Char,
    Int8,
    Int16,
    Int32,
    Int64,
    IntPtr,
    Uint8,
    Uint16,
    Uint32,
    Uint64,
    UintPtr,
    Float,
    Double,
    CharArray,
}

/// Each type with its names in `DECL`, Rust and C, in the order of the enum.
pub(crate) const TYPES: [(Type, &str, &str, &str); 15] = [
    (Type::Bool, "BOOL", "bool", "bool"),
    (Type::Char, "CHAR", "u8", "char"),
    (Type::Int8, "INT8", "i8", "int8_t"),
    (Type::Int16, "INT16", "i16", "int16_t"),
    (Type::Int32, "INT32", "i32", "int32_t"),
    (Type::Int64, "INT64", "i64", "int64_t"),
    (Type::IntPtr, "INTPTR", "isize", "intptr_t"),
    (Type::Uint8, "UINT8", "u8", "uint8_t"),
    (Type::Uint16, "UINT16", "u16", "uint16_t"),
    (Type::Uint32, "UINT32", "u32", "uint32_t"),
    (Type::Uint64, "UINT64", "u64", "uint64_t"),
    (Type::UintPtr, "UINTPTR", "usize", "uintptr_t"),
    (Type::Float, "FLOAT", "f32", "float"),
    (Type::Double, "DOUBLE", "f64", "double"),
    (Type::CharArray, "CHAR_ARRAY", "&'static str", "char"),
];

impl Type {
    /// All 15 types.
    pub fn all() -> impl Iterator<Item = Self> {
        TYPES.iter().map(|names| names.0)
    }

    /// The name in `DECL`.
    pub fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    /// Its name in a short `DECL`.
    pub fn short(self) -> &'static str {
        match self {
            Self::Char => "CHAR",
            Self::CharArray => "str",
            other => other.rust(),
        }
    }

    /// The Rust type.
    pub fn rust(self) -> &'static str {
        TYPES[self as usize].2
    }

    /// The C type; for `CHAR_ARRAY`, that of an element.
    pub fn c(self) -> &'static str {
        TYPES[self as usize].3
    }

    /// Whether it is `FLOAT` or `DOUBLE`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    /// Whether it is `CHAR_ARRAY`.
    pub fn is_text(self) -> bool {
        matches!(self, Self::CharArray)
    }

    /// Whether it is a signed integer.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64 | Self::IntPtr)
    }

    /// The bits in an integer of this type.
    pub fn bits(self, width: PointerWidth) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Char | Self::Int8 | Self::Uint8 => 8,
            Self::Int16 | Self::Uint16 => 16,
            Self::Int32 | Self::Uint32 | Self::Float => 32,
            Self::Int64 | Self::Uint64 | Self::Double | Self::CharArray => 64,
            Self::IntPtr | Self::UintPtr => width as u32,
        }
    }

    /// The least and greatest integer of this type.
    pub fn range(self, width: PointerWidth) -> (i128, i128) {
        let count = 1i128 << self.bits(width);
        if self.is_signed() { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
    }

    /// The type after C's integer promotions.
    pub(crate) fn promoted(self, width: PointerWidth) -> Self {
        if self.is_float() || self.is_text() {
            return self;
        }
        match (self.bits(width), self.is_signed()) {
            (64, true) => Self::Int64,
            (64, false) => Self::Uint64,
            (32, false) => Self::Uint32,
            _ => Self::Int32,
        }
    }

    /// The type after C's usual arithmetic conversions.
    pub(crate) fn common(self, other: Self, width: PointerWidth) -> Self {
        let a = self.promoted(width);
        let b = other.promoted(width);
        let ranks = [Self::Double, Self::Float, Self::Uint64, Self::Int64, Self::Uint32];
        ranks.into_iter().find(|&ty| ty == a || ty == b).unwrap_or(Self::Int32)
    }
}

/// A value with its type. `BOOL` and `CHAR` are integers.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// An integer within the range of its type.
    Int(i128, Type),
    /// A finite number; a `FLOAT` is exact as an `f32`.
    Float(f64, Type),
    /// A `CHAR_ARRAY`.
    Text(Arc<str>),
}

impl Value {
    /// The Rust literal that has its type whatever the code around it.
    pub fn suffixed(&self) -> String {
        match self.ty() {
            Type::Bool | Type::CharArray => self.to_string(),
            ty => format!("{self}{}", ty.rust()),
        }
    }

    /// A literal that the value language reads as this value.
    pub(crate) fn in_formula(&self) -> String {
        match self {
            Self::Text(text) => {
                let escaped = text.chars().map(|c| match c {
                    '"' | '\\' => format!("\\{c}"),
                    c if c.is_ascii_control() => format!("\\{:03o}", c as u32),
                    c => c.to_string(),
                });
                format!("\"{}\"", escaped.collect::<String>())
            }
            Self::Int(n, _) if *n > i128::from(i64::MAX) => format!("{n}ULL"),
            Self::Float(_, Type::Float) => format!("{self}f"),
            _ => self.to_string(),
        }
    }

    /// Zero, or empty text.
    pub fn zero(ty: Type) -> Self {
        match ty {
            Type::CharArray => Self::Text("".into()),
            Type::Float | Type::Double => Self::Float(0.0, ty),
            _ => Self::Int(0, ty),
        }
    }

    /// Its type.
    pub fn ty(&self) -> Type {
        match self {
            Self::Int(_, ty) | Self::Float(_, ty) => *ty,
            Self::Text(_) => Type::CharArray,
        }
    }

    /// Whether it is non-zero, or non-empty text.
    pub fn is_on(&self) -> bool {
        match self {
            Self::Int(n, _) => *n != 0,
            Self::Float(x, _) => *x != 0.0,
            Self::Text(text) => !text.is_empty(),
        }
    }

    /// Whether it is less than another number of its type.
    pub(crate) fn is_below(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a, _), Self::Int(b, _)) => a < b,
            (Self::Float(a, _), Self::Float(b, _)) => a < b,
            _ => false,
        }
    }
}

/// Writes it as a Rust literal without a suffix.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(n, Type::Bool) => (*n != 0).fmt(f),
            Self::Int(n, _) => n.fmt(f),
            Self::Float(x, Type::Float) => write!(f, "{:?}", *x as f32),
            Self::Float(x, _) => write!(f, "{x:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}
