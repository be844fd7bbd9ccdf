//! The dependencies that declare options, and whether the boards set those right.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toggle_model::{
    Config, Diagnostic, Mistake, Mix, Resolution, Resolved, Sources, ToggleId, Variable,
    did_you_mean, variable_name,
};

use super::workspace::{Member, Workspace};

#[derive(Default)]
pub struct Libraries {
    /// Every package of the build; none if cargo cannot tell.
    packages: Vec<String>,
    /// Those that call `toggles!` with a folder of their own.
    pub with_toggles: Vec<Library>,
}

pub struct Library {
    package: String,
    pub manifest: PathBuf,
    pub folder: PathBuf,
    config: Arc<Config>,
    /// Whether every package that needs it leaves its default features on.
    pub has_default_features: bool,
}

fn is_ours(package: &str) -> bool {
    matches!(package, "toggle-rt" | "toggle-macros")
}

fn is_named(package: &str, name: &str) -> bool {
    variable_name(package, "") == variable_name(name, "")
}

impl Libraries {
    /// `folder` is the project's own.
    pub fn find(workspace: &Workspace, folder: &Path) -> Self {
        let own = super::workspace::real(folder);
        let mut libraries = Self::default();
        for package in workspace.all_packages() {
            libraries.packages.push(package.name.to_string());
            if !is_ours(&package.name)
                && package.dependencies.iter().any(|dependency| is_ours(&dependency.name))
            {
                let member = Member::new(package.clone());
                for folder in member.folders().iter().filter(|folder| **folder != own) {
                    let Ok(mut sources) = Sources::read(folder, folder) else { continue };
                    sources.has_plain_constants = member.has_plain_constants();
                    let uses = workspace.all_packages().iter().flat_map(|user| &user.dependencies);
                    libraries.with_toggles.push(Library {
                        package: package.name.to_string(),
                        manifest: package.manifest_path.clone().into(),
                        folder: folder.clone(),
                        config: Arc::new(Config::load(sources).0),
                        has_default_features: uses
                            .filter(|used| used.name == *package.name)
                            .all(|used| used.uses_default_features),
                    });
                }
            }
        }
        libraries
    }

    /// Whether it is worth the time that cargo takes to list every package.
    pub fn may_be_in(workspace: &Workspace, folder: &Path) -> bool {
        let users = workspace.users(folder);
        let lock = std::fs::read_to_string(workspace.root.join("Cargo.lock")).unwrap_or_default();
        let mut dependencies = users.iter().flat_map(|user| &user.package.dependencies);
        let count = |text: &str| lock.matches(text).count();
        // `toggle-rt` itself depends on the macros.
        count("\n \"toggle-rt") + count("\n \"toggle-macros")
            > users.len() + count("name = \"toggle-rt\"")
            || (lock.is_empty()
                && dependencies
                    .any(|dependency| dependency.path.is_some() && !is_ours(&dependency.name)))
    }

    /// Each option that a board can set: its key, and what to say of it.
    pub fn options(&self) -> Vec<(String, String)> {
        let libraries =
            self.with_toggles.iter().filter(|library| library.config.sources.is_library);
        let options = libraries.flat_map(|Library { package, config, .. }| {
            config.declared().filter(|(id, _)| config.takes_variables(*id)).map(
                move |(id, toggle)| {
                    let declaration = &config.declarations[id];
                    let (brief, default) = (&declaration.brief, declaration.default.text());
                    let text = format!("{brief} {}, by default `{default}`.", config.demands(id));
                    (format!("{package}/{}", toggle.name), text)
                },
            )
        });
        options.collect()
    }

    /// What is wrong in the names and values that these boards give their dependencies.
    pub fn mistakes(&self, boards: &[&Resolved]) -> Vec<Diagnostic> {
        let Some(config) = boards.first().map(|board| &board.config) else { return Vec::new() };
        let mut mistakes = Vec::new();
        for setting in config.settings() {
            let toggle = &config.toggles[setting.toggle];
            if let Some(mistake) =
                toggle.dependency().and_then(|(package, option)| self.wrong_name(package, option))
            {
                let place = config.sources.place(setting.at..setting.at + toggle.name.len());
                mistakes.push(Diagnostic::from(mistake).at(place).toggle(&toggle.name));
            }
        }
        mistakes.extend(self.with_toggles.iter().flat_map(|library| library.wrong_values(boards)));
        mistakes
    }

