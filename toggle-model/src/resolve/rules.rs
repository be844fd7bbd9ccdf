//! Checks values against their constraints and `REQUIRES`, and release toggles under `PRODUCTION`.

use std::sync::Arc;

use super::allowed::Cell;
use super::budget::Budget;
use super::resolver::Resolver;
use crate::config::declaration::Bounds;
use crate::config::formula::Body;
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::eval::Reads;
use crate::{
    Category, Constraints, Formula, Mistake, Outcome, Resolved, Row, ToggleId, Type, Value,
};

impl Resolver {
    pub(super) fn check_constraints(&mut self) {
        let Self { resolved, report, budget } = self;
        for id in 0..resolved.names.toggles.len() {
            let constraints = Rules { resolved, id, report, budget }.check();
            resolved.slots[id].constraints =
                constraints.filter(|own| *own != Constraints::default()).map(Arc::new);
        }
        for clash in resolved.clashes().into_iter().chain(resolved.variable_clashes()) {
            report.push(clash);
        }
    }
}

/// Those of one toggle.
struct Rules<'a> {
    resolved: &'a Resolved,
    id: ToggleId,
    report: &'a mut Report,
    budget: &'a mut Budget,
}

impl Rules<'_> {
    /// Gives the constraints, unless they differ by row.
    fn check(&mut self) -> Option<Constraints> {
        let Self { resolved, id, .. } = *self;
        let (toggle, declaration) =
            (&resolved.names.toggles[id], &resolved.config.declarations[id]);
        let outcome = resolved.outcome(id);
        if resolved.production
            && declaration.lifetime.category == Some(Category::Release)
            && outcome.is_on()
        {
            let message = format!("the release toggle `{}` is on under PRODUCTION", toggle.name);
            let help = "turn it off here, or retire the toggle if its feature is finished";
            self.report.push(resolved.blame(id, message, help));
        }
        if (declaration.bounds().is_none() && declaration.requires.is_none())
            || matches!(
                outcome,
                Outcome::Absent | Outcome::Function | Outcome::Opaque | Outcome::Failed
            )
            || resolved.lacks_record_of(id)
        {
            return None;
        }
        let by_row = declaration.bounds().is_some_and(|bounds| self.differ_by_row(bounds));
        let shared = (!by_row).then(|| self.constraints(&[]));
        for cell in resolved.cells(id, outcome, resolved.formula(id)) {
            let own = by_row.then(|| self.constraints(cell.row.as_slice()));
            for (item, mut mistake) in
                resolved.violations(id, &cell, own.as_ref().or(shared.as_ref())?)
            {
                if toggle.is_optional && outcome.value().is_some() {
                    mistake.help += ", or NONE";
                }
                self.refuse(item, *mistake);
            }
            if let Some(requires) = &declaration.requires {
                self.check_requires(requires, &cell);
            }
        }
        shared
    }

    fn differ_by_row(&self, bounds: &Bounds) -> bool {
        let toggles = &self.resolved.names.toggles;
        let Some(list) = toggles[self.id].record_list() else { return false };
        let is_column = |rule: &Formula| matches!(rule.body, Body::Alias(other) if !toggles[other].is_list_of_lists());
        let mut reads =
            bounds.formulas().filter(|rule| !is_column(rule)).flat_map(|rule| &rule.reads);
        reads.any(|&read| self.resolved.lists_read_by(read).contains(&list))
    }

    fn check_requires(&mut self, requires: &Formula, cell: &Cell<'_>) {
        let (resolved, rows) = (self.resolved, cell.row.as_slice());
        if self.evaluate(requires, rows, None).is_none_or(|holds| holds.is_on())
            || !cell.outcome.is_on()
        {
            return;
        }
        let name = |id: ToggleId| &resolved.names.toggles[id].name;
        let message =
            format!("`{}` is on, but it REQUIRES `{}`", name(self.id), clip(requires.text()));
        let values = requires.reads.iter().take(5).filter_map(|&read| {
            Some(format!("; `{}` is {}", name(read), resolved.outcome_in(read, rows).text()?))
        });
        let help = format!("turn it off, or make the condition true{}", values.collect::<String>());
        self.refuse(
            cell.formula,
            *Mistake::new(&(0..cell.formula.scalar.text.len()), message, help),
        );
    }

    /// Reports a mistake in the toggle's value, or in the item of it that is `part`.
    fn refuse(&mut self, part: &Formula, mistake: Mistake) {
        let Self { resolved, id, .. } = *self;
        self.report.push(if std::ptr::eq(part, resolved.formula(id)) {
            resolved.blame(id, mistake.message, mistake.help)
        } else {
            resolved.locate_in(id, part, mistake)
        });
    }

    fn constraints(&mut self, rows: &[Row]) -> Constraints {
        let Self { resolved, id, .. } = *self;
        let ty = resolved.names.toggles[id].decl.entry().ty().or(resolved.value(id).map(Value::ty));
        let Some(bounds) = resolved.config.declarations[id].bounds().filter(|_| ty.is_some())
        else {
            return Constraints::default();
        };
        let [mut min, mut max] =
            [&bounds.min, &bounds.max].map(|bound| self.evaluate(bound.as_ref()?, rows, ty));
        let mut choices = Vec::new();
        for choice in &bounds.choices {
            match choice.body {
                Body::Absent => {}
                Body::Alias(list) => {
                    let values = resolved.list_in(list, rows).values();
                    choices.extend(values.map(|value| Some((value.to_string(), value.clone()))));
                }
                _ => choices.push(
                    self.evaluate(choice, rows, ty).map(|value| (choice.text().to_owned(), value)),
                ),
            }
        }
        // To `Constraints`, no choices mean that any value will do.
        let outcome = resolved.outcome_in(id, rows);
        if choices.is_empty()
            && !bounds.choices.is_empty()
            && (outcome.value().is_some() || outcome.is_on())
        {
            self.report.push(resolved.blame(
                id,
                "the CHOICES are empty here".to_owned(),
                "give their list entries",
            ));
        }
        // With a choice missing, a good value could be taken for a bad one.
        let choices = choices.into_iter().collect::<Option<_>>().unwrap_or_default();
        if let (Some(low), Some(high), Some(rule)) = (&min, &max, &bounds.min)
            && high.is_below(low)
        {
            let message = format!("MIN is {low}, above MAX, which is {high}");
            self.refuse_rule(rule, *Mistake::new(&(0..rule.text().len()), message, "swap them"));
            (min, max) = (None, None);
        }
        Constraints { min, max, choices, max_len: bounds.max_len }
    }

    /// Evaluates a rule at type `ty`, or as a condition.
    fn evaluate(&mut self, rule: &Formula, rows: &[Row], ty: Option<Type>) -> Option<Value> {
        let (expr, text) = rule.expression()?;
        if rule.reads.iter().any(|&read| *self.resolved.outcome(read) == Outcome::Failed) {
            return None;
        }
        let mut lowering = self.budget.lowering(self.resolved, rows, Reads::Initial);
        let result = self.resolved.require_values(text, &rule.reads).and_then(|()| match ty {
            Some(_) => lowering.formula(expr, &[], ty),
            None => lowering.condition(expr),
        });
        match (self.budget.spend(lowering.expanded, &expr.span), result) {
            (Ok(false), _) => {}
            (Ok(true), Ok(term)) => return term.value().cloned(),
            (Err(mistake), _) | (_, Err(mistake)) => self.refuse_rule(rule, *mistake),
        }
        None
    }

    fn refuse_rule(&mut self, rule: &Formula, mistake: Mistake) {
        let error = rule.scalar.locate(&self.resolved.config.sources, mistake);
        self.report.push(self.resolved.attribute(self.id, None, error));
    }
}
