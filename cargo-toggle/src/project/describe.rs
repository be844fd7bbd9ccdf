//! A value and where it comes from, for people.

use toggle_model::{Resolved, Role, ToggleId, plain_c};

/// A toggle's value or, if it is parameterised or C-only, its formula.
pub fn value(resolved: &Resolved, id: ToggleId) -> String {
    if resolved.is_hidden(id) {
        return "(not shown)".to_owned();
    }
    if resolved.config.toggles[id].dependency().is_some() {
        return resolved.for_dependency(id).unwrap_or_else(|| "(not set)".to_owned());
    }
    resolved.outcome(id).text().unwrap_or_else(|| plain_c(resolved.formula(id).text()))
}

/// The value, with the formula behind it if that names other toggles.
pub fn explained(resolved: &Resolved, id: ToggleId) -> String {
    let formula = resolved.formula(id);
    match resolved.outcome(id).text() {
        Some(value) if !formula.reads.is_empty() && !resolved.is_hidden(id) => {
            format!("{value} ({})", plain_c(formula.text()))
        }
        _ => value(resolved, id),
    }
}

/// Such as `default`, `own`, `base NAME` or `variable NAME`, and the file and line.
pub fn origin(resolved: &Resolved, id: ToggleId) -> [String; 2] {
    let config = &resolved.config;
    let toggle = &config.toggles[id];
    let line = |at| config.sources.file_and_line(at);
    if let Some(variable) = resolved.variable(id) {
        return [format!("variable {variable}"), toggle.at.map(line).unwrap_or_default()];
    }
    let Some(origin) = resolved.origin(id) else {
        return [
            "default".to_owned(),
            toggle.at.map(|_| line(toggle.default.span().start)).unwrap_or_default(),
        ];
    };
    let entry = config.entry(origin.entry());
    let mut source = match entry.role {
        Role::Board if origin.entry() == resolved.id => "own".to_owned(),
        Role::Board => format!("base {}", entry.name),
        Role::Part => format!("part {}", entry.name),
        Role::Overlay => format!("overlay {}", entry.name),
    };
    let setting = origin.setting(config);
    if setting.formula.is_none() {
        source += ", back to default";
    }
    [source, line(setting.at)]
}

/// Leaves out `BOARD+OVERLAY` where `BOARD` is there too.
pub fn without_repeats(mut labels: Vec<String>) -> Vec<String> {
    let all = std::collections::HashSet::<_>::from_iter(labels.clone());
    labels.retain(|label| label.split_once('+').is_none_or(|(board, _)| !all.contains(board)));
    labels
}
