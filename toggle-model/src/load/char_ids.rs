//! The entries of `char_ids.yaml`.

use std::collections::HashMap;

use super::Loader;
use super::defaults::split_parameters;
use super::fields::{self, Reporter, trimmed};
use super::formula::Reading;
use crate::config::Body;
use crate::diagnostic::clip;
use crate::diagnostic::suggest::{did_you_mean, near_miss};
use crate::expr::Referent;
use crate::read::{Field, Node, Scalar};
use crate::{
    CharId, Characterization, Config, Diagnostic, Formula, Kind, Setting, ToggleId, graph,
};

const FIELDS: [&str; 4] = ["CHAR_ID", "BRIEF", "DESCRIPTION", "BASED_ON"];

/// The parts of an entry that must wait until every name is declared.
pub(super) struct Pending {
    bases: Vec<Scalar>,
    settings: Vec<(ToggleId, Field)>,
}

impl Loader<'_> {
    pub(super) fn declare_characterizations(&mut self, entries: Vec<Vec<Field>>) -> Vec<Pending> {
        let file = &self.sources.char_ids;
        let mut pending = Vec::new();
        let mut features: HashMap<String, usize> = HashMap::new();
        let mut options = Options::default();
        for entry in entries {
            let label = fields::label(&entry, "CHAR_ID");
            let mut reporter = Reporter {
                file,
                report: &mut self.report,
                toggle: None,
                characterization: label.as_deref(),
            };
            let Some((name, characterization, rest)) =
                read_entry(entry, &self.config, &mut options, &mut reporter)
            else {
                self.config.incomplete = true;
                continue;
            };
            let feature = name.text.to_ascii_lowercase();
            let first = *features.entry(feature.clone()).or_insert(pending.len());
            let twin =
                self.config.characterizations.get(first).map_or(&name.text, |first| &first.name);
            if *twin != name.text && twin.eq_ignore_ascii_case(&feature) {
                let message =
                    format!("`{}` and `{twin}` are both the cargo feature `{feature}`", name.text);
                reporter.error(name.span(), message, "rename one of them");
            } else if feature == "default" {
                let message = format!(
                    "`{}` would be cargo's `default` feature, which is on in most builds",
                    name.text
                );
                reporter.error(
                    name.span(),
                    message,
                    "rename it, and name it in `toggles!(.., default = NAME)`",
                );
            }
            if self.declare(&name, Referent::Number(pending.len() as i32 + 1), file) {
                self.config.characterizations.push(characterization);
                pending.push(rest);
            }
        }
        pending
    }

    pub(super) fn parse_characterizations(&mut self, pending: Vec<Pending>) {
        // For each toggle, the characterization, offset and layer of the last key that set it.
        let mut last_set = vec![(usize::MAX, 0, 0); self.config.toggles.len()];
        for (id, entry) in pending.into_iter().enumerate() {
            let config = &self.config;
            let file = &self.sources.char_ids;
            let characterization = Some(config.characterizations[id].name.as_str());
            let mut reporter =
                Reporter { file, report: &mut self.report, toggle: None, characterization };
            let bases: Vec<CharId> = entry
                .bases
                .iter()
                .filter_map(|base| find_base(base, config, &mut reporter))
                .collect();
            let mut settings = Vec::with_capacity(entry.settings.len());
            for (toggle, field) in entry.settings {
                reporter.toggle = Some(&config.toggles[toggle].name);
                match last_set[toggle] {
                    (setter, at, layer) if setter == id => reporter.repeated(&field, at, layer),
                    _ => {
                        last_set[toggle] = (id, field.key.at, field.layer);
                        if let Some(setting) = read_setting(toggle, field, config, &mut reporter) {
                            settings.push(setting);
                        }
                    }
                }
            }
            let characterization = &mut self.config.characterizations[id];
            characterization.broken_base = bases.len() < entry.bases.len();
            characterization.bases = bases;
            characterization.settings = settings;
        }
        self.order_bases();
    }

    fn order_bases(&mut self) {
        let entries = &self.config.characterizations;
        let file = &self.sources.char_ids;
        let sorted = graph::sort(entries.len(), 0..entries.len(), &|id| &entries[id].bases);
        for cycle in &sorted.cycles {
            let first = &entries[cycle[0]];
            let path = graph::describe_cycle(cycle, &|id| &entries[id].name);
            let mut reporter = Reporter {
                file,
                report: &mut self.report,
                toggle: None,
                characterization: Some(&first.name),
            };
            let help = "remove one of these bases";
            reporter.error(
                first.at..first.at + first.name.len(),
                format!("BASED_ON goes in a circle: {path}"),
                help,
            );
        }
        for &id in sorted.cycles.iter().flatten() {
            self.config.characterizations[id].broken_base = true;
        }
        self.config.base_order = sorted.order;
    }
}

/// Finds toggles by a key in another case, or with parameters.
#[derive(Default)]
struct Options {
    /// Past the last toggle where several names differ only in case.
    by_upper_case: Option<HashMap<String, ToggleId>>,
    /// Keys already warned of, which cost a search each, and where.
    unknown: HashMap<String, usize>,
}

impl Options {
    fn find(&mut self, key: &str, config: &Config) -> Option<ToggleId> {
        let name = key.split('(').next().unwrap_or(key).trim();
        let index = self.by_upper_case.get_or_insert_with(|| {
            let mut index = HashMap::new();
            for (id, toggle) in config.toggles.iter().enumerate() {
                index
                    .entry(toggle.name.to_ascii_uppercase())
                    .and_modify(|found| *found = usize::MAX)
                    .or_insert(id);
            }
            index
        });
        let in_any_case = index.get(&name.to_ascii_uppercase()).copied();
        config.toggle(name).or(in_any_case.filter(|&id| id < config.toggles.len()))
    }
}

