//! Writes each value in the best form that the proof accepts.

use std::collections::HashMap;

use toggle_model::{Decl, Diagnostic};

use super::layout::{self, Files};
use super::meaning::Reader;
use super::option::{Form, Imported};
use super::proof::{self, Fault, Faults};
use super::source::Source;
use crate::output::{Failure, Result, report};
use crate::project::stop_at_errors;

/// The files, once the model reads them as they are meant.
pub fn settle(
    options: &mut Vec<Imported>,
    (boards, sources): (&[String], &[Source]),
    is_flat: bool,
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Result<Files> {
    for round in 1.. {
        report::progress(&format!("{:>12} the values, round {round}", "Proving"));
        // Flat, so that a mistake is that of the board that it names.
        let files = layout::write(options, boards, sources, true, reader);
        let (mut faults, errors) = proof::faults(&files, options, boards, reader);
        faults.extend(blamed(&errors, options, boards, reader));
        if faults.is_empty() {
            stop_at_errors(&errors)?;
            if is_flat {
                return Ok(files);
            }
            break;
        }
        faults.sort_by_key(|&(option, board, fault)| (option, board, fault == Fault::InC));
        faults.dedup_by_key(|(option, board, _)| (*option, *board));
        for faults in faults.chunk_by(|a, b| a.0 == b.0).rev() {
            if !retreat(&mut options[faults[0].0], faults) {
                let lost = options.remove(faults[0].0);
                let error = errors.iter().find(|error| error.toggle.as_ref() == Some(&lost.name));
                let why = error.map_or("", |error| &error.message);
                notes.push(format!("`{}` is not carried over: {why}", lost.original));
            }
        }
    }
    report::progress(&format!("{:>12} bases", "Finding"));
    let files = layout::write(options, boards, sources, false, reader);
    let (faults, errors) = proof::faults(&files, options, boards, reader);
    stop_at_errors(&errors)?;
    match faults.first() {
        None => Ok(files),
        Some(&(option, board, _)) => Err(Failure::wrong_use(
            format!("with bases, `{}` would change on `{}`", options[option].name, boards[board]),
            "import with `--flat`",
        )),
    }
}

/// The values that errors point at. One that names no board is about a default.
fn blamed(
    errors: &[Diagnostic],
    options: &[Imported],
    boards: &[String],
    reader: &Reader,
) -> Faults {
    let indices: HashMap<&String, usize> =
        options.iter().map(|option| &option.name).zip(0..).collect();
    let mut faults = Vec::new();
    for error in errors {
        let Some(&option) = error.toggle.as_ref().and_then(|name| indices.get(name)) else {
            continue;
        };
        let values = options[option].values(reader);
        let named = boards.iter().position(|board| Some(board) == error.characterization.as_ref());
        let value = named.map(|board| values[board].clone()).or(super::kind::commonest(&values));
        let alike = (0..boards.len()).filter(|&board| Some(&values[board]) == value.as_ref());
        let blamed = alike.filter(|&board| named.is_none_or(|named| named == board));
        faults.extend(blamed.map(|board| (option, board, Fault::InRust)));
    }
    faults
}

/// Takes the next safer form for each fault. `false` if there is none.
fn retreat(option: &mut Imported, faults: &[(usize, usize, Fault)]) -> bool {
    let mut is_stuck = option.decl == Decl::Custom;
    for &(_, board, fault) in faults {
        match (&mut option.cells[board], fault) {
            (Some(cell), _) if cell.form == Form::Formula && fault == Fault::InRust => {
                cell.form = Form::Constant;
            }
            (Some(cell), Fault::InC) if cell.form != Form::OnlyC && !cell.needs_own_text => {
                cell.needs_own_text = true;
            }
            (Some(cell), _) if cell.form != Form::OnlyC => cell.form = Form::OnlyC,
            _ => is_stuck = true,
        }
    }
    let was_custom = option.decl == Decl::Custom;
    if is_stuck || option.cells.iter().flatten().all(|cell| cell.form == Form::OnlyC) {
        option.make_custom();
    }
    !was_custom
}
