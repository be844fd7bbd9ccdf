//! Changes to `char_ids.yaml` that are not saved yet.

use std::collections::HashSet;
use std::sync::Arc;

use similar::TextDiff;
use toggle_model::{
    CharId, Config, Diagnostic, Encoding, Kind, Resolved, Setting, SourceFile, Sources, ToggleId,
};

use super::file::{File, outline};
use super::lines::Lines;
use super::{list, scalar, setting};
use crate::output::{Failure, Result, Staging};
use crate::project::Project;
use crate::project::changes::Changes;

pub struct Draft<'a> {
    project: &'a Project<'a>,
    /// The two files as they were last read or saved.
    defaults: File,
    saved: File,
    current: Version,
    /// The texts to go back to.
    earlier: Vec<String>,
    pub all: Vec<Resolved>,
    /// The errors that are there already. They do not count against a change.
    errors: Vec<Diagnostic>,
}

/// A text of `char_ids.yaml`, and how it reads.
#[derive(Clone)]
struct Version {
    text: String,
    config: Arc<Config>,
    diagnostics: Vec<Diagnostic>,
}

/// Why a change is not made.
type Refusal = Vec<Diagnostic>;

impl<'a> Draft<'a> {
    /// `diagnostics` are those of loading the project.
    pub fn new(project: &'a Project<'a>, diagnostics: Vec<Diagnostic>) -> Result<Self> {
        let sources = &project.config.sources;
        let (defaults, saved) = (File::read(&sources.defaults)?, File::read(&sources.char_ids)?);
        let current =
            Version { text: saved.text.clone(), config: project.config.clone(), diagnostics };
        let (all, errors) = resolve(project, &current);
        Ok(Self { project, defaults, saved, current, earlier: Vec::new(), all, errors })
    }

    pub fn config(&self) -> &Config {
        &self.current.config
    }

    pub fn is_changed(&self) -> bool {
        self.current.text != self.saved.text
    }

    /// Gives options of one board these values, or with `None` takes them out of its entry.
    pub fn change(
        &mut self,
        board: CharId,
        values: &[(ToggleId, Option<&str>)],
    ) -> std::result::Result<Changes, Refusal> {
        let mut version = self.current.clone();
        for &(id, value) in values {
            version = self.edit(version, board, id, value).map_err(|it| vec![*it])?;
        }
        let (all, errors) = resolve(self.project, &version);
        let key =
            |it: &Diagnostic| (it.message.clone(), it.toggle.clone(), it.characterization.clone());
        let known = HashSet::<_>::from_iter(self.errors.iter().map(key));
        let new = Vec::from_iter(errors.iter().filter(|it| !known.contains(&key(it))).cloned());
        if !new.is_empty() {
            return Err(new);
        }
        let (changes, old) =
            (Changes::between(&self.all, &all), std::mem::replace(&mut self.current, version));
        self.earlier.extend((old.text != self.current.text).then_some(old.text));
        (self.all, self.errors) = (all, errors);
        Ok(changes)
    }

    /// Whether cargo is to build some board otherwise than when the project was opened.
    pub fn needs_sync(&self) -> bool {
        let opened = || {
            Vec::from_iter(
                self.project.resolve_each(&self.project.config).into_iter().map(|it| it.0),
            )
        };
        self.project.describes_builds() && Changes::between(&opened(), &self.all).needs_sync
    }

    /// `None` if there is nothing to undo.
    pub fn undo(&mut self) -> Option<Changes> {
        let text = self.earlier.pop()?;
        self.current = self.read(text)?;
        let (all, errors) = resolve(self.project, &self.current);
        let changes = Changes::between(&self.all, &all);
        (self.all, self.errors) = (all, errors);
        Some(changes)
    }

    pub fn diff(&self) -> String {
        let (name, diff) = (
            &self.config().sources.char_ids.name,
            TextDiff::from_lines(&self.saved.text, &self.current.text),
        );
        diff.unified_diff().header(&format!("a/{name}"), &format!("b/{name}")).to_string()
    }

    /// Fails if either file has changed on disk.
    pub fn save(&mut self) -> Result<()> {
        let sources = &self.project.config.sources;
        for (source, known) in
            [(&sources.defaults, &self.defaults), (&sources.char_ids, &self.saved)]
        {
            if File::read(source)?.text != known.text {
                let message =
                    format!("`{}` has changed meanwhile, so nothing is saved", source.name);
                return Err(Failure::wrong_use(message, "start again from the file as it is now"));
            }
        }
        if self.is_changed() {
            let mut staging = Staging::default();
            staging.add(&sources.char_ids.path, &self.saved.encoding.encode(&self.current.text))?;
            staging.commit()?;
            self.saved.text.clone_from(&self.current.text);
        }
        Ok(())
    }

    fn read(&self, text: String) -> Option<Version> {
        let sources = &self.project.config.sources;
        let Sources { defaults, char_ids } = sources;
        let defaults =
            SourceFile::new(defaults.path.clone(), defaults.name.clone(), defaults.text.clone());
        let char_ids =
            SourceFile::decode(&char_ids.name, &self.saved.encoding.encode(&text)).ok()?;
        let (config, diagnostics) = Config::load(Sources { defaults, char_ids });
        (!config.incomplete).then(|| Version { text, config: Arc::new(config), diagnostics })
    }

