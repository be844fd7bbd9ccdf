//! `with`: cargo, for one board.

use std::ffi::OsString;

use crate::cargo::{Invocation, Words};
use crate::output::{Failure, Result};
use crate::project::{Location, stop_at_errors};
use crate::toolchain::hand_over;

pub fn run(location: &Location, name: &str, words: &[OsString]) -> Result<()> {
    let words = Words::new(words, location);
    let location = words.location(location);
    let project = crate::expand::open(&location)?;
    let board = &match project.board(project.characterization(name)?) {
        Ok(board) => board,
        Err(mistakes) => return stop_at_errors(&mistakes),
    };
    let invocation =
        Invocation::new(&project, words, &project.boards().iter().flatten().collect::<Vec<_>>())?;
    invocation.require_toolchain(board)?;
    invocation.check(board)?;
    let (mut cargo, view) = invocation.command(board, &[])?;
    let failure = Failure::file("run", "cargo".as_ref());
    let Some(view) = view else { return Err(failure(hand_over(&mut cargo))) };
    let status = cargo.status().map_err(failure)?;
    drop(view);
    std::process::exit(status.code().unwrap_or(1))
}
