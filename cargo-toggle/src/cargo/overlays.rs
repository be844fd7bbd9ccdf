//! How cargo is made to put overlays on a board.

use std::collections::HashSet;
use std::env;
use std::ffi::OsString;

use toggle_model::{CargoBuild, FEATURES_VARIABLE, FeatureEntry as Entry, OVERLAYS_VARIABLE, Side};

use super::entries::refusal;
use super::features::name_of;
use super::selection::Selection;
use crate::output::{Failure, Result};
use crate::project::Project;
use crate::project::workspace::Member;

impl<'a> Selection<'a> {
    /// Turns on the overlays' features, and each entry that this mix needs.
    pub fn add_overlays(
        &mut self,
        project: &'a Project,
        roots: &[&'a Member],
        board: &CargoBuild,
    ) -> Result<()> {
        let Some(workspace) = project.workspace() else { return Ok(()) };
        for overlay in board.overlays.iter().filter(|name| project.config.overlay(name).is_some()) {
            self.features.extend(roots.iter().find_map(|root| root.synced().feature_of(overlay)));
        }
        let users = workspace.users(&project.folder);
        let built = workspace.with_dependencies(roots.to_vec());
        for entry in board.added_features().map(|feature| &feature.entry) {
            if !users.iter().any(|user| user.synced().can_take(entry)) {
                return Err(Failure::WrongUse(Box::new(refusal(&users, entry).into())));
            }
            for &member in built
                .iter()
                .filter(|member| users.contains(member) && member.synced().can_take(entry))
            {
                let direct = roots.iter().find_map(|root| root.dependency_on(member));
                match (Entry::parse(entry), direct) {
                    (Entry::Own(_) | Entry::Passed { .. }, _) if roots.contains(&member) => {
                        self.features.push(entry.clone())
                    }
                    (Entry::Own(_), Some(dependency)) => {
                        self.features.push(format!("{}/{entry}", name_of(dependency)))
                    }
                    _ if roots.contains(&member) => self.unnamed.push((member, entry.clone())),
                    (Entry::Passed { .. }, _)
                        if roots.iter().any(|root| root.synced().can_take(entry)) => {}
                    _ => {
                        return Err(Failure::wrong_use(
                            format!("cargo cannot be asked for `{entry}` in `{}`", member.name()),
                            format!(
                                "give `{}` a feature that holds it, and name that in `FEATURES`",
                                member.name()
                            ),
                        ));
                    }
                }
            }
        }
        // A pick may also be among the default features that are kept.
        let mut seen = HashSet::new();
        self.features.retain(|feature| seen.insert(feature.clone()));
        Ok(())
    }
}

/// The variables that tell the macros of a board's overlays.
pub fn variables(project: &Project, board: &CargoBuild) -> Result<Vec<(String, String)>> {
    let config = &project.config;
    let named =
        board.overlays.iter().filter(|name| config.overlay(name).is_some()).map(OsString::from);
    let private = config.sources.files.iter().filter(|file| file.side == Side::Private);
    let overlays = env::join_paths(named.chain(private.map(|file| file.path.clone().into())));
    let overlays = overlays.map_err(|error| {
        Failure::wrong_use(format!("cannot pass on an overlay: {error}"), "rename its file")
    })?;
    let entries = board.added_features().map(|feature| feature.entry.as_str()).collect::<Vec<_>>();
    let variables = [
        (OVERLAYS_VARIABLE, overlays.to_string_lossy().into_owned()),
        (FEATURES_VARIABLE, entries.join(",")),
    ];
    Ok(variables
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| (name.to_owned(), value))
        .collect())
}
