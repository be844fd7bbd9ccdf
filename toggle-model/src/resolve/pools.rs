//! `UNIQUE` and `SHARED`: on one board, no value may stand twice in a pool.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use crate::expr::{canonical, word};
use crate::read::Scalar;
use crate::{Diagnostic, EntryId, Resolved, ToggleId};

/// One option's use of a value.
#[derive(Debug, Clone)]
pub struct PoolUse {
    /// The option or list.
    pub toggle: ToggleId,
    /// Where it is given the value.
    pub span: Range<usize>,
}

/// The uses of each value, by the pool's name and the value.
pub type Pools<'a> = BTreeMap<(&'a str, String), Vec<PoolUse>>;

impl Resolved {
    /// What this board takes from each pool.
    pub fn pools(&self) -> Pools<'_> {
        let mut pools = Pools::new();
        // A number goes by the spelling that is met first.
        let mut spellings = HashMap::new();
        for (id, declaration) in self.config.declarations.iter().enumerate() {
            let Some(pool) = declaration.pool() else { continue };
            let cells = self.cells(id, self.outcome(id), self.formula(id));
            for (single, written) in cells.iter().flat_map(|cell| self.singles(cell)) {
                let Some(text) = single.text().filter(|_| single.is_there()) else { continue };
                let value = spellings.entry((pool, canonical(&text))).or_insert(text).clone();
                pools
                    .entry((pool, value))
                    .or_default()
                    .push(PoolUse { toggle: id, span: written.span() });
            }
        }
        pools
    }

    /// The `SHARED` of the board, its bases and its overlays: each entry, a value, and that as written.
    fn shared(&self) -> Vec<(EntryId, String, &Scalar)> {
        let config = &self.config;
        let roots = self.overlays.iter().chain([&self.id]);
        let entries = roots.flat_map(|&root| config.lineage(root..root + 1).order);
        let written =
            entries.flat_map(|id| config.entry(id).shared.iter().map(move |value| (id, value)));
        let read = written.map(|(id, written)| {
            let text = written.text.trim();
            let named = config.toggle(text).and_then(|toggle| self.outcome(toggle).text());
            let number = || Some(self.evaluate_text(text, None).ok()?.to_string());
            let word = || Some(word::read(text, 0..text.len()).ok()?.to_string());
            (id, named.or_else(number).or_else(word).unwrap_or_else(|| text.to_owned()), written)
        });
        read.collect()
    }

    /// An error for each value that stands twice and is not `SHARED`.
    pub(super) fn clashes(&self) -> Vec<Diagnostic> {
        let shared = std::cell::LazyCell::new(|| self.shared());
        let twice = self.pools().into_iter().filter(|(_, uses)| uses.len() > 1);
        let unmeant = twice.filter(|((_, value), _)| {
            !shared.iter().any(|(_, meant, written)| stands_for(meant, written, value))
        });
        let errors = unmeant.map(|((pool, value), mut uses)| {
            // The blame goes to a hidden value, whose messages are left out, or else to the board's own line.
            uses.sort_by_key(|used| {
                (
                    self.is_hidden(used.toggle),
                    self.origin(used.toggle).is_some_and(|origin| origin.entry() == self.id),
                )
            });
            let [first, last] = [&uses[0], &uses[uses.len() - 1]];
            let [one, other] = [first, last].map(|used| &self.config.toggles[used.toggle].name);
            let place = self.config.sources.place(first.span.clone());
            let error = Diagnostic::error(format!(
                "`{value}` stands twice in `{pool}`: in `{other}`, and in `{one}` at {place}"
            ))
            .at(self.config.sources.place(last.span.clone()))
            .help(format!("change one, or if they share it on purpose add `SHARED: [{value}]`"));
            self.attribute(last.toggle, self.origin(last.toggle), error)
        });
        errors.collect()
    }

    /// A warning for each value of a `SHARED` that none of these builds has twice.
    pub fn needless_sharing(builds: &[&Self]) -> Vec<Diagnostic> {
        let Some(config) = builds.first().map(|build| &build.config) else { return Vec::new() };
        let mut needed = HashSet::new();
        for build in
            builds.iter().filter(|_| config.entries().any(|(_, entry)| !entry.shared.is_empty()))
        {
            let pools = build.pools();
            for (_, meant, written) in build.shared() {
                if pools
                    .iter()
                    .any(|((_, value), uses)| uses.len() > 1 && stands_for(&meant, written, value))
                {
                    needed.insert(written.at);
                }
            }
        }
        let written = config
            .entries()
            .flat_map(|(_, entry)| entry.shared.iter().map(move |value| (entry, value)));
        let warnings =
            written.filter(|(_, value)| !needed.contains(&value.at)).map(|(entry, value)| {
                let warning =
                    Diagnostic::warning(format!("nothing shares `{}`", value.text.trim()))
                        .at(config.sources.place(value.span()))
                        .help("take it out of `SHARED`, where it would hide a later mistake");
                Diagnostic { characterization: Some(entry.name.clone()), ..warning }
            });
        warnings.collect()
    }
}

/// Whether an entry of `SHARED`, which is `written` so and comes to `meant`, is this value of a pool.
fn stands_for(meant: &str, written: &Scalar, value: &str) -> bool {
    canonical(meant) == canonical(value) || written.text == value
}
