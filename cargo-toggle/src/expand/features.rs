//! Which mixes have a cargo feature.

use std::cell::OnceCell;
use std::collections::HashMap;

use toggle_model::{CargoBuild, EntryId, Resolved};

use super::context::Purpose;
use crate::cargo::turned_on;
use crate::mixes::{Boards, Mixes, Space};
use crate::project::Project;
use crate::project::workspace::{Member, Workspace};

/// A member's index, and a feature of that.
type Feature = (usize, String);

pub(super) struct Features<'a> {
    pub(super) project: &'a Project<'a>,
    pub(super) workspace: &'a Workspace,
    pub(super) space: &'a Space,
    pub(super) purpose: Purpose,
    /// Those that some board or overlay turns on, and where.
    pub(super) selected: OnceCell<HashMap<Feature, Mixes>>,
}

impl Features<'_> {
    /// The mixes that turn a member's feature on, and whether it is on in the others. That is `None`
    /// where it is up to the user.
    pub(super) fn state(&self, member: usize, feature: &str) -> (Mixes, Option<bool>) {
        let (config, package) = (&self.space.config, &self.workspace.members[member]);
        let on = self.selected().get(&(member, feature.to_owned())).cloned().unwrap_or_default();
        let dependents =
            || self.workspace.members.iter().filter_map(|other| other.dependency_on(package));
        let is_swappable = |feature: &str| self.project.is_swappable_feature(config, feature);
        let is_default = self.project.default_features(config, package).contains(&feature);
        let otherwise = if !package.package.features.contains_key(feature) {
            Some(false)
        } else if config.is_selecting_feature(feature) {
            let is_asked_for = dependents()
                .any(|dependency| dependency.features.iter().any(|asked| asked == feature));
            let stays_on = (is_default && !is_swappable(feature))
                || (is_asked_for && self.project.is_cfg_only());
            (!stays_on).then_some(false)
        } else if self.purpose != Purpose::Check {
            None
        } else if is_default {
            // One that brings a board or a pick goes when that does.
            let may_go = package.turned_on_by(feature, |_| false).into_iter().any(is_swappable);
            (!may_go && dependents().all(|dependency| dependency.uses_default_features))
                .then_some(true)
        } else {
            let is_asked_for = dependents().any(|dependency| !dependency.features.is_empty());
            ((!on.is_empty() || self.project.is_cfg_only()) && !is_asked_for).then_some(false)
        };
        (on, otherwise)
    }

    fn selected(&self) -> &HashMap<Feature, Mixes> {
        self.selected.get_or_init(|| {
            let (space, config) = (self.space, &self.space.config);
            let mut of_boards: HashMap<Feature, Boards> = HashMap::new();
            for (index, board) in space.boards().enumerate() {
                let entries: Vec<EntryId> =
                    board.overlays.iter().copied().chain([board.id]).collect();
                for feature in self.turned_on(&entries, &added_entries(board)) {
                    of_boards
                        .entry(feature)
                        .or_insert_with(|| Boards::with_capacity(space.boards().len()))
                        .insert(index);
                }
            }
            let all = space.with(&[]);
            let mut selected: HashMap<Feature, Mixes> =
                of_boards.into_iter().map(|(feature, boards)| (feature, all.on(&boards))).collect();
            let mut add = |features: Vec<Feature>, mixes: &Mixes| {
                for feature in features {
                    let known = selected.entry(feature).or_default();
                    *known = known.or(mixes);
                }
            };
            for &overlay in space.overlays() {
                add(self.turned_on(&[overlay], &[]), &space.with(&[(overlay, true)]));
            }
            let has_features = |id: &usize| {
                config.declarations[*id]
                    .build
                    .as_ref()
                    .is_some_and(|build| !build.features.is_empty())
            };
            for id in
                (0..config.toggles.len()).filter(has_features).filter(|&id| space.is_influenced(id))
            {
                for (entries, mixes) in space.partition(&[id], |_, values| added_entries(values)) {
                    add(self.turned_on(&[], &entries), &mixes);
                }
            }
            selected
        })
    }

    /// What the features of some boards and overlays turn on, with further entries.
    fn turned_on(&self, selected: &[EntryId], entries: &[String]) -> Vec<Feature> {
        let members = &self.workspace.members;
        let of_member = |member: &'_ Member| {
            let named = selected
                .iter()
                .filter_map(|&id| member.synced().feature_of(&self.space.config.entry(id).name));
            named
                .chain(entries.iter().filter(|entry| member.synced().can_take(entry)).cloned())
                .collect::<Vec<_>>()
        };
        let own: Vec<(&Member, String)> = members
            .iter()
            .flat_map(|member| of_member(member).into_iter().map(move |entry| (member, entry)))
            .collect();
        let on =
            turned_on(self.workspace, own.iter().map(|(member, entry)| (*member, entry.as_str())));
        let index =
            |owner: Option<&Member>| members.iter().position(|member| Some(member) == owner);
        on.into_iter().filter_map(|(owner, name)| Some((index(owner)?, name.to_owned()))).collect()
    }
}

/// What `with` turns on because only this mix needs it.
fn added_entries(mix: &Resolved) -> Vec<String> {
    let build =
        (!mix.overlays.is_empty() && mix.config.describes_builds()).then(|| CargoBuild::of(mix));
    let builds = build.iter().flatten();
    builds.flat_map(CargoBuild::added_features).map(|feature| feature.entry.clone()).collect()
}
