#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod build;
mod cache;
mod gate;
mod lex;
mod owner;
mod selection;
mod toggles;

use proc_macro::TokenStream;
use toggle_gate::syntax::Form;

/// Defines a plain `const` for each option in a folder of YAML. Call it once, at the crate's root.
///
/// The path starts at the package's folder. A cargo feature or `TOGGLE_CHAR_ID` selects the board,
/// or else `toggles!("yaml/", default = HW_V1)`. A `VAR` and a rollout need `toggle-rt`.
#[proc_macro]
pub fn toggles(arguments: TokenStream) -> TokenStream {
    toggles::alone(arguments.into()).into()
}

/// `use_toggles!(other_crate)` lets this crate's gates read the toggles that another one defines.
/// Call it at the crate's root.
#[proc_macro]
pub fn use_toggles(path: TokenStream) -> TokenStream {
    toggles::import(path.into()).into()
}

/// `toggle_if! { if A { .. } else if B { .. } else { .. } }` keeps the items or statements of one
/// branch.
#[proc_macro]
pub fn toggle_if(input: TokenStream) -> TokenStream {
    gate::forward(Form::ToggleIf, TokenStream::new(), input)
}

/// `is_active!(condition)` is whether the condition holds, as `cfg!` is.
#[proc_macro]
pub fn is_active(input: TokenStream) -> TokenStream {
    gate::forward(Form::IsActive, TokenStream::new(), input)
}

/// `when_active!(condition, a, b)` is `a` or `b`, and only that one is compiled. Without `b` it is an
/// `Option`.
#[proc_macro]
pub fn when_active(input: TokenStream) -> TokenStream {
    gate::forward(Form::WhenActive, TokenStream::new(), input)
}

/// `linker_symbols!(FLASH_SIZE, ..)` gives a linker script the values of these toggles.
#[proc_macro]
pub fn linker_symbols(input: TokenStream) -> TokenStream {
    gate::forward(Form::LinkerSymbols, TokenStream::new(), input)
}

/// Keeps an item only if a condition on the toggles holds, as `#[cfg]` does.
///
/// The condition is a C expression over the initial values of the selected characterization.
/// Inside an item that carries `#[toggle(..)]` or a bare `#[toggle]`, it also works on statements,
/// fields, field initialisers, variants, match arms, parameters and array elements.
///
/// - `#[toggle(cond, else = expr)]` on a function follows the current value: the function runs its
///   body or gives `expr`.
/// - A `VAR` cannot remove code. On a function that returns `()`, or on an expression statement,
///   the gate becomes an `if`.
/// - In the item, the name of a `SYMBOL` is replaced by its value.
///
/// It must stand above `#[derive]`, `#[test]` and other attribute macros.
#[proc_macro_attribute]
pub fn toggle(arguments: TokenStream, item: TokenStream) -> TokenStream {
    gate::forward(Form::Toggle, arguments, item)
}

/// `#[toggle_attr(cond, attributes..)]` applies the attributes only if the condition holds
/// initially, as `#[cfg_attr]` does.
#[proc_macro_attribute]
pub fn toggle_attr(arguments: TokenStream, item: TokenStream) -> TokenStream {
    gate::forward(Form::ToggleAttr, arguments, item)
}

/// Repeats code for each entry of the lists that it names. In a copy, a list's name is that entry.
///
/// Inside an item that carries `#[toggle]` or a gate, it works on an array element, an argument, a
/// statement, a field, a match arm or an item, and needs no import. Several lists go in step.
#[proc_macro_attribute]
pub fn toggle_each(arguments: TokenStream, item: TokenStream) -> TokenStream {
    gate::forward(Form::ToggleEach, arguments, item)
}

/// A `#[test]` with a private copy of every toggle. Needs `toggle-rt`'s `std` feature.
///
/// `#[toggle_test(A = [1, 2], B = true)]` makes one test for each combination of the values, in a
/// module named after the function, with a `_` if the file has such a module already. Without `TESTING` the test is ignored.
#[proc_macro_attribute]
pub fn toggle_test(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut output: TokenStream = quote::quote!(#[cfg(test)]).into();
    output.extend([gate::forward(Form::ToggleTest, arguments, item)]);
    output
}

#[doc(hidden)]
#[proc_macro]
pub fn probe_toggles(input: TokenStream) -> TokenStream {
    toggles::probe(input.into()).into()
}

#[doc(hidden)]
#[proc_macro_derive(Probe)]
pub fn relay_probe(probe: TokenStream) -> TokenStream {
    toggles::relay(probe.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn define_toggles(input: TokenStream) -> TokenStream {
    toggles::define(input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn define_arithmetic(_: TokenStream) -> TokenStream {
    toggles::arithmetic().into()
}

#[doc(hidden)]
#[proc_macro]
pub fn check_build(input: TokenStream) -> TokenStream {
    build::check_user(input.into()).into()
}

#[doc(hidden)]
#[deprecated = "a macro sees this item before its gate does, so the gate cannot remove it; \
    put the gate above `#[derive]` and other macros, and `#[toggle]` above `#[app]`"]
#[proc_macro]
pub fn misplaced_gate(_: TokenStream) -> TokenStream {
    TokenStream::new()
}

#[doc(hidden)]
#[proc_macro_attribute]
pub fn unchanged(_: TokenStream, item: TokenStream) -> TokenStream {
    item
}

#[doc(hidden)]
#[proc_macro]
pub fn expand_gate(input: TokenStream) -> TokenStream {
    gate::expand(input.into()).into()
}
