//! The results of all boards, for people and for scripts.

use std::io::{self, Write};

use serde::Serialize;

use super::job::Job;
use super::programs::Program;
use crate::cargo::Invocation;
use crate::output::{Result, table};

#[derive(Serialize)]
pub struct Outcome {
    pub characterization: String,
    /// `None` is the host.
    pub target: Option<String>,
    pub ok: bool,
    #[serde(skip)]
    pub result: String,
    pub seconds: f64,
    pub programs: Vec<Program>,
}

/// The names of some boards, or with `is_json` what a CI's matrix needs of them.
/// With an `invocation`, each also has its features and its toolchain.
pub fn list(
    jobs: &[Job],
    is_json: bool,
    invocation: Option<&Invocation>,
    out: &mut dyn Write,
) -> Result<()> {
    if !is_json {
        return Ok(jobs.iter().try_for_each(|job| writeln!(out, "{}", job.label))?);
    }
    let rows = jobs.iter().map(|job| {
        let mut names = job.label.split('+');
        let target = job.board.as_ref().ok().and_then(|board| board.target.as_ref());
        let mut row = serde_json::json!({ "characterization": names.next(), "target": target });
        if job.label.contains('+') {
            row["overlays"] = names.collect();
        }
        if let Some((invocation, board)) = invocation.zip(job.board.as_ref().ok()) {
            let selection = invocation.selection(board)?;
            row["features"] = selection.features.into();
            row["default_features"] = (!selection.drops_defaults).into();
            row["toolchain"] = board.toolchain.clone().into();
        }
        Ok(row)
    });
    let rows = rows.collect::<Result<Vec<_>>>()?;
    Ok(writeln!(out, "{}", serde_json::json!({ "version": 1, "boards": rows }))?)
}

/// `covered` are the boards that `--cover` has left out.
pub fn json(outcomes: &[Outcome], covered: &[&str], out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "{:#}",
        serde_json::json!({ "version": 1, "results": outcomes, "covered": covered })
    )
}

pub fn text(outcomes: &[Outcome], out: &mut dyn Write) -> io::Result<()> {
    let has_targets = outcomes.iter().any(|outcome| outcome.target.is_some());
    let has_programs = outcomes.iter().any(|outcome| !outcome.programs.is_empty());
    let row = |mut cells: Vec<String>, target: &str, program: [String; 3]| {
        cells.extend(has_targets.then(|| target.to_owned()));
        cells.extend(program.into_iter().filter(|_| has_programs));
        cells
    };
    let headings = ["CHARACTERIZATION", "RESULT", "TIME"].map(str::to_owned).to_vec();
    let mut rows = vec![row(headings, "TARGET", ["FLASH", "RAM", "PROGRAM"].map(str::to_owned))];
    for outcome in outcomes {
        let bytes = |size: Option<u64>| size.map_or("-".to_owned(), |it| it.to_string());
        let mut programs = outcome
            .programs
            .iter()
            .map(|program| [bytes(program.flash), bytes(program.ram), program.name.clone()])
            .collect::<Vec<_>>();
        programs.resize(programs.len().max(1), Default::default());
        for program in programs {
            let cells = vec![
                outcome.characterization.clone(),
                outcome.result.clone(),
                format!("{:.1} s", outcome.seconds),
            ];
            rows.push(row(cells, outcome.target.as_deref().unwrap_or("host"), program));
        }
    }
    writeln!(out)?;
    table::write(&rows, out)?;
    let passed = outcomes.iter().filter(|outcome| outcome.ok).count();
    writeln!(out, "\n{passed} passed, {} failed", outcomes.len() - passed)
}
