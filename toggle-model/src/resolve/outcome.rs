//! What a toggle comes to in one characterization.

use std::fmt;

use crate::{Value, Word};

/// What a toggle comes to in one characterization.
#[derive(Debug, Clone, PartialEq)]
pub enum Outcome {
    /// Its initial value.
    Value(Value),
    /// It is a `SYMBOL`; `None` is `NONE`.
    Symbol(Option<Word>),
    /// It is a list.
    List(Vec<Entry>),
    /// It is an `OPTIONAL` value that is `NONE`, or the field of a record that is.
    Absent,
    /// It is parameterised.
    Function,
    /// It is C that cannot be evaluated.
    Opaque,
    /// A mistake, reported here or at its cause, leaves it without a value.
    Failed,
}

/// An entry of a list.
#[derive(Debug, Clone, PartialEq)]
pub enum Entry {
    /// Of a typed list.
    Value(Value),
    /// Of a `SYMBOL_LIST`.
    Word(Word),
    /// `NONE`, in the field of a list of records.
    Absent,
    /// In such a field that is itself a list.
    List(Vec<Entry>),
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

    /// The word, if it is a symbol that is not `NONE`.
    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Symbol(word) => word.as_deref(),
            _ => None,
        }
    }

    /// The entries, if it is a list.
    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::List(entries) => entries,
            _ => &[],
        }
    }

    /// The same as the entry of a list, if it is one value or a symbol that is there.
    pub(crate) fn entry(&self) -> Option<Entry> {
        match self {
            Self::Value(value) => Some(Entry::Value(value.clone())),
            Self::Symbol(word) => word.clone().map(Entry::Word),
            _ => None,
        }
    }

    /// The entries of a typed list.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.entries().iter().filter_map(|entry| match entry {
            Entry::Value(value) => Some(value),
            _ => None,
        })
    }

    /// Whether it is a list of symbols with this one. None has `NONE`.
    pub(crate) fn has_word(&self, word: Option<&str>) -> bool {
        self.entries().iter().any(|entry| matches!(entry, Entry::Word(own) if Some(&**own) == word))
    }

    /// The value, symbol or list as Rust has it.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Value(value) => Some(value.to_string()),
            Self::Symbol(word) => Some(word.as_deref().unwrap_or("NONE").to_owned()),
            Self::List(entries) => Some(format!(
                "[{}]",
                Vec::from_iter(entries.iter().map(Entry::to_string)).join(", ")
            )),
            Self::Absent => Some("NONE".to_owned()),
            Self::Function | Self::Opaque | Self::Failed => None,
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Word(word) => f.write_str(word),
            Self::Absent => f.write_str("NONE"),
            Self::List(entries) => {
                write!(f, "[{}]", Vec::from_iter(entries.iter().map(Self::to_string)).join(", "))
            }
        }
    }
}
