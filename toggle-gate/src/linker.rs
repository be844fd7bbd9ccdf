//! `linker_symbols!`.

use crate::syntax::{is_mark, trees};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use toggle_model::{Type, Value};

use crate::run::Run;

pub(crate) fn symbols(run: &mut Run<'_>, input: &Group) -> TokenStream {
    run.record.reads_values = true;
    let input = trees(input.stream());
    let mut code = String::new();
    for argument in input.split(|tree| is_mark(Some(tree), ',')) {
        let Some(first) = argument.first() else { continue };
        let name = first.to_string();
        if !matches!(argument, [TokenTree::Ident(_)]) || !toggle_model::is_identifier(&name) {
            run.error(first.span(), "expected the name of a toggle");
            continue;
        }
        let Some(decision) = run.decide(argument, first.span()) else { continue };
        run.refuse_var(&decision, "be a symbol of the linker");
        match run.board.evaluate_text(&decision.written.text, Some(Type::Uint64)) {
            Ok(Value::Int(n, _)) => code += &format!(".globl {name}\n.set {name}, {n}\n"),
            Err(mistake) if !run.board.is_broken => run.report(&decision.written, &mistake),
            _ => {}
        }
    }
    quote!(#[cfg(not(any(unix, windows, target_family = "wasm")))] ::core::arch::global_asm!(#code);)
}
