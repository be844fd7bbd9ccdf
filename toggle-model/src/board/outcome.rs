//! What a toggle comes to on one board.

use crate::{Value, Word};

/// What a toggle, or an entry of a list, comes to on one board.
#[derive(Debug, Clone, PartialEq, Default)]
pub enum Outcome {
    /// Its initial value.
    Value(Value),
    /// It is a `SYMBOL`; `None` is `NONE`.
    Symbol(Option<Word>),
    /// It is a list. Only that of a field of records has `NONE` or lists among its entries.
    List(Vec<Outcome>),
    /// It is an `OPTIONAL` value that is `NONE`, or the field of a record that is.
    Absent,
    /// It is parameterised.
    Function,
    /// It is C that cannot be evaluated.
    Opaque,
    /// A mistake, reported here or at its cause, leaves it without a value.
    #[default]
    Failed,
}

impl Outcome {
    /// Whether it is true as a condition.
    pub fn is_on(&self) -> bool {
        match self {
            Self::Value(value) => value.is_on(),
            Self::Symbol(word) => word.is_some(),
            Self::List(entries) => !entries.is_empty(),
            Self::Absent | Self::Function | Self::Opaque | Self::Failed => false,
        }
    }

    /// What `DEFINED` says of it.
    pub fn is_there(&self) -> bool {
        !matches!(self, Self::Absent | Self::Symbol(None))
    }

    /// The number or text, if it is one.
    pub fn value(&self) -> Option<&Value> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The word, if it is a symbol that is not `NONE`.
    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Symbol(word) => word.as_deref(),
            _ => None,
        }
    }

    /// The entries, if it is a list.
    pub fn entries(&self) -> &[Self] {
        match self {
            Self::List(entries) => entries,
            _ => &[],
        }
    }

    /// What its name adds to a list: its entries, or itself, without `NONE`.
    pub(crate) fn spread(&self) -> impl Iterator<Item = &Self> {
        let entries = match self {
            Self::List(entries) => entries,
            single => std::slice::from_ref(single),
        };
        entries.iter().filter(|entry| entry.is_there())
    }

    /// The entries of a typed list.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.entries().iter().filter_map(Self::value)
    }

    /// Whether it is a list of symbols with this one. None has `NONE`.
    pub(crate) fn has_word(&self, word: Option<&str>) -> bool {
        word.is_some() && self.entries().iter().any(|entry| entry.word() == word)
    }

    /// The value, symbol or list as Rust has it.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Value(value) => Some(value.to_string()),
            Self::Symbol(Some(word)) => Some(word.to_string()),
            Self::Symbol(None) | Self::Absent => Some("NONE".to_owned()),
            Self::List(entries) => {
                let texts: Vec<String> = entries.iter().filter_map(Self::text).collect();
                Some(format!("[{}]", texts.join(", ")))
            }
            Self::Function | Self::Opaque | Self::Failed => None,
        }
    }
}
