//! Finds what a second base silently undoes.
//!
//! With `BASED_ON: [QUICK, LIT]`, both based on `PLAIN`, `LIT` brings `PLAIN`'s lines again. They
//! replace what `QUICK` changed, though `LIT` says nothing of it.

use super::inherit::{Origin, in_force};
use crate::{Config, Diagnostic, Formula};

impl Config {
    /// A warning for each such option.
    pub fn undone_settings(&self) -> Vec<Diagnostic> {
        let merging = self.entries().filter(|(_, entry)| entry.bases.len() > 1);
        let inherited = std::cell::LazyCell::new(|| self.inherit_all());
        let text = |origin: Origin| origin.setting(self).formula.as_ref().map(Formula::text);
        let mut warnings = Vec::new();
        for (id, entry) in merging {
            for &base in &entry.bases[..entry.bases.len() - 1] {
                let ancestors = self.lineage(base..base + 1).order;
                for step in &inherited[base].steps {
                    let now = in_force(&inherited[id].steps, step.toggle);
                    let Some(winner) = now.first().map(|step| step.origin) else { continue };
                    let had = || in_force(&inherited[base].steps, step.toggle);
                    if now.iter().any(|kept| kept.origin == step.origin)
                        || !ancestors.contains(&winner.entry())
                        || text(winner) == text(step.origin)
                        || had().last().is_none_or(|last| last.origin != step.origin)
                    {
                        continue;
                    }
                    let name = &self.toggles[step.toggle].name;
                    let shared = &self.entry(winner.entry()).name;
                    let message = format!(
                        "a later base brings back `{name}` from `{shared}`, and undoes what `{}` set",
                        self.entry(step.origin.entry()).name
                    );
                    let help = format!(
                        "set `{name}` here, or make `{shared}` a `PART`, which applies once"
                    );
                    let place = self.sources.place(entry.at..entry.at + entry.name.len());
                    let warning = Diagnostic::warning(message).at(place).toggle(name).help(help);
                    warnings
                        .push(Diagnostic { characterization: Some(entry.name.clone()), ..warning });
                }
            }
        }
        warnings
    }
}
