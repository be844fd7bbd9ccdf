//! Toggles by name.

mod console;
mod convert;
mod entry;
mod exchange;
mod integer;
mod kinds;
mod live;
mod local;
mod table;

use core::fmt;

pub use entry::Entry;
pub(crate) use entry::Mode;
pub(crate) use exchange::{Input, Saved};
pub use kinds::{Category, Type};
use live::Live;

pub use local::Local;

use crate::SetError;
use crate::handle::State;

/// Every toggle that has a value, by name. `toggles!` defines it as `TOGGLES`.
///
/// It takes no space in a program that does not use it.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// # fn main() -> Result<(), toggle_rt::SetError> {
/// TOGGLES.assign("LOG_LEVEL=3")?;
/// assert_eq!(LOG_LEVEL.get(), 3);
/// assert_eq!(TOGGLES.get("LOG_LEVEL").unwrap().current().to_string(), "3");
/// # Ok(()) }
/// ```
#[derive(Clone, Copy)]
pub struct Registry {
    /// See [`table`].
    table: &'static str,
    /// The handles of the entries that can change, in order.
    live: &'static [&'static dyn Live],
    /// Those that are `LOCAL`. As a constant, it spares other programs the code for them.
    pub(crate) locals: &'static [&'static Local],
}

impl Registry {
    #[doc(hidden)]
    pub const fn __new(
        table: &'static str,
        live: &'static [&'static dyn Live],
        locals: &'static [&'static Local],
    ) -> Self {
        Self { table, live, locals }
    }

    /// The toggles, in the order of `defaults.yaml`.
    pub fn iter(&self) -> impl Iterator<Item = Entry> + Clone + use<> {
        table::Entries { table: self.table, live: self.live }
    }

    /// The toggle of this name.
    pub fn get(&self, name: &str) -> Option<Entry> {
        self.find(name.as_bytes())
    }

    #[inline(never)]
    pub(crate) fn find(&self, name: &[u8]) -> Option<Entry> {
        let mut entries = self.iter();
        loop {
            let entry = entries.next();
            if entry.as_ref().is_none_or(|entry| entry.name.as_bytes() == name) {
                return entry;
            }
        }
    }

    #[inline]
    pub(crate) fn local(&self, name: &[u8]) -> Option<&'static Local> {
        self.locals.iter().copied().find(|local| local.name.as_bytes() == name)
    }

    /// The names of the `LOCAL` toggles whose loaded value did not fit their type or limits, and that
    /// have not been set since. They have their initial values, and flash keeps the stored ones.
    pub fn misfits(&self) -> impl Iterator<Item = &'static str> + use<> {
        let misfits = self.locals.iter().filter(|local| local.state.get() == State::Misfit);
        misfits.map(|local| local.name)
    }

    /// Sets a toggle from text, as [`Entry::set`] does.
    ///
    /// # Errors
    /// If there is no such toggle, or it refuses the value.
    pub fn set(&self, name: &str, value: &str) -> Result<(), SetError> {
        self.get(name).ok_or(SetError::UnknownName)?.set(value)
    }

    /// Gives every settable toggle its initial value.
    pub fn reset(&self) {
        for entry in self.iter() {
            // Those that refuse are constant, or follow the others.
            let _ = entry.reset();
        }
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
