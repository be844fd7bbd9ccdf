//! Changes to boards, parts and overlays that are not saved yet.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

use toggle_model::{
    Config, Decl, Diagnostic, Encoding, EntryId, Kind, Resolved, Setting, SourceFile, ToggleId,
};

use super::edited::load_with;
use super::file::{File, outline};
use super::lines::Lines;
use super::{list, scalar, setting};
use crate::output::{Failure, Result, Staging, report};
use crate::project::Project;
use crate::project::changes::Changes;

pub struct Draft<'a> {
    project: &'a Project<'a>,
    /// The files as they were last read or saved, in the order of [`Sources::files`](toggle_model::Sources).
    saved: Vec<File>,
    current: Version,
    /// The texts to go back to.
    earlier: Vec<Texts>,
    /// Each board, and then each with each overlay that fits it.
    pub all: Vec<Resolved>,
    /// The errors that are there already. They do not count against a change.
    errors: Vec<Diagnostic>,
}

/// Of each file.
type Texts = Vec<Rc<str>>;

/// The files' texts, and how they read.
#[derive(Clone)]
struct Version {
    texts: Texts,
    config: Arc<Config>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Draft<'a> {
    /// `diagnostics` are those of loading the project.
    pub fn new(project: &'a Project<'a>, diagnostics: Vec<Diagnostic>) -> Result<Self> {
        let saved =
            project.config.sources.files.iter().map(File::read).collect::<Result<Vec<_>>>()?;
        let texts = saved.iter().map(|file| file.text.as_str().into()).collect();
        let current = Version { texts, config: project.config.clone(), diagnostics };
        let (all, errors) = resolve(project, &current);
        Ok(Self { project, saved, current, earlier: Vec::new(), all, errors })
    }

    pub fn config(&self) -> &Config {
        &self.current.config
    }

    /// Each file that has changed, with what it had and what it has.
    fn changed(&self) -> impl Iterator<Item = (&SourceFile, &File, &str)> {
        let files =
            self.project.config.sources.files.iter().zip(&self.saved).zip(&self.current.texts);
        files
            .map(|((source, saved), text)| (source, saved, &**text))
            .filter(|(_, saved, text)| saved.text != *text)
    }

    pub fn is_changed(&self) -> bool {
        self.changed().next().is_some()
    }

    /// Gives options of one board these values, or with `None` takes them out of its entry.
    pub fn change(
        &mut self,
        board: EntryId,
        values: &[(ToggleId, Option<&str>)],
    ) -> std::result::Result<Changes, Vec<Diagnostic>> {
        let mut version = self.current.clone();
        for &(id, value) in values {
            version = self.edit(version, board, id, value).map_err(|edit| vec![*edit])?;
        }
        let (all, errors) = resolve(self.project, &version);
        let key =
            |it: &Diagnostic| (it.message.clone(), it.toggle.clone(), it.characterization.clone());
        let known = self.errors.iter().map(key).collect::<HashSet<_>>();
        let new =
            errors.iter().filter(|error| !known.contains(&key(error))).cloned().collect::<Vec<_>>();
        if !new.is_empty() {
            return Err(new);
        }
        let (changes, old) =
            (Changes::between(&self.all, &all), std::mem::replace(&mut self.current, version));
        self.earlier.extend((old.texts != self.current.texts).then_some(old.texts));
        (self.all, self.errors) = (all, errors);
        Ok(changes)
    }

    /// Whether cargo is to build some board otherwise than when the project was opened.
    pub fn needs_sync(&self) -> bool {
        let opened = || {
            self.project
                .with_each_overlay(&self.project.config)
                .into_iter()
                .map(|it| it.0)
                .collect::<Vec<_>>()
        };
        self.project.describes_builds() && Changes::between(&opened(), &self.all).needs_sync
    }

    /// `None` if there is nothing to undo.
    pub fn undo(&mut self) -> Option<Changes> {
        let texts = self.earlier.pop()?;
        self.current = self.read(texts)?;
        let (all, errors) = resolve(self.project, &self.current);
        let changes = Changes::between(&self.all, &all);
        (self.all, self.errors) = (all, errors);
        Some(changes)
    }

    pub fn diff(&self) -> String {
        let of_file = |(SourceFile { name, .. }, saved, text): (&SourceFile, &File, &str)| {
            report::diff(name.as_ref(), &saved.text, text)
        };
        self.changed().map(of_file).collect()
    }

