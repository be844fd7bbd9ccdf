//! The user's own settings for cargo, as far as a board's must fit in with them.
//!
//! cargo-config2 does not serve: it reads neither `include` nor `--config`, and does not say whether a
//! value is a string or an array, which cargo refuses to merge.

use std::path::{Path, PathBuf};

use cargo_platform::{Cfg, CfgExpr};
use toml_edit::{DocumentMut, Item};

/// Cargo reports the files that cannot be read.
#[derive(Default)]
pub struct Settings {
    /// The one that wins first, each with the folder that its paths start from.
    files: Vec<(DocumentMut, PathBuf)>,
    /// Whether the variables of this process count.
    has_variables: bool,
}

impl Settings {
    /// What cargo reads if this process runs it, with these values of `--config`.
    pub fn here(options: &[String]) -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        let mut settings = Self { has_variables: true, ..Self::default() };
        for option in options.iter().rev() {
            match option.parse().ok().filter(|_| !Path::new(option).is_file()) {
                Some(document) => settings.files.push((document, here.clone())),
                None => settings.add(&here.join(option), 0),
            }
        }
        settings.files.extend(Self::in_folder(&here).files);
        settings
    }

    /// The files that cargo reads in a folder.
    pub fn in_folder(folder: &Path) -> Self {
        let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let home = home.or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        let mut settings = Self::default();
        for folder in folder.ancestors().map(|folder| folder.join(".cargo")).chain(home) {
            settings.add(&Self::file_in(&folder), 0);
        }
        settings
    }

    /// The file that cargo reads in a `.cargo` folder.
    pub fn file_in(folder: &Path) -> PathBuf {
        Some(folder.join("config"))
            .filter(|old| old.is_file())
            .unwrap_or(folder.join("config.toml"))
    }

    fn add(&mut self, path: &Path, depth: usize) {
        let text = std::fs::read_to_string(path).ok().filter(|_| depth < 16);
        let Some(document) = text.and_then(|text| text.parse::<DocumentMut>().ok()) else { return };
        let included = Self::includes(&document);
        self.files.push((document, path.ancestors().nth(2).unwrap_or(path).to_owned()));
        for name in included.iter().rev() {
            self.add(&path.with_file_name(name), depth + 1);
        }
    }

    pub fn includes(document: &DocumentMut) -> Vec<String> {
        let list = document.get("include").and_then(Item::as_array).into_iter().flatten();
        let inline = list
            .filter_map(|it| it.as_str().or_else(|| it.as_inline_table()?.get("path")?.as_str()));
        let tables =
            document.get("include").and_then(Item::as_array_of_tables).into_iter().flatten();
        inline
            .chain(tables.filter_map(|table| table.get("path")?.as_str()))
            .map(str::to_owned)
            .collect()
    }

    /// Each file's value at a key, the one that wins first, with the folder of its paths.
    pub fn all<'a>(
        &'a self,
        key: &[impl AsRef<str>],
    ) -> impl Iterator<Item = (&'a Item, &'a Path)> {
        self.files.iter().filter_map(move |(file, folder)| {
            Some((
                key.iter().try_fold(file.as_item(), |item, part| item.get(part.as_ref()))?,
                &**folder,
            ))
        })
    }

    pub fn get(&self, key: &[impl AsRef<str>]) -> Option<&Item> {
        self.all(key).next().map(|(item, _)| item)
    }

    pub fn variable(&self, name: &str) -> Option<String> {
        std::env::var(name).ok().filter(|_| self.has_variables)
    }

    /// The variable that stands for a key.
    pub fn variable_for(key: &[impl AsRef<str>]) -> String {
        let parts = key.iter().map(|part| part.as_ref().to_ascii_uppercase().replace('-', "_"));
        format!("CARGO_{}", parts.collect::<Vec<_>>().join("_"))
    }

    /// The words of a key that is a string or an array. Arrays add up, and a variable comes last.
    pub fn words(&self, key: &[impl AsRef<str>]) -> Vec<String> {
        let split = |line: &str| line.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
        let mut arrays = self.all(key).filter_map(|(item, _)| item.as_array()).collect::<Vec<_>>();
        arrays.reverse();
        let mut words = match self.get(key).and_then(Item::as_str) {
            Some(line) => split(line),
            None => arrays
                .into_iter()
                .flatten()
                .filter_map(|word| Some(word.as_str()?.to_owned()))
                .collect(),
        };
        words.extend(split(&self.variable(&Self::variable_for(key)).unwrap_or_default()));
        words
    }

    /// The values of `field` in the `[target.'cfg(..)']` tables that hold for a target's `cfg`.
    pub fn by_cfg(&self, field: &str, cfg: &[Cfg]) -> Vec<(&str, &Item)> {
        let tables = self.all(&["target"]).filter_map(|(item, _)| item.as_table_like());
        let matching =
            tables.flat_map(|table| table.iter()).filter(|(key, _)| CfgExpr::matches_key(key, cfg));
        matching.filter_map(|(key, table)| Some((key, table.get(field)?))).collect()
    }

    /// The target of a build that names none.
    pub fn target(&self) -> Option<String> {
        let configured = || self.words(&["build", "target"]).pop();
        self.variable("CARGO_BUILD_TARGET").or_else(configured)
    }

    /// The program that cargo runs rustc through.
    pub fn rustc_wrapper(&self) -> Option<PathBuf> {
        let named = ["RUSTC_WRAPPER", "CARGO_BUILD_RUSTC_WRAPPER"]
            .into_iter()
            .find_map(|name| self.variable(name));
        let here = std::env::current_dir().unwrap_or_default();
        let (program, folder) = match &named {
            Some(program) => (&**program, &*here),
            None => self
                .all(&["build", "rustc-wrapper"])
                .find_map(|(item, folder)| Some((item.as_str()?, folder)))?,
        };
        Some(if program.contains(['/', '\\']) { folder.join(program) } else { program.into() })
    }
}
