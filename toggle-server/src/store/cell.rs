//! The values in a row, as both databases have them.

use super::error::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Null,
    Number(i64),
    Text(String),
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl<T: AsRef<str> + ?Sized> From<&T> for Cell {
    fn from(text: &T) -> Self {
        Self::Text(text.as_ref().to_owned())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// The parameters of a statement.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { &[$($crate::store::cell::Cell::from($value)),*] };
}
pub(super) use cells;

/// Gives its cells in order.
pub struct Row(pub std::vec::IntoIter<Cell>);

impl Row {
    pub fn maybe_number(&mut self) -> Option<i64> {
        if let Some(Cell::Number(number)) = self.0.next() { Some(number) } else { None }
    }

    pub fn maybe_text(&mut self) -> Option<String> {
        if let Some(Cell::Text(text)) = self.0.next() { Some(text) } else { None }
    }

    pub fn number(&mut self) -> Result<i64> {
        self.maybe_number().ok_or_else(|| Error("a row lacks a number".to_owned()))
    }

    pub fn text(&mut self) -> Result<String> {
        self.maybe_text().ok_or_else(|| Error("a row lacks a text".to_owned()))
    }
}
