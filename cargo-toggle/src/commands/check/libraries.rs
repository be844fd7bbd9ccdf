//! What the gates of a library would say with the values that the boards give it.

use toggle_model::{Diagnostic, Resolved};

use crate::expand::{self, Finding, Purpose};
use crate::mixes::Space;
use crate::project::libraries::Library;
use crate::project::{Location, Project};

/// A library that cannot be read is left to the compiler.
pub fn gates(library: &Library, boards: &[&Resolved]) -> Vec<Diagnostic> {
    let builds = library.builds(boards).into_iter().filter(|((values, _), _)| !values.is_broken);
    let (values, users): (Vec<_>, Vec<_>) =
        builds.map(|((values, _), users)| (values, users)).unzip();
    // Which of its code is compiled is known only with its default features.
    if values.is_empty() || !library.has_default_features {
        return Vec::new();
    }
    let location = Location {
        dir: Some(library.folder.clone()),
        manifest_path: Some(library.manifest.clone()),
        ..Location::default()
    };
    let trace = Project::load(&location).and_then(|(project, _)| {
        expand::project(&project, &Space::of_values(&values), Purpose::Check)
    });
    let Ok(trace) = trace else { return Vec::new() };
    let mut errors = Vec::new();
    for found in trace.found.iter().filter(|found| found.reach.doubt.is_none()) {
        let Finding::Remark(remark) = &found.finding else { continue };
        for board in found
            .reach
            .mixes
            .boards()
            .ones()
            .flat_map(|index| &users[index])
            .filter(|_| remark.is_error())
        {
            let (message, help) = remark.describe(&values[0].names, board.name());
            let error = Diagnostic::error(message).at(trace.place(&found.spot));
            errors.push(Diagnostic { help, characterization: Some(board.label()), ..error });
        }
    }
    errors
}
