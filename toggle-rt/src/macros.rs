//! The function-like macros. Each hands its input to `toggle-macros`.

#![allow(clippy::crate_in_macro_def, reason = "gates use the caller's `toggles!`")]

/// Defines the toggles of a folder, for the selected characterization.
///
/// The path is relative to the crate's manifest. The characterization is, in order:
///
/// 1. the one whose cargo feature is on (`hw_v2`, `hw-v2` or `HW_V2`);
/// 2. the one that the variable `TOGGLE_CHAR_ID` names;
/// 3. the one in `toggles!("yaml/", default = HW_V1)`;
/// 4. `CHAR_ID_TEST`, with a warning.
///
/// Beside one item for each toggle and characterization, it defines `CHAR_ID`, `CHAR_NAME`,
/// `NUM_CHAR_IDS` and the [`Registry`](crate::Registry) `TOGGLES`. With `TESTING` it adds
/// `testing_reset_toggles()` and, with this crate's `std` feature, `isolate_toggles()`.
///
/// ```
/// toggle_rt::toggles!("yaml/", default = HW_V2);
///
/// # fn main() {
/// assert_eq!(CHAR_NAME, "HW_V2");
/// assert!(SERIAL_DEBUG == SER_DBG_UART3);
/// # }
/// ```
#[macro_export]
macro_rules! toggles {
    ($($input:tt)*) => {
        $crate::__private::probe_toggles! { [$crate::__private] $($input)* }
    };
}

/// Makes this crate's gates use the [`toggles!`] of a module or of another crate.
///
/// It goes at the crate root.
///
/// ```
/// mod config {
///     toggle_rt::toggles!("yaml/", default = HW_V2);
/// }
/// toggle_rt::use_toggles!(config);
///
/// # fn main() {
/// assert!(toggle_rt::is_active!(SERIAL_DEBUG == SER_DBG_UART3));
/// # }
/// ```
#[macro_export]
macro_rules! use_toggles {
    ($($segment:ident)::+ $(,)?) => {
        #[doc(hidden)]
        pub use $($segment)::+::__toggles;
        #[cfg(not(any(test, doc)))]
        const _: () = __toggles::SELECTION;
        const _: () = {
            crate::__toggles::verify! {}
        };
    };
    (:: $($segment:ident)::+ $(,)?) => {
        #[doc(hidden)]
        pub use ::$($segment)::+::__toggles;
        #[cfg(not(any(test, doc)))]
        const _: () = __toggles::SELECTION;
        const _: () = {
            crate::__toggles::verify! {}
        };
    };
}

/// Keeps the first branch whose condition holds initially, and removes the others.
///
/// Branches hold items, statements or an expression. This is the way to gate `mod file;`.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// toggle_rt::toggle_if! {
///     if SERIAL_DEBUG == SER_DBG_UART3 {
///         const PORT: u8 = 3;
///     } else {
///         mod no_such_file;
///     }
/// }
/// # fn main() { assert_eq!(PORT, 3); }
/// ```
#[macro_export]
macro_rules! toggle_if {
    ($($input:tt)*) => {
        crate::__toggles::gate! { toggle_if () { $($input)* } }
    };
}

/// Whether a condition holds now. It is a constant unless the condition reads something settable.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// # use toggle_rt::is_active;
/// # fn main() {
/// assert!(!is_active!(LOG_LEVEL >= 2));
/// LOG_LEVEL.set(2);
/// assert!(is_active!(LOG_LEVEL >= 2));
/// # }
/// ```
#[macro_export]
macro_rules! is_active {
    ($($input:tt)*) => {
        crate::__toggles::gate! { is_active () { $($input)* } }
    };
}

/// One of two expressions, by whether a condition holds now; given one, an `Option` of it.
///
/// Unless the condition reads something settable, the other side is removed before its names are
/// resolved.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// # use toggle_rt::when_active;
/// # fn main() {
/// assert_eq!(when_active!(SERIAL_DEBUG == SER_DBG_UART3, 3, not_on_this_board()), 3);
/// assert_eq!(when_active!(LOG_LEVEL > 0, "verbose"), None);
/// # }
/// ```
#[macro_export]
macro_rules! when_active {
    ($($input:tt)*) => {
        crate::__toggles::gate! { when_active () { $($input)* } }
    };
}

/// Gives the linker the values of some integer toggles, as symbols of the same names.
///
/// So `memory.x` can say `LENGTH = FLASH_SIZE`, with no build script. Call it in the program's own
/// crate. It works with rust-lld and GNU ld, but not with flip-link. On a host it does nothing.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// toggle_rt::linker_symbols!(BUFFER_LEN);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! linker_symbols {
    ($($input:tt)*) => {
        crate::__toggles::gate! { linker_symbols () { $($input)* } }
    };
}

/// Lets the C code of this program read and set Rust's `VAR` toggles, so that there is one of each.
///
/// Call it once, and export the C side with `cargo toggle export-c --shared`. If the two sides are
/// built for different boards, or from different variables, they fail to link.
///
/// ```
/// # toggle_rt::toggles!("yaml/", default = HW_V2);
/// toggle_rt::share_with_c!();
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! share_with_c {
    () => {
        crate::__toggles::share! {}
    };
}

/// The functions through which C reads and sets variables. Text goes in an array of its own, so
/// none of them follows a raw pointer.
#[doc(hidden)]
#[macro_export]
macro_rules! __toggle_accessors {
    (@ $symbol:literal $name:literal $variable:ident [$bytes:literal]) => {
        #[unsafe(export_name = ::core::concat!($symbol, "_get_", $name))]
        extern "C" fn get(__to: &mut [u8; $bytes]) {
            $crate::__private::copy_for_c(&crate::__toggles::live::$variable.get(), __to);
        }

        #[unsafe(export_name = ::core::concat!($symbol, "_set_", $name))]
        extern "C" fn set(__from: &[u8; $bytes]) -> bool {
            $crate::__private::text_of_c(__from)
                .is_some_and(|__text| crate::__toggles::live::$variable.try_set(__text).is_ok())
        }
    };
    (@ $symbol:literal $name:literal $variable:ident $ty:ident) => {
        #[unsafe(export_name = ::core::concat!($symbol, "_get_", $name))]
        extern "C" fn get() -> $ty {
            crate::__toggles::live::$variable.get()
        }

        #[unsafe(export_name = ::core::concat!($symbol, "_set_", $name))]
        extern "C" fn set(__value: $ty) -> bool {
            crate::__toggles::live::$variable.try_set(__value).is_ok()
        }
    };
    ($symbol:literal $($name:literal $variable:ident $ty:tt)*) => {
        #[allow(deprecated)]
        const _: () = {
            #[unsafe(export_name = $symbol)]
            static BOARD: u8 = 0;
            $(const _: () = {
                $crate::__toggle_accessors! { @ $symbol $name $variable $ty }
            };)*
        };
    };
}

/// The first block with the `std` feature, else the second.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "std")]
macro_rules! __toggle_with_std {
    ({ $($with:tt)* } $without:tt) => { $($with)* };
}

/// The first block with the `std` feature, else the second.
#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "std"))]
macro_rules! __toggle_with_std {
    ($with:tt { $($without:tt)* }) => { $($without)* };
}
