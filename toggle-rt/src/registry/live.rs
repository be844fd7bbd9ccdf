//! Handles without their types. A program links the code for only the types its toggles have.

use core::fmt::{self, Write};

use super::Type;
use super::exchange::{Input, Saved, Sink, choice};
use super::integer::{self, Integer};
use crate::handle::Handle;
use crate::{Derived, SetError, Text, TextVar, Var};

/// A toggle whose value can change. An integer variable has the first two methods, and leaves the
/// rest to shared code; any other toggle has the others.
pub trait Live: Sync {
    /// Describes an integer variable.
    fn integer(&self) -> Option<Integer> {
        None
    }

    /// Sets an integer variable to a value that it accepts.
    fn store_integer(&self, _: u64) {}

    /// Writes the current value.
    fn show(&self, _: Sink<'_>) -> fmt::Result {
        Ok(())
    }

    /// Sets it.
    fn assign(&self, _: Input<'_>) -> Result<(), SetError> {
        Err(SetError::NotSettable)
    }

    /// Passes on the current value. The flag says whether to do so if that is the initial one.
    fn save(&self, _: bool, _: &mut dyn FnMut(Saved<'_>)) {}
}

impl dyn Live {
    /// [`Live::show`], for integers too.
    #[inline]
    pub(super) fn show_as(&self, ty: Type, out: Sink<'_>) -> fmt::Result {
        match self.integer() {
            Some(integer) => integer::show(integer.current, ty.is_signed(), out),
            None => self.show(out),
        }
    }

    /// [`Live::assign`], for integers too.
    #[inline]
    pub(super) fn assign_as(&self, ty: Type, input: Input<'_>) -> Result<(), SetError> {
        match self.integer() {
            Some(integer) => integer.accept(ty, input).map(|bits| self.store_integer(bits)),
            None => self.assign(input),
        }
    }
}

/// A value that the console can show.
pub trait Shown {
    /// Writes it.
    fn show(self, out: Sink<'_>) -> fmt::Result;
}

impl<T: Shown + Copy, I: Copy + Sync> Live for Derived<T, I> {
    fn show(&self, out: Sink<'_>) -> fmt::Result {
        self.current().show(out)
    }
}

macro_rules! integers {
    ($($ty:ident)*) => {$(
        impl Shown for $ty {
            #[inline]
            fn show(self, out: Sink<'_>) -> fmt::Result {
                integer::show(self as u64, $ty::MIN != 0, out)
            }
        }

        impl Live for Var<$ty> {
            #[inline]
            fn integer(&self) -> Option<Integer> {
                Some(Integer { current: self.get() as u64, initial: self.initial() as u64, limits: self.limits })
            }

            #[inline]
            fn store_integer(&self, bits: u64) {
                self.store(bits as $ty);
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

/// Each type with how it is shown, parsed, turned into a snapshot's bits, and back.
macro_rules! scalars {
    ($($ty:ident: $show:expr, $parse:expr, $to_bits:expr, $from_bits:expr;)*) => {$(
        impl Shown for $ty {
            #[inline]
            fn show(self, out: Sink<'_>) -> fmt::Result {
                $show(self, out)
            }
        }

        impl Live for Var<$ty> {
            #[inline]
            fn show(&self, out: Sink<'_>) -> fmt::Result {
                self.get().show(out)
            }

            #[inline]
            fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
                let value = match input {
                    Input::Initial => Some(self.initial()),
                    Input::Text(text) => self.limits.and_then(|limits| choice(limits.choices, text)).or_else(|| $parse(text)),
                    Input::Saved(Saved::Bits(bits)) => $from_bits(bits),
                    Input::Saved(Saved::Bytes(_)) => None,
                };
                self.try_set(value.ok_or(SetError::Invalid)?)
            }

            #[inline]
            fn save(&self, always: bool, sink: &mut dyn FnMut(Saved<'_>)) {
                let bits = $to_bits(self.get());
                if always || bits != $to_bits(self.initial()) {
                    sink(Saved::Bits(bits.into()));
                }
            }
        }
    )*};
}

scalars! {
    bool: show_bool, parse_bool, u8::from, |bits| (bits <= 1).then_some(bits == 1);
    f32: show_float, |text: &str| text.parse().ok().filter(|x: &f32| x.is_finite()), f32::to_bits, |bits| Some(f32::from_bits(bits as u32));
    f64: show_float, |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite()), f64::to_bits, |bits| Some(f64::from_bits(bits));
}

#[inline]
fn show_bool(on: bool, out: Sink<'_>) -> fmt::Result {
    out(if on { "true" } else { "false" })
}

#[inline]
fn parse_bool(text: &str) -> Option<bool> {
    let words = ["0", "1", "false", "true", "off", "on", "no", "yes"];
    words.iter().position(|word| word.eq_ignore_ascii_case(text)).map(|index| index % 2 == 1)
}

fn show_float(x: impl fmt::Debug, out: Sink<'_>) -> fmt::Result {
    struct Adapter<'a>(Sink<'a>);

    impl Write for Adapter<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0(text)
        }
    }

    write!(Adapter(out), "{x:?}")
}

impl Shown for &str {
    fn show(self, out: Sink<'_>) -> fmt::Result {
        out(self)
    }
}

impl<const N: usize> Shown for Text<N> {
    fn show(self, out: Sink<'_>) -> fmt::Result {
        out(&self)
    }
}

impl<const N: usize> Live for TextVar<N> {
    fn show(&self, out: Sink<'_>) -> fmt::Result {
        self.get().show(out)
    }

    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        self.try_set(match input {
            Input::Initial => self.initial(),
            Input::Text(text) => {
                self.limits.and_then(|limits| choice(limits.choices, text)).unwrap_or(unquote(text))
            }
            Input::Saved(Saved::Bytes(bytes)) => {
                str::from_utf8(bytes).map_err(|_| SetError::Invalid)?
            }
            Input::Saved(Saved::Bits(_)) => return Err(SetError::WrongType),
        })
    }

    fn save(&self, always: bool, sink: &mut dyn FnMut(Saved<'_>)) {
        let text = self.get();
        if always || text != self.initial() {
            sink(Saved::Bytes(text.as_bytes()));
        }
    }
}

/// A text option under `TESTING`. It has no storage of its own, so typed text is leaked, which
/// takes `std`.
impl Live for Var<&'static str> {
    #[inline]
    fn show(&self, out: Sink<'_>) -> fmt::Result {
        self.get().show(out)
    }

    #[inline]
    fn assign(&self, input: Input<'_>) -> Result<(), SetError> {
        let Input::Text(text) = input else { return self.try_set(self.initial()) };
        match self.limits.and_then(|limits| choice(limits.choices, text)) {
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
