//! The dependencies that declare options, and whether the boards set those right.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use toggle_model::{
    Config, Diagnostic, Mix, Resolved, Sources, ToggleId, did_you_mean, variable_name,
};

use super::workspace::{Member, Workspace};

#[derive(Default)]
pub struct Libraries {
    /// Every package of the build; none if cargo cannot tell.
    packages: Vec<String>,
    /// Those that call `toggles!` with a folder of their own.
    with_toggles: Vec<(String, Arc<Config>)>,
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
            if package.dependencies.iter().any(|dependency| dependency.name == "toggle-rt") {
                for folder in
                    Member::new(package.clone()).folders().iter().filter(|folder| **folder != own)
                {
                    let Ok(sources) = Sources::read(folder, folder) else { continue };
                    libraries
                        .with_toggles
                        .push((package.name.to_string(), Arc::new(Config::load(sources).0)));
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
        lock.matches("\n \"toggle-rt").count() > users.len()
            || (lock.is_empty()
                && dependencies
                    .any(|dependency| dependency.path.is_some() && dependency.name != "toggle-rt"))
    }

    /// Each option that a board can set: its key, and what to say of it.
    pub fn options(&self) -> Vec<(String, String)> {
        let libraries = self.with_toggles.iter().filter(|(_, config)| config.sources.is_library);
        let options = libraries.flat_map(|(package, config)| {
            config.declared().filter(|(_, toggle)| toggle.takes_variables()).map(
                move |(_, toggle)| {
                    let brief = format!(
                        "{} {}, by default `{}`.",
                        toggle.brief,
                        toggle.demands(),
                        toggle.default.text()
                    );
                    (format!("{package}/{}", toggle.name), brief)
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
            if let Some((message, help)) =
                toggle.dependency().and_then(|(package, option)| self.wrong_name(package, option))
            {
                let place = config.sources.place(setting.at..setting.at + toggle.name.len());
                mistakes.push(Diagnostic::error(message).at(place).toggle(&toggle.name).help(help));
            }
        }
        for (package, library) in &self.with_toggles {
            mistakes.extend(wrong_values(package, library, boards));
        }
        mistakes
    }

    fn wrong_name(&self, package: &str, option: &str) -> Option<(String, String)> {
        if !self.packages.is_empty() && !self.packages.iter().any(|name| is_named(package, name)) {
            let otherwise = "write the name of its package, as in `Cargo.lock`";
            let help =
                did_you_mean(package, &mut self.packages.iter().map(String::as_str), otherwise);
            return Some((format!("no package of the build is called `{package}`"), help));
        }
        let configs = || self.with_toggles.iter().filter(|(name, _)| is_named(package, name));
        let variable = variable_name(package, option);
        let is_heeded = configs().any(|(name, config)| {
            config.variable_names(name).iter().any(|(_, own)| *own == variable)
        });
        let (_, config) = configs().next().filter(|_| !is_heeded)?;
        if !config.sources.is_library {
            let message =
                format!("`{package}` has boards of its own, so it takes no options from this one");
            return Some((message, "turn on the feature of one of its boards".to_owned()));
        }
        let mut options = config
            .declared()
            .filter(|(_, toggle)| toggle.takes_variables())
            .map(|(_, toggle)| toggle.name.as_str());
        let help = did_you_mean(option, &mut options, "`cargo toggle edit` lists its options");
        Some((format!("`{package}` has no option `{option}`"), help))
    }

    /// Whether cargo could not list the packages.
    pub fn is_unknown(&self) -> bool {
        self.packages.is_empty()
    }
}

/// The library's own mistakes with each board's values, at the board's lines.
fn wrong_values(package: &str, library: &Arc<Config>, boards: &[&Resolved]) -> Vec<Diagnostic> {
    let config = &boards[0].config;
    let keys = config.toggles.iter().enumerate().filter_map(|(id, toggle)| {
        let (name, option) = toggle.dependency().filter(|(name, _)| is_named(package, name))?;
        Some((variable_name(name, option), id))
    });
    let keys: HashMap<String, ToggleId> = keys.collect();
    let mut known = HashMap::new();
    let mut mistakes = Vec::new();
    for board in boards.iter().filter(|_| library.sources.is_library) {
        let variables = library.variables(package, &|name| board.for_dependency(*keys.get(name)?));
        let Some(first) = variables.first() else { continue };
        let found = known.entry((variables.clone(), board.width as u8)).or_insert_with(|| {
            let mix = Mix { overlays: Vec::new(), variables: variables.clone() };
            library.resolve_with(0, board.width, &mix).1
        });
        for mistake in found.iter() {
            // A value that is fine by itself may break a constraint of another option.
            let is_blamed = |variable: &&toggle_model::Variable| {
                mistake.toggle.as_ref() == Some(&library.toggles[variable.toggle].name)
            };
            let variable = variables.iter().find(is_blamed).unwrap_or(first);
            let message = format!("`{package}` refuses this: {}", mistake.message);
            mistakes.push(board.blame(
                keys[&variable.name],
                message,
                mistake.help.clone().unwrap_or_default(),
            ));
        }
    }
    mistakes
}
