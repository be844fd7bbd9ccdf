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
mod groups;
mod handles;
mod owner;
mod records;
mod settings;

use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::expr::Referent;
use crate::names::spelling::{is_identifier, is_reserved, rust_name};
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
        let mut config = Config::default();
        config.declarations.reserve(toggles.len() + 2);
        let names = config.names_mut();
        names.incomplete = incomplete;
        names.referents.reserve(toggles.len() + characterizations.len() + 5);
        names.toggles.reserve(toggles.len() + 2);

        let mut loader = Loader { sources: &sources, config, report };
        let record_defaults = loader.declare_toggles(toggles);
        let pending = loader.declare_characterizations(characterizations);
        loader.config.names_mut().declare_built_ins();
        for id in 0..loader.config.toggles.len() {
            loader.config.parse_toggle(id, &sources, &mut loader.report);
        }
        for (id, default) in record_defaults {
            loader.parse_record_default(id, default);
        }
        loader.parse_characterizations(pending);

        let Loader { mut config, mut report, .. } = loader;
        config.find_handles(sources.has_plain_constants);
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
}

impl Loader<'_> {
    /// Whether a toggle or a board can have this name. If not, says why.
    fn is_free(&mut self, name: &Scalar) -> bool {
        let text = name.text.as_str();
        let sources = self.sources;
        let (message, help) = if !is_identifier(text) {
            self.config.names_mut().incomplete = true;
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
            let Some(&first) = self.config.referents.get(text) else { return true };
            let (what, at) = match first {
                Referent::Toggle(id) => ("toggle", self.config.declarations[id].at),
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
