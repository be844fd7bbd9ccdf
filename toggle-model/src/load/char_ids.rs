//! The entries of `char_ids.yaml`.

use std::collections::HashMap;

use super::fields::{self, Given, Reporter, trimmed};
use super::{Loader, bases, groups, settings};
use crate::diagnostic::clip;
use crate::expr::Referent;
use crate::keys::{Key, Since, entry as keys};
use crate::read::{Field, Node, Scalar};
use crate::{
    Characterization, Config, Diagnostic, Role, Side, ToggleId, did_you_mean, is_identifier,
    limits, near_miss,
};

/// The key that names an entry of each role.
const NAMING_KEYS: [(Key, Role); 3] =
    [(keys::CHAR_ID, Role::Board), (keys::PART, Role::Part), (keys::OVERLAY, Role::Overlay)];
/// What the one board of a library is called.
const LIBRARY_BOARD: &str = "DEFAULTS";

/// The parts of an entry that must wait until every name is declared.
#[derive(Default)]
pub(super) struct Pending {
    bases: Vec<Scalar>,
    fits: Option<Scalar>,
    picks: Vec<Scalar>,
    settings: Vec<(ToggleId, Field)>,
}

/// The fields that an entry may have. The first names it, and tells its role.
fn fields_of(entry: &[Field]) -> (Role, Vec<Key>) {
    let mut naming = entry
        .iter()
        .filter_map(|field| NAMING_KEYS.into_iter().find(|(key, _)| key.is(&field.key.text)));
    // On a board, `PART` may be an option.
    let board = naming.clone().find(|(_, role)| *role == Role::Board);
    let (key, role) = board.or_else(|| naming.next()).unwrap_or(NAMING_KEYS[0]);
    let own = if role == Role::Overlay { keys::OF_OVERLAYS } else { &[] };
    (role, [[key].as_slice(), keys::COMMON, own].concat())
}

