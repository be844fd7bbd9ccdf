//! Handles without their types. A program links the code for only the types its toggles have.

use core::fmt::{self, Write};

use crate::cell::Stored;
use crate::handle::{Handle, Limited};
use crate::scalar::{Scalar, Shown};
use crate::{Derived, SetError, TextVar, Var};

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

/// A toggle whose value can change.
pub trait Live: Sync {
    /// Writes the current value.
    fn show(&self, out: &mut dyn Write) -> fmt::Result;

    /// Sets it.
    fn assign(&self, _: Input<'_>) -> Result<(), SetError> {
        Err(SetError::NotSettable)
    }

    /// Passes on the current value, unless it is the initial one.
    fn save(&self, _: &mut dyn FnMut(Saved<'_>)) {}
}

impl<T: Shown + Copy, I: Copy + Sync> Live for Derived<T, I> {
    fn show(&self, out: &mut dyn Write) -> fmt::Result {
        self.current().show(out)
    }
}

impl<T: Scalar + Stored + Limited> Live for Var<T> {
    fn show(&self, out: &mut dyn Write) -> fmt::Result {
        self.get().show(out)
    }

    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        self.try_set(match input {
            Input::Initial => self.initial(),
            Input::Text(text) => match self.limits.and_then(|limits| limits.choice(text)) {
                Some(choice) => choice,
                None => T::parse(text)?,
            },
            Input::Saved(Saved::Bits(bits)) => T::from_bits(bits)?,
            Input::Saved(Saved::Bytes(_)) => return Err(SetError::WrongType),
        })
    }

    fn save(&self, sink: &mut dyn FnMut(Saved<'_>)) {
        let bits = self.get().to_bits();
        if bits != self.initial().to_bits() {
            sink(Saved::Bits(bits));
        }
    }
}

impl<const N: usize> Live for TextVar<N> {
    fn show(&self, out: &mut dyn Write) -> fmt::Result {
        self.get().show(out)
    }

    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        self.try_set(match input {
            Input::Initial => self.initial(),
            Input::Text(text) => {
                self.limits.and_then(|limits| limits.choice(text)).unwrap_or(unquote(text))
            }
            Input::Saved(Saved::Bytes(bytes)) => {
                str::from_utf8(bytes).map_err(|_| SetError::Invalid)?
            }
            Input::Saved(Saved::Bits(_)) => return Err(SetError::WrongType),
        })
    }

    fn save(&self, sink: &mut dyn FnMut(Saved<'_>)) {
        let text = self.get();
        if text != self.initial() {
            sink(Saved::Bytes(text.as_bytes()));
        }
    }
}

/// A text option under `TESTING`. It has no storage of its own, so typed text is leaked, which
/// takes `std`.
impl Live for Var<&'static str> {
    fn show(&self, out: &mut dyn Write) -> fmt::Result {
        self.get().show(out)
    }

    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        let Input::Text(text) = input else { return self.try_set(self.initial()) };
        match self.limits.and_then(|limits| limits.choice(text)) {
            Some(choice) => self.try_set(choice),
            #[cfg(feature = "std")]
            None => self.try_set(std::string::String::from(unquote(text)).leak()),
            #[cfg(not(feature = "std"))]
            None => Err(SetError::NotAChoice),
        }
    }
}

fn unquote(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}
