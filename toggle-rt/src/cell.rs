//! Where variables live. Reads and writes are never torn, and need no compare-and-swap on a
//! microcontroller: a value is an atomic where the target has one of its size, and else takes a
//! critical section.

use core::cell::UnsafeCell;
use core::sync::atomic::Ordering;

/// Shared storage for one value.
pub trait Cell<T>: Sync + 'static {
    /// Reads the value.
    fn load(&self) -> T;
    /// Replaces the value.
    fn store(&self, value: T);
}

/// Reads a cell, or this thread's copy of it.
#[inline(always)]
#[cfg_attr(not(feature = "std"), expect(unused_variables))]
pub(crate) fn read<T: Copy + 'static>(
    cell: &'static impl Cell<T>,
    initial: impl FnOnce() -> T,
) -> T {
    #[cfg(feature = "std")]
    if let Some(private) = crate::isolation::read(cell) {
        return private.unwrap_or_else(initial);
    }
    cell.load()
}

/// Sets a cell, or this thread's copy of it.
#[inline(always)]
pub(crate) fn write<T: Copy + Send + 'static>(cell: &'static impl Cell<T>, value: T) {
    #[cfg(feature = "std")]
    if crate::isolation::write(cell, value) {
        return;
    }
    cell.store(value);
}

/// A type that a variable can have.
pub trait Stored: crate::handle::Limited + Copy + Send + Sync + 'static {
    /// Its storage.
    type Cell: Cell<Self>;
}

/// Names the atomic that holds a type.
trait Held {
    type Atomic;
}

/// Stands in for an atomic that the target lacks.
#[allow(dead_code, reason = "most targets lack none")]
struct Emulated<T>(Locked<T>);

#[allow(dead_code)]
impl<T: Copy + Send + 'static> Emulated<T> {
    const fn new(value: T) -> Self {
        Self(Locked::new(value))
    }

    fn load(&self, _: Ordering) -> T {
        self.0.load()
    }

    fn store(&self, value: T, _: Ordering) {
        self.0.store(value);
    }
}

macro_rules! atomic_cells {
    ($($name:ident: $ty:ty as $atomic:ident($bits:ty), $into:expr, $from:expr;)*) => {$(
        #[doc = concat!("Holds a `", stringify!($ty), "`.")]
        pub struct $name(<$ty as Held>::Atomic);

        // No stable `cfg` tells which atomics can be loaded and stored. But where `core` has one,
        // its name hides that of the stand-in.
        const _: () = {
            #[allow(dead_code)]
            type $atomic = Emulated<$bits>;
            const _: () = {
                #[allow(unused_imports)]
                use core::sync::atomic::*;

                impl Held for $ty {
                    type Atomic = $atomic;
                }
            };
        };

        impl $name {
            /// A cell with its initial value.
            pub const fn new(value: $ty) -> Self {
                Self(<$ty as Held>::Atomic::new($into(value)))
            }
        }

        // Relaxed makes a read one plain load. A toggle publishes no other memory.
        impl Cell<$ty> for $name {
            #[inline(always)]
            fn load(&self) -> $ty {
                $from(self.0.load(Ordering::Relaxed))
            }

            #[inline(always)]
            fn store(&self, value: $ty) {
                self.0.store($into(value), Ordering::Relaxed);
            }
        }

        impl Stored for $ty {
            type Cell = $name;
        }
    )*};
}

macro_rules! locked_cells {
    ($($ty:ty),*) => {$(
        impl Stored for $ty {
            type Cell = Locked<$ty>;
        }
    )*};
}

#[inline(always)]
const fn same<T>(value: T) -> T {
    value
}

atomic_cells! {
    BoolCell: bool as AtomicBool(bool), same, same;
    I8Cell: i8 as AtomicI8(i8), same, same;
    I16Cell: i16 as AtomicI16(i16), same, same;
    I32Cell: i32 as AtomicI32(i32), same, same;
    IsizeCell: isize as AtomicIsize(isize), same, same;
    U8Cell: u8 as AtomicU8(u8), same, same;
    U16Cell: u16 as AtomicU16(u16), same, same;
    U32Cell: u32 as AtomicU32(u32), same, same;
    UsizeCell: usize as AtomicUsize(usize), same, same;
    F32Cell: f32 as AtomicU32(u32), f32::to_bits, f32::from_bits;
}
locked_cells!(i64, u64, f64, &'static str);

/// Holds a value too large for an atomic.
pub struct Locked<T>(UnsafeCell<T>);

// SAFETY: the value is only copied in or out, inside `exclusive`, so no two accesses overlap.
unsafe impl<T: Send> Sync for Locked<T> {}

impl<T> Locked<T> {
    /// A cell with its initial value.
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }
}

impl<T: Copy + Send + 'static> Cell<T> for Locked<T> {
    #[inline]
    fn load(&self) -> T {
        // SAFETY: `exclusive` keeps out every other access, and the pointer is valid.
        exclusive(|| unsafe { self.0.get().read() })
    }

    #[inline]
    fn store(&self, value: T) {
        // SAFETY: as in `load`.
        exclusive(|| unsafe { self.0.get().write(value) });
    }
}

// On a desktop system a lock of our own spares tests from choosing a critical-section
// implementation, and cannot conflict with the one their firmware has chosen.
macro_rules! lock_where {
    ($is_desktop:meta) => {
        #[cfg($is_desktop)]
        fn exclusive<R>(copy: impl FnOnce() -> R) -> R {
            use core::sync::atomic::AtomicBool;
            static BUSY: AtomicBool = AtomicBool::new(false);
            while BUSY.swap(true, Ordering::Acquire) {
                core::hint::spin_loop();
            }
            let result = copy();
            BUSY.store(false, Ordering::Release);
            result
        }

        #[cfg(not($is_desktop))]
        #[inline]
        fn exclusive<R>(copy: impl FnOnce() -> R) -> R {
            critical_section::with(|_| copy())
        }
    };
}

lock_where!(any(
    windows,
    target_vendor = "apple",
    target_os = "linux",
    target_os = "android",
    target_os = "freebsd",
    target_os = "netbsd",
    target_os = "openbsd",
    target_os = "illumos",
    target_os = "wasi",
));
