//! `show` and `diff`.

use std::io::Write;

use toggle_model::{Resolved, ToggleId, plain_c};

use crate::output::{Result, report, table};
use crate::project::Project;

/// A toggle's value or, if it is parameterised or C-only, its formula.
pub fn value(resolved: &Resolved, id: ToggleId) -> String {
    resolved.outcome(id).text().unwrap_or_else(|| plain_c(resolved.formula(id).text()))
}

/// The value, with the formula behind it if that names other toggles.
fn explained(resolved: &Resolved, id: ToggleId) -> String {
    let formula = resolved.formula(id);
    match resolved.outcome(id).text() {
        Some(value) if !formula.reads.is_empty() => {
            format!("{value} ({})", plain_c(formula.text()))
        }
        _ => value(resolved, id),
    }
}

/// `default`, `own` or `base NAME`, and the file and line.
fn origin(resolved: &Resolved, id: ToggleId) -> [String; 2] {
    let config = &resolved.config;
    let Some(origin) = resolved.origin(id) else {
        let (toggle, file) = (&config.toggles[id], &config.sources.defaults);
        let line = file.line_of(toggle.default.span().start);
        let place = toggle.at.map(|_| format!("{}:{line}", file.name));
        return ["default".to_owned(), place.unwrap_or_default()];
    };
    let (setting, file) = (origin.setting(config), &config.sources.char_ids);
    let mut source = match origin.characterization {
        own if own == resolved.id => "own".to_owned(),
        base => format!("base {}", config.characterizations[base].name),
    };
    if setting.formula.is_none() {
        source += ", back to default";
    }
    [source, format!("{}:{}", file.name, file.line_of(setting.at))]
}

pub fn show(project: &Project, name: &str, only: Option<&str>, out: &mut dyn Write) -> Result<()> {
    let ids = match only {
        Some(toggle) => vec![project.toggle(toggle)?],
        None => project.config.listed(),
    };
    let resolved = project.resolve(name)?;
    let mut rows = vec![["TOGGLE", "VALUE", "FROM", "AT"].map(str::to_owned).to_vec()];
    for id in ids {
        let [source, place] = origin(&resolved, id);
        let name = project.config.toggles[id].signature();
        rows.push(vec![name, explained(&resolved, id), source, place]);
    }
    Ok(table::write(&rows, out)?)
}

pub fn diff(project: &Project, a: &str, b: &str, out: &mut dyn Write) -> Result<()> {
    let (a, b) = (project.resolve(a)?, project.resolve(b)?);
    let mut rows = vec![["TOGGLE", a.name(), b.name()].map(str::to_owned).to_vec()];
    for id in project.config.listed().into_iter().filter(|&id| value(&a, id) != value(&b, id)) {
        let name = project.config.toggles[id].signature();
        rows.push(vec![name, explained(&a, id), explained(&b, id)]);
    }
    if rows.len() == 1 {
        report::status("Same", &format!("{} and {} have the same values", a.name(), b.name()));
        return Ok(());
    }
    Ok(table::write(&rows, out)?)
}
