//! Reads the registry's table, which `toggle-macros` writes.
//!
//! The table is one string literal, because an array of structs would cost every build the time to
//! compile it, used or not. An entry is six numbers and then three texts: the type's code, the
//! category (0 for none), the mode, the lengths of the name, the brief and the initial value; and
//! those three. A number is in base 32, high digits first: `P` to `o` for a digit that others
//! follow, `0` to `O` for the last.

use super::live::Live;
use super::{Category, Entry, Mode, Type};

static CATEGORIES: [Option<Category>; 5] = [
    None,
    Some(Category::Release),
    Some(Category::Experiment),
    Some(Category::Ops),
    Some(Category::Permission),
];
static MODES: [Mode; 5] = [Mode::Constant, Mode::Derived, Mode::Testable, Mode::Var, Mode::Local];

#[derive(Clone)]
pub(super) struct Entries {
    pub(super) table: &'static str,
    pub(super) live: &'static [&'static dyn Live],
}

impl Entries {
    #[inline(never)]
    fn take(&mut self, len: usize) -> &'static str {
        let (head, rest) = self.table.split_at_checked(len).unwrap_or_default();
        self.table = rest;
        head
    }

    #[inline(never)]
    fn number(&mut self) -> usize {
        let mut n = 0;
        while let [byte] = self.take(1).as_bytes() {
            let digit = usize::from(byte.wrapping_sub(b'0'));
            n = n * 32 + digit % 32;
            if digit < 32 {
                break;
            }
        }
        n
    }
}

impl Iterator for Entries {
    type Item = Entry;

    #[inline(never)]
    fn next(&mut self) -> Option<Entry> {
        if self.table.is_empty() {
            return None;
        }
        let ty = Type::__from_code(self.number() as u8)?;
        let category = *CATEGORIES.get(self.number())?;
        let mode = *MODES.get(self.number())?;
        let (name, brief, initial) = (self.number(), self.number(), self.number());
        let live = if mode == Mode::Constant { None } else { self.live.split_off_first().copied() };
        Some(Entry {
            name: self.take(name),
            brief: self.take(brief),
            initial: self.take(initial),
            ty,
            category,
            mode,
            live,
        })
    }
}
