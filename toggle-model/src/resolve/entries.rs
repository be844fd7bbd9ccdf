//! Evaluates symbols and lists, and checks them against their constraints.

use crate::config::{Body, Choice, Rules};
use crate::eval::{Lowering, Reads};
use crate::expr::Operand;
use crate::{Constraints, Entry, Formula, Mistake, Outcome, Resolved, ToggleId, Value, Word};

type Result<T> = std::result::Result<T, Box<Mistake>>;

impl Resolved {
    pub(crate) fn choose(
        &self,
        lowering: &mut Lowering<'_>,
        mut choice: &Choice,
    ) -> Result<Option<Word>> {
        loop {
            choice = match choice {
                Choice::One(Operand::Absent) => return Ok(None),
                Choice::One(Operand::Word(word)) => return Ok(Some(word.clone())),
                Choice::One(Operand::Toggle(id)) => {
                    return Ok(self.outcome(*id).word().map(Word::from));
                }
                Choice::Select(parts) => {
                    let condition = lowering.condition(&parts.0)?;
                    if condition.value().is_some_and(Value::is_on) { &parts.1 } else { &parts.2 }
                }
            };
        }
    }

    /// What one item of the list `id` stands for.
    pub(crate) fn entries(
        &self,
        lowering: &mut Lowering<'_>,
        id: ToggleId,
        item: &Formula,
    ) -> Result<Vec<Entry>> {
        match item.body {
            Body::Alias(other) => Ok(self.outcome(other).entries().to_vec()),
            _ => Ok(vec![self.entry(lowering, id, item)?]),
        }
    }

    fn entry(&self, lowering: &mut Lowering<'_>, id: ToggleId, formula: &Formula) -> Result<Entry> {
        let whole = 0..formula.scalar.text.len();
        match &formula.body {
            Body::Symbol(choice) => self.choose(lowering, choice).and_then(|word| {
                let absent =
                    || Mistake::new(&whole, "a list cannot hold `NONE`", "leave this entry out");
                word.map(Entry::Word).ok_or_else(absent)
            }),
            Body::Expr(expr) => lowering
                .formula(expr, &[], self.config.toggles[id].decl.entry().ty())
                .map(|term| Entry::Value(term.value().cloned().unwrap_or(Value::zero(term.ty)))),
            _ => Err(Mistake::new(&whole, "this is not a constant", "write a number or a name")),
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
                Body::Symbol(choice) => {
                    self.choose(&mut Lowering::new(self, Reads::Initial), choice).ok()
                }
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