    /// Fails if any file has changed on disk.
    pub fn save(&mut self) -> Result<()> {
        for (source, known) in self.project.config.sources.files.iter().zip(&self.saved) {
            if File::read(source)?.text != known.text {
                let message =
                    format!("`{}` has changed meanwhile, so nothing is saved", source.name);
                return Err(Failure::wrong_use(message, "start again from the file as it is now"));
            }
        }
        let mut staging = Staging::default();
        for (source, saved, text) in self.changed() {
            staging.add(&source.path, &saved.encoding.encode(text))?;
        }
        staging.commit()?;
        for (saved, text) in self.saved.iter_mut().zip(&self.current.texts) {
            saved.text = text.to_string();
        }
        Ok(())
    }

    fn read(&self, texts: Texts) -> Option<Version> {
        let opened = &self.project.config;
        let files = opened.sources.files.iter().zip(&self.saved).zip(&texts);
        let files =
            files.map(|((source, saved), text)| (&*source.path, saved.encoding.encode(text)));
        // The options of dependencies keep their numbers, whichever of them are set.
        let offered = opened
            .toggles
            .iter()
            .zip(&opened.declarations)
            .filter(|(toggle, _)| toggle.dependency().is_some());
        let offered = offered
            .map(|(toggle, declaration)| (toggle.name.clone(), declaration.brief.clone()))
            .collect();
        let (config, diagnostics) = load_with(self.project, files, offered)?;
        let is_whole = !config.incomplete && config.sources.files.len() == texts.len();
        is_whole.then(|| Version { texts, config: Arc::new(config), diagnostics })
    }

