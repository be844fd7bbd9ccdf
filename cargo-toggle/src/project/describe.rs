//! A value and where it comes from, for people.

use toggle_model::{Decl, EntryId, Resolved, Role, ToggleId, Type, plain_c};

/// A toggle's value or, if it is parameterised or C-only, its formula.
pub fn value(resolved: &Resolved, id: ToggleId) -> String {
    if resolved.is_hidden(id) {
        return "(not shown)".to_owned();
    }
    if resolved.is_unset(id) {
        return "(not set)".to_owned();
    }
    if resolved.config.toggles[id].dependency().is_some() {
        return resolved.for_dependency(id).unwrap_or_else(|| "(not set)".to_owned());
    }
    if let Some(key) = resolved.formula(id).key_for_c().filter(|_| !resolved.lacks_record_of(id)) {
        return format!("{{{key}: {}}}", resolved.formula(id).text());
    }
    resolved.outcome(id).text().unwrap_or_else(|| plain_c(resolved.formula(id).text()))
}

/// [`value`] for people: in hex if it is written so, and with the text that C has for it.
pub fn spelt(resolved: &Resolved, id: ToggleId) -> String {
    let (formula, value) = (resolved.formula(id), value(resolved, id));
    let (toggle, written) = (&resolved.config.toggles[id], formula.text());
    if resolved.is_hidden(id) || formula.is_only_c() || resolved.lacks_record_of(id) {
        return value;
    }
    let is_number = |text: &str| {
        let text = text.trim_start_matches('-');
        text.starts_with(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let is_hex = written.contains(['x', 'X'])
        && toggle.decl.entry().ty().is_none_or(|ty| !ty.is_text() && ty != Type::Bool)
        && written.trim_matches(['[', ']', '(', ')']).split(", ").all(is_number);
    let value = if is_hex { written.to_owned() } else { value };
    match formula.text_for_c() {
        Some(text) if text != value => format!("{value} {{C: {text}}}"),
        _ => value,
    }
}

/// The value, with the formula behind it if that names other toggles.
pub fn explained(resolved: &Resolved, id: ToggleId) -> String {
    let formula = resolved.formula(id);
    match resolved.outcome(id).text() {
        Some(value) if !formula.reads.is_empty() && !resolved.is_hidden(id) => {
            format!("{value} ({})", plain_c(formula.text()))
        }
        _ => spelt(resolved, id),
    }
}

/// Such as `default`, `own`, `base NAME` or `variable NAME`, and the file and line.
pub fn origin(resolved: &Resolved, id: ToggleId) -> [String; 2] {
    let config = &resolved.config;
    let declaration = &config.declarations[id];
    let line = |at| config.sources.file_and_line(at);
    if let Some(variable) = resolved.variable(id) {
        return [format!("variable {variable}"), declaration.at.map(line).unwrap_or_default()];
    }
    let Some(origin) = resolved.origin(id) else {
        return [
            "default".to_owned(),
            declaration.at.map(|_| line(declaration.default.span().start)).unwrap_or_default(),
        ];
    };
    let mut source = entry(resolved, origin.entry());
    let setting = origin.setting(config);
    if setting.formula.is_none() {
        source += ", back to default";
    }
    [source, line(setting.at)]
}

/// What an entry is to a board: `own`, `base NAME`, `part NAME` or `overlay NAME`.
pub fn entry(resolved: &Resolved, id: EntryId) -> String {
    let entry = resolved.config.entry(id);
    match entry.role {
        Role::Board if id == resolved.id => "own".to_owned(),
        Role::Board => format!("base {}", entry.name),
        Role::Part => format!("part {}", entry.name),
        Role::Overlay => format!("overlay {}", entry.name),
    }
}

/// Leaves out `BOARD+OVERLAY` where `BOARD` is there too.
pub fn without_repeats(mut labels: Vec<String>) -> Vec<String> {
    let all = std::collections::HashSet::<_>::from_iter(labels.clone());
    labels.retain(|label| label.split_once('+').is_none_or(|(board, _)| !all.contains(board)));
    labels
}

/// The text that `set` would take to give a toggle the value that it has.
pub fn as_typed(resolved: &Resolved, id: ToggleId) -> String {
    let toggle = &resolved.config.toggles[id];
    let formula = resolved.formula(id);
    let record = |value: &dyn Fn(ToggleId) -> String| {
        let fields = toggle.fields().iter().map(|&field| {
            let text = value(field);
            let is_plain =
                resolved.config.toggles[field].field().is_some_and(|field| field.decl.is_list())
                    || resolved.formula(field).is_only_c()
                    || text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let text = if is_plain { text } else { format!("'{}'", text.replace('\'', "''")) };
            format!("{}: {text}", &resolved.config.toggles[field].name[toggle.name.len() + 1..])
        });
        format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
    };
    match toggle.decl {
        Decl::Record if resolved.outcome(id).is_on() => record(&|field| as_typed(resolved, field)),
        Decl::RecordList => {
            let rows = resolved.rows(id).map(|row| {
                record(&|field| resolved.outcome_in(field, &[row]).text().unwrap_or_default())
            });
            format!("[{}]", rows.collect::<Vec<_>>().join(", "))
        }
        _ => match formula.key_for_c() {
            Some(key) => format!("{{{key}: '{}'}}", formula.text().replace('\'', "''")),
            None => formula.text().to_owned(),
        },
    }
}
