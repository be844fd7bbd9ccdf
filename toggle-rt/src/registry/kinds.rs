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
    /// A `SYMBOL`. Like the lists, it is never settable.
    Symbol = 15,
    /// A `SYMBOL_LIST`.
    SymbolList = 16,
    /// A typed list.
    List = 17,
}

/// Each type with the bytes of its value in a snapshot, by code.
static TYPES: [(Type, u8); 18] = [
    (Type::Bool, 1),
    (Type::Char, 1),
    (Type::Int8, 1),
    (Type::Int16, 2),
    (Type::Int32, 4),
    (Type::Int64, 8),
    (Type::IntPtr, 8),
    (Type::Uint8, 1),
    (Type::Uint16, 2),
    (Type::Uint32, 4),
    (Type::Uint64, 8),
    (Type::UintPtr, 8),
    (Type::Float, 4),
    (Type::Double, 8),
    (Type::CharArray, 0),
    (Type::Symbol, 0),
    (Type::SymbolList, 0),
    (Type::List, 0),
];

/// The names, by code. One string takes less flash than a pointer and a length for each.
const NAMES: &str = "BOOLCHARINT8INT16INT32INT64INTPTRUINT8UINT16UINT32UINT64UINTPTRFLOATDOUBLECHAR_ARRAY\
    SYMBOLSYMBOL_LISTLIST";
const NAME_STARTS: [u8; 19] =
    [0, 4, 8, 12, 17, 22, 27, 33, 38, 44, 50, 56, 63, 68, 74, 84, 90, 101, 105];

impl Type {
    /// The name in `DECL`, such as `UINT8`.
    pub fn name(self) -> &'static str {
        let (start, end) = (NAME_STARTS[self as usize], NAME_STARTS[self as usize + 1]);
        NAMES.get(start.into()..end.into()).unwrap_or_default()
    }

    #[doc(hidden)]
    pub const fn __from_code(code: u8) -> Option<Self> {
        if (code as usize) < TYPES.len() { Some(TYPES[code as usize].0) } else { None }
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64 | Self::IntPtr)
    }

    /// The bytes of a number on this target.
    pub(crate) fn native_len(self) -> usize {
        if matches!(self, Self::IntPtr | Self::UintPtr) {
            size_of::<usize>()
        } else {
            self.saved_len()
        }
    }

    /// The bytes of a number in a snapshot.
    pub(crate) fn saved_len(self) -> usize {
        TYPES[self as usize].1.into()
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
