//! Becomes another program, so that signals, the terminal and the exit status are its own.

use std::io;
use std::process::Command;

/// Comes back only if the program cannot be run.
#[cfg(unix)]
pub fn hand_over(program: &mut Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(program)
}

/// Comes back only if the program cannot be run.
#[cfg(not(unix))]
pub fn hand_over(program: &mut Command) -> io::Error {
    match program.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}
