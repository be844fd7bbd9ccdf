//! What has become of a `LOCAL` toggle since the start.

use crate::cell::{U8Cell, read, write};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Untouched,
    /// It was set or loaded, perhaps to its initial value.
    Set,
    Reset,
    /// Its stored value does not fit.
    Misfit,
}

impl State {
    /// Whether a save is to drop the value that is stored.
    #[cfg(feature = "flash")]
    pub(crate) fn replaces_stored(self) -> bool {
        matches!(self, Self::Set | Self::Reset)
    }
}

/// Holds the state of a `LOCAL` toggle.
pub struct StateCell(U8Cell);

impl StateCell {
    /// That of a toggle which nothing has set.
    #[expect(clippy::new_without_default, reason = "it only ever fills a `static`")]
    pub const fn new() -> Self {
        Self(U8Cell::new(State::Untouched as u8))
    }

    #[inline]
    pub(crate) fn get(&'static self) -> State {
        let number = read(&self.0, || State::Untouched as u8);
        [State::Untouched, State::Set, State::Reset, State::Misfit][usize::from(number % 4)]
    }

    #[inline]
    pub(crate) fn set(&'static self, state: State) {
        write(&self.0, state as u8);
    }
}
