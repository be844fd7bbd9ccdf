//! What a board tells its dependencies, through variables.

use std::collections::HashMap;

use crate::read::flow_list;
use crate::{
    BinaryOp, Diagnostic, ExprKind, Outcome, Resolved, ToggleId, UnaryOp, Value, variable_name,
};

impl Resolved {
    /// The value of the variable for a dependency's option, if this board sets that.
    pub fn for_dependency(&self, id: ToggleId) -> Option<String> {
        let formula = self.origin(id)?.setting(&self.config).formula.as_ref()?;
        let is_arithmetic = formula.expression().is_some_and(|(expr, _)| {
            use BinaryOp as B;
            matches!(
                expr.kind,
                ExprKind::Unary(UnaryOp::Negate, _)
                    | ExprKind::Binary(B::Add | B::Sub | B::Mul | B::Div | B::Rem, _)
            )
        });
        match self.outcome(id) {
            Outcome::Value(Value::Text(text)) => Some(text.to_string()),
            // So written, it is still a mask, which an unsigned option can take.
            Outcome::Value(Value::Int(bits @ ..0, _))
                if self.slots[id].is_mask && !is_arithmetic =>
            {
                Some(format!("~{}", !bits))
            }
            Outcome::List(entries) => Some(flow_list(entries.iter().filter_map(|entry| {
                entry.value().map(Value::in_formula).or_else(|| entry.text())
            }))),
            outcome => outcome.text(),
        }
    }

    /// An error for each variable that the options of two packages give different values.
    pub(super) fn variable_clashes(&self) -> Vec<Diagnostic> {
        let (mut first, mut errors) = (HashMap::new(), Vec::new());
        for (id, toggle) in self.names.toggles.iter().enumerate() {
            let Some((package, option)) = toggle.dependency() else { continue };
            let Some(value) = self.for_dependency(id) else { continue };
            let variable = variable_name(package, option);
            let (other, its_value) =
                first.entry(variable.clone()).or_insert((&toggle.name, value.clone()));
            if *its_value != value {
                let message =
                    format!("`{other}` and `{}` are both the variable `{variable}`", toggle.name);
                errors.push(self.blame(
                    id,
                    message,
                    "give them one value, or rename one of the options",
                ));
            }
        }
        errors
    }
}
