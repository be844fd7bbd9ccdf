//! Text of bounded length, owned without an allocator.

use core::cmp::Ordering;
use core::fmt;
use core::ops::Deref;

/// A copy of a `VAR_CHAR_ARRAY`: up to `N` bytes of UTF-8. It dereferences to `str`.
#[derive(Clone, Copy)]
pub struct Text<const N: usize> {
    bytes: [u8; N],
    len: u16,
}

impl<const N: usize> Text<N> {
    /// Panics if `text` is longer than `N` bytes.
    #[doc(hidden)]
    pub const fn __new(text: &str) -> Self {
        let mut bytes = [0; N];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Self { bytes, len: text.len() as u16 }
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        let bytes = self.bytes.get(..self.len.into()).unwrap_or_default();
        str::from_utf8(bytes).unwrap_or_default()
    }
}

/// Fills `to` with the text, and then with zeros.
pub fn copy_for_c(text: &str, to: &mut [u8]) {
    let mut bytes = text.bytes();
    to.fill_with(|| bytes.next().unwrap_or(0));
}

/// The text before the first zero, if there is one and that is UTF-8.
pub fn text_of_c(bytes: &[u8]) -> Option<&str> {
    core::ffi::CStr::from_bytes_until_nul(bytes).ok()?.to_str().ok()
}

impl<const N: usize> Deref for Text<N> {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl<const N: usize> AsRef<str> for Text<N> {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl<const N: usize> Eq for Text<N> {}

macro_rules! compare_as_str {
    ($([$($generics:tt)*] $left:ty, $right:ty;)*) => {$(
        impl<$($generics)*> PartialEq<$right> for $left {
            fn eq(&self, other: &$right) -> bool {
                self[..] == other[..]
            }
        }

        impl<$($generics)*> PartialOrd<$right> for $left {
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> {
                self[..].partial_cmp(&other[..])
            }
        }
    )*};
}

compare_as_str! {
    [const N: usize, const M: usize] Text<N>, Text<M>;
    [const N: usize] Text<N>, &str;
    [const N: usize] Text<N>, str;
    [const N: usize] &str, Text<N>;
    [const N: usize] str, Text<N>;
}
