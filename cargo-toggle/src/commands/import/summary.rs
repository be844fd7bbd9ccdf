//! Tells what did not come over as it was.

use std::collections::BTreeSet;

use toggle_model::{Decl, is_identifier};

use super::compiler::command_line;
use super::option::{Cell, Form, Imported};
use super::source::Source;
use crate::output::report;

/// One warning for all headers whose result depends on the compiler, since they often share the cause.
pub fn compiler_warning(sources: &[Source]) -> Option<String> {
    let mut asking = sources.iter().filter(|source| !source.asked_of_the_compiler.is_empty());
    let first = asking.next()?.path.display();
    let subject = match asking.count() {
        0 => format!("{first} tests"),
        more => format!("{first} and {more} more test"),
    };
    let names: BTreeSet<&String> =
        sources.iter().flat_map(|source| &source.asked_of_the_compiler).collect();
    Some(format!(
        "{subject} {}, so the result is that of `{}`; name the firmware's compiler in `CC`",
        report::list(&names.into_iter().collect::<Vec<_>>()),
        command_line(),
    ))
}

/// Whether the export gives the same value in other words.
fn is_respelt(cell: &Cell) -> bool {
    let body = &cell.definition.body;
    let is_kept =
        cell.needs_own_text || cell.form == Form::OnlyC || cell.definition.declared.is_some();
    let is_plain = body.bytes().all(|byte| byte.is_ascii_digit()) || body.starts_with('"');
    !is_kept && (cell.is_derived || !(is_plain || is_identifier(body)))
}

pub fn notes(options: &[Imported], sources: &[Source]) -> Vec<String> {
    let with = |is_it: &dyn Fn(&Imported, &Cell) -> bool| {
        let options = options
            .iter()
            .filter(|option| option.cells.iter().flatten().any(|cell| is_it(option, cell)));
        options.map(|option| &option.name).collect::<BTreeSet<_>>()
    };
    let is_assumed = |cell: &Cell| {
        cell.definition.names().any(|name| name == "TRUE" || name == "FALSE") && !cell.is_derived
    };
    let notes = [
        ("C-only, with their text, are", with(&|option, _| option.decl == Decl::Custom)),
        (
            "`{ONLY_C: ..}` on some boards, where Rust can only ask `DEFINED`, are",
            with(&|option, cell| {
                option.decl != Decl::Custom && cell.form == Form::OnlyC && !cell.says_none()
            }),
        ),
        (
            "`NONE` on some boards, and so not `DEFINED` in Rust there, are",
            with(&|option, cell| option.decl != Decl::Custom && cell.says_none()),
        ),
        (
            "of each board's own type, as an integer on one and a float on another, are",
            with(&|option, _| option.decl == Decl::Untyped),
        ),
        (
            "`TRUE` and `FALSE` are taken for 1 and 0 in",
            with(&|_, cell| is_assumed(cell) && cell.form != Form::OnlyC),
        ),
        (
            "spelt otherwise in the export, which shows only where C stringifies or pastes them, are",
            with(&|_, cell| is_respelt(cell)),
        ),
        (
            "left out, as no integers that the compiler can compute, are the constants",
            sources.iter().flat_map(|source| &source.lost_constants).collect(),
        ),
        (
            "left out are the declarations of",
            sources.iter().flat_map(|source| &source.other_declarations).collect(),
        ),
    ];
    let notes = notes.into_iter().filter(|(_, names)| !names.is_empty());
    let notes = notes.map(|(what, names)| {
        format!("{what} {}", report::list(&names.into_iter().collect::<Vec<_>>()))
    });
    // The YAML does not show these, so each is named.
    let frozen = with(&|_, cell| cell.is_derived && cell.form == Form::Constant);
    let frozen: Vec<String> = frozen.iter().map(|name| format!("`{name}`")).collect();
    let what =
        "fixed at today's value, so that `set` on what they were computed from leaves them, are";
    notes.chain((!frozen.is_empty()).then(|| format!("{what} {}", frozen.join(", ")))).collect()
}

/// How many of all macros without parameters and all constants Rust gets.
pub fn share_for_rust(options: &[Imported], sources: &[Source]) -> String {
    let cells = options.iter().flat_map(|option| option.cells.iter().flatten());
    let plain = cells.filter(|cell| cell.definition.parameters.is_empty()).collect::<Vec<_>>();
    let usable = plain.iter().filter(|cell| cell.form != Form::OnlyC).count();
    let lost: usize = sources.iter().map(|source| source.lost_constants.len()).sum();
    let mut share = format!(
        "Rust can use {usable} of {}",
        report::count(plain.len() + lost, "plain definition")
    );
    let others: usize = sources.iter().map(|source| source.other_declarations.len()).sum();
    share.extend(
        (others > 0)
            .then(|| format!(", and {} left out", report::count(others, "other declaration"))),
    );
    share
}
