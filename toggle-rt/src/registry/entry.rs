//! One toggle, by name.

use core::fmt::{self, Display};

use super::exchange::{Input, Saved, Sink};
use super::live::Live;
use super::{Category, Type};
use crate::SetError;

/// One toggle in the [`Registry`](crate::Registry). It displays as `NAME=value`.
#[derive(Clone, Copy)]
pub struct Entry {
    pub(super) name: &'static str,
    pub(super) brief: &'static str,
    pub(super) initial: &'static str,
    pub(super) ty: Type,
    pub(super) category: Option<Category>,
    pub(crate) mode: Mode,
    pub(super) live: Option<&'static dyn Live>,
}

/// How a toggle changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Constant,
    Derived,
    /// Settable only because of `TESTING`.
    Testable,
    Var,
    /// A `VAR` that is the unit's own.
    Local,
}

impl Entry {
    /// `NAME`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// `BRIEF`, on one line.
    pub fn brief(&self) -> &'static str {
        self.brief
    }

    /// Its type; for an untyped `MACRO`, that of its value.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// `CATEGORY`.
    pub fn category(&self) -> Option<Category> {
        self.category
    }

    /// The characterization's value, as text.
    pub fn initial(&self) -> &'static str {
        self.initial
    }

    /// The value at the time it is displayed.
    pub fn current(&self) -> impl Display + use<> {
        struct Current(Entry);
        impl Display for Current {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.show(&mut |text| f.write_str(text))
            }
        }
        Current(*self)
    }

    pub(super) fn show(&self, out: Sink<'_>) -> fmt::Result {
        let Some(live) = self.live else { return out(self.initial) };
        live.show_as(self.ty, out)
    }

    /// Passes on the value of a `VAR` that is not `LOCAL`, unless it is the initial one.
    pub(crate) fn save(&self, sink: &mut dyn FnMut(Saved<'_>)) {
        let (Mode::Var, Some(live)) = (self.mode, self.live) else { return };
        match live.integer() {
            Some(integer) if integer.current != integer.initial => {
                sink(Saved::Bits(integer.current))
            }
            _ => live.save(false, sink),
        }
    }

    /// Whether [`set`](Self::set) can work in this build.
    pub fn is_settable(&self) -> bool {
        matches!(self.mode, Mode::Testable | Mode::Var | Mode::Local)
    }

    /// Sets it from a name among its `CHOICES`, or from a value:
    ///
    /// | Type | Text |
    /// |---|---|
    /// | integers, `CHAR` | `42`, `-1`, `0x2A`, `0b101`, `1_000`, `'A'` |
    /// | `BOOL` | `true`, `false`, `on`, `off`, `yes`, `no`, `1`, `0` |
    /// | `FLOAT`, `DOUBLE` | `3.3`, `1e-3` |
    /// | `CHAR_ARRAY` | the text, without one pair of double quotes around it |
    ///
    /// # Errors
    /// If it is not settable, or the value is invalid or outside its constraints.
    pub fn set(&self, value: &str) -> Result<(), SetError> {
        self.assign(Input::Text(value))
    }

    /// Gives it its initial value.
    ///
    /// # Errors
    /// If it is not settable.
    pub fn reset(&self) -> Result<(), SetError> {
        self.assign(Input::Initial)
    }

    #[inline(never)]
    pub(crate) fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        self.live.ok_or(SetError::NotSettable)?.assign_as(self.ty, input)
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.current())
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
