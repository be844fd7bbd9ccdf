//! The forms in which a value enters and leaves a handle.

use core::fmt;

/// Takes text. A `dyn Write` would link all of `core::fmt` through its `write_fmt`.
pub type Sink<'a> = &'a mut dyn FnMut(&str) -> fmt::Result;

/// A new value.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// The characterization's.
    Initial,
    /// As an operator types it.
    Text(&'a str),
    /// From a snapshot.
    Saved(Saved<'a>),
}

/// A value as a snapshot holds it.
#[derive(Clone, Copy)]
pub enum Saved<'a> {
    /// A number.
    Bits(u64),
    /// Text, which may not be UTF-8.
    Bytes(&'a [u8]),
}

/// The value of the choice written as `name`.
pub(super) fn choice<T: Copy>(choices: &[(&str, T)], name: &str) -> Option<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1)
}
