//! `defmt::Format` for the types that cannot derive it.

use defmt::{Display2Format, Format, Formatter, write};

use crate::snapshot::Skipped;
use crate::{Entry, Text};

impl<const N: usize> Format for Text<N> {
    fn format(&self, f: Formatter<'_>) {
        self.as_str().format(f);
    }
}

impl Format for Entry {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=str}={}", self.name(), Display2Format(&self.current()));
    }
}

impl Format for Skipped<'_> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=str}: {}", self.name(), self.reason());
    }
}
