//! The ways a command ends badly, and their exit codes.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use toggle_model::Diagnostic;

use super::report;

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    /// The command worked and found something wrong, which it has reported.
    Findings,
    /// The command cannot do what was asked.
    WrongUse(Box<Diagnostic>),
    /// Standard output failed.
    Output(io::Error),
}

impl Failure {
    pub fn wrong_use(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::WrongUse(Box::new(Diagnostic::error(message).help(help)))
    }

    /// For `map_err`: the failure to `verb` a file.
    pub fn file<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Self + 'a {
        move |error| {
            let message = format!("cannot {verb} `{}`: {error}", report::shown(path).display());
            Self::WrongUse(Box::new(Diagnostic::error(message)))
        }
    }

    pub fn exit(self) -> ExitCode {
        match self {
            Self::Findings => return ExitCode::from(1),
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) => {
                report::diagnostic(&Diagnostic::error(format!("cannot write the output: {error}")));
            }
            Self::WrongUse(diagnostic) => report::diagnostic(&diagnostic),
        }
        ExitCode::from(2)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
