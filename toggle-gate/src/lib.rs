//! What a gate does to its code on one board.
//!
//! This crate is an implementation detail of `toggle-macros` and `cargo-toggle`, which pin its exact
//! version. It has no stable API.
//!
//! [`expand`] works in two stages: `cut` removes what is off, and `fill` puts symbols and copies
//! into what is left. It reads no file and reports nothing. Its [`Expansion`] is data, which the
//! macros hand to the compiler and the command looks into.
//!
//! A gate passes its item on unparsed unless it holds other gates or needs a run-time check, and
//! leaves brackets in which nothing changes untouched. Only the copies of a `#[toggle_each]` whose
//! conditions ask about their own record are made before the cut.

#![doc(hidden)]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod code;
mod cut;
mod expansion;
mod fill;
mod linker;
mod note;
mod package;
mod placement;
mod row;
mod run;

pub mod syntax;
mod template;
mod written;

pub use code::{Coder, literal};
pub use cut::stand_in;
pub use expansion::{Call, Effects, Expansion, Question, Record, Replacement};
pub use note::{Note, Remark};
pub use package::{Package, gate_named, wrappers};
pub use placement::Above;

pub use template::{template, template_mistakes};
pub use written::Written;

use crate::syntax::Form;
use proc_macro2::{Delimiter, Group, TokenStream};
use quote::quote;
use run::Run;
use toggle_model::Board;

/// Applies a gate, and those inside it.
pub fn expand(call: Call<'_>, board: &Board, package: &dyn Package) -> Expansion {
    let mut run = Run { board, package, record: Record::default() };
    let own = (call.form == Form::ToggleEach).then(|| {
        let arguments = call.arguments;
        quote!(#[toggle_each #arguments])
    });
    let code = board.names.has_rows.then(|| call.code.stream());
    let unrolled = code.and_then(|code| fill::unroll_records(&mut run, quote!(#own #code)));
    let unrolled = unrolled.map(|code| Group::new(call.code.delimiter(), code));
    let none = Group::new(Delimiter::Parenthesis, TokenStream::new());
    let kept = cut::apply(
        &mut run,
        match &unrolled {
            Some(code) if own.is_some() => {
                Call { form: Form::Toggle, arguments: &none, code, ..call }
            }
            Some(code) => Call { code, ..call },
            None => call,
        },
    );
    let is_filled = board.names.has_symbols || kept.may_repeat;
    let code = if is_filled { fill::apply(&mut run, kept.code) } else { kept.code };
    Expansion {
        code,
        is_expression: kept.is_expression,
        effects: kept.effects,
        to_split: kept.to_split,
        record: run.record,
    }
}
