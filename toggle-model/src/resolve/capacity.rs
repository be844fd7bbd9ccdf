//! The size of a text variable, which is the same in every characterization.

use std::sync::Arc;

use super::resolver::Resolver;
use crate::config::Body;
use crate::{Config, ExprKind, Formula, PointerWidth, Resolved, ToggleId, Value};

impl Resolved {
    /// The bytes that a text variable holds: `MAX_LEN`, or else its longest value in any
    /// characterization or among its `CHOICES`.
    pub fn capacity(&self, id: ToggleId) -> usize {
        let constraints = self.constraints(id);
        if let Some(max_len) = constraints.and_then(|constraints| constraints.max_len) {
            return max_len;
        }
        let config = &self.config;
        let overrides = config
            .settings()
            .filter(|setting| setting.toggle == id)
            .filter_map(|setting| setting.formula.as_ref());
        let literals: Option<Vec<Value>> =
            overrides.chain([&config.toggles[id].default]).map(literal).collect();
        let mut values = literals.unwrap_or_else(|| config.values_of(id, self.width).collect());
        values.extend(
            constraints
                .iter()
                .flat_map(|constraints| &constraints.choices)
                .map(|(_, value)| value.clone()),
        );
        values.extend(self.value(id).cloned());
        values
            .iter()
            .map(|value| if let Value::Text(text) = value { text.len() } else { 0 })
            .max()
            .unwrap_or(0)
    }
}

impl Config {
    /// The value of one toggle in every characterization where it has one.
    fn values_of(
        self: &Arc<Self>,
        toggle: ToggleId,
        width: PointerWidth,
    ) -> impl Iterator<Item = Value> {
        self.inherit_all().into_iter().take(self.characterizations.len()).enumerate().filter_map(
            move |(id, inherited)| {
                let mut resolver = Resolver::new(Resolved::new(self, id, width, &inherited));
                resolver.evaluate(toggle..toggle + 1);
                resolver.resolved.value(toggle).cloned()
            },
        )
    }
}

fn literal(formula: &Formula) -> Option<Value> {
    match &formula.body {
        Body::Expr(expr) => match &expr.kind {
            ExprKind::Literal(value) => Some(value.clone()),
            _ => None,
        },
        _ => None,
    }
}
