//! Toggles by name.

mod console;
mod integer;
mod kinds;
mod live;
mod table;

use core::fmt::{self, Display};

pub use kinds::{Category, Type};
pub(crate) use live::{Input, Saved};
use live::{Live, Sink};

use crate::SetError;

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
}

impl Registry {
    #[doc(hidden)]
    pub const fn __new(table: &'static str, live: &'static [&'static dyn Live]) -> Self {
        Self { table, live }
    }

    /// The toggles, in the order of `defaults.yaml`.
    pub fn iter(&self) -> impl Iterator<Item = Entry> + Clone + use<> {
        table::Entries(*self)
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

    /// Sets a toggle from text, as [`Entry::set`] does.
    ///
    /// # Errors
    /// If there is no such toggle, or it refuses the value.
    pub fn set(&self, name: &str, value: &str) -> Result<(), SetError> {
        self.get(name).ok_or(SetError::UnknownName)?.set(value)
    }

    /// Sets a toggle from `NAME=value`.
    ///
    /// # Errors
    /// As [`set`](Self::set); [`SetError::Invalid`] if there is no value.
    pub fn assign(&self, assignment: &str) -> Result<(), SetError> {
        let (name, value) = console::split_word(assignment);
        self.set(name, console::value(value)?)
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

/// One toggle in the [`Registry`]. It displays as `NAME=value`.
#[derive(Clone, Copy)]
pub struct Entry {
    name: &'static str,
    brief: &'static str,
    initial: &'static str,
    ty: Type,
    category: Option<Category>,
    pub(crate) mode: Mode,
    live: Option<&'static dyn Live>,
}

/// How a toggle changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Constant,
    Derived,
    /// Settable only because of `TESTING`.
    Testable,
    Var,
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
        let entry = *self;
        fmt::from_fn(move |f| entry.show(&mut |text| f.write_str(text)))
    }

    fn show(&self, out: Sink<'_>) -> fmt::Result {
        let Some(live) = self.live else { return out(self.initial) };
        match live.integer() {
            Some(integer) => integer::show(integer.current, self.ty.is_signed(), out),
            None => live.show(out),
        }
    }

    /// Passes on the value of a `VAR`, unless it is the initial one.
    pub(crate) fn save(&self, sink: &mut dyn FnMut(Saved<'_>)) {
        let (Mode::Var, Some(live)) = (self.mode, self.live) else { return };
        match live.integer() {
            Some(integer) if integer.current != integer.initial => {
                sink(Saved::Bits(integer.current))
            }
            _ => live.save(sink),
        }
    }

    /// Whether [`set`](Self::set) can work in this build.
    pub fn is_settable(&self) -> bool {
        matches!(self.mode, Mode::Testable | Mode::Var)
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
        let live = self.live.ok_or(SetError::NotSettable)?;
        match live.integer() {
            Some(integer) => integer.accept(self.ty, input).map(|bits| live.store_integer(bits)),
            None => live.assign(input),
        }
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
