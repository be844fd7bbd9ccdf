//! Evaluates symbols and lists, and checks them against their constraints.

use crate::config::{Body, Choice, Rules};
use crate::diagnostic::Report;
use crate::eval::Reads;
use crate::expr::Operand;
use crate::{Constraints, Entry, Formula, Mistake, Outcome, Resolved, ToggleId, Value, Word};

type Result<T> = std::result::Result<T, Box<Mistake>>;

impl Resolved {
    pub(crate) fn choose(&self, mut choice: &Choice) -> Result<Option<Word>> {
        loop {
            choice = match choice {
                Choice::One(Operand::Absent) => return Ok(None),
                Choice::One(Operand::Word(word)) => return Ok(Some(word.clone())),
                Choice::One(Operand::Toggle(id)) => {
                    return Ok(self.outcome(*id).word().map(Word::from));
                }
                Choice::Select(parts) => {
                    let condition = self.lowering(Reads::Initial).condition(&parts.0)?;
                    if condition.value().is_some_and(Value::is_on) { &parts.1 } else { &parts.2 }
                }
            };
        }
    }

    /// One entry of the list `id`, and the operations that its calls expanded to.
    pub(crate) fn entry(&self, id: ToggleId, formula: &Formula) -> (Result<Entry>, usize) {
        let mut lowering = self.lowering(Reads::Initial);
        let whole = 0..formula.scalar.text.len();
        let entry = match &formula.body {
            Body::Symbol(choice) => self.choose(choice).and_then(|word| {
                let absent =
                    || Mistake::new(&whole, "a list cannot hold `NONE`", "leave this entry out");
                word.map(Entry::Word).ok_or_else(absent)
            }),
            Body::Expr(expr) => lowering
                .formula(expr, &[], self.config.toggles[id].decl.entry().ty())
                .map(|term| Entry::Value(term.value().cloned().unwrap_or(Value::zero(term.ty)))),
            _ => Err(Mistake::new(&whole, "this is not a constant", "write a number or a name")),
        };
        (entry, lowering.expanded)
    }

    /// Reports the mistakes in the entries itself, since each has its own place.
    pub(crate) fn evaluate_list(&mut self, id: ToggleId, report: &mut Report) -> Result<Outcome> {
        let (mut list, mut expanded) = (Vec::new(), 0);
        let Body::List(entries) = &self.formula(id).body else { return Ok(Outcome::Failed) };
        for formula in entries {
            let (entry, operations) = self.entry(id, formula);
            expanded += operations;
            match entry {
                _ if expanded > crate::limits::EXPANDED_TOTAL => break,
                Ok(entry) => list.push(entry),
                Err(mistake) => report.push(self.locate_in(id, formula, *mistake)),
            }
        }
        let is_whole = list.len() == entries.len();
        Ok(if self.spend(expanded, &(0..0))? && is_whole {
            Outcome::List(list)
        } else {
            Outcome::Failed
        })
    }

    /// Checks a symbol or each entry of a list. `constraints` are those of a typed list.
    pub(crate) fn check_entries(
        &self,
        id: ToggleId,
        rules: &Rules,
        constraints: &Constraints,
        report: &mut Report,
    ) {
        for (index, (message, help)) in self.violations(self.outcome(id), rules, constraints) {
            report.push(match &self.formula(id).body {
                Body::List(entries) => {
                    let whole = 0..entries[index].scalar.text.len();
                    self.locate_in(id, &entries[index], *Mistake::new(&whole, message, help))
                }
                _ => self.blame(id, message, help),
            });
        }
    }

    /// The index of each entry that is not allowed, why, and the remedy.
    pub(crate) fn violations(
        &self,
        outcome: &Outcome,
        rules: &Rules,
        constraints: &Constraints,
    ) -> Vec<(usize, (String, String))> {
        let choices: Option<Vec<Option<Word>>> = (rules.choices.iter())
            .map(|choice| match &choice.body {
                Body::Symbol(choice) => self.choose(choice).ok(),
                _ => None,
            })
            .collect();
        let check = |word: Option<&str>| {
            let choices = choices.as_ref().filter(|choices| !choices.is_empty())?;
            choices.iter().all(|choice| choice.as_deref() != word).then(|| {
                let names = Vec::from_iter(rules.choices.iter().map(Formula::text)).join(", ");
                let word = word.unwrap_or("NONE");
                (format!("`{word}` is not among the CHOICES"), format!("use one of {names}"))
            })
        };
        if let Outcome::Symbol(word) = outcome {
            return Vec::from_iter(check(word.as_deref()).map(|violation| (0, violation)));
        }
        let violations = outcome.entries().iter().map(|entry| match entry {
            Entry::Word(word) => check(Some(word)),
            Entry::Value(value) => constraints.violation(value),
        });
        violations.enumerate().filter_map(|(index, violation)| Some((index, violation?))).collect()
    }

    /// The text of a toggle's formula, with this characterization's answer in place of each
    /// question about a symbol or a list. C could not ask those.
    pub fn formula_in_c(&self, id: ToggleId) -> String {
        let formula = self.formula(id);
        match &formula.body {
            Body::Expr(expr) if self.config.has_symbols => {
                let text = &formula.scalar.text;
                let settled = self.config.settle(text, expr, &|id| Some(self.outcome(id)));
                [&text[..expr.span.start], &settled, &text[expr.span.end..]].concat()
            }
            _ => formula.text().to_owned(),
        }
    }
}