    fn edit(
        &self,
        old: Version,
        board: EntryId,
        id: ToggleId,
        value: Option<&str>,
    ) -> std::result::Result<Version, Box<Diagnostic>> {
        let config = &*old.config;
        let toggle = &config.toggles[id];
        let entry = config.entry(board);
        let file = config.sources.file_at(entry.at);
        let index = config.sources.files.partition_point(|other| other.start < file.start);
        let old_text = &*old.texts[index];
        let lines = Lines::new(old_text);
        let refuse = |message: String, at: usize, help: &str| {
            Err(Box::new(
                Diagnostic::error(message).at(file.place(at..at)).toggle(&toggle.name).help(help),
            ))
        };
        if config.declarations[id].kind() == Kind::Value {
            let message =
                format!("`{}` is a VALUE, which no characterization may set", toggle.name);
            return Err(Box::new(
                Diagnostic::error(message).help("give the toggle `TYPE: OPTION`"),
            ));
        }
        if let Some(list) = toggle.record_list() {
            let message = format!(
                "`{}` goes in step with the other fields, so it cannot be set singly",
                toggle.name
            );
            return Err(Box::new(
                Diagnostic::error(message).help(format!("set `{}`", config.toggles[list].name)),
            ));
        }
        if let Some(record) = record_that_clears(config, board, id).filter(|_| value.is_some()) {
            let message = format!("`{}` sets the whole record of `{}`", entry.name, toggle.name);
            return refuse(
                message,
                record.at,
                "set the record itself, as in `NAME={FIELD: value}`",
            );
        }
        let is_list = (toggle.decl.is_list() || toggle.dependency().is_some())
            && value.is_some_and(|it| it.trim_start().starts_with('['));
        let takes_map =
            toggle.decl.is_record() || toggle.decl == Decl::Symbol || toggle.is_optional;
        let is_map = takes_map && value.is_some_and(|value| value.trim_start().starts_with('{'));
        let is_yaml = is_list || is_map || toggle.decl.is_record();
        let written =
            |old: &str| write(value.unwrap_or_default(), old, is_yaml, self.saved[index].encoding);
        let splices = match (own(config, board, id), value) {
            (Some(it), None) if it.is_merged => {
                return refuse(
                    format!("`{}` has this through `<<` or an alias", entry.name),
                    it.at,
                    "set it to nothing, which goes back to the default",
                );
            }
            (Some(it), None) => Vec::from_iter(setting::remove(&lines, &file.place(it.at..it.at))),
            (Some(it), Some(value)) if !it.is_merged => {
                let key = file.place(it.at..it.at);
                let mut splices = setting::replace(&lines, &key, &written);
                if toggle.decl.is_list() || toggle.decl.is_record() {
                    // Written anew, a list of several lines would lose the comments among them.
                    splices.retain(|(span, _)| {
                        let old = &old_text[span.clone()];
                        !(old.contains(['\r', '\n']) && old.contains('#'))
                    });
                    splices.splice(
                        0..0,
                        list::replace(&lines, &key, value).filter(|_| toggle.decl != Decl::Record),
                    );
                }
                splices
            }
            (None, None) => return Ok(old),
            (_, Some(_)) => {
                let (key, line) = (
                    file.place(entry.key_at..entry.key_at),
                    format!("{}: {}", toggle.name, written("")),
                );
                // Between braces, an empty value needs the space after its colon.
                [line.trim_end(), &line].map(|line| setting::append(&lines, &key, line)).concat()
            }
        };
        if let Some(anchor) =
            splices.first().and_then(|splice| setting::lost_anchor(old_text, splice))
        {
            return refuse(
                format!(
                    "this value is the anchor `&{anchor}`, which other lines use as `*{anchor}`"
                ),
                own(config, board, id).map_or(entry.at, |it| it.at),
                "give those lines a value first, or move the anchor to the first of them",
            );
        }
        let others = outline(config, Some(id));
        let record = toggle.field().map(|field| &config.toggles[field.record].name);
        let errors = |version: &Version| {
            let is_own = |name: &String| *name == toggle.name || Some(name) == record;
            version
                .diagnostics
                .iter()
                .filter(|error| error.is_error() && !error.toggle.as_ref().is_some_and(is_own))
                .count()
        };
        let meant = value.and_then(|value| {
            if is_list { list::as_read(value) } else { Some(value.trim().to_owned()) }
        });
        let is_as_meant = |new: &Version| {
            let setting = own(&new.config, board, id).filter(|it| !it.is_merged);
            let text = setting.map(|it| it.formula.as_ref().map_or("", |it| it.text()));
            text.is_some() == value.is_some()
                // A record, and a list for a dependency, do not keep their text.
                && (text == meant.as_deref() || (is_yaml && !toggle.decl.is_list()))
                && errors(new) <= errors(&old)
                && outline(&new.config, Some(id)) == others
        };
        let mut versions = splices.into_iter().filter_map(|(span, text)| {
            let mut texts = old.texts.clone();
            texts[index] = [&old_text[..span.start], &text, &old_text[span.end..]].concat().into();
            self.read(texts)
        });
        match versions.find(is_as_meant) {
            Some(new) => Ok(new),
            None => refuse(
                "this cannot be written without changing something else".to_owned(),
                own(config, board, id).map_or(entry.at, |it| it.at),
                "check the value, or change the file by hand",
            ),
        }
    }
}

/// The YAML for a value, in the style of the `old` one.
fn write(value: &str, old: &str, is_yaml: bool, encoding: Encoding) -> String {
    if is_yaml || value.trim().is_empty() {
        return value.trim().to_owned();
    }
    let quote = old.chars().next().filter(|first| matches!(first, '"' | '\''));
    let is_lost = || Encoding::decode(&encoding.encode(value)).is_ok_and(|(_, read)| read != value);
    scalar::write(value, quote, encoding == Encoding::Windows1252 && is_lost())
}

/// The entry's line that gives all of a field's record, as `UART: NONE` does.
fn record_that_clears(config: &Config, entry: EntryId, id: ToggleId) -> Option<&Setting> {
    config.toggles[id].field()?;
    config.entry(entry).settings.iter().find(|setting| setting.toggle == id && setting.is_implied)
}

fn own(config: &Config, entry: EntryId, id: ToggleId) -> Option<&Setting> {
    config.entry(entry).settings.iter().find(|setting| setting.toggle == id && !setting.is_implied)
}

/// The values of every board, alone and with each overlay, and the errors.
fn resolve(project: &Project, version: &Version) -> (Vec<Resolved>, Vec<Diagnostic>) {
    let (all, mut found): (Vec<_>, Vec<_>) =
        project.with_each_overlay(&version.config).into_iter().unzip();
    if project.sets_dependencies() {
        found.push(project.libraries().mistakes(&Vec::from_iter(&all)));
    }
    let errors = version.diagnostics.iter().cloned().chain(found.into_iter().flatten());
    (all, errors.filter(Diagnostic::is_error).collect())
}
