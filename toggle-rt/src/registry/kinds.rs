//! The types and categories of toggles.

/// The type in a `DECL`. Its number is its code in a [snapshot](crate::snapshot).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Type {
    /// `bool`.
    Bool = 0,
    /// `u8`, as a character.
    Char = 1,
    /// `i8`.
    Int8 = 2,
    /// `i16`.
    Int16 = 3,
    /// `i32`.
    Int32 = 4,
    /// `i64`.
    Int64 = 5,
    /// `isize`.
    IntPtr = 6,
    /// `u8`.
    Uint8 = 7,
    /// `u16`.
    Uint16 = 8,
    /// `u32`.
    Uint32 = 9,
    /// `u64`.
    Uint64 = 10,
    /// `usize`.
    UintPtr = 11,
    /// `f32`.
    Float = 12,
    /// `f64`.
    Double = 13,
    /// Text.
    CharArray = 14,
}

/// Each type with its name and the bytes of its value in a snapshot, by code.
static TYPES: [(Type, &str, u8); 15] = [
    (Type::Bool, "BOOL", 1),
    (Type::Char, "CHAR", 1),
    (Type::Int8, "INT8", 1),
    (Type::Int16, "INT16", 2),
    (Type::Int32, "INT32", 4),
    (Type::Int64, "INT64", 8),
    (Type::IntPtr, "INTPTR", 8),
    (Type::Uint8, "UINT8", 1),
    (Type::Uint16, "UINT16", 2),
    (Type::Uint32, "UINT32", 4),
    (Type::Uint64, "UINT64", 8),
    (Type::UintPtr, "UINTPTR", 8),
    (Type::Float, "FLOAT", 4),
    (Type::Double, "DOUBLE", 8),
    (Type::CharArray, "CHAR_ARRAY", 0),
];

impl Type {
    /// The name in `DECL`, such as `UINT8`.
    pub fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    #[doc(hidden)]
    pub fn __from_code(code: u8) -> Option<Self> {
        TYPES.get(usize::from(code)).map(|row| row.0)
    }

    /// The bytes of a number in a snapshot.
    pub(crate) fn saved_len(self) -> usize {
        TYPES[self as usize].2.into()
    }
}

/// `CATEGORY`: why a toggle exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Category {
    /// Hides unfinished work.
    Release,
    /// Splits units into groups to compare.
    Experiment,
    /// Lets operators change behaviour in the field.
    Ops,
    /// Sets what a product variant may do.
    Permission,
}