    fn wrong_name(&self, package: &str, option: &str) -> Option<Box<Mistake>> {
        if !self.packages.is_empty() && !self.packages.iter().any(|name| is_named(package, name)) {
            let otherwise = "write the name of its package, as in `Cargo.lock`";
            let help =
                did_you_mean(package, &mut self.packages.iter().map(String::as_str), otherwise);
            return Some(Mistake::anywhere(
                format!("no package of the build is called `{package}`"),
                help,
            ));
        }
        let configs =
            || self.with_toggles.iter().filter(|library| is_named(package, &library.package));
        let variable = variable_name(package, option);
        let is_heeded = configs().any(|Library { package, config, .. }| {
            config.variable_names(package).iter().any(|(_, own)| *own == variable)
        });
        let Library { config, .. } = configs().next().filter(|_| !is_heeded)?;
        if !config.sources.is_library {
            let message =
                format!("`{package}` has boards of its own, so it takes no options from this one");
            return Some(Mistake::anywhere(message, "turn on the feature of one of its boards"));
        }
        let mut options = config
            .declared()
            .filter(|(id, _)| config.takes_variables(*id))
            .map(|(_, toggle)| toggle.name.as_str());
        let help = did_you_mean(option, &mut options, "`cargo toggle edit` lists its options");
        Some(Mistake::anywhere(format!("`{package}` has no option `{option}`"), help))
    }

    /// Whether cargo could not list the packages.
    pub fn is_unknown(&self) -> bool {
        self.packages.is_empty()
    }
}

impl Library {
    /// The board's toggle for each variable that it gives this library.
    fn keys(&self, board: &Resolved) -> HashMap<String, ToggleId> {
        let keys = board.names.toggles.iter().enumerate().filter_map(|(id, toggle)| {
            let (name, option) =
                toggle.dependency().filter(|(name, _)| is_named(&self.package, name))?;
            Some((variable_name(name, option), id))
        });
        keys.collect()
    }

    /// Its values and their mistakes for each way in which some boards set its options, with those boards.
    pub fn builds<'a>(&self, boards: &[&'a Resolved]) -> Vec<(Resolution, Vec<&'a Resolved>)> {
        let keys = self.keys(boards[0]);
        let (mut builds, mut indices) = (Vec::new(), HashMap::<(Vec<Variable>, u8), usize>::new());
        for &board in boards.iter().filter(|_| self.config.sources.is_library) {
            let variables = self
                .config
                .variables(&self.package, &|name| board.for_dependency(*keys.get(name)?));
            if variables.is_empty() {
                continue;
            }
            let index =
                *indices.entry((variables.clone(), board.width as u8)).or_insert_with(|| {
                    let mix = Mix { overlays: Vec::new(), variables };
                    builds.push((self.config.resolve_with(0, board.width, &mix), Vec::new()));
                    builds.len() - 1
                });
            builds[index].1.push(board);
        }
        builds
    }

    /// Its own mistakes with each board's values, at the board's lines.
    fn wrong_values(&self, boards: &[&Resolved]) -> Vec<Diagnostic> {
        let keys = self.keys(boards[0]);
        let mut errors = Vec::new();
        for ((values, mistakes), boards) in self.builds(boards) {
            for mistake in mistakes {
                // A value that is fine by itself may break a constraint of another option.
                let own = mistake.toggle.as_ref().and_then(|name| self.config.toggle(name));
                let variable = own
                    .into_iter()
                    .chain(0..self.config.toggles.len())
                    .find_map(|id| values.variable(id));
                let Some(&key) = variable.and_then(|name| keys.get(name)) else { continue };
                let message = format!("`{}` refuses this: {}", self.package, mistake.message);
                let help = mistake.help.unwrap_or_default();
                errors.extend(boards.iter().map(|board| board.blame(key, message.clone(), &help)));
            }
        }
        errors
    }
}
