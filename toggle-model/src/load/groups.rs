//! The keys that say which overlays go together: `FITS`, `GROUP` and `PICKS`.

use super::fields::Reporter;
use crate::config::formula::Body;
use crate::diagnostic::clip;
use crate::expr::{self, Scope};
use crate::read::Scalar;
use crate::{Config, EntryId, Formula, Role, did_you_mean, limits};

/// The condition, and the overlays that it names. A toggle or a board of the same name wins.
pub(super) fn read_fits(
    condition: Scalar,
    config: &Config,
    reporter: &mut Reporter<'_>,
) -> (Formula, Vec<EntryId>) {
    let unknown = Scope::of(config).undeclared(&condition.text);
    let is_named = |name: &str| unknown.iter().any(|span| condition.text[span.clone()] == *name);
    let (named, parameters): (Vec<EntryId>, Vec<String>) = config
        .overlays()
        .filter(|(_, overlay)| is_named(&overlay.name))
        .map(|(id, overlay)| (id, overlay.name.clone()))
        .unzip();
    let scope = Scope { parameters: &parameters, ..Scope::of(config) };
    let mistake = match expr::parse(&condition.text, scope) {
        _ if named.len() > limits::NAMED_IN_FITS => crate::Mistake::anywhere(
            format!("this names more overlays than the limit of {}", limits::NAMED_IN_FITS),
            "name the few that it cannot go with, or the few that it needs",
        ),
        Ok(parsed) if parsed.unknown.is_empty() => match scope.misuse(&parsed.expr, true) {
            Some((_, mistake)) => mistake,
            None => {
                let formula = Formula::new(condition, Body::Expr(parsed.expr));
                return (Formula { reads: parsed.reads, ..formula }, named);
            }
        },
        Ok(parsed) => {
            let mut overlays = config.overlays().map(|(_, overlay)| overlay.name.as_str());
            let word = &condition.text[parsed.unknown[0].clone()];
            let help = did_you_mean(word, &mut overlays, "declare it in defaults.yaml");
            config.unknown_name(&condition.text, &parsed.unknown[0], &help)
        }
        Err(mistake) => mistake,
    };
    if !config.incomplete {
        reporter.push(condition.locate(reporter.sources, *mistake));
    }
    (Formula::new(condition, Body::Invalid), Vec::new())
}

/// `role` is that of the entry that has them.
pub(super) fn read_picks(
    names: &[Scalar],
    role: Role,
    config: &Config,
    reporter: &mut Reporter<'_>,
) -> Vec<EntryId> {
    let mut picks: Vec<EntryId> = Vec::new();
    for name in names {
        let text = name.text.trim();
        let pick = config.overlay(text).map(|id| (id, &config.entry(id).group));
        let (message, help) = match pick {
            _ if role == Role::Overlay => (
                "an overlay has no `PICKS`".to_owned(),
                "say in its `FITS` what it needs".to_owned(),
            ),
            Some((_, Some(group)))
                if picks.iter().any(|&other| config.entry(other).group.as_ref() == Some(group)) =>
            {
                (
                    format!("this is a second pick of the group `{}`", clip(group)),
                    "keep one".to_owned(),
                )
            }
            Some((id, Some(_))) => {
                picks.push(id);
                continue;
            }
            Some((_, None)) => {
                (format!("the overlay `{text}` is in no group"), "give it a `GROUP`".to_owned())
            }
            None if config.incomplete => continue,
            None => {
                let mut overlays = config.overlays().map(|(_, overlay)| overlay.name.as_str());
                let help = did_you_mean(text, &mut overlays, "name an overlay that has a `GROUP`");
                (format!("unknown overlay `{}`", clip(text)), help)
            }
        };
        reporter.error(name.span(), message, help);
    }
    picks
}

impl Config {
    pub(super) fn find_groups(&mut self) {
        let mut groups: Vec<(String, Vec<EntryId>)> = Vec::new();
        for (id, overlay) in self.entries() {
            let Some(name) = &overlay.group else { continue };
            match groups.iter_mut().find(|(other, _)| other == name) {
                Some((_, members)) => members.push(id),
                None => groups.push((name.clone(), vec![id])),
            }
        }
        self.groups = groups;
    }
}