impl Loader<'_> {
    /// What it gives is in the order of [`Config::entries`].
    pub(super) fn declare_characterizations(&mut self, entries: Vec<Vec<Field>>) -> Vec<Pending> {
        let sources = self.sources;
        self.declare_dependency_options(&entries);
        let mut boards = Vec::new();
        let mut pieces = Vec::new();
        // The name and the role of the first entry with each name in lower case.
        let mut features: HashMap<String, (String, Role)> = HashMap::new();
        let mut options = Options::default();
        for entry in entries {
            let (role, known) = fields_of(&entry);
            let label = fields::label(&entry, known[0]);
            let mut reporter = Reporter {
                sources,
                report: &mut self.report,
                toggle: None,
                characterization: label.as_deref(),
            };
            let Some((name, characterization, rest)) =
                read_entry(entry, (role, &known), &self.config, &mut options, &mut reporter)
            else {
                self.config.names_mut().incomplete = true;
                continue;
            };
            let feature = name.text.to_ascii_lowercase();
            let is_new = check_name(&name, role, features.get(&feature), &mut reporter);
            features.entry(feature).or_insert((name.text.clone(), role));
            if role != Role::Board && pieces.len() == limits::PIECES {
                let message = format!(
                    "there are more parts and overlays than the limit of {}",
                    limits::PIECES
                );
                reporter.error(name.span(), message, "join some of them");
                self.config.names_mut().incomplete = true;
            } else if role != Role::Board && is_new {
                self.config.pieces.push(characterization);
                pieces.push(rest);
            } else if role == Role::Board && self.is_free(&name) {
                let number = Referent::Number(boards.len() as i32 + 1);
                self.config.names_mut().referents.insert(name.text, number);
                self.config.push_board(characterization, sources.file_at(name.at).is_in_folder);
                boards.push(rest);
            }
        }
        self.check_private_files();
        if sources.is_library {
            let name = LIBRARY_BOARD.to_owned();
            self.config.push_board(Characterization { name, ..Default::default() }, false);
            boards.push(Pending::default());
        }
        boards.append(&mut pieces);
        boards
    }

    fn declare_dependency_options(&mut self, entries: &[Vec<Field>]) {
        for (key, brief) in &self.sources.offered {
            let key = Scalar { text: key.clone(), ..Scalar::default() };
            if let Some(id) =
                self.config.declare_dependency_option(&key).filter(|_| !brief.is_empty())
            {
                self.config.declarations[id].brief.clone_from(brief);
            }
        }
        for field in entries.iter().flatten().filter(|field| field.key.text.contains('/')) {
            if self.config.toggle(&field.key.text).is_none() {
                self.config.declare_dependency_option(&field.key);
            }
        }
    }

    fn check_private_files(&mut self) {
        for file in self.sources.files.iter().filter(|file| file.side == Side::Private) {
            let entries = self.config.entries().filter(|(_, entry)| file.holds(entry.at));
            let roles: Vec<_> = entries.map(|(_, entry)| entry.role).collect();
            if roles != [Role::Overlay] && !self.report.has_errors() {
                let error = Diagnostic::error("this file must hold one overlay, and nothing else");
                let help = "give it `OVERLAY` and the options that it sets";
                self.report.push(error.at(file.place(file.start..file.start)).help(help));
            }
        }
    }

    pub(super) fn parse_characterizations(&mut self, pending: Vec<Pending>) {
        let ids = self.config.entries().map(|(id, entry)| (entry.name.clone(), id)).collect();

        for (id, entry) in pending.into_iter().enumerate() {
            let config = &self.config;
            let declared = config.entry(id);
            let mut reporter = Reporter {
                sources: self.sources,
                report: &mut self.report,
                toggle: None,
                characterization: Some(&declared.name),
            };
            let found = entry
                .bases
                .iter()
                .filter_map(|base| bases::find(base, declared, config, &ids, &mut reporter));
            let bases: Vec<_> = found.collect();
            let (fits, named) = entry
                .fits
                .map(|condition| groups::read_fits(condition, config, &mut reporter))
                .unzip();
            let picks = groups::read_picks(&entry.picks, declared.role, config, &mut reporter);
            let settings = settings::read(entry.settings, config, &mut reporter);
            let declared = self.config.entry_mut(id);
            declared.broken_base = bases.len() < entry.bases.len();
            declared.bases = bases;
            (declared.fits, declared.named) = (fits, named.unwrap_or_default());
            declared.picks = picks;
            declared.settings = settings;
            self.config.has_entry_features |= !self.config.entry(id).features.is_empty();
        }
        self.config.find_groups();
        self.config.refuse_circles(self.sources, &mut self.report);
    }
}

