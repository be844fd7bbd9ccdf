//! Which cargo features a board's build has.

use std::cell::OnceCell;
use std::collections::HashSet;

use toggle_model::Resolved;
use toggle_model::{CargoBuild, Config};

use super::context::Purpose;
use crate::cargo::turned_on;
use crate::project::workspace::Workspace;

pub(super) struct Features<'a> {
    pub(super) workspace: &'a Workspace,
    pub(super) config: &'a Config,
    pub(super) boards: &'a [Resolved],
    pub(super) purpose: Purpose,
    /// For each board, what its feature turns on: a member's index and a feature of that.
    pub(super) of_boards: OnceCell<Vec<HashSet<(usize, String)>>>,
}

impl Features<'_> {
    /// Whether a member's feature is on for each board. `None` where that is up to the user.
    pub(super) fn states(&self, member: usize, feature: &str) -> Vec<Option<bool>> {
        let package = &self.workspace.members[member];
        let key = (member, feature.to_owned());
        let is_on = self.of_boards().iter().map(|on| on.contains(&key)).collect::<Vec<_>>();
        let dependencies =
            || self.workspace.members.iter().filter_map(|other| other.dependency_on(package));
        let otherwise = if self.config.is_selecting_feature(feature)
            || !package.package.features.contains_key(feature)
        {
            Some(false)
        } else if self.purpose != Purpose::Check {
            None
        } else if package.default_features(self.config).contains(&feature) {
            dependencies().all(|dependency| dependency.uses_default_features).then_some(true)
        } else {
            let is_asked_for = dependencies().any(|dependency| !dependency.features.is_empty());
            (is_on.contains(&true) && !is_asked_for).then_some(false)
        };
        is_on.into_iter().map(|is_on| if is_on { Some(true) } else { otherwise }).collect()
    }

    fn of_boards(&self) -> &[HashSet<(usize, String)>] {
        let members = &self.workspace.members;
        let of_board = |resolved: &Resolved| {
            let entries = resolved
                .overlays
                .iter()
                .chain([&resolved.id])
                .map(|&id| &self.config.entry(id).name);
            let named = entries.flat_map(|name| {
                members
                    .iter()
                    .filter_map(move |member| Some((member, member.synced().feature_of(name)?)))
            });
            let mut own = named.collect::<Vec<_>>();
            // `with` turns on what only this mix needs.
            if let Some(Ok(mix)) = (!resolved.overlays.is_empty() && self.config.describes_builds())
                .then(|| CargoBuild::of(resolved))
            {
                for entry in mix.added_features().map(|feature| &feature.entry) {
                    let takers = members.iter().filter(|member| member.synced().can_take(entry));
                    own.extend(takers.map(|member| (member, entry.clone())));
                }
            }
            let on = turned_on(self.workspace, own.iter().map(|(member, name)| (*member, &**name)));
            let indexed = on.into_iter().filter_map(|(owner, name)| {
                Some((members.iter().position(|member| Some(member) == owner)?, name.to_owned()))
            });
            indexed.collect()
        };
        self.of_boards.get_or_init(|| self.boards.iter().map(of_board).collect())
    }
}
