#![doc = include_str!("../README.md")]
#![no_std]
#![deny(missing_docs)]

#[cfg(feature = "std")]
extern crate std;

mod cell;
#[cfg(feature = "device")]
pub mod device;
mod error;
#[cfg(feature = "flash")]
pub mod flash;
#[cfg(feature = "defmt")]
mod format;
mod handle;
#[cfg(feature = "std")]
mod isolation;
mod macros;

mod registry;
pub mod rollout;
#[cfg(feature = "signed")]
pub mod signed;
pub mod snapshot;
mod text;

pub use error::SetError;
pub use handle::{Derived, Fixed, Rollout, TextVar, Var};
#[cfg(feature = "std")]
pub use isolation::{Isolation, SharedToggles};
pub use registry::{Category, Entry, Registry, Type};
pub use text::Text;
pub use toggle_macros::{toggle, toggle_attr, toggle_each, toggle_test};

/// What expansions use. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use toggle_macros::{
        Probe, check_build, define_toggles, expand_gate, probe_toggles, unchanged,
    };

    #[allow(deprecated, reason = "a call of it is a gate's warning")]
    pub use toggle_macros::misplaced_gate;

    toggle_macros::define_arithmetic!();
    pub use crate::cell::*;
    pub use crate::handle::{IntegerLimits, Limits, StateCell};
    #[cfg(feature = "std")]
    pub use crate::isolation::{Isolation, isolate};

    pub use crate::registry::Local;
    pub use crate::text::{copy_for_c, text_of_c};
    pub use crate::{__toggle_accessors as accessors, __toggle_with_std as with_std};
    pub use crate::{Derived, Fixed, Registry, Rollout, Text, TextVar, Var};

    /// Stops a test that calls a function whose gate no longer holds.
    #[cold]
    #[track_caller]
    pub fn stale_gate(function: &str, condition: &str) -> ! {
        panic!(
            "`{function}` was compiled in because `{condition}` held initially, but a test has made \
             it false. A gate removes code at compile time; to follow the current value, use \
             `#[toggle(.., else = ..)]`, `is_active!` or `when_active!`"
        )
    }
}
