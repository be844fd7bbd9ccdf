//! Handles: what `toggles!` defines for toggles that some build can change.
//!
//! All have `get`, `initial`, comparisons and formatting, so that one source compiles whichever of
//! them a characterization gives it.

mod limits;
mod state;
mod traits;
mod variable;

use core::fmt::Display;
use core::ops::Deref;

pub(crate) use limits::Limited;
pub use limits::{IntegerLimits, Limits};
pub(crate) use state::State;
pub use state::StateCell;
pub(crate) use traits::Handle;
pub use variable::{TextVar, Var};

use crate::{SetError, rollout};

/// An option that is a constant in this build. Under `TESTING` it is a [`Var`].
#[derive(Clone, Copy)]
pub struct Fixed<T>(#[doc(hidden)] pub T);

impl<T: Copy> Fixed<T> {
    /// The value. It is not `const`, because under `TESTING` it could not be.
    #[inline(always)]
    pub fn get(self) -> T {
        self.0
    }

    /// The characterization's value.
    #[inline(always)]
    pub const fn initial(self) -> T {
        self.0
    }
}

/// A `MACRO` that is recomputed from the settable toggles it reads.
///
/// `I` differs from `T` only for text that may be a copy of a [`TextVar`].
#[derive(Clone, Copy)]
pub struct Derived<T, I = T> {
    initial: I,
    compute: fn() -> T,
}

impl<T, I: Copy> Derived<T, I> {
    #[doc(hidden)]
    pub const fn __new(initial: I, compute: fn() -> T) -> Self {
        Self { initial, compute }
    }

    /// The value of its formula now.
    ///
    /// # Panics
    /// Where the same values in the YAML would be an error: on signed overflow, division by zero,
    /// an oversized shift, or a result that does not fit the type.
    #[inline(always)]
    pub fn get(self) -> T {
        (self.compute)()
    }

    /// The characterization's value.
    #[inline(always)]
    pub const fn initial(self) -> I {
        self.initial
    }
}

/// Never implemented: it turns a call of `set` on a read-only handle into a helpful error.
#[diagnostic::on_unimplemented(
    message = "this toggle cannot be set in the selected characterization",
    label = "read-only",
    note = "a `VAR_` toggle can always be set, and another typed OPTION only with `TESTING: 1`; a derived value follows the toggles it reads"
)]
pub trait Settable<T> {}

macro_rules! read_only {
    ($($handle:ident<$($parameter:ident),*>)*) => {$(
        #[doc(hidden)]
        impl<$($parameter),*> $handle<$($parameter),*> {
            pub fn set<V>(self, _: V) where Self: Settable<V> {}

            pub fn try_set<V>(self, _: V) -> Result<(), SetError> where Self: Settable<V> {
                Err(SetError::NotSettable)
            }
        }
    )*};
}
read_only!(Fixed<T> Derived<T, I>);

/// A `BOOL` option with a `ROLLOUT`. It dereferences to its [`Fixed`] or [`Var`].
#[derive(Clone, Copy)]
pub struct Rollout<H> {
    handle: H,
    name: &'static str,
    percent: u8,
}

macro_rules! rollouts {
    ($($handle:ty),*) => {$(
        impl Rollout<$handle> {
            /// Whether the toggle is on and the unit's [`bucket`](rollout::bucket) is within the
            /// percentage.
            pub fn is_enabled_for(self, unit_id: impl Display) -> bool {
                self.handle.get() && rollout::bucket(self.name, unit_id) <= self.percent
            }

            /// The characterization's value.
            #[inline(always)]
            pub const fn initial(self) -> bool {
                self.handle.initial()
            }
        }
    )*};
}
rollouts!(Fixed<bool>, Var<bool>);

impl<H> Rollout<H> {
    #[doc(hidden)]
    pub const fn __new(handle: H, name: &'static str, percent: u8) -> Self {
        Self { handle, name, percent }
    }

    #[doc(hidden)]
    pub const fn __handle(&self) -> &H {
        &self.handle
    }

    /// `ROLLOUT`.
    pub const fn percent(&self) -> u8 {
        self.percent
    }
}

impl<H> Deref for Rollout<H> {
    type Target = H;

    #[inline(always)]
    fn deref(&self) -> &H {
        &self.handle
    }
}
