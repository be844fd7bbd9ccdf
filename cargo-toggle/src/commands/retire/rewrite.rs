//! Folds the toggle out of a Rust file.
//!
//! A pass makes the outermost edits only. The file is then parsed again, until nothing changes. An
//! edit that could change what the program does is not made, so that its place is listed.

use syn::visit::Visit;
use toggle_syntax::{Branch, Form, Shape, trees};

use super::condition::Retired;
use super::edit::{self, Edit};
use super::pass::{Pass, parse, statements};
use super::scope::declares;
use super::walk::Walk;
use crate::project::code::CodeFile;
use crate::rust::{Gate, extent};

/// A copy of the file, with every use folded that can be.
pub fn file(original: &CodeFile, retired: &Retired) -> CodeFile {
    let mut file = original.clone_with(original.source.text.clone());
    let mut parsed =
        Some(&file).filter(|file| !file.mentions(retired.name).is_empty()).and_then(parse);
    while let (Some(tree), Some(scan)) = (&parsed, file.scan()) {
        let text = &file.source.text;
        let keeps_last_temporaries = file.is_before_2024;
        let symbols = file.symbols(&retired.resolved.config);
        let mut pass =
            Pass { text, scan, symbols, retired, keeps_last_temporaries, edits: Vec::new() };
        // Symbols go first, since the gates around them may then be needed no more.
        pass.edits = pass.put_symbol();
        if pass.edits.is_empty() {
            for gate in scan.gates.iter().filter(|gate| gate.is_attribute()) {
                let edit = pass.fold_attribute(gate);
                pass.edits.extend(edit);
            }
            Walk::new(&mut pass).visit_file(tree);
        }
        let mut edits = pass.edits;
        for gate in scan.gates.iter().rev().filter(|gate| gate.form == Form::ToggleIf) {
            keep_shape(gate, text, &mut edits);
        }
        let next = file.clone_with(edit::apply(text, edits));
        parsed = parse(&next).filter(|_| next.source.text != file.source.text);
        // A result that is not Rust is dropped, and its uses are listed instead.
        if parsed.is_some() {
            file = next;
        }
    }
    file
}

/// Drops the edits inside a `toggle_if!` if they would change the scope of what it declares, or
/// make it no expression.
fn keep_shape(gate: &Gate, text: &str, edits: &mut Vec<Edit>) {
    let Some(input) = extent(&gate.input) else { return };
    let is_inside = |edit: &Edit| input.start <= edit.span.start && edit.span.end <= input.end;
    let inside: Vec<Edit> = edits.iter().filter(|edit| is_inside(edit)).cloned().collect();
    if inside.is_empty() {
        return;
    }
    let edited = edit::apply(&text[..input.end], inside).split_off(input.start);
    let after = edited.parse().ok().and_then(|tokens| Branch::parse_all(&trees(tokens)).ok());
    let is_harmless =
        Branch::parse_all(&gate.input).ok().zip(after).is_some_and(|(before, after)| {
            let declares_nothing = |branch: &Branch| {
                statements(branch.body.stream()).is_some_and(|body| !body.iter().any(declares))
            };
            Shape::of(&before) == Shape::of(&after)
                || (gate.target.is_some() && after.iter().all(declares_nothing))
        });
    if !is_harmless {
        edits.retain(|edit| !is_inside(edit));
    }
}
