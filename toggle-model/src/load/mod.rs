//! Turns entries into a [`Config`]. Names are declared first, so that any entry may use any other.

mod bases;
mod build;
mod char_ids;
mod choices;
mod defaults;
mod dependencies;
mod env;
mod fields;
mod formula;
mod handles;
mod owner;
mod packed;
mod records;

use std::collections::hash_map::Entry;

use crate::config::names::{is_identifier, is_reserved, rust_name};
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::expr::Referent;
use crate::read::Scalar;
use crate::read::sources::Entries;
use crate::{Config, Diagnostic, Sources, limits};

struct Loader<'a> {
    sources: &'a Sources,
    config: Config,
    report: Report,
}

impl Config {
    /// Checks names and syntax in every characterization.
    ///
    /// After an error the result holds whatever could be read.
    pub fn load(mut sources: Sources) -> (Self, Vec<Diagnostic>) {
        let Entries { toggles, characterizations, report, incomplete } =
            std::mem::take(&mut sources.entries);
        let mut config = Config { incomplete, ..Config::default() };
        config.referents.reserve(toggles.len() + characterizations.len() + 5);
        config.toggles.reserve(toggles.len() + 2);

        let mut loader = Loader { sources: &sources, config, report };
        let record_defaults = loader.declare_toggles(toggles);
        let pending = loader.declare_characterizations(characterizations);
        loader.config.declare_built_ins();
        for id in 0..loader.config.toggles.len() {
            loader.config.parse_toggle(id, &sources, &mut loader.report);
        }
        for (id, default) in record_defaults {
            loader.parse_record_default(id, default);
        }
        loader.parse_characterizations(pending);

        let Loader { mut config, mut report, .. } = loader;
        config.find_handles();
        config.check_builds(&sources, &mut report);
        config.check_variables(&sources, &mut report);
        if config.has_symbols {
            config.check_words(&sources, &mut report);
        }
        config.sources = sources;
        let mut diagnostics = report.finish();
        diagnostics.iter_mut().for_each(|diagnostic| config.name_owner(diagnostic));
        (config, diagnostics)
    }

    /// Declares the names that describe the characterizations, once those are known.
    fn declare_built_ins(&mut self) {
        let count = Referent::Number(self.characterizations.len() as i32);
        for (name, referent) in [
            ("CHAR_ID", Referent::Selected),
            ("CHAR_NAME", Referent::SelectedName),
            ("NUM_CHAR_IDS", count),
        ] {
            self.referents.insert(name.to_owned(), referent);
        }
    }
}

impl Loader<'_> {
    /// Gives `name` its meaning, unless it cannot have one.
    fn declare(&mut self, name: &Scalar, referent: Referent) -> bool {
        let text = name.text.as_str();
        let sources = self.sources;
        let (message, help) = if !is_identifier(text) {
            self.config.incomplete = true;
            (
                format!("`{}` is not a valid name", clip(text)),
                "use ASCII letters, digits and `_`, and do not start with a digit".to_owned(),
            )
        } else if text.len() > limits::NAME_BYTES {
            (
                format!("this name is longer than the limit of {} bytes", limits::NAME_BYTES),
                "shorten it".to_owned(),
            )
        } else if is_reserved(text) {
            (
                format!("`{text}` clashes with a name that `toggles!` defines"),
                "choose another name".to_owned(),
            )
        } else if let Some(twin) = self.rust_twin(text) {
            (
                format!("`{text}` and `{twin}` are the same name in Rust"),
                "rename one of them".to_owned(),
            )
        } else {
            let first = match self.config.referents.entry(text.to_owned()) {
                Entry::Vacant(slot) => {
                    slot.insert(referent);
                    return true;
                }
                Entry::Occupied(slot) => *slot.get(),
            };
            let (what, at) = match first {
                Referent::Toggle(id) => ("toggle", self.config.toggles[id].at),
                _ => {
                    let first = self.config.characterization(text);
                    ("characterization", first.map(|id| self.config.characterizations[id].at))
                }
            };
            let first =
                at.map_or("built in".to_owned(), |at| format!("at {}", sources.place(at..at)));
            (
                format!("`{text}` is already the name of a {what}"),
                format!("the first is {first}; rename or delete one"),
            )
        };
        self.report.push(Diagnostic::error(message).at(sources.place(name.span())).help(help));
        false
    }

    /// Another declared name that `rust_name` spells the same.
    fn rust_twin(&self, name: &str) -> Option<String> {
        let twin = name.strip_suffix('_').map_or_else(|| format!("{name}_"), str::to_owned);
        (rust_name(&twin) == rust_name(name) && self.config.referents.contains_key(&twin))
            .then_some(twin)
    }
}
