//! Comparisons and formatting, which act on a handle's current value.

use core::cmp::Ordering;
use core::fmt;

use super::{Derived, Fixed, Rollout, TextVar, Var};
use crate::Text;
use crate::cell::Stored;

/// Any handle.
pub trait Handle {
    /// What `get` gives.
    type Value;

    /// The same as `get`.
    fn current(&self) -> Self::Value;
}

/// Compares two things by the values that `$a` and `$b` compute from them.
macro_rules! compare {
    ([$($generics:tt)*] $left:ty, $right:ty, |$this:ident, $other:ident| $a:expr, $b:expr $(, $bounded:ty: $with:ty)?) => {
        impl<$($generics)*> PartialEq<$right> for $left $(where $bounded: PartialEq<$with>)? {
            #[inline(always)]
            fn eq(&self, $other: &$right) -> bool {
                let $this = self;
                $a == $b
            }
        }

        impl<$($generics)*> PartialOrd<$right> for $left $(where $bounded: PartialOrd<$with>)? {
            #[inline(always)]
            fn partial_cmp(&self, $other: &$right) -> Option<Ordering> {
                let $this = self;
                PartialOrd::partial_cmp(&$a, &$b)
            }
        }
    };
}

macro_rules! format_with {
    ($trait:path, [$($generics:tt)*] $handle:ty) => {
        impl<$($generics)*> $trait for $handle where <Self as Handle>::Value: $trait {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.current().fmt(f)
            }
        }
    };
}

macro_rules! handles {
    ($([$($generics:tt)*] $handle:ty => $value:ty, $get:ident;)*) => {$(
        impl<$($generics)*> Handle for $handle {
            type Value = $value;

            #[inline(always)]
            fn current(&self) -> $value {
                self.$get()
            }
        }

        compare!([R: Handle, $($generics)*] $handle, R, |this, other| this.current(), other.current(), $value: R::Value);
        format_with!(fmt::Display, [$($generics)*] $handle);
        format_with!(fmt::Debug, [$($generics)*] $handle);
        format_with!(fmt::LowerHex, [$($generics)*] $handle);
        format_with!(fmt::UpperHex, [$($generics)*] $handle);
        format_with!(fmt::Binary, [$($generics)*] $handle);

        #[cfg(feature = "defmt")]
        impl<$($generics)*> defmt::Format for $handle where $value: defmt::Format {
            fn format(&self, f: defmt::Formatter<'_>) {
                self.current().format(f);
            }
        }
    )*};
}

handles! {
    [T: Copy] Fixed<T> => T, get;
    [T: Stored] Var<T> => T, get;
    [T: Copy, I: Copy] Derived<T, I> => T, get;
    [const N: usize] TextVar<N> => Text<N>, get;
    [H: Handle] Rollout<H> => H::Value, inner;
}

impl<H: Handle> Rollout<H> {
    #[inline(always)]
    fn inner(&self) -> H::Value {
        self.handle.current()
    }
}

macro_rules! compare_with_values {
    ($([$($generics:tt)*] $handle:ty, $value:ty;)*) => {$(
        compare!([$($generics)*] $handle, $value, |handle, value| handle.current(), *value);
        compare!([$($generics)*] $value, $handle, |value, handle| *value, handle.current());
    )*};
    ($($value:ty)*) => {$(
        compare_with_values!([] Fixed<$value>, $value; [] Var<$value>, $value; [] Derived<$value>, $value;);
    )*};
}

compare_with_values!(bool i8 i16 i32 i64 isize u8 u16 u32 u64 usize f32 f64);
compare_with_values! {
    [] Rollout<Fixed<bool>>, bool;
    [] Rollout<Var<bool>>, bool;
    ['a] Fixed<&'static str>, &'a str;
    ['a] Var<&'static str>, &'a str;
    ['a] Derived<&'static str>, &'a str;
    ['a, const N: usize] TextVar<N>, &'a str;
    ['a, const N: usize] Derived<Text<N>, &'static str>, &'a str;
    [const N: usize, const M: usize] TextVar<N>, Text<M>;
}
