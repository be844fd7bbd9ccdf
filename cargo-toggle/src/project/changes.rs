//! What differs for each board between two versions of the YAML.

use std::collections::HashMap;

use serde::Serialize;
use toggle_model::{Resolved, ToggleId};

use super::describe;

#[derive(Default, Serialize)]
pub struct Changes {
    /// Boards that only the new version has, and only the old.
    pub added: Vec<String>,
    pub removed: Vec<String>,
    pub groups: Vec<Group>,
}

/// Boards that change alike.
#[derive(Serialize)]
pub struct Group {
    pub characterizations: Vec<String>,
    pub changes: Vec<Change>,
}

/// A value is `None` where the toggle is not declared.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Change {
    pub toggle: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

impl Change {
    /// Its name, and its old and its new value.
    pub fn cells(&self) -> [&str; 3] {
        let [old, new] = [&self.old, &self.new].map(|it| it.as_deref().unwrap_or("(not declared)"));
        [&self.toggle, old, new]
    }
}

impl Changes {
    pub fn between(old: &[Resolved], new: &[Resolved]) -> Self {
        let only_in = |these: &[Resolved], others: &[Resolved]| {
            let others =
                std::collections::HashSet::<_>::from_iter(others.iter().map(Resolved::name));
            these
                .iter()
                .map(Resolved::name)
                .filter(|it| !others.contains(it))
                .map(str::to_owned)
                .collect()
        };
        let mut changes =
            Self { added: only_in(new, old), removed: only_in(old, new), groups: Vec::new() };
        let (Some(before), Some(after)) = (old.first(), new.first()) else { return changes };
        let (before, after) = (&before.config, &after.config);
        let kept = after
            .toggles
            .iter()
            .enumerate()
            .map(|(id, it)| (&it.name, before.toggle(&it.name), Some(id)));
        let gone = before.declared().filter(|it| after.toggle(&it.1.name).is_none());
        let toggles = Vec::from_iter(kept.chain(gone.map(|(id, it)| (&it.name, Some(id), None))));
        let old = HashMap::<_, _>::from_iter(old.iter().map(|it| (it.name(), it)));
        let mut indices = HashMap::new();
        for new in new {
            let Some(old) = old.get(new.name()) else { continue };
            let own = Vec::from_iter(
                toggles.iter().filter_map(|&(name, a, b)| change(name, (old, a), (new, b))),
            );
            if own.is_empty() {
                continue;
            }
            let index = *indices.entry(own.clone()).or_insert(changes.groups.len());
            match changes.groups.get_mut(index) {
                Some(group) => group.characterizations.push(new.name().to_owned()),
                None => changes
                    .groups
                    .push(Group { characterizations: vec![new.name().to_owned()], changes: own }),
            }
        }
        changes
    }

    /// A line for each change in each group.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.groups.iter().flat_map(|group| {
            group.changes.iter().map(|change| {
                let [toggle, old, new] = change.cells();
                format!(
                    "{toggle}: {old} -> {new} on {}",
                    crate::output::report::list(&group.characterizations)
                )
            })
        })
    }
}

type Side<'a> = (&'a Resolved, Option<ToggleId>);

/// A value that keeps its text but not its type is shown with its `DECL`.
fn change(name: &str, old: Side, new: Side) -> Option<Change> {
    let decl = |(resolved, id): Side| Some(resolved.config.toggles[id?].decl);
    let is_retyped = decl(old).zip(decl(new)).is_some_and(|(old, new)| old != new);
    if let (Some(a), Some(b), false) = (old.1, new.1, is_retyped)
        && old.0.value(a).is_some_and(|it| Some(it) == new.0.value(b))
    {
        return None;
    }
    let text = |side: Side| match describe::value(side.0, side.1?) {
        value if is_retyped => Some(format!("{value} ({})", decl(side)?)),
        value => Some(value),
    };
    let (old, new) = (text(old), text(new));
    (old != new).then(|| Change { toggle: name.to_owned(), old, new })
}
