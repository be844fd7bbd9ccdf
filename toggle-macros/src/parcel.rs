//! The way of the chosen characterization from `toggles!` to the gates.

use std::sync::Arc;

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{LitBool, LitStr};
use toggle_gate::Selection;
use toggle_model::Resolved;

use crate::cache::{self, Cache};

static RECEIVED: Cache<Option<Parcel>> = Cache::new();

/// All that a gate is told.
pub(crate) struct Parcel {
    pub(crate) selection: Selection,
    /// Whether rust-analyzer expands the macros, and not the compiler.
    pub(crate) is_for_editor: bool,
}

impl Parcel {
    /// A key, and two trees that hold the whole parcel: the key, and brackets that a gate opens
    /// only if the key is new to its process.
    pub(crate) fn send(&self) -> (u64, TokenStream) {
        let Self { selection: Selection { resolved, is_broken, .. }, is_for_editor } = self;
        let packed = resolved.pack();
        let key = cache::key((&packed, is_broken, is_for_editor));
        let literal = Literal::u64_unsuffixed(key);
        (key, quote!(#literal [#is_broken #is_for_editor #packed]))
    }

    /// Takes the two trees of [`Self::send`].
    pub(crate) fn receive(key: &TokenTree, contents: &TokenTree) -> Arc<Option<Self>> {
        RECEIVED.get_or(key.to_string().parse().unwrap_or_default(), || {
            let TokenTree::Group(contents) = contents else { return None };
            Self::parse.parse2(contents.stream()).ok()
        })
    }

    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let is_broken = input.parse::<LitBool>()?.value;
        let is_for_editor = input.parse::<LitBool>()?.value;
        let resolved = Resolved::unpack(&input.parse::<LitStr>()?.value());
        let resolved = resolved.ok_or_else(|| input.error("this is no characterization"))?;
        Ok(Self { selection: Selection::new(resolved, is_broken), is_for_editor })
    }
}
