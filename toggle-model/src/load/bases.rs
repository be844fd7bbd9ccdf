//! `BASED_ON`: finds the entries that it names, and refuses circles.

use std::collections::HashMap;

use super::fields::Reporter;
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::read::Scalar;
use crate::{Characterization, Config, EntryId, Role, Sources, did_you_mean, graph};

/// `ids` has every entry by its name.
pub(super) fn find(
    base: &Scalar,
    entry: &Characterization,
    config: &Config,
    ids: &HashMap<String, EntryId>,
    reporter: &mut Reporter<'_>,
) -> Option<EntryId> {
    let name = base.text.trim();
    let (message, help) = match ids.get(name).map(|&id| (id, config.entry(id).role)) {
        Some((_, Role::Overlay)) => (
            format!("`{name}` is an overlay, which is no base"),
            "put what they share into a `PART`".to_owned(),
        ),
        Some((_, Role::Board)) if entry.role != Role::Board => (
            format!("`{name}` is a board, and only a board may be based on one"),
            "put what they share into a `PART`".to_owned(),
        ),
        Some((id, _)) => return Some(id),
        None if config.incomplete || reporter.report.is_full() => return None,
        None => {
            let otherwise = if name.contains([',', ' ']) {
                "write several bases as a list: `[A, B]`"
            } else {
                "name a CHAR_ID or a PART"
            };
            let mut names = config.entries().map(|(_, entry)| entry.name.as_str());
            (format!("unknown base `{}`", clip(name)), did_you_mean(name, &mut names, otherwise))
        }
    };
    reporter.error(base.span(), message, help);
    None
}

impl Config {
    pub(super) fn refuse_circles(&mut self, sources: &Sources, report: &mut Report) {
        for cycle in self.lineage(0..self.entry_count()).cycles {
            let first = self.entry(cycle[0]);
            let path = graph::describe_cycle(&cycle, &|id| &self.entry(id).name);
            Reporter { sources, report, toggle: None, characterization: Some(&first.name) }.error(
                first.at..first.at + first.name.len(),
                format!("BASED_ON goes in a circle: {path}"),
                "remove one of these bases",
            );
            cycle.into_iter().for_each(|id| self.entry_mut(id).broken_base = true);
        }
    }
}
