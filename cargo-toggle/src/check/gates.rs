//! Gates that are wrong, misplaced or never on.

use toggle_model::{Diagnostic, Resolved, SourceFile};

use super::Kind;
use crate::code::CodeFile;
use crate::rust::{self, Gate};

/// `is_sound` says that every value in `all` is right.
pub fn check(file: &CodeFile, all: &[Resolved], is_sound: bool) -> Vec<(Kind, Diagnostic)> {
    let mut found = Vec::new();
    for gate in file.scan().into_iter().flat_map(|scan| &scan.gates) {
        if let Some(above) = &gate.below {
            let name = &file.source.text[gate.name.clone()];
            let warning = Diagnostic::warning(format!("`#[{name}]` stands below `#[{above}]`"))
                .at(file.source.place(gate.name.clone()))
                .help(format!("move it above, or `#[{above}]` acts even where the gate is off"));
            found.push((Kind::MisplacedGate, warning));
        }
        let in_conditions = conditions(gate, &file.source, all);
        found.extend(
            in_conditions.into_iter().filter(|(kind, _)| is_sound || *kind != Kind::NeverOn),
        );
    }
    found
}

fn conditions(gate: &Gate, file: &SourceFile, all: &[Resolved]) -> Vec<(Kind, Diagnostic)> {
    let mut found = Vec::new();
    // For each characterization, whether an earlier branch is taken.
    let mut is_taken = vec![false; all.len()];
    for span in &gate.conditions {
        let Some(text) = rust::condition(&file.text[span.clone()]) else { continue };
        let (mut is_ever_on, mut is_valid) = (false, true);
        for (resolved, is_taken) in all.iter().zip(&mut is_taken) {
            match resolved.condition(&text) {
                Ok(condition) => {
                    is_ever_on |= condition.var.is_some() || (condition.initially && !*is_taken);
                    *is_taken |= condition.initially;
                }
                Err(mistake) => {
                    let place =
                        file.place(span.start + mistake.span.start..span.start + mistake.span.end);
                    let mut error = Diagnostic::error(mistake.message).at(place).help(mistake.help);
                    // A mistake in names or syntax belongs to no characterization.
                    error.characterization =
                        resolved.config.reads_of(&text).is_ok().then(|| resolved.name().to_owned());
                    found.push((Kind::InvalidGate, error));
                    is_valid = false;
                }
            }
        }
        // Rejecting every board but the known ones is what a `compile_error!` is gated for.
        let body = file.text[span.end..].trim_start_matches([' ', '\t', '\r', '\n', ')', ']', '{']);
        if is_valid && !is_ever_on && !body.starts_with("compile_error!") {
            let warning = Diagnostic::warning("this gate is on in no characterization")
                .at(file.place(span.clone()))
                .help("no build compiles its code; turn it on in one, or delete the code");
            found.push((Kind::NeverOn, warning));
        }
    }
    found
}
