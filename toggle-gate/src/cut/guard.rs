//! Stops a test that calls a function whose gate no longer holds.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use toggle_model::Condition;

use crate::run::Run;

/// A condition that kept code and that a test may make false.
#[derive(Clone)]
pub(super) struct Guard {
    text: String,
    holds: TokenStream,
}

impl Guard {
    /// `None` if nothing can change the condition, whose source is `text`.
    pub(super) fn new(run: &Run<'_>, text: &str, condition: &Condition) -> Option<Self> {
        let holds = run.current(condition.live.as_ref()?);
        Some(Self { text: text.trim().to_owned(), holds })
    }

    /// A statement that panics in `function` if the condition no longer holds.
    pub(super) fn check(&self, function: &Ident) -> TokenStream {
        let Self { text, holds } = self;
        let name = function.to_string();
        quote!(if !#holds { crate::__toggles::stale_gate(#name, #text) })
    }
}