/// Whether the name can stand beside `twin`, an earlier one that is the same in lower case. The
/// name of a board is checked further when it is declared.
fn check_name(
    name: &Scalar,
    role: Role,
    twin: Option<&(String, Role)>,
    reporter: &mut Reporter<'_>,
) -> bool {
    let text = &name.text;
    let feature = text.to_ascii_lowercase();
    let (message, help) = match twin {
        Some((twin, Role::Board)) if role == Role::Board && twin == text => return true,
        Some((twin, Role::Board)) if role == Role::Board => (
            format!("`{text}` and `{twin}` are both the cargo feature `{feature}`"),
            "rename one of them",
        ),
        Some((twin, _)) => {
            (format!("another entry is already called `{twin}`"), "rename one of them")
        }
        None if feature == "default" && role != Role::Part => (
            format!("`{text}` would be cargo's `default` feature, which is on in most builds"),
            "rename it, and name it in `toggles!(.., default = NAME)`",
        ),
        None if role != Role::Board
            && (!is_identifier(text) || text.len() > limits::NAME_BYTES) =>
        {
            (
                format!("`{}` is not a valid name", clip(text)),
                "use ASCII letters, digits and `_`, and do not start with a digit",
            )
        }
        None => return true,
    };
    reporter.error(name.span(), message, help);
    false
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
    (role, known): (Role, &[Key]),
    config: &Config,
    options: &mut Options,
    reporter: &mut Reporter<'_>,
) -> Option<(Scalar, Characterization, Pending)> {
    let start = entry[0].key.span();
    let mut given = Given::default();
    // An option may have the name of a key that the first files did not know.
    let is_first = |key: &Key| key.since == Since::First || *key == known[0];
    let mut settings = Vec::with_capacity(entry.len());
    for field in entry {
        let key = field.key.text.as_str();
        let is_field = known.iter().any(|known| known.name == key && is_first(known));
        if let (false, Some(toggle)) = (is_field, config.toggle(key)) {
            settings.push((toggle, field));
        } else if let Some(key) = fields::find(known, key)
            .filter(|found| is_first(found) || options.find(key, config).is_none())
        {
            given.add(key, field, reporter);
        } else if let Some(toggle) = options.find(key, config) {
            settings.push((toggle, field));
        } else if role != Role::Board {
            refuse_unknown(&field, known, config, reporter);
        } else if let Some(key) = report_unknown(&field, known, config, options, reporter) {
            given.add(key, field, reporter);
        }
    }
    let [name, brief, description, bases, shared, fits] =
        [known[0], keys::BRIEF, keys::DESCRIPTION, keys::BASED_ON, keys::SHARED, keys::FITS]
            .map(|key| given.take(key));
    let [group, picks, features] =
        [keys::GROUP, keys::PICKS, keys::FEATURES].map(|key| given.take(key));
    if name.is_none() {
        reporter.missing(start, keys::CHAR_ID, "HW_V1");
    }
    let key_at = name.as_ref()?.key.at;
    let name = trimmed(reporter.scalar(name?)?);
    let [picks, features] =
        [picks, features].map(|list| list.map(|list| reporter.scalars(list)).unwrap_or_default());
    let features = features.into_iter().map(trimmed);
    let characterization = Characterization {
        group: reporter.text(group),
        features: features.map(|entry| (entry.text.clone(), entry.span())).collect(),
        name: name.text.clone(),
        role,
        shared: shared.map(|shared| reporter.scalars(shared)).unwrap_or_default(),
        at: name.at,
        key_at,

        brief: reporter.text(brief).unwrap_or_default(),
        description: reporter.text(description),
        ..Characterization::default()
    };
    let bases = bases.map(|bases| reporter.scalars(bases)).unwrap_or_default();
    let fits =
        fits.and_then(|fits| reporter.scalar(fits)).filter(|fits| !fits.text.trim().is_empty());
    Some((name, characterization, Pending { bases, fits, picks, settings }))
}

/// Only a board may have keys that mean nothing, as in the C tool.
fn refuse_unknown(field: &Field, known: &[Key], config: &Config, reporter: &mut Reporter<'_>) {
    if !config.incomplete && !reporter.report.is_full() && !matches!(field.value, Node::Invalid) {
        let key = &field.key;
        let mut names = known.iter().map(|key| key.name).chain(config.toggle_names());
        let help = did_you_mean(key.text.trim(), &mut names, "declare it in defaults.yaml");
        reporter.error(key.span(), format!("unknown option `{}`", clip(&key.text)), help);
    }
}

/// Reports a key that is neither a field nor an option. Gives the field it was meant to be, if any.
fn report_unknown(
    field: &Field,
    known: &[Key],
    config: &Config,
    options: &mut Options,
    reporter: &mut Reporter<'_>,
) -> Option<Key> {
    let key = &field.key;
    let mut first_keys = known.iter().filter(|key| key.since == Since::First).map(|key| key.name);
    let near_field = near_miss(key.text.trim(), &mut first_keys).is_some();
    let explained = config.incomplete
        || matches!(field.value, Node::Invalid)
        || options.unknown.contains_key(&key.text);
    if explained && !near_field {
        return None;
    }
    let what = if near_field { "field" } else { "option" };
    let meant = reporter.unknown(key, what, known, &config.toggles);
    if meant.is_none() {
        options.unknown.insert(key.text.clone(), key.at);
    }
    fields::find(known, meant?)
}
