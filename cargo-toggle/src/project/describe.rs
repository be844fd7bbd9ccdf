//! A value and where it comes from, for people.

use toggle_model::{Resolved, ToggleId, plain_c};

/// A toggle's value or, if it is parameterised or C-only, its formula.
pub fn value(resolved: &Resolved, id: ToggleId) -> String {
    resolved.outcome(id).text().unwrap_or_else(|| plain_c(resolved.formula(id).text()))
}

/// The value, with the formula behind it if that names other toggles.
pub fn explained(resolved: &Resolved, id: ToggleId) -> String {
    let formula = resolved.formula(id);
    match resolved.outcome(id).text() {
        Some(value) if !formula.reads.is_empty() => {
            format!("{value} ({})", plain_c(formula.text()))
        }
        _ => value(resolved, id),
    }
}

/// `default`, `own` or `base NAME`, and the file and line.
pub fn origin(resolved: &Resolved, id: ToggleId) -> [String; 2] {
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
