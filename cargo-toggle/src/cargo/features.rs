//! What a cargo feature turns on in a workspace.

use cargo_metadata::Dependency;
use toggle_model::synced::{BOARD_MARK, OVERLAY_MARK};
use toggle_model::{Config, FeatureEntry as Entry};

use crate::project::workspace::{Member, Workspace};

/// What the dependent's manifest calls it.
pub fn name_of(dependency: &Dependency) -> &str {
    dependency.rename.as_deref().unwrap_or(&dependency.name)
}

/// The comment on the feature of a board or an overlay.
pub fn mark_of(config: &Config, feature: &str) -> &'static str {
    if config.overlay(feature).is_some() { OVERLAY_MARK } else { BOARD_MARK }
}

/// The member that `member` calls `name`.
pub fn member_named<'a>(
    workspace: &'a Workspace,
    member: &Member,
    name: &str,
) -> Option<&'a Member> {
    workspace
        .members
        .iter()
        .find(|it| member.dependency_on(it).is_some_and(|it| name_of(it) == name))
}

/// The features that some entries turn on, each with its member; `None` is a package outside.
pub fn turned_on<'a>(
    workspace: &'a Workspace,
    entries: impl IntoIterator<Item = (&'a Member, &'a str)>,
) -> Vec<(Option<&'a Member>, &'a str)> {
    let (mut pending, mut found) = (Vec::from_iter(entries), Vec::new());
    while let Some((member, entry)) = pending.pop() {
        let (owner, name) = match Entry::parse(entry) {
            Entry::Own(name) => (Some(member), name),
            Entry::Passed { dependency, feature, is_weak } => {
                // It also turns on the feature of an optional dependency's name.
                let has_feature = !is_weak && member.package.features.contains_key(dependency);
                let mut optional =
                    member.package.dependencies.iter().filter(|other| other.optional);
                if has_feature && optional.any(|other| name_of(other) == dependency) {
                    pending.push((member, dependency));
                }
                (member_named(workspace, member, dependency), feature)
            }
            Entry::Dependency(_) => continue,
        };
        if !found.contains(&(owner, name)) {
            found.push((owner, name));
            if let Some(owner) = owner {
                let entries = owner.package.features.get(name).into_iter().flatten();
                pending.extend(entries.map(|entry| (owner, entry.as_str())));
            }
        }
    }
    found
}
