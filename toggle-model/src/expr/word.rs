//! What a `SYMBOL` may be: an identifier, a path, a type, a constructor or one literal.

use std::sync::Arc;

use syn::Expr;
use syn::parse::{ParseStream, Parser};

use crate::diagnostic::clip;
use crate::names::spelling::{is_identifier, rust_name};
use crate::{Mistake, limits};

/// The value of a symbol that is not `NONE`. Two that Rust reads alike have the same text.
pub type Word = Arc<str>;

/// The word at `span` of `text`.
pub(crate) fn read(text: &str, span: std::ops::Range<usize>) -> Result<Word, Box<Mistake>> {
    let written = &text[span.clone()];
    let refuse = |message: String, help: &str| Err(Mistake::new(&span, message, help));
    if written.len() > limits::NAME_BYTES {
        let message =
            format!("this symbol is longer than the limit of {} bytes", limits::NAME_BYTES);
        let help = "give it a short name in Rust, with `use` or `type`";
        return Err(Mistake::new(&span, message, help).because(crate::Cause::Limit));
    }
    // Only a keyword is raw.
    let name = written.strip_prefix("r#").unwrap_or(written);
    if is_identifier(name) && [name, written].contains(&&*rust_name(name)) {
        return Ok(rust_name(name).into());
    }
    if written.is_empty() {
        return refuse("the value is missing".to_owned(), "write a name, or `NONE`");
    }
    let is_quoted = written.trim_start_matches(['b', 'c']).starts_with(['"', '\'']);
    // Comments, braces, macros and raw strings could hold anything.
    let is_open = |c: char| c.is_control() || (!is_quoted && "/{!#\"".contains(c));
    if !written.replace("::r#", "::").trim_start_matches("r#").contains(is_open) {
        if is_lexed_alike(written, is_quoted) && syn::parse_str::<syn::Lit>(written).is_ok() {
            return Ok(if is_quoted { written.into() } else { written.replace(' ', "").into() });
        }
        let ty = |input: ParseStream<'_>| syn::Type::without_plus(input);
        if !is_quoted && is_lexed_alike(written, false) && ty.parse_str(written).is_ok() {
            return Ok(spaced(written).into());
        }
    }
    let is_closed = !written.contains(|c: char| c.is_control() || "/!#\"'".contains(c));
    // A block could hide among the arguments of a type.
    if is_closed
        && !written.replace(' ', "").contains("<{")
        && !written.replace(' ', "").contains(",{")
        && syn::parse_str(written)
            .is_ok_and(|expr| matches!(expr, Expr::Call(_) | Expr::Struct(_)) && is_data(&expr))
    {
        return Ok(spaced(written).into());
    }
    refuse(
        format!("`{}` is not a symbol", clip(written)),
        "write one identifier, path, type, constructor or literal, or `NONE`; a computed number needs a typed `DECL`",
    )
}

/// Whether it only names things and puts them together, and holds no code of its own.
fn is_data(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Call(call) => matches!(*call.func, Expr::Path(_)) && call.args.iter().all(is_data),
        Expr::Struct(literal) => literal
            .fields
            .iter()
            .map(|field| &field.expr)
            .chain(literal.rest.as_deref())
            .all(is_data),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_data),
        Expr::Array(array) => array.elems.iter().all(is_data),
        Expr::Reference(reference) => is_data(&reference.expr),
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Neg(_)) && is_data(&unary.expr),
        _ => false,
    }
}

/// In a macro, syn has rustc split the text, which ends the build at a word that touches a quote.
fn is_lexed_alike(text: &str, is_quoted: bool) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut quotes = text.match_indices(['\'', '"']).map(|(at, _)| at);
    if is_quoted {
        text.ends_with(['\'', '"'])
    } else {
        quotes.all(|at| !text[..at].ends_with(is_word))
    }
}

/// The text with spaces where rustfmt would put them.
fn spaced(text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut joined = String::new();
    for piece in text.split(' ').filter(|piece| !piece.is_empty()) {
        if joined.ends_with(is_word) && piece.starts_with(|c| is_word(c) || "[&*".contains(c)) {
            joined.push(' ');
        }
        joined += piece;
    }
    if joined.contains('{') {
        let paths = joined.split("::").map(|piece| piece.replace(':', ": "));
        joined = paths
            .collect::<Vec<_>>()
            .join("::")
            .replace(",}", "}")
            .replace('{', " { ")
            .replace('}', " }")
            .replace("{  }", "{}");
    }
    joined.replace(',', ", ").replace(';', "; ").replace("->", " -> ").replace(", )", ",)")
}