    fn edit(
        &self,
        old: Version,
        board: CharId,
        id: ToggleId,
        value: Option<&str>,
    ) -> std::result::Result<Version, Box<Diagnostic>> {
        let (config, lines) = (&*old.config, Lines::new(&old.text));
        let (toggle, entry, file) =
            (&config.toggles[id], &config.characterizations[board], &config.sources.char_ids);
        let refuse = |message: String, at: usize, help: &str| {
            Err(Box::new(
                Diagnostic::error(message).at(file.place(at..at)).toggle(&toggle.name).help(help),
            ))
        };
        if toggle.kind == Kind::Value {
            let message =
                format!("`{}` is a VALUE, which no characterization may set", toggle.name);
            return Err(Box::new(
                Diagnostic::error(message).help("give the toggle `TYPE: OPTION`"),
            ));
        }
        let is_list =
            toggle.decl.is_list() && value.is_some_and(|it| it.trim_start().starts_with('['));
        let written = |old: &str| self.write(value.unwrap_or_default(), old, is_list);
        let splices = match (own(config, board, id), value) {
            (Some(it), None) if it.is_merged => {
                return refuse(
                    format!("`{}` has this through `<<`", entry.name),
                    it.at,
                    "set it to nothing, which goes back to the default",
                );
            }
            (Some(it), None) => Vec::from_iter(setting::remove(&lines, &file.place(it.at..it.at))),
            (Some(it), Some(value)) if !it.is_merged => {
                let key = file.place(it.at..it.at);
                let mut splices = setting::replace(&lines, &key, &written);
                if toggle.decl.is_list() {
                    // Written anew, a list of several lines would lose the comments among them.
                    splices.retain(|(span, _)| {
                        let old = &old.text[span.clone()];
                        !(old.contains(['\r', '\n']) && old.contains('#'))
                    });
                    splices.splice(0..0, list::replace(&lines, &key, value));
                }
                splices
            }
            (None, None) => return Ok(old),
            (_, Some(_)) => {
                let before = file.text.as_bytes()[..entry.at].windows(7);
                let key = before
                    .into_iter()
                    .rposition(|it| it.eq_ignore_ascii_case(b"CHAR_ID"))
                    .unwrap_or(0);
                setting::append(
                    &lines,
                    &file.place(key..key),
                    format!("{}: {}", toggle.name, written("")).trim_end(),
                )
            }
        };
        let (others, errors) = (outline(config, Some(id)), |it: &Version| {
            it.diagnostics
                .iter()
                .filter(|it| it.is_error() && it.toggle.as_ref() != Some(&toggle.name))
                .count()
        });
        let meant = value
            .and_then(|it| if is_list { list::as_read(it) } else { Some(it.trim().to_owned()) });
        let is_as_meant = |new: &Version| {
            let setting = own(&new.config, board, id).filter(|it| !it.is_merged);
            let text = setting.map(|it| it.formula.as_ref().map_or("", |it| it.text()));
            text.is_some() == value.is_some()
                && text == meant.as_deref()
                && errors(new) <= errors(&old)
                && outline(&new.config, Some(id)) == others
        };
        let mut versions = splices.into_iter().filter_map(|(span, text)| {
            self.read([&old.text[..span.start], &text, &old.text[span.end..]].concat())
        });
        match versions.find(|new| {
            new.config.characterizations.len() == config.characterizations.len() && is_as_meant(new)
        }) {
            Some(new) => Ok(new),
            None => refuse(
                "this cannot be written without changing something else".to_owned(),
                own(config, board, id).map_or(entry.at, |it| it.at),
                "check the value, or change the file by hand",
            ),
        }
    }

    /// The YAML for a value, in the style of the `old` one.
    fn write(&self, value: &str, old: &str, is_list: bool) -> String {
        if is_list || value.trim().is_empty() {
            return value.trim().to_owned();
        }
        let quote = old.chars().next().filter(|it| matches!(it, '"' | '\''));
        let is_lost =
            || Encoding::decode(&self.saved.encoding.encode(value)).is_ok_and(|it| it.1 != value);
        scalar::write(value, quote, self.saved.encoding == Encoding::Windows1252 && is_lost())
    }
}

fn own(config: &Config, board: CharId, id: ToggleId) -> Option<&Setting> {
    config.characterizations[board].settings.iter().find(|it| it.toggle == id)
}

/// The values of every board, and the errors.
fn resolve(project: &Project, version: &Version) -> (Vec<Resolved>, Vec<Diagnostic>) {
    let (all, found): (Vec<_>, Vec<_>) = project.resolve_each(&version.config).into_iter().unzip();
    let errors = version.diagnostics.iter().cloned().chain(found.into_iter().flatten());
    (all, errors.filter(Diagnostic::is_error).collect())
}