fn read_entry(
    entry: Vec<Field>,
    config: &Config,
    options: &mut Options,
    reporter: &mut Reporter<'_>,
) -> Option<(Scalar, Characterization, Pending)> {
    let start = entry[0].key.span();
    let mut slots = [const { None }; FIELDS.len()];
    let mut settings = Vec::with_capacity(entry.len());
    for field in entry {
        let key = field.key.text.as_str();
        let is_field = matches!(key, "BRIEF" | "DESCRIPTION" | "BASED_ON");
        if let (false, Some(toggle)) = (is_field, config.toggle(key)) {
            settings.push((toggle, field));
        } else if let Some(index) = fields::position(key, &FIELDS) {
            fields::fill(&mut slots[index], field, reporter);
        } else if let Some(toggle) = options.find(key, config) {
            settings.push((toggle, field));
        } else if let Some(index) = report_unknown(&field, config, options, reporter) {
            fields::fill(&mut slots[index], field, reporter);
        }
    }
    let [name, brief, description, bases] = slots;
    if name.is_none() {
        reporter.missing(start.clone(), "CHAR_ID", "HW_V1");
    }
    if brief.is_none() {
        reporter.missing(start, "BRIEF", "What sets this board apart.");
    }
    let name = trimmed(reporter.scalar(name?)?);
    let characterization = Characterization {
        name: name.text.clone(),
        at: name.at,
        brief: reporter.text(brief).unwrap_or_default(),
        description: reporter.text(description),
        ..Characterization::default()
    };
    let bases = bases.map(|bases| reporter.scalars(bases)).unwrap_or_default();
    Some((name, characterization, Pending { bases, settings }))
}

/// Reports a key that is neither a field nor an option. Gives the field it was meant to be, if any.
fn report_unknown(
    field: &Field,
    config: &Config,
    options: &mut Options,
    reporter: &mut Reporter<'_>,
) -> Option<usize> {
    let key = &field.key;
    let near_field = near_miss(key.text.trim(), &mut FIELDS.into_iter()).is_some();
    let explained = config.incomplete
        || matches!(field.value, Node::Invalid)
        || options.unknown.contains_key(&key.text);
    if explained && !near_field {
        return None;
    }
    let what = if near_field { "field" } else { "option" };
    let meant = reporter.unknown(
        key,
        what,
        &|| Box::new(FIELDS.into_iter().chain(config.toggle_names())),
        &[],
    );
    if meant.is_none() {
        options.unknown.insert(key.text.clone(), key.at);
    }
    fields::position(meant?, &FIELDS)
}

fn find_base(base: &Scalar, config: &Config, reporter: &mut Reporter<'_>) -> Option<CharId> {
    let name = base.text.trim();
    if let (Some(Referent::Number(number)), false) =
        (config.referents.get(name), name == "NUM_CHAR_IDS")
    {
        return Some(*number as usize - 1);
    }
    if !config.incomplete && !reporter.report.is_full() {
        let otherwise = if name.contains([',', ' ']) {
            "write several bases as a list: `[A, B]`"
        } else {
            "name a CHAR_ID from this file"
        };
        let help = did_you_mean(name, &mut config.characterization_names(), otherwise);
        reporter.error(base.span(), format!("unknown base `{}`", clip(name)), help);
    }
    None
}

fn read_setting(
    id: ToggleId,
    field: Field,
    config: &Config,
    reporter: &mut Reporter<'_>,
) -> Option<Setting> {
    let toggle = &config.toggles[id];
    let at = field.key.at;
    let is_merged = field.layer > 0;
    if let Kind::Value = toggle.kind {
        let message = format!("`{}` is a VALUE, which no characterization may set", toggle.name);
        reporter.error(
            field.key.span(),
            message,
            "delete this line, or give the toggle `TYPE: OPTION`",
        );
        return None;
    }
    if let Some(note) = &toggle.deprecated {
        let warning = Diagnostic::warning(format!("`{}` is deprecated", toggle.name));
        reporter.push(warning.at(reporter.file.place(field.key.span())).help(note));
    }
    let mut reading = Reading::of(config, toggle);
    let mut renamed = None;
    if field.key.text.len() != toggle.name.len() {
        renamed = split_parameters(trimmed(field.key.clone()), reporter)?.1;
    }
    if let Some(renamed) = &renamed {
        if toggle.parameters.as_ref().map(Vec::len) != Some(renamed.len()) {
            reporter.error(
                field.key.span(),
                "these parameters differ from the toggle's",
                format!("write the key as `{}`", toggle.name),
            );
            return None;
        }
        reading.parameters = renamed;
    }
    let formula = match reporter.formula(field, toggle.decl) {
        Some(Formula { scalar, .. }) if scalar.text.trim().is_empty() => None,
        Some(mut formula)
            if !matches!(toggle.default.body, Body::Invalid)
                || !toggle.default.scalar.text.is_empty() =>
        {
            reading.parse(&mut formula, reporter);
            Some(formula)
        }
        // The declaration is at fault, so how to read the value is not known.
        _ => Some(Formula::new(Scalar::default(), Body::Invalid)),
    };
    let parameters = renamed.filter(|_| formula.is_some());
    Some(Setting { toggle: id, at, is_merged, formula, parameters })
}
