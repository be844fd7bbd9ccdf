//! `sync`: a cargo feature for each characterization, with what its `FEATURES` ask for.

use crate::cargo::Plan;
use crate::output::{Result, report};
use crate::project::{Project, stop_at_errors};

pub fn run(project: &Project, only_check: bool) -> Result<()> {
    let boards = project.boards();
    stop_at_errors(&Vec::from_iter(
        boards.iter().filter_map(|it| it.as_ref().err()).flatten().cloned(),
    ))?;
    let plan = Plan::new(project, &Vec::from_iter(boards.iter().flatten()))?;
    plan.warnings.iter().for_each(report::diagnostic);
    stop_at_errors(&plan.mistakes)?;
    if only_check {
        stop_at_errors(&Vec::from_iter(plan.changes.iter().map(|change| change.as_error())))?;
    }
    plan.write()?;
    for change in &plan.changes {
        let verb = if change.is_addition { "Added" } else { "Removed" };
        report::status(verb, &format!("{} in {}", change.what, change.file));
    }
    report::status("Finished", "the features match the characterizations");
    Ok(())
}
