//! The keywords of `TYPE`, `DECL` and `CATEGORY`.

use std::fmt;

use crate::Type;
use crate::expr::value::TYPES;

/// The `TYPE` field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A characterization may set it.
    Option,
    /// It is the same formula in every characterization.
    Value,
}

/// The prefix of a typed `DECL`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// `MACRO_`.
    Macro,
    /// `CONST_`, or none.
    Const,
    /// `VAR_`.
    Var,
}

/// The `DECL` field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decl {
    /// `MACRO`: takes the C type of its value.
    Untyped,
    /// `CUSTOM`: only its templates give it meaning.
    Custom,
    /// `SYMBOL`: a name that gates put into code.
    Symbol,
    /// `SYMBOL_LIST`.
    SymbolList,
    /// `RECORD`: whether the options that are its fields are there.
    Record,
    /// `RECORD_LIST`: the length of the lists that are its fields.
    RecordList,
    /// `MACRO_x_LIST` or `CONST_x_LIST`.
    List(Storage, Type),
    /// Anything else.
    Typed(Storage, Type),
}

impl Decl {
    /// Every one but the records.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..).map_while(Self::from_index).filter(|decl| !decl.is_record())
    }

    /// Its place in [`Self::all`].
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Untyped => 0,
            Self::Custom => 1,
            Self::Symbol => 2,
            Self::SymbolList => 3,
            Self::Record => 4 + 5 * TYPES.len(),
            Self::RecordList => 5 + 5 * TYPES.len(),
            Self::Typed(storage, ty) => 4 + storage as usize * TYPES.len() + ty as usize,
            Self::List(storage, ty) => 4 + (3 + storage as usize) * TYPES.len() + ty as usize,
        }
    }

    pub(crate) fn from_index(index: usize) -> Option<Self> {
        let Some(index) = index.checked_sub(4) else {
            return Some([Self::Untyped, Self::Custom, Self::Symbol, Self::SymbolList][index]);
        };
        let ty = TYPES[index % TYPES.len()].0;
        match index / TYPES.len() {
            row @ 0..3 => {
                Some(Self::Typed([Storage::Macro, Storage::Const, Storage::Var][row], ty))
            }
            row @ 3..5 => Some(Self::List([Storage::Macro, Storage::Const][row - 3], ty)),
            _ => [Self::Record, Self::RecordList].get(index - 5 * TYPES.len()).copied(),
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let in_brackets = || Some(text.strip_prefix('[')?.strip_suffix(']')?.trim());
        if let Some(entry) = text.strip_suffix("_LIST").or_else(in_brackets) {
            return match Self::parse(entry)? {
                Self::Symbol => Some(Self::SymbolList),
                Self::Record => Some(Self::RecordList),
                Self::Typed(storage, ty) if storage != Storage::Var => {
                    Some(Self::List(storage, ty))
                }
                _ => None,
            };
        }
        let (storage, name) = match text.split_once('_') {
            Some(("MACRO", name)) => (Storage::Macro, name),
            Some(("CONST", name)) => (Storage::Const, name),
            Some(("VAR", name)) => (Storage::Var, name),
            _ if text == "MACRO" => return Some(Self::Untyped),
            _ if text == "CUSTOM" => return Some(Self::Custom),
            _ if text == "RECORD" => return Some(Self::Record),
            _ if text == "SYMBOL" => return Some(Self::Symbol),
            _ => (Storage::Const, text.as_str()),
        };

        let is_meant = |ty: &Type| ty.name() == name || ty.short().eq_ignore_ascii_case(name);
        Type::all().find(is_meant).map(|ty| Self::Typed(storage, ty))
    }

    /// With its type as Rust spells it.
    pub fn short(self) -> String {
        match self {
            Self::SymbolList => "[SYMBOL]".to_owned(),
            Self::List(storage, ty) => format!("[{}]", Self::Typed(storage, ty).short()),
            Self::Typed(storage, ty) => {
                ["MACRO_", "", "VAR_"][storage as usize].to_owned() + ty.short()
            }
            other => other.to_string(),
        }
    }

    /// Whether it is `RECORD` or `RECORD_LIST`.
    pub fn is_record(self) -> bool {
        matches!(self, Self::Record | Self::RecordList)
    }

    /// Whether it is a list of either kind.
    pub fn is_list(self) -> bool {
        matches!(self, Self::SymbolList | Self::List(..))
    }

    /// Whether it is `SYMBOL` or `SYMBOL_LIST`, whose name works only inside a gate.
    pub fn has_words(self) -> bool {
        matches!(self, Self::Symbol | Self::SymbolList)
    }

    /// Whether it is `SYMBOL` or a list, which are neither a number nor text.
    pub fn is_symbol_or_list(self) -> bool {
        matches!(self, Self::Symbol | Self::SymbolList | Self::List(..))
    }

    /// How an entry of a list is declared; for anything else, itself.
    pub fn entry(self) -> Self {
        match self {
            Self::SymbolList => Self::Symbol,
            Self::List(_, ty) => Self::Typed(Storage::Const, ty),
            other => other,
        }
    }

    /// The declared type, if it is one value and has one.
    pub fn ty(self) -> Option<Type> {
        match self {
            Self::Typed(_, ty) => Some(ty),
            _ => None,
        }
    }

    /// Whether it is a `VAR_x`.
    pub fn is_var(self) -> bool {
        matches!(self, Self::Typed(Storage::Var, _))
    }

    /// Whether it is `MACRO` or a `MACRO_x`.
    pub fn is_macro(self) -> bool {
        matches!(self, Self::Untyped | Self::Typed(Storage::Macro, _))
    }
}

impl fmt::Display for Decl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Untyped => f.write_str("MACRO"),
            Self::Custom => f.write_str("CUSTOM"),
            Self::Symbol => f.write_str("SYMBOL"),
            Self::SymbolList => f.write_str("SYMBOL_LIST"),
            Self::Record => f.write_str("RECORD"),
            Self::RecordList => f.write_str("RECORD_LIST"),
            Self::List(storage, ty) => write!(f, "{}_LIST", Self::Typed(*storage, *ty)),
            Self::Typed(Storage::Macro, ty) => write!(f, "MACRO_{}", ty.name()),
            Self::Typed(Storage::Const, ty) => write!(f, "CONST_{}", ty.name()),
            Self::Typed(Storage::Var, ty) => write!(f, "VAR_{}", ty.name()),
        }
    }
}

/// The `CATEGORY` field: why a toggle exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

impl Category {
    /// All four.
    pub const ALL: [Self; 4] = [Self::Release, Self::Experiment, Self::Ops, Self::Permission];

    /// Reads a name in any case; `ab` is `experiment`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = if text.eq_ignore_ascii_case("ab") { "experiment" } else { text };
        Self::ALL.into_iter().find(|category| category.name().eq_ignore_ascii_case(text))
    }

    /// The name in YAML.
    pub fn name(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Experiment => "experiment",
            Self::Ops => "ops",
            Self::Permission => "permission",
        }
    }
}
