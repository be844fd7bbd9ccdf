//! What differs for each board between two versions of the YAML.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::Serialize;
use toggle_model::{Arguments, CargoBuild, Resolved, ToggleId};

use super::describe;

#[derive(Default, Serialize)]
pub struct Changes {
    /// Boards and overlays that only the new version has, and only the old.
    pub added: Vec<String>,
    pub removed: Vec<String>,
    pub groups: Vec<Group>,
    /// Whether cargo is to build some board otherwise.
    #[serde(skip)]
    pub needs_sync: bool,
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

/// What to say after a change that [`Changes::needs_sync`].
pub const SYNC_IS_DUE: &str = "run `cargo toggle sync`, since this changes how cargo builds";

impl Changes {
    /// Each side has its boards first, and then maybe boards with an overlay.
    pub fn between(old: &[Resolved], new: &[Resolved]) -> Self {
        let names = |side: &[Resolved]| {
            let config = side.first().map(|board| &board.config);
            let boards = config.into_iter().flat_map(|config| config.characterization_names());
            let overlays = config
                .into_iter()
                .flat_map(|config| config.overlays())
                .map(|(_, entry)| &*entry.name);
            boards.chain(overlays).map(str::to_owned).collect::<Vec<_>>()
        };
        let only_in = |these: &[Resolved], others: &[Resolved]| {
            let others = BTreeSet::from_iter(names(others));
            names(these).into_iter().filter(|name| !others.contains(name)).collect()
        };
        let mut changes =
            Self { added: only_in(new, old), removed: only_in(old, new), ..Self::default() };
        let (Some(before), Some(after)) = (old.first(), new.first()) else { return changes };
        let (before, after) = (&before.config, &after.config);
        let kept = after
            .toggles
            .iter()
            .enumerate()
            // Those show as the variables that they are.
            .filter(|(_, toggle)| toggle.dependency().is_none())
            .map(|(id, it)| (&it.name, before.toggle(&it.name), Some(id)));
        let gone = before.declared().filter(|it| after.toggle(&it.1.name).is_none());
        let toggles =
            kept.chain(gone.map(|(id, it)| (&it.name, Some(id), None))).collect::<Vec<_>>();
        let usual: HashMap<&str, &Resolved> =
            old.iter().rev().map(|build| (build.name(), build)).collect();
        let old: HashMap<String, &Resolved> =
            old.iter().map(|build| (build.label(), build)).collect();
        let mut of_boards = HashMap::<_, Vec<Change>>::new();
        let mut indices = HashMap::new();
        for new in new {
            // An overlay that now fits a board has changed what that board was without it.
            let is_known = |&id: &_| before.overlay(&after.entry(id).name).is_some();
            let is_usual = !of_boards.contains_key(&new.id);
            let plain =
                usual.get(new.name()).filter(|_| is_usual || new.overlays.iter().all(is_known));
            // A usual mix is compared with the one before, though it may have other picks.
            let same = old.get(&new.label()).filter(|_| !is_usual || after.groups.is_empty());
            let Some(old) = same.or(plain) else { continue };
            let mut own = toggles
                .iter()
                .filter_map(|&(name, a, b)| change(name, (old, a), (new, b)))
                .collect::<Vec<_>>();
            let for_cargo = build_changes(old, new);
            changes.needs_sync |= !for_cargo.is_empty();
            own.extend(for_cargo);
            if is_usual && old.label() != new.label() && !after.groups.is_empty() {
                let [old, new] = [*old, new].map(|build| {
                    Some(format!(
                        "[{}]",
                        build.label().split('+').skip(1).collect::<Vec<_>>().join(", ")
                    ))
                });
                own.push(Change { toggle: "PICKS".to_owned(), old, new });
            }
            match of_boards.get(&new.id) {
                Some(of_board) => own.retain(|change| !of_board.contains(change)),
                None => drop(of_boards.insert(new.id, own.clone())),
            }
            if own.is_empty() {
                continue;
            }
            let index = *indices.entry(own.clone()).or_insert(changes.groups.len());
            match changes.groups.get_mut(index) {
                Some(group) => group.characterizations.push(new.label()),
                None => changes
                    .groups
                    .push(Group { characterizations: vec![new.label()], changes: own }),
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

/// What a board asks of cargo, by the name that a change to it goes by.
fn build_of(resolved: &Resolved) -> BTreeMap<String, String> {
    let board = CargoBuild::of(resolved).unwrap_or_default();
    let features = Vec::from_iter(
        board.features.iter().map(|feature| &*feature.entry).collect::<BTreeSet<_>>(),
    );
    let line = |arguments: Arguments| {
        arguments.line().unwrap_or_else(|| format!("{:?}", arguments.words()))
    };
    let parts = [
        (
            "FEATURES".to_owned(),
            (!features.is_empty()).then(|| format!("[{}]", features.join(", "))),
        ),
        ("CARGO target".to_owned(), board.target),
        ("CARGO toolchain".to_owned(), board.toolchain),
        ("CARGO runner".to_owned(), board.runner.map(line)),
        ("CARGO rustflags".to_owned(), board.rustflags.map(line)),
    ];
    let env = board.env.into_iter().map(|(name, value)| (format!("CARGO env.{name}"), value));
    parts.into_iter().filter_map(|(name, value)| Some((name, value?))).chain(env).collect()
}

fn build_changes(old: &Resolved, new: &Resolved) -> Vec<Change> {
    let [old, new] = [old, new].map(build_of);
    let names = old.keys().chain(new.keys()).collect::<BTreeSet<_>>();
    let or_none = |value: Option<&String>| Some(value.cloned().unwrap_or("(none)".to_owned()));
    let changed = names.into_iter().filter(|name| old.get(*name) != new.get(*name));
    changed
        .map(|name| Change {
            toggle: name.clone(),
            old: or_none(old.get(name)),
            new: or_none(new.get(name)),
        })
        .collect()
}

type Side<'a> = (&'a Resolved, Option<ToggleId>);

/// A value that keeps its text but not its type is shown with its `DECL`.
fn change(name: &str, old: Side, new: Side) -> Option<Change> {
    let decl = |(resolved, id): Side| Some(resolved.config.toggles[id?].decl);
    let is_retyped = decl(old).zip(decl(new)).is_some_and(|(old, new)| old != new);
    if let (Some(a), Some(b), false) = (old.1, new.1, is_retyped)
        && old.0.value(a).is_some_and(|value| Some(value) == new.0.value(b))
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
