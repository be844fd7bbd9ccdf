//! `MIN`, `MAX`, `CHOICES`, `MAX_LEN`, `REQUIRES`, and release toggles under `PRODUCTION`.

use crate::config::{Body, Rules};
use crate::diagnostic::{Report, clip};
use crate::eval::Reads;
use crate::expr::ExprKind;
use crate::{Category, Formula, Mistake, Outcome, Resolved, ToggleId, Type, Value};

/// The values that a toggle may take.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constraints {
    /// `MIN`.
    pub min: Option<Value>,
    /// `MAX`.
    pub max: Option<Value>,
    /// `CHOICES`, each as written and as a value; empty if any value will do.
    pub choices: Vec<(String, Value)>,
    /// `MAX_LEN`, if given.
    pub max_len: Option<usize>,
}

impl Constraints {
    /// Why `value` is not allowed, and the remedy.
    pub fn violation(&self, value: &Value) -> Option<(String, String)> {
        let shown = || clip(&value.to_string());
        if let Some(min) = self.min.as_ref().filter(|min| value.is_below(min)) {
            return Some((
                format!("{} is below MIN, which is {min}", shown()),
                format!("use at least {min}"),
            ));
        }
        if let Some(max) = self.max.as_ref().filter(|max| max.is_below(value)) {
            return Some((
                format!("{} is above MAX, which is {max}", shown()),
                format!("use at most {max}"),
            ));
        }
        if !self.choices.is_empty() && self.choices.iter().all(|(_, choice)| choice != value) {
            let names: Vec<&str> = self.choices.iter().map(|(name, _)| name.as_str()).collect();
            return Some((
                format!("{} is not among the CHOICES", shown()),
                format!("use one of {}", names.join(", ")),
            ));
        }
        match (value, self.max_len) {
            (Value::Text(text), Some(max_len)) if text.len() > max_len => Some((
                format!("this text has {} bytes, but MAX_LEN is {max_len}", text.len()),
                "shorten it, or raise MAX_LEN".to_owned(),
            )),
            _ => None,
        }
    }
}

impl Resolved {
    /// The constraints of a toggle, if it has any.
    pub fn constraints(&self, id: ToggleId) -> Option<&Constraints> {
        self.constraints.get(id)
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
            overrides.chain([&config.toggles[id].default]).map(literal).collect();
        let mut values = literals.unwrap_or_else(|| config.values_of(id, self.width).collect());
        values.extend(
            constraints
                .iter()
                .flat_map(|constraints| &constraints.choices)
                .map(|(_, value)| value.clone()),
        );
        values
            .iter()
            .map(|value| if let Value::Text(text) = value { text.len() } else { 0 })
            .max()
            .unwrap_or(0)
    }

    pub(crate) fn check_constraints(&mut self, report: &mut Report) {
        let config = self.config.clone();
        for (id, toggle) in config.toggles.iter().enumerate() {
            let Some(rules) = &toggle.rules else { continue };
            if matches!(self.outcome(id), Outcome::Function | Outcome::Opaque | Outcome::Failed) {
                continue;
            }
            let (value, is_on) = (self.value(id).cloned(), self.outcome(id).is_on());
            if self.production && toggle.category == Some(Category::Release) && is_on {
                let message =
                    format!("the release toggle `{}` is on under PRODUCTION", toggle.name);
                report.push(self.blame(
                    id,
                    message,
                    "turn it off here, or retire the toggle if its feature is finished",
                ));
            }
            let constraints = match toggle.decl.entry().ty().or(value.as_ref().map(Value::ty)) {
                Some(ty) => self.evaluate_rules(id, rules, ty, report),
                None => Constraints::default(),
            };
            match value.map(|value| constraints.violation(&value)) {
                Some(Some((message, help))) => report.push(self.blame(id, message, help)),
                Some(None) => {}
                None => self.check_entries(id, rules, &constraints, report),
            }
            if let Some(requires) = &rules.requires
                && self.rule_value(id, requires, None, report).is_some_and(|holds| !holds.is_on())
                && is_on
            {
                let message =
                    format!("`{}` is on, but it REQUIRES `{}`", toggle.name, clip(requires.text()));
                let values = requires.reads.iter().take(5).filter_map(|&read| {
                    Some(format!(
                        "; `{}` is {}",
                        config.toggles[read].name,
                        self.outcome(read).text()?
                    ))
                });
                report.push(self.blame(
                    id,
                    message,
                    format!(
                        "turn it off, or make the condition true{}",
                        values.collect::<String>()
                    ),
                ));
            }
            if constraints != Constraints::default() {
                self.constraints.insert(id, constraints);
            }
        }
    }

    fn evaluate_rules(
        &mut self,
        id: ToggleId,
        rules: &Rules,
        ty: Type,
        report: &mut Report,
    ) -> Constraints {
        let mut value = |formula: &Formula| self.rule_value(id, formula, Some(ty), report);
        let (min, max) =
            (rules.min.as_ref().and_then(&mut value), rules.max.as_ref().and_then(&mut value));
        let choices: Vec<_> = rules
            .choices
            .iter()
            .map(|choice| Some((choice.text().to_owned(), value(choice)?)))
            .collect();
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
            self.report_rule(id, formula, *mistake, report);
            (constraints.min, constraints.max) = (None, None);
        }
        constraints
    }

    /// Evaluates a constraint at type `ty`, or as a condition.
    fn rule_value(
        &mut self,
        id: ToggleId,
        formula: &Formula,
        ty: Option<Type>,
        report: &mut Report,
    ) -> Option<Value> {
        let Body::Expr(expr) = &formula.body else { return None };
        if formula.reads.iter().any(|&read| *self.outcome(read) == Outcome::Failed) {
            return None;
        }
        let mut lowering = self.lowering(Reads::Initial);
        let result =
            match formula.reads.iter().find(|&&read| *self.outcome(read) == Outcome::Opaque) {
                Some(&read) => Err(self.c_only(&formula.scalar.text, read)),
                None if ty.is_some() => lowering.formula(expr, &[], ty),
                None => lowering.condition(expr),
            };
        let expanded = lowering.expanded;
        match (self.spend(expanded, &expr.span), result) {
            (Ok(false), _) => {}
            (Ok(true), Ok(term)) => return term.value().cloned(),
            (Err(mistake), _) | (_, Err(mistake)) => {
                self.report_rule(id, formula, *mistake, report)
            }
        }
        None
    }

    fn report_rule(&self, id: ToggleId, formula: &Formula, mistake: Mistake, report: &mut Report) {
        report.push(self.attribute(
            id,
            None,
            formula.scalar.locate(&self.config.sources.defaults, mistake),
        ));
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
