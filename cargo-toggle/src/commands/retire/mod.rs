//! `retire`: gives a toggle one value for good, and removes every trace of it.

mod attribute;
mod branches;
mod comparison;
mod condition;
mod edit;
mod expression;
mod find;
mod grouping;
mod imports;
mod pass;
mod removal;
mod rewrite;
mod scan;
mod scope;
mod symbol;
mod walk;
mod yaml;

use std::io::Write;
use std::rc::Rc;

use toggle_model::{Diagnostic, Outcome, Place, Resolved, ToggleId};

use crate::output::{Failure, Result, Staging, report};
use crate::project::Project;
use crate::project::builds::values_of;
use crate::project::changes::SYNC_IS_DUE;
use crate::project::code::CodeFile;
use crate::project::uses;
use comparison::Comparison;
use condition::Retired;
use edit::Change;

pub fn run(project: &Project, assignment: &str, write: bool, out: &mut dyn Write) -> Result<()> {
    let all = values_of(project.all_builds())?;
    let (id, text, value) = read_assignment(project, &all[0], assignment)?;
    let name = &project.config.toggles[id].name;
    warn_of_changes(&all, id, &value);

    let retired = Retired::new(&all[0], id, text, &value);
    let code = project.code()?;
    let (mut boards, _) = project.all_values();
    boards.iter_mut().for_each(|board| board.freeze_with(id, value.clone()));
    let boards = &boards;
    let mut rewritten = code.clone();
    for (index, file) in code.iter().enumerate() {
        if file.trees().is_some() && !file.mentions(name).is_empty() {
            let comparison =
                Comparison { project, boards, related: comparison::related(&rewritten, index) };
            rewritten[index] = Rc::new(rewrite::file(file, &retired, &comparison));
        }
    }
    imports::drop_unused(&code, &mut rewritten);
    let mut changes: Vec<Change> = (code.iter().zip(&rewritten))
        .filter(|(old, new)| old.source.text != new.source.text)
        .map(|(old, new)| Change {
            path: &old.source.path,
            old: old.source.text.clone(),
            new: new.source.text.clone(),
            encoding: toggle_model::Encoding::Utf8,
        })
        .collect();

    let in_yaml = uses::in_yaml(&project.config)
        .into_iter()
        .filter(|it| it.toggle == id && it.user != Some(id));
    let mut left: Vec<Place> = in_yaml.map(|it| it.place()).collect();
    for (old, new) in code.iter().zip(&rewritten) {
        left.extend(new.mentions(name).into_iter().map(|span| {
            // The places must be right for the files as this command leaves them.
            let place = new.source.place(span);
            if write { place } else { Place { line: line_before(old, new, place.line), ..place } }
        }));
    }
    if left.is_empty() {
        match yaml::without(project, id)? {
            Ok(both) => changes.extend(both),
            Err(place) => left.push(place),
        }
    }

    if write {
        let mut staging = Staging::default();
        for change in &changes {
            staging.add(change.path, &change.encoding.encode(&change.new))?;
        }
        staging.commit()?;
    }
    for change in &changes {
        write!(out, "{}", report::diff(&report::shown(change.path), &change.old, &change.new))?;
    }
    out.flush()?;
    if write && left.is_empty() && project.config.declarations[id].build.is_some() {
        report::status("Next", SYNC_IS_DUE);
    }
    conclude(name, &left, changes.len(), write, code.is_empty())
}

fn read_assignment<'a>(
    project: &Project,
    resolved: &Resolved,
    assignment: &'a str,
) -> Result<(ToggleId, &'a str, Outcome)> {
    let (name, text) = assignment.split_once('=').ok_or_else(|| {
        let help = format!("write it as `{assignment}=1`, with the value it has from now on");
        Failure::wrong_use("the toggle has no value", help)
    })?;
    let id = project.toggle(name.trim())?;
    if project.config.toggles[id].is_mode()
        || project.config.toggles[id].dependency().is_some()
        || resolved.outcome(id).text().is_none()
    {
        let help = "TESTING, PRODUCTION, parameterised and C-only toggles, and dependencies' options are removed by hand";
        return Err(Failure::wrong_use(format!("`{name}` cannot be retired"), help));
    }
    let toggle = &project.config.toggles[id];
    if toggle.decl.is_record()
        || toggle.record_list().is_some()
        || (toggle.is_optional && text.trim() == "NONE")
    {
        let help = "a whole record, a field of a list of them, and a value that is absent for good are removed by hand";
        return Err(Failure::wrong_use(format!("`{name}` cannot be retired"), help));
    }
    let value = resolved.outcome_for(id, text).map_err(|mistake| {
        Failure::wrong_use(format!("invalid value for `{name}`: {}", mistake.message), mistake.help)
    })?;
    Ok((id, text.trim(), value))
}

fn warn_of_changes(all: &[Resolved], id: ToggleId, outcome: &Outcome) {
    let value = outcome.text().unwrap_or_default();
    let differing = all.iter().filter(|it| it.outcome(id).text().as_ref() != Some(&value));
    let names = crate::project::describe::without_repeats(differing.map(Resolved::label).collect());
    if !names.is_empty() {
        let toggle = &all[0].config.toggles[id].name;
        let message =
            format!("this changes {}, where `{toggle}` is not {value} now", report::list(&names));
        report::diagnostic(&Diagnostic::warning(message));
    }
}

/// The line of `old` that became a line of `new`.
fn line_before(old: &CodeFile, new: &CodeFile, line: usize) -> usize {
    let diff = similar::TextDiff::from_lines(&old.source.text, &new.source.text);
    let op = diff.ops().iter().find(|op| op.new_range().contains(&(line - 1)));
    op.map_or(line, |op| op.old_range().start + line - op.new_range().start)
}

fn conclude(
    name: &str,
    left: &[Place],
    changed: usize,
    write: bool,
    saw_no_code: bool,
) -> Result<()> {
    for place in left {
        let warning = Diagnostic::warning(format!("this use of `{name}` cannot be rewritten"));
        report::diagnostic(&warning.at(place.clone()));
    }
    if saw_no_code {
        let warning =
            Diagnostic::warning("no package here uses this YAML, so no code was looked at");
        report::diagnostic(&warning.help("run this in the package, or add `--manifest-path`"));
    }
    let files = report::count(changed, "file");
    if write {
        report::status("Changed", &files)
    } else {
        report::status("Preview", &format!("{files} would change; add `--write` to do it"))
    }
    if left.is_empty() {
        return Ok(());
    }
    let error = Diagnostic::error(format!(
        "`{name}` stays declared, for {}",
        report::count(left.len(), "use")
    ));
    report::diagnostic(&error.help("change them by hand, then run this again"));
    Err(Failure::Findings)
}
