//! Items are written as text and lexed by the compiler in one go, which is several times faster than
//! making their tokens in an unoptimised macro.

use proc_macro2::TokenStream;

/// Lexes code that this crate wrote.
pub(crate) fn tokens(code: &str) -> TokenStream {
    code.parse::<proc_macro::TokenStream>().expect("generated code is well formed").into()
}
