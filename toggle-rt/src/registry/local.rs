//! A `LOCAL` toggle in the registry. Other programs link none of this.

use core::fmt;

use super::exchange::{Input, Saved, Sink};
use super::live::Live;
use super::{Type, convert};
use crate::SetError;
use crate::handle::{State, StateCell};

/// Stands in for a handle, and notes what happens to it.
pub struct Local {
    pub(crate) name: &'static str,
    pub(crate) ty: Type,
    pub(crate) state: &'static StateCell,
    handle: &'static dyn Live,
}

impl Local {
    /// `code` is the number of its type.
    pub const fn new(
        name: &'static str,
        code: u8,
        state: &'static StateCell,
        handle: &'static dyn Live,
    ) -> Self {
        Self { name, ty: Type::__from_code(code).unwrap(), state, handle }
    }

    /// Takes a stored value of any type. If that does not fit, the toggle gets its initial value.
    pub(crate) fn load(&self, stored: Result<(Type, Saved<'_>), SetError>) -> Result<(), SetError> {
        let value = stored.and_then(|stored| match stored {
            (ty, value) if ty == self.ty => Ok(value),
            (ty, Saved::Bits(bits)) => convert::exactly(ty, bits, self.ty).map(Saved::Bits),
            (_, Saved::Bytes(_)) => Err(SetError::WrongType),
        });
        value.and_then(|value| self.assign(Input::Saved(value))).inspect_err(|_| {
            let _ = self.assign(Input::Initial);
            self.state.set(State::Misfit);
        })
    }

    /// Passes on its value if the unit has set that, even to the initial one.
    pub(crate) fn save_if_set(&self, sink: &mut dyn FnMut(Saved<'_>)) {
        match self.handle.integer() {
            _ if self.state.get() != State::Set => {}
            Some(integer) => sink(Saved::Bits(integer.current)),
            None => self.handle.save(true, sink),
        }
    }
}

impl Live for Local {
    fn show(&self, out: Sink<'_>) -> fmt::Result {
        self.handle.show_as(self.ty, out)
    }

    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        self.handle.assign_as(self.ty, input)?;
        self.state.set(if matches!(input, Input::Initial) { State::Reset } else { State::Set });
        Ok(())
    }
}
