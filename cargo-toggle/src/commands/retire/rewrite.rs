//! Folds the toggle out of a Rust file.
//!
//! A pass makes the outermost edits only. The file is then parsed again, until nothing changes. An
//! edit after which the gates give some board other code is not made, so that its place is listed.

use syn::visit::Visit;
use toggle_gate::syntax::{Branch, Form, Shape, trees};

use super::comparison::Comparison;
use super::condition::Retired;
use super::edit::{self, Edit};
use super::find;
use super::pass::{Pass, parse, statements};
use super::scan::{Gate, extent};
use super::scope::declares;
use super::walk::Walk;
use crate::project::code::CodeFile;

/// A copy of the file, with every use folded that can be.
pub fn file(original: &CodeFile, retired: &Retired, comparison: &Comparison) -> CodeFile {
    let mut file = original.clone_with(original.source.text.clone());
    let mut parsed = parse(&file);
    while let Some(tree) = &parsed {
        let (text, scan) = (&file.source.text, &find::scan(&file));
        let keeps_last_temporaries = file.is_before_2024;
        let mut pass = Pass { text, scan, retired, keeps_last_temporaries, edits: Vec::new() };
        let harmless = |mut edits: Vec<Edit>| {
            for gate in scan.gates.iter().rev().filter(|gate| gate.form == Form::ToggleIf) {
                keep_shape(gate, text, &mut edits);
            }
            comparison.harmless(&file, edits)
        };
        // Symbols go first, since the gates around them may then be needed no more.
        let mut edits = harmless(pass.put_symbol());
        if edits.is_empty() {
            for gate in scan.gates.iter().filter(|gate| gate.form.is_attribute()) {
                let edit = pass.fold_attribute(gate);
                pass.edits.extend(edit);
            }
            Walk::new(&mut pass).visit_file(tree);
            edits = harmless(pass.edits);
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
