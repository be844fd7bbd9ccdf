//! Evaluates a characterization: its values, then its run-time terms, then its constraints.

pub(crate) mod board;
mod budget;
mod capacity;
pub(crate) mod condition;
pub(crate) mod constraints;
mod entries;
pub(crate) mod outcome;
pub(crate) mod resolved;
mod resolver;
mod rules;
pub(crate) mod shape;
mod terms;
mod values;

use std::sync::Arc;

use crate::config::inherit::Inherited;
use crate::{CharId, Config, Diagnostic, Outcome, PointerWidth, Resolved, ToggleId, Value};
use resolver::Resolver;

impl Config {
    /// Evaluates one characterization and checks its values.
    pub fn resolve(
        self: &Arc<Self>,
        id: CharId,
        width: PointerWidth,
    ) -> (Resolved, Vec<Diagnostic>) {
        resolve(self, id, width, &self.inherit(id))
    }

    /// The values if nothing is set. `CHAR_ID` is that of the first characterization.
    pub fn resolve_defaults(self: &Arc<Self>, width: PointerWidth) -> Resolved {
        resolve(self, 0, width, &Inherited::default()).0
    }

    /// [`Self::resolve`] for every characterization, in file order.
    pub fn resolve_all(
        self: &Arc<Self>,
        width: PointerWidth,
    ) -> impl Iterator<Item = (Resolved, Vec<Diagnostic>)> {
        self.inherit_all()
            .enumerate()
            .map(move |(id, inherited)| resolve(self, id, width, &inherited))
    }
}

impl Resolved {
    /// The mistakes there would be if a running program had set these variables.
    pub fn mistakes_with(&self, variables: &[(ToggleId, Value)]) -> Vec<Diagnostic> {
        let mut running = Self::new(&self.config, self.id, self.width, &Inherited::default());
        running.origins.clone_from(&self.origins);
        running.masks.clone_from(&self.masks);
        for id in (0..self.outcomes.len()).filter(|&id| !self.terms.contains_key(&id)) {
            running.outcomes[id] = self.outcomes[id].clone();
        }
        for (id, value) in variables {
            running.outcomes[*id] = Outcome::Value(value.clone());
        }
        let mut resolver = evaluated(running);
        resolver.check_constraints();
        resolver.report.finish()
    }
}

fn resolve(
    config: &Arc<Config>,
    id: CharId,
    width: PointerWidth,
    inherited: &Inherited,
) -> (Resolved, Vec<Diagnostic>) {
    let mut resolver = evaluated(Resolved::new(config, id, width, inherited));
    // Without all its bases a characterization would break constraints that it keeps.
    if !inherited.broken {
        resolver.check_constraints();
    }
    (resolver.resolved, resolver.report.finish())
}

/// Fills in the values that `start` lacks, and the run-time terms.
fn evaluated(start: Resolved) -> Resolver {
    let config = start.config.clone();
    let mut resolver = Resolver::new(start);
    let order = resolver.evaluate(0..config.toggles.len());
    let resolved = &mut resolver.resolved;
    let is_on =
        |name| config.toggle(name).and_then(|mode| resolved.value(mode)).is_some_and(Value::is_on);
    (resolved.testing, resolved.production) = (is_on("TESTING"), is_on("PRODUCTION"));
    for toggle in order {
        resolver.lower_for_run_time(toggle);
    }
    resolver
}
