//! Collects diagnostics, within a bound.

use crate::{Diagnostic, SourceFile, limits};

/// Holds up to [`limits::DIAGNOSTICS`] of each severity.
#[derive(Debug, Default)]
pub(crate) struct Report {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    muted_files: Vec<String>,
}

impl Report {
    /// Drops whatever else is said of a file, whose contents are only guessed at.
    pub(crate) fn mute(&mut self, file: &SourceFile) {
        self.muted_files.push(file.name.clone());
    }

    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        if diagnostic.place.as_ref().is_some_and(|place| self.muted_files.contains(&place.file)) {
            return;
        }
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.kept.push(diagnostic);
        }
    }

    pub(crate) fn messages(&self) -> Vec<&str> {
        self.kept.iter().map(|diagnostic| diagnostic.message.as_str()).collect()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors are dropped, so that searching for their remedies is wasted.
    pub(crate) fn is_full(&self) -> bool {
        self.errors > limits::DIAGNOSTICS
    }

    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        if self.is_full() {
            let message = format!("stopped after {} mistakes", limits::DIAGNOSTICS);
            self.kept.push(Diagnostic::error(message).help("mend these to see the rest"));
        }
        self.kept
    }
}
