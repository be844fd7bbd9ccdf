//! The user's own `.cargo/config.toml`, as far as a board's settings must fit in with it.

use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, Item};

/// The files, the one that wins first. Cargo reports those that cannot be read.
#[derive(Default)]
pub struct Settings(Vec<DocumentMut>);

impl Settings {
    /// What cargo reads in the current folder.
    pub fn here() -> Self {
        let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let home = home.or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        let (here, mut settings) = (std::env::current_dir().unwrap_or_default(), Self::default());
        for folder in here.ancestors().map(|folder| folder.join(".cargo")).chain(home) {
            settings.add(&Self::file_in(&folder), 0);
        }
        settings
    }

    /// What one `.cargo` folder says.
    pub fn of(folder: &Path) -> Self {
        let mut settings = Self::default();
        settings.add(&Self::file_in(folder), 0);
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
        let Some(document) = text.and_then(|it| it.parse::<DocumentMut>().ok()) else { return };
        let included = Self::includes(&document);
        self.0.push(document);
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
        inline.chain(tables.filter_map(|it| it.get("path")?.as_str())).map(str::to_owned).collect()
    }

    pub fn get(&self, path: &[&str]) -> Option<&Item> {
        self.0
            .iter()
            .find_map(|file| path.iter().try_fold(file.as_item(), |item, key| item.get(key)))
    }

    /// The target of a build that names none.
    pub fn target(&self) -> Option<String> {
        let configured = || self.get(&["build", "target"])?.as_str().map(str::to_owned);
        std::env::var("CARGO_BUILD_TARGET").ok().or_else(configured)
    }

    /// The program that cargo runs rustc through.
    pub fn rustc_wrapper(&self) -> Option<PathBuf> {
        cargo_config2::Config::load().ok()?.build.rustc_wrapper
    }

    /// Whether the user's flags are in `build.rustflags`, which flags for a target would hide.
    pub fn has_only_general_flags(&self, target: Option<&str>) -> bool {
        let tables = self.0.iter().filter_map(|file| file.get("target")?.as_table_like());
        let mut own = tables.flat_map(|table| table.iter());
        self.get(&["build", "rustflags"]).is_some()
            && !own.any(|(key, it)| {
                it.get("rustflags").is_some() && (Some(key) == target || key.starts_with("cfg("))
            })
    }
}
