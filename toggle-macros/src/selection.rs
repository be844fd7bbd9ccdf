//! The way of the chosen board from `toggles!` to the gates.

use std::sync::Arc;

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{LitBool, LitInt, LitStr};
use toggle_model::Board;

use crate::cache::{self, Cache};
use crate::owner::Owner;

static RECEIVED: Cache<Option<Selection>> = Cache::new();

/// All that a gate is told.
pub(crate) struct Selection {
    pub(crate) board: Board,
    pub(crate) owner: Owner,
    /// Whether rust-analyzer expands the macros, and not the compiler.
    pub(crate) is_for_editor: bool,
    /// Whether the toggles come with `toggle-rt`.
    pub(crate) has_runtime: bool,
}

impl Selection {
    /// A key, and two trees that hold a whole selection: the key, and brackets that a gate opens
    /// only if the key is new to its process.
    pub(crate) fn send(
        board: &Board,
        owner: &Owner,
        is_for_editor: bool,
        has_runtime: bool,
    ) -> (u64, TokenStream) {
        let packed = board.pack();
        let key = cache::key((&packed, owner, is_for_editor, has_runtime));
        let literal = Literal::u64_unsuffixed(key);
        let Owner { package, options } = owner;
        (key, quote!(#literal [#package #options #is_for_editor #has_runtime #packed]))
    }

    /// Takes the two trees of [`Self::send`].
    pub(crate) fn receive(key: &TokenTree, contents: &TokenTree) -> Arc<Option<Self>> {
        RECEIVED.get_or(key.to_string().parse().unwrap_or_default(), || {
            let TokenTree::Group(contents) = contents else { return None };
            Self::parse.parse2(contents.stream()).ok()
        })
    }

    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let package = input.parse::<LitStr>()?.value();
        let owner = Owner { package, options: input.parse::<LitInt>()?.base10_parse()? };
        let is_for_editor = input.parse::<LitBool>()?.value;
        let has_runtime = input.parse::<LitBool>()?.value;
        let board = Board::unpack(&input.parse::<LitStr>()?.value());
        Ok(Self {
            board: board.ok_or_else(|| input.error("this is no board"))?,
            owner,
            is_for_editor,
            has_runtime,
        })
    }
}
