//! Handles that can be set.

use crate::cell::{Cell, Locked, Stored};
use crate::{SetError, Text};

/// `MIN`, `MAX` and `CHOICES`.
pub struct Limits<T: 'static> {
    /// `MIN`.
    pub min: Option<T>,
    /// `MAX`.
    pub max: Option<T>,
    /// Each choice as written and as a value; empty if any value will do.
    pub choices: &'static [(&'static str, T)],
    /// The most bytes of text.
    pub max_len: usize,
}

/// What [`Limits`] need to know of a value.
pub trait Limited: PartialOrd + Copy {
    /// Its length, if it is text.
    #[inline(always)]
    fn text_len(self) -> usize {
        0
    }
}

impl Limited for &str {
    fn text_len(self) -> usize {
        self.len()
    }
}

macro_rules! limited {
    ($($ty:ty)*) => {$(impl Limited for $ty {})*};
}
limited!(bool i8 i16 i32 i64 isize u8 u16 u32 u64 usize f32 f64);

impl<T: Limited> Limits<T> {
    /// NaN is outside every bound.
    #[inline]
    fn check<V: Limited + PartialOrd<T>>(&self, value: V) -> Result<(), SetError> {
        if !self.min.is_none_or(|min| value >= min) {
            Err(SetError::BelowMin)
        } else if !self.max.is_none_or(|max| value <= max) {
            Err(SetError::AboveMax)
        } else if !self.choices.is_empty() && !self.choices.iter().any(|choice| value == choice.1) {
            Err(SetError::NotAChoice)
        } else if value.text_len() > self.max_len {
            Err(SetError::TooLong)
        } else {
            Ok(())
        }
    }

    /// The value of the choice written as `name`.
    pub(crate) fn choice(&self, name: &str) -> Option<T> {
        self.choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1)
    }
}

#[inline(always)]
#[cfg_attr(not(feature = "std"), expect(unused_variables))]
fn read<T: Copy + 'static>(cell: &'static impl Cell<T>, initial: impl FnOnce() -> T) -> T {
    #[cfg(feature = "std")]
    if let Some(private) = crate::isolation::read(cell) {
        return private.unwrap_or_else(initial);
    }
    cell.load()
}

#[inline(always)]
fn write<T: Copy + Send + 'static>(cell: &'static impl Cell<T>, value: T) {
    #[cfg(feature = "std")]
    if crate::isolation::write(cell, value) {
        return;
    }
    cell.store(value);
}

/// A toggle that can be set: a `VAR`, or any typed option under `TESTING`.
///
/// Interrupt handlers and threads may use it freely; a read never sees half of a write.
pub struct Var<T: Stored> {
    cell: &'static T::Cell,
    initial: T,
    pub(crate) limits: Option<&'static Limits<T>>,
}

// Derived impls would ask the cell to be `Copy` too.
impl<T: Stored> Copy for Var<T> {}

impl<T: Stored> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Stored + Limited> Var<T> {
    #[doc(hidden)]
    pub const fn __new(cell: &'static T::Cell, initial: T) -> Self {
        Self { cell, initial, limits: None }
    }

    #[doc(hidden)]
    pub const fn __limit(self, limits: &'static Limits<T>) -> Self {
        Self { limits: Some(limits), ..self }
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
        write(self.cell, value);
        Ok(())
    }
}

/// A `VAR_CHAR_ARRAY` of up to `N` bytes.
#[derive(Clone, Copy)]
pub struct TextVar<const N: usize> {
    cell: &'static Locked<Text<N>>,
    initial: &'static str,
    pub(crate) limits: Option<&'static Limits<&'static str>>,
}

impl<const N: usize> TextVar<N> {
    #[doc(hidden)]
    pub const fn __new(cell: &'static Locked<Text<N>>, initial: &'static str) -> Self {
        Self { cell, initial, limits: None }
    }

    #[doc(hidden)]
    pub const fn __limit(self, limits: &'static Limits<&'static str>) -> Self {
        Self { limits: Some(limits), ..self }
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
        Ok(())
    }
}
