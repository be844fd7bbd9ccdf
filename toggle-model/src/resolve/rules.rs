//! Checks values against their constraints and `REQUIRES`, and release toggles under `PRODUCTION`.

use super::resolver::Resolver;
use crate::config::{Body, Rules};
use crate::diagnostic::clip;
use crate::eval::Reads;
use crate::{Category, Constraints, Formula, Mistake, Outcome, ToggleId, Type, Value};

impl Resolver {
    pub(super) fn check_constraints(&mut self) {
        let config = self.resolved.config.clone();
        for (id, toggle) in config.toggles.iter().enumerate() {
            let Some(rules) = &toggle.rules else { continue };
            if matches!(
                self.resolved.outcome(id),
                Outcome::Absent | Outcome::Function | Outcome::Opaque | Outcome::Failed
            ) || self.resolved.lacks_record_of(id)
            {
                continue;
            }
            let value = self.resolved.value(id).cloned();
            let is_on = self.resolved.outcome(id).is_on();
            if self.resolved.production && toggle.category == Some(Category::Release) && is_on {
                let message =
                    format!("the release toggle `{}` is on under PRODUCTION", toggle.name);
                self.report.push(self.resolved.blame(
                    id,
                    message,
                    "turn it off here, or retire the toggle if its feature is finished",
                ));
            }
            let constraints = match toggle.decl.entry().ty().or(value.as_ref().map(Value::ty)) {
                Some(ty) => self.evaluate_rules(id, rules, ty),
                None => Constraints::default(),
            };
            match value.map(|value| constraints.violation(&value)) {
                Some(Some((message, mut help))) => {
                    help += if toggle.is_optional { ", or NONE" } else { "" };
                    self.report.push(self.resolved.blame(id, message, help))
                }
                Some(None) => {}
                None => self.check_entries(id, &constraints),
            }
            if let Some(requires) = &rules.requires
                && self.rule_value(id, requires, None).is_some_and(|holds| !holds.is_on())
                && is_on
            {
                let message =
                    format!("`{}` is on, but it REQUIRES `{}`", toggle.name, clip(requires.text()));
                let values = requires.reads.iter().take(5).filter_map(|&read| {
                    Some(format!(
                        "; `{}` is {}",
                        config.toggles[read].name,
                        self.resolved.outcome(read).text()?
                    ))
                });
                self.report.push(self.resolved.blame(
                    id,
                    message,
                    format!(
                        "turn it off, or make the condition true{}",
                        values.collect::<String>()
                    ),
                ));
            }
            if constraints != Constraints::default() {
                self.resolved.constraints.insert(id, constraints);
            }
        }
        self.resolved.clashes().into_iter().for_each(|clash| self.report.push(clash));
    }

    /// Checks a symbol or each entry of a list. `constraints` are those of a typed list.
    fn check_entries(&mut self, id: ToggleId, constraints: &Constraints) {
        let resolved = &self.resolved;
        let formula = resolved.formula(id);
        for (item, (message, help)) in
            resolved.violations(id, (resolved.outcome(id), formula), constraints)
        {
            self.report.push(match std::ptr::eq(item, formula) {
                true => resolved.blame(id, message, help),
                false => resolved.locate_in(
                    id,
                    item,
                    *Mistake::new(&(0..item.scalar.text.len()), message, help),
                ),
            });
        }
    }

    fn evaluate_rules(&mut self, id: ToggleId, rules: &Rules, ty: Type) -> Constraints {
        let mut value = |formula: &Formula| self.rule_value(id, formula, Some(ty));
        let min = rules.min.as_ref().and_then(&mut value);
        let max = rules.max.as_ref().and_then(&mut value);
        let mut choices = Vec::new();
        for choice in &rules.choices {
            match choice.body {
                Body::Absent => {}
                Body::Alias(list) => {
                    let values = self.resolved.outcome(list).values();
                    choices.extend(values.map(|value| Some((value.to_string(), value.clone()))));
                }
                _ => choices.push(
                    self.rule_value(id, choice, Some(ty))
                        .map(|value| (choice.text().to_owned(), value)),
                ),
            }
        }
        // To `Constraints`, no choices mean that any value will do.
        let has_value = self.resolved.value(id).is_some() || self.resolved.outcome(id).is_on();
        if choices.is_empty() && !rules.choices.is_empty() && has_value {
            self.report.push(self.resolved.blame(
                id,
                "the CHOICES are empty here".to_owned(),
                "give their list entries",
            ));
        }
        // With a choice missing, a good value could be taken for a bad one.
        let choices = choices.into_iter().collect::<Option<_>>().unwrap_or_default();
        let mut constraints = Constraints { min, max, choices, max_len: rules.max_len };
        if let (Some(min), Some(max), Some(formula)) =
            (&constraints.min, &constraints.max, &rules.min)
            && max.is_below(min)
        {
            let mistake = Mistake::new(
                &(0..formula.text().len()),
                format!("MIN is {min}, above MAX, which is {max}"),
                "swap them",
            );
            self.report_rule(id, formula, *mistake);
            (constraints.min, constraints.max) = (None, None);
        }
        constraints
    }

    /// Evaluates a constraint at type `ty`, or as a condition.
    fn rule_value(&mut self, id: ToggleId, formula: &Formula, ty: Option<Type>) -> Option<Value> {
        let Body::Expr(expr) = &formula.body else { return None };
        if formula.reads.iter().any(|&read| *self.resolved.outcome(read) == Outcome::Failed) {
            return None;
        }
        let mut lowering = self.budget.lowering(&self.resolved, Reads::Initial);
        let result = match formula
            .reads
            .iter()
            .find(|&&read| *self.resolved.outcome(read) == Outcome::Opaque)
        {
            Some(&read) => Err(self.resolved.c_only(&formula.scalar.text, read)),
            None if ty.is_some() => lowering.formula(expr, &[], ty),
            None => lowering.condition(expr),
        };
        let expanded = lowering.expanded;
        match (self.budget.spend(expanded, &expr.span), result) {
            (Ok(false), _) => {}
            (Ok(true), Ok(term)) => return term.value().cloned(),
            (Err(mistake), _) | (_, Err(mistake)) => self.report_rule(id, formula, *mistake),
        }
        None
    }

    fn report_rule(&mut self, id: ToggleId, formula: &Formula, mistake: Mistake) {
        self.report.push(self.resolved.attribute(
            id,
            None,
            formula.scalar.locate(&self.resolved.config.sources, mistake),
        ));
    }
}
