//! The lines of an entry that set options.

use std::collections::HashMap;

use super::defaults::split_parameters;
use super::fields::{Reporter, trimmed};
use super::formula::Reading;
use crate::read::{Field, Node, Scalar};
use crate::{Config, Diagnostic, Formula, Kind, Setting, ToggleId};

/// Which of two settings of one option counts: the lower. It is the line's layer, and then whether
/// an alias or a `<<` within the line brings the setting.
type Rank = (usize, bool);

/// What the lines set, each option once.
pub(super) fn read<'a>(
    lines: Vec<(ToggleId, Field)>,
    config: &'a Config,
    reporter: &mut Reporter<'a>,
) -> Vec<Setting> {
    let mut keys: HashMap<ToggleId, (usize, usize)> = HashMap::with_capacity(lines.len());
    let mut ranked: Vec<(Rank, Setting)> = Vec::with_capacity(lines.len());
    for (toggle, line) in lines {
        reporter.toggle = Some(&config.toggles[toggle].name);
        if let Some(&(at, layer)) = keys.get(&toggle) {
            reporter.repeated(&line, at, layer);
            continue;
        }
        let layer = line.layer;
        keys.insert(toggle, (line.key.at, layer));
        for mut setting in read_line(toggle, line, config, reporter) {
            let rank = (layer, setting.is_merged);
            setting.is_merged |= layer > 0;
            // Only a record's line and its fields' lines can set one option under two keys.
            let is_field = config.toggles[setting.toggle].field().is_some();
            let rival = is_field
                .then(|| ranked.iter_mut().find(|(_, other)| other.toggle == setting.toggle));
            match rival.flatten() {
                None => ranked.push((rank, setting)),
                Some((other_rank, other)) if *other_rank == rank => {
                    let text = config.toggles[setting.toggle].name.clone();
                    let key = Scalar { text, at: setting.at, verbatim: false };
                    reporter.repeated(&Field { key, value: Node::Invalid, layer }, other.at, layer);
                }
                Some(other) if rank < other.0 => *other = (rank, setting),
                Some(_) => {}
            }
        }
    }
    imply_records(&mut ranked, config);
    ranked.into_iter().map(|(_, setting)| setting).collect()
}

/// A line for a single field also says that its record is there, whatever `<<` brings.
fn imply_records(ranked: &mut Vec<(Rank, Setting)>, config: &Config) {
    for index in 0..ranked.len() {
        let (rank, Setting { toggle, at, formula, is_implied, .. }) = &ranked[index];
        let Some(field) =
            config.toggles[*toggle].field().filter(|_| formula.is_some() && !is_implied)
        else {
            continue;
        };
        let present = Setting {
            is_implied: true,
            ..Setting::new(field.record, *at, Some(Formula::present(*at)))
        };
        let rank = *rank;
        match ranked.iter_mut().find(|(_, other)| other.toggle == field.record) {
            None => ranked.push((rank, present)),
            Some(record) if rank < record.0 => *record = (rank, present),
            Some(_) => {}
        }
    }
}

fn read_line(
    id: ToggleId,
    line: Field,
    config: &Config,
    reporter: &mut Reporter<'_>,
) -> Vec<Setting> {
    let toggle = &config.toggles[id];
    let name = &toggle.name;
    if let Some(list) = toggle.record_list() {
        let message =
            format!("`{name}` goes in step with the other fields, so it cannot be set singly");
        reporter.error(line.key.span(), message, format!("set `{}`", config.toggles[list].name));
        return Vec::new();
    }
    if config.declarations[id].kind() == Kind::Value {
        let message = format!("`{name}` is a VALUE, which no characterization may set");
        reporter.error(
            line.key.span(),
            message,
            "delete this line, or give the toggle `TYPE: OPTION`",
        );
        return Vec::new();
    }
    if toggle.decl.is_record() {
        return config.read_record(id, line, true, reporter);
    }
    if let Some(note) = &toggle.deprecated {
        let warning = Diagnostic::warning(format!("`{name}` is deprecated"));
        reporter.push(warning.at(reporter.sources.place(line.key.span())).help(note));
    }
    read_value(id, line, config, reporter).into_iter().collect()
}

fn read_value(
    id: ToggleId,
    line: Field,
    config: &Config,
    reporter: &mut Reporter<'_>,
) -> Option<Setting> {
    let toggle = &config.toggles[id];
    let at = line.key.at;
    if toggle.dependency().is_some() {
        let formula = config.read_for_dependency(line, reporter).unwrap_or_else(Formula::invalid);
        let is_empty = formula.is_parsed() && formula.text().is_empty();
        return Some(Setting::new(id, at, (!is_empty).then_some(formula)));
    }
    let mut reading = Reading { is_setting: true, ..Reading::of(config, id) };
    let mut renamed = None;
    if line.key.text.len() != toggle.name.len() {
        renamed = split_parameters(trimmed(line.key.clone()), reporter)?.1;
    }
    if let Some(renamed) = &renamed {
        if toggle.parameters().map(<[_]>::len) != Some(renamed.len()) {
            let help = format!("write the key as `{}`", toggle.name);
            reporter.error(line.key.span(), "these parameters differ from the toggle's", help);
            return None;
        }
        reading.scope.parameters = renamed;
    }
    let formula = reading.read_line(line, reporter);
    let parameters = renamed.filter(|_| formula.is_some());
    Some(Setting { parameters, ..Setting::new(id, at, formula) })
}
