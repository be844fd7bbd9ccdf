//! Evaluates a characterization: its values, then its run-time terms, then its constraints.

mod allowed;
mod budget;
mod capacity;
pub(crate) mod cargo_build;
mod dependencies;
mod entries;
mod fitting;
mod influence;
pub(crate) mod mix;

pub(crate) mod pools;
pub(crate) mod requested;
mod required;
pub(crate) mod resolved;
mod resolver;
mod rules;
pub(crate) mod shape;
pub(crate) mod sharing;
mod terms;
mod values;
pub(crate) mod variables;

use std::sync::Arc;

use crate::{
    CharId, Config, Diagnostic, Outcome, PointerWidth, Resolution, Resolved, ToggleId, Value,
};
use mix::{Mix, Mixer};
use resolver::Resolver;

impl Config {
    /// Evaluates one characterization and checks its values.
    pub fn resolve(self: &Arc<Self>, id: CharId, width: PointerWidth) -> Resolution {
        self.resolve_with(id, width, &Mix::default())
    }

    /// The values if nothing is set. `CHAR_ID` is that of the first characterization.
    pub fn resolve_defaults(self: &Arc<Self>, width: PointerWidth) -> Resolved {
        Resolved::new(self, 0, width, &[]).finish(false).0
    }

    /// [`Self::resolve`] for every characterization, in file order.
    pub fn resolve_all(
        self: &Arc<Self>,
        width: PointerWidth,
    ) -> impl Iterator<Item = Resolution> + use<> {
        let mixer = Mixer::new(self);
        (0..self.characterizations.len()).map(move |id| mixer.resolve(id, width))
    }
}

impl Resolved {
    /// The mistakes there would be if a running program had set these variables.
    pub fn mistakes_with(&self, variables: &[(ToggleId, Value)]) -> Vec<Diagnostic> {
        let mut running = Self::new(&self.config, self.id, self.width, &[]);
        running.origins.clone_from(&self.origins);
        running.composed.clone_from(&self.composed);
        for id in (0..self.names.toggles.len()).filter(|id| !self.terms.contains_key(id)) {
            running.slots[id] = self.slots[id].clone();
        }
        for (id, value) in variables {
            running.slots[*id].outcome = Outcome::Value(value.clone());
        }
        let mut resolver = evaluated(running);
        resolver.check_constraints();
        resolver.report.finish()
    }

    /// Evaluates the formulas in force, and checks the values.
    fn finish(self, lacks_a_base: bool) -> (Self, Vec<Diagnostic>) {
        let mut resolver = evaluated(self);
        // Without all its bases a characterization would break constraints that it keeps.
        if !lacks_a_base {
            resolver.check_constraints();
        }
        resolver.resolved.is_broken = resolver.report.has_errors();
        (resolver.resolved, resolver.report.finish())
    }
}

/// Fills in the values that `start` lacks, and the run-time terms.
fn evaluated(start: Resolved) -> Resolver {
    let config = start.config.clone();
    let mut resolver = Resolver::new(start);
    let order = resolver.evaluate(0..config.toggles.len());
    let resolved = &mut resolver.resolved;
    resolved.find_hidden(&order);
    let is_on =
        |name| config.toggle(name).and_then(|mode| resolved.value(mode)).is_some_and(Value::is_on);
    (resolved.testing, resolved.production) = (is_on("TESTING"), is_on("PRODUCTION"));
    for toggle in order {
        resolver.lower_for_run_time(toggle);
    }
    resolver
}
