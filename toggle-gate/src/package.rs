//! The little that a gate must know of the source around it.

use std::collections::BTreeSet;

use crate::syntax::Form;
use proc_macro2::Span;

/// The package that a gate is in. Few gates ask, so an answer may take a while.
pub trait Package {
    /// Whether the macro of this name is among its [`wrappers`].
    fn has_wrapper(&self, name: &str) -> bool;

    /// The text of the file that a token is in, if that is known.
    fn file_of(&self, span: Span) -> Option<String>;
}

/// The macros of some files that lead to a gate: by their definition, or as its other name.
///
/// This goes by words, since the compiler would report the mistakes of any text that a macro lexes.
pub fn wrappers(files: &[impl AsRef<str>]) -> BTreeSet<String> {
    let texts = || files.iter().map(AsRef::as_ref);
    let definitions: Vec<(&str, &str)> = texts().flat_map(definitions).collect();
    let mut found: BTreeSet<String> =
        texts().flat_map(gate_named).map(|(name, _)| name.to_owned()).collect();
    loop {
        let is_gate = |word: &str| Form::named(word).is_some() || found.contains(word);
        let next = definitions
            .iter()
            .find(|(name, body)| !found.contains(*name) && used_macros(body).any(is_gate));
        let Some((name, _)) = next else { return found };
        found.insert((*name).to_owned());
    }
}

/// The other names that a file gives to gates, as in `use toggle_rt::toggle_if as choose`.
pub fn gate_named(text: &str) -> impl Iterator<Item = (&str, Form)> {
    text.match_indices(" as ").filter_map(|(at, keyword)| {
        let form = Form::named(last_word(&text[..at]))?;
        let statement = text[..at].rsplit(';').next()?;
        let is_import = statement.split(is_no_word).any(|word| word == "use");
        is_import.then(|| (first_word(&text[at + keyword.len()..]), form))
    })
}

/// The name and the body of each `macro_rules!`.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("macro_rules!").skip(1).map(|rest| {
        let mut depth = 0;
        let closes = |c: char| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth <= 0 && ")]}".contains(c)
        };
        (first_word(rest), rest.split(closes).next().unwrap_or(rest))
    })
}

/// The names in a macro's body that are called as macros, or are attributes.
fn used_macros(body: &str) -> impl Iterator<Item = &str> {
    let calls = body.match_indices('!').map(|(at, _)| last_word(&body[..at]));
    let paths = body.split("#[").skip(1).filter_map(|meta| meta.split(['(', ']']).next());
    calls.chain(paths.map(last_word))
}

pub(crate) fn is_no_word(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(is_no_word).next().unwrap_or_default()
}

fn last_word(text: &str) -> &str {
    text.trim_end().rsplit(is_no_word).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_wrapper_leads_to_a_gate() {
        let files = [
            "macro_rules! far { () => { near!() } } fn f() { is_active!(A); let a = toggle as u8; }",
            "macro_rules! near { () => { #[rt::toggle(A)] fn f() {} } }",
            "macro_rules! plain { () => { led.toggle() } } fn g() { is_active!(A) }",
            "use toggle_rt::{toggle, toggle_if as choose};",
        ];
        assert_eq!(Vec::from_iter(super::wrappers(&files)), ["choose", "far", "near"]);
    }
}
