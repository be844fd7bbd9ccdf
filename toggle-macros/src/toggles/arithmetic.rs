//! C's arithmetic for derived values and gates. Whatever the model's evaluator calls an error
//! panics here, in release builds too.
//!
//! This is no module of the macros, but text that they write: into `toggle-rt`, or else beside the
//! toggles that need it.

#[cold]
const fn overflow() -> ! {
    panic!("a toggle's formula overflows")
}

#[cold]
const fn division_by_zero() -> ! {
    panic!("a toggle's formula divides by zero")
}

#[cold]
const fn does_not_fit() -> ! {
    panic!("a toggle's formula gives a value that does not fit its type")
}

/// Stands for an operation on constants that the evaluator found to be an error.
#[cold]
pub const fn fault<T>() -> T {
    panic!("a toggle's formula reached an invalid operation")
}

macro_rules! integers {
    ($($module:ident: $ty:ident, $signed:literal;)*) => {$(
        pub mod $module {
            #[inline]
            const fn checked((result, overflowed): ($ty, bool)) -> $ty {
                if $signed && overflowed { super::overflow() } else { result }
            }

            #[inline]
            const fn distance(by: i128) -> u32 {
                if by < 0 || by >= $ty::BITS as i128 {
                    panic!("a toggle's formula shifts too far")
                }
                by as u32
            }

            #[inline]
            pub const fn neg(a: $ty) -> $ty {
                checked(a.overflowing_neg())
            }

            #[inline]
            pub const fn add(a: $ty, b: $ty) -> $ty {
                checked(a.overflowing_add(b))
            }

            #[inline]
            pub const fn sub(a: $ty, b: $ty) -> $ty {
                checked(a.overflowing_sub(b))
            }

            #[inline]
            pub const fn mul(a: $ty, b: $ty) -> $ty {
                checked(a.overflowing_mul(b))
            }

            #[inline]
            pub const fn div(a: $ty, b: $ty) -> $ty {
                if b == 0 { super::division_by_zero() } else { checked(a.overflowing_div(b)) }
            }

            #[inline]
            pub const fn rem(a: $ty, b: $ty) -> $ty {
                if b == 0 { super::division_by_zero() } else { checked(a.overflowing_rem(b)) }
            }

            /// A one may move into the sign bit, but not past it.
            #[inline]
            pub const fn shl(a: $ty, by: i128) -> $ty {
                let by = distance(by);
                checked((a << by, by > a.leading_zeros() && by >= a.leading_ones()))
            }

            #[inline]
            pub const fn shr(a: $ty, by: i128) -> $ty {
                a >> distance(by)
            }
        }
    )*};
}

integers! {
    i32_ops: i32, true;
    i64_ops: i64, true;
    u32_ops: u32, false;
    u64_ops: u64, false;
}

macro_rules! floats {
    ($($module:ident: $ty:ident;)*) => {$(
        pub mod $module {
            #[inline]
            pub const fn finite(x: $ty) -> $ty {
                if x.is_finite() { x } else { super::overflow() }
            }

            #[inline]
            pub const fn neg(a: $ty) -> $ty {
                -a
            }

            #[inline]
            pub const fn add(a: $ty, b: $ty) -> $ty {
                finite(a + b)
            }

            #[inline]
            pub const fn sub(a: $ty, b: $ty) -> $ty {
                finite(a - b)
            }

            #[inline]
            pub const fn mul(a: $ty, b: $ty) -> $ty {
                finite(a * b)
            }

            #[inline]
            pub const fn div(a: $ty, b: $ty) -> $ty {
                if b == 0.0 { super::division_by_zero() } else { finite(a / b) }
            }

            #[inline]
            pub const fn truncate(x: $ty) -> i128 {
                finite(x) as i128
            }

            #[inline]
            pub const fn whole(x: $ty) -> i128 {
                if truncate(x) as $ty == x { truncate(x) } else { super::does_not_fit() }
            }
        }
    )*};
}

floats! {
    f32_ops: f32;
    f64_ops: f64;
}

/// `n`, which must be within `min..=max`.
#[inline(always)]
pub const fn fit(n: i128, min: i128, max: i128) -> i128 {
    if min <= n && n <= max {
        n
    } else {
        does_not_fit()
    }
}

/// `n`, whose bits above the lowest `bits` must be zero or the same as those of `ones`.
#[inline(always)]
pub const fn fit_mask(n: i128, bits: u32, ones: i128) -> i128 {
    if n >> bits == 0 || n >> bits == ones >> bits {
        n
    } else {
        does_not_fit()
    }
}

pub const fn same_text(a: &str, b: &str) -> bool {
    let (mut a, mut b) = (a.as_bytes(), b.as_bytes());
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) {
        if *x != *y {
            return false;
        }
        (a, b) = (a_rest, b_rest);
    }
    a.is_empty() && b.is_empty()
}
