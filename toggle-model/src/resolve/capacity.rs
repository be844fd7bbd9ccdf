//! The size of a text variable, which is the same in every characterization.

use std::collections::HashSet;
use std::sync::Arc;

use super::resolver::Resolver;
use crate::config::formula::Body;
use crate::{Config, ExprKind, Formula, Op, PointerWidth, Resolved, Shape, Term, ToggleId, Value};

impl Resolved {
    /// For text that may be a copy of a `VAR`, the most bytes it can have.
    pub fn capacity_of(&self, term: &Term) -> Option<usize> {
        let mut pending = vec![term];
        let mut seen = HashSet::new();
        let (mut longest, mut is_copy) = (0, false);
        while let Some(term) = pending.pop() {
            match &term.op {
                _ if !term.ty.is_text() => {}
                Op::Const(Value::Text(text)) => longest = longest.max(text.len()),
                Op::Select(_, yes, no) => pending.extend([&**yes, &**no]),
                Op::Read(id) if seen.insert(*id) => match self.shape(*id) {
                    Shape::Derived(term) => pending.push(term),
                    _ => {
                        is_copy |= self.names.toggles[*id].decl.is_var();
                        longest = longest.max(self.capacity(*id));
                    }
                },
                _ => {}
            }
        }
        is_copy.then_some(longest)
    }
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
            overrides.chain([&config.declarations[id].default]).map(literal).collect();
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
                let mut resolver = Resolver::new(Resolved::new(self, id, width, &inherited.steps));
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
