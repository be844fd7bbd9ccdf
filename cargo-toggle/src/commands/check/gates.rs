//! Gates that are wrong, misplaced or never on.

use toggle_model::{Diagnostic, Resolved, SourceFile};
use toggle_syntax::{Form, split_comma};

use super::Kind;
use crate::project::code::CodeFile;
use crate::rust::{self, Gate, Misplaced};

/// `is_sound` says that every value in `all` is right.
pub fn check(file: &CodeFile, all: &[Resolved], is_sound: bool) -> Vec<(Kind, Diagnostic)> {
    let mut found = Vec::new();
    for gate in file.scan().into_iter().flat_map(|scan| &scan.gates) {
        found.extend(misplaced(gate, &file.source, &all[0]).map(|it| (Kind::MisplacedGate, it)));
        let in_conditions = conditions(gate, &file.source, all);
        found.extend(
            in_conditions.into_iter().filter(|(kind, _)| is_sound || *kind != Kind::NeverOn),
        );
    }
    found
}

fn misplaced(gate: &Gate, file: &SourceFile, resolved: &Resolved) -> Option<Diagnostic> {
    let name = gate.form.name();
    let (message, help) = match gate.misplaced.as_ref()? {
        Misplaced::Below(above) => (
            format!("`#[{name}]` stands below `#[{above}]`"),
            format!("move it above, or `#[{above}]` acts even where the gate is off"),
        ),
        Misplaced::InApp if leaves_the_item(gate, file, resolved) => return None,
        Misplaced::InApp => (
            "`#[app]` sees this task or resource before its gate does".to_owned(),
            "put `#[toggle]` above `#[app]`".to_owned(),
        ),
    };
    Some(Diagnostic::warning(message).at(file.place(gate.name.clone())).help(help))
}

/// Whether the gate changes only a function's body.
fn leaves_the_item(gate: &Gate, file: &SourceFile, resolved: &Resolved) -> bool {
    let reads_var = |span: &std::ops::Range<usize>| {
        let condition = rust::condition(&file.text[span.clone()]);
        condition.and_then(|it| resolved.condition(&it).ok()).is_some_and(|it| it.var.is_some())
    };
    gate.form == Form::Toggle
        && (!split_comma(&gate.input).1.is_empty() || gate.conditions.iter().all(reads_var))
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
                    error.characterization = resolved
                        .config
                        .parse_condition(&text)
                        .is_ok()
                        .then(|| resolved.name().to_owned());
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
