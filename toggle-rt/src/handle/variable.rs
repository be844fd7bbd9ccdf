//! Handles that can be set.

use super::limits::{Check, Limits};
use super::state::{State, StateCell};
use crate::cell::{Locked, Stored, read, write};
use crate::{SetError, Text};

/// A toggle that can be set: a `VAR`, or any typed option under `TESTING`.
///
/// Interrupt handlers and threads may use it freely; a read never sees half of a write.
pub struct Var<T: Stored> {
    cell: &'static T::Cell,
    initial: T,
    pub(crate) limits: Option<&'static T::Limits>,
    /// Only a `LOCAL` one has this.
    state: Option<&'static StateCell>,
}

// Derived impls would ask the cell to be `Copy` too.
impl<T: Stored> Copy for Var<T> {}

impl<T: Stored> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Stored> Var<T> {
    #[doc(hidden)]
    pub const fn __new(cell: &'static T::Cell, initial: T) -> Self {
        Self { cell, initial, limits: None, state: None }
    }

    #[doc(hidden)]
    pub const fn __limit(self, limits: &'static T::Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    #[doc(hidden)]
    pub const fn __local(self, state: &'static StateCell) -> Self {
        Self { state: Some(state), ..self }
    }

    /// The current value.
    #[inline(always)]
    pub fn get(self) -> T {
        read(self.cell, || self.initial)
    }

    /// The characterization's value.
    #[inline(always)]
    pub const fn initial(self) -> T {
        self.initial
    }

    /// Sets the value.
    ///
    /// # Panics
    /// If it is outside `MIN`, `MAX` or `CHOICES`.
    #[inline(always)]
    #[track_caller]
    pub fn set(self, value: T) {
        if let Err(error) = self.try_set(value) {
            error.panic()
        }
    }

    /// Sets the value.
    ///
    /// # Errors
    /// If it is outside `MIN`, `MAX` or `CHOICES`.
    #[inline(always)]
    pub fn try_set(self, value: T) -> Result<(), SetError> {
        if let Some(limits) = self.limits {
            limits.check(value)?;
        }
        self.store(value);
        self.state.inspect(|state| state.set(State::Set));
        Ok(())
    }

    /// Sets a value that is known to be allowed.
    #[inline(always)]
    pub(crate) fn store(self, value: T) {
        write(self.cell, value);
    }
}

/// A `VAR_CHAR_ARRAY` of up to `N` bytes.
#[derive(Clone, Copy)]
pub struct TextVar<const N: usize> {
    cell: &'static Locked<Text<N>>,
    initial: &'static str,
    pub(crate) limits: Option<&'static Limits<&'static str>>,
    /// Only a `LOCAL` one has this.
    state: Option<&'static StateCell>,
}

impl<const N: usize> TextVar<N> {
    #[doc(hidden)]
    pub const fn __new(cell: &'static Locked<Text<N>>, initial: &'static str) -> Self {
        Self { cell, initial, limits: None, state: None }
    }

    #[doc(hidden)]
    pub const fn __limit(self, limits: &'static Limits<&'static str>) -> Self {
        Self { limits: Some(limits), ..self }
    }

    #[doc(hidden)]
    pub const fn __local(self, state: &'static StateCell) -> Self {
        Self { state: Some(state), ..self }
    }

    /// A copy of the current text.
    #[inline]
    pub fn get(self) -> Text<N> {
        read(self.cell, || Text::__new(self.initial))
    }

    /// The characterization's text.
    #[inline(always)]
    pub const fn initial(self) -> &'static str {
        self.initial
    }

    /// Copies the text in.
    ///
    /// # Panics
    /// If it is longer than `N` bytes, or outside `CHOICES`.
    #[track_caller]
    pub fn set(self, text: &str) {
        if let Err(error) = self.try_set(text) {
            error.panic()
        }
    }

    /// Copies the text in.
    ///
    /// # Errors
    /// If it is longer than `N` bytes, or outside `CHOICES`.
    pub fn try_set(self, text: &str) -> Result<(), SetError> {
        if let Some(limits) = self.limits {
            limits.check(text)?;
        }
        if text.len() > N {
            return Err(SetError::TooLong);
        }
        write(self.cell, Text::__new(text));
        self.state.inspect(|state| state.set(State::Set));
        Ok(())
    }
}
