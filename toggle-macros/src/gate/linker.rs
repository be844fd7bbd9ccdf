//! `linker_symbols!`.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{Type, Value};
use toggle_syntax::{is_mark, trees};

use super::condition::Written;
use super::state::Gate;

impl Gate<'_> {
    pub(super) fn linker_symbols(&mut self, input: &Group) -> TokenStream {
        let (input, mut code) = (trees(input.stream()), String::new());
        for argument in input.split(|tree| is_mark(Some(tree), ',')).filter(|it| !it.is_empty()) {
            let name = argument[0].to_string();
            if !matches!(argument, [TokenTree::Ident(_)]) || !toggle_model::is_identifier(&name) {
                self.error(argument[0].span(), "expected the name of a toggle");
                continue;
            }
            let written = Written::new(argument);
            let Some(decision) = self.decide(argument, argument[0].span()) else { continue };
            self.refuse_var(&decision, "be a symbol of the linker");
            match self.resolved.evaluate_text(&written.text, Some(Type::Uint64)) {
                Ok(Value::Int(n, _)) => code += &format!(".globl {name}\n.set {name}, {n}\n"),
                Err(mistake) if !self.is_broken => self.report(&written, &mistake),
                _ => {}
            }
        }
        quote!(#[cfg(not(any(unix, windows, target_family = "wasm")))] ::core::arch::global_asm!(#code);)
    }
}
