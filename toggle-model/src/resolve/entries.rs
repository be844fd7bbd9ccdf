//! Evaluates symbols and lists, and checks them against their constraints.

use crate::config::{Body, Choice};
use crate::eval::{Lowering, Reads};
use crate::expr::{Operand, word};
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
                Choice::Template(text, slots) => return self.fill(text, slots),
                Choice::Select(parts) => {
                    let condition = lowering.condition_in_value(&parts.0)?;
                    if condition.value().is_some_and(Value::is_on) { &parts.1 } else { &parts.2 }
                }
            };
        }
    }

    /// A word with the value of each `@NAME@` put in. If one of them is `NONE`, so is the word.
    fn fill(
        &self,
        template: &str,
        slots: &[(std::ops::Range<usize>, ToggleId)],
    ) -> Result<Option<Word>> {
        let mut text = template.to_owned();
        for (slot, id) in slots.iter().rev() {
            match self.outcome(*id).entry() {
                Some(Entry::Value(Value::Text(value))) => text.replace_range(slot.clone(), &value),
                Some(entry) => text.replace_range(slot.clone(), &entry.to_string()),
                None => return Ok(None),
            }
        }
        let word = word::read(&text, 0..text.len());
        word.map(Some).map_err(|mistake| Box::new(Mistake { span: 0..template.len(), ..*mistake }))
    }

    /// What one item of the list `id` stands for.
    pub(crate) fn entries(
        &self,
        lowering: &mut Lowering<'_>,
        id: ToggleId,
        item: &Formula,
    ) -> Result<Vec<Entry>> {
        let toggle = &self.config.toggles[id];
        match &item.body {
            Body::List(inner) => {
                let inner = inner.iter().map(|item| self.flat_entries(lowering, id, item));
                Ok(vec![Entry::List(inner.collect::<Result<Vec<_>>>()?.concat())])
            }
            Body::Alias(_) if toggle.is_list_of_lists() => {
                Ok(vec![Entry::List(self.flat_entries(lowering, id, item)?)])
            }
            Body::Symbol(choice) if toggle.record_list().is_some() => {
                Ok(vec![self.choose(lowering, choice)?.map_or(Entry::Absent, Entry::Word)])
            }
            _ => self.flat_entries(lowering, id, item),
        }
    }

    /// The same in a list of single values. A list that it names gives those that it has.
    fn flat_entries(
        &self,
        lowering: &mut Lowering<'_>,
        id: ToggleId,
        item: &Formula,
    ) -> Result<Vec<Entry>> {
        match item.body {
            Body::Alias(other) => Ok(self
                .outcome(other)
                .entries()
                .iter()
                .filter(|entry| **entry != Entry::Absent)
                .cloned()
                .collect()),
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

    /// Each choice of a symbol, with a list's entries in the place of its name.
    pub fn word_choices(&self, id: ToggleId) -> Option<Vec<Option<Word>>> {
        let mut words = Vec::new();
        for choice in self.config.toggles[id].choices() {
            match &choice.body {
                Body::Symbol(choice) => {
                    words.push(self.choose(&mut Lowering::new(self, Reads::Initial), choice).ok()?)
                }
                Body::Alias(list) if *self.outcome(*list) != Outcome::Failed => {
                    words.extend(self.outcome(*list).entries().iter().filter_map(
                        |entry| match entry {
                            Entry::Word(word) => Some(Some(word.clone())),
                            _ => None,
                        },
                    ));
                }
                _ => return None,
            }
        }
        Some(words)
    }

    /// Why a symbol, or each entry of a list, is not allowed: its part of `formula`, and the remedy.
    pub(crate) fn violations<'a>(
        &self,
        id: ToggleId,
        (outcome, formula): (&Outcome, &'a Formula),
        constraints: &Constraints,
    ) -> Vec<(&'a Formula, (String, String))> {
        let written = self.config.toggles[id].choices();
        let choices = self.word_choices(id).filter(|_| !written.is_empty());
        let check = |word: Option<&str>| {
            choices.as_ref()?.iter().all(|choice| choice.as_deref() != word).then(|| {
                let mut names = Vec::from_iter(
                    choices.iter().flatten().map(|choice| choice.as_deref().unwrap_or("NONE")),
                );
                let word = word.unwrap_or("NONE");
                let mut message = format!("`{word}` is not among the CHOICES");
                if written.iter().any(|choice| matches!(choice.body, Body::Alias(_))) {
                    message += &format!(
                        ", which are {}",
                        Vec::from_iter(written.iter().map(Formula::text)).join(", ")
                    );
                    names.truncate(24);
                }
                (message, format!("use one of {}", names.join(", ")))
            })
        };
        if let Outcome::Symbol(word) = outcome {
            return Vec::from_iter(
                check(word.as_deref())
                    .filter(|_| !formula.is_only_c())
                    .map(|violation| (formula, violation)),
            );
        }
        let violations = self.written_entries(outcome.entries(), formula).into_iter().filter_map(
            |(entry, item)| {
                let violation = match entry {
                    Entry::Word(word) => check(Some(&word)),
                    Entry::Value(value) => constraints.violation(&value),
                    Entry::Absent | Entry::List(_) => None,
                };
                Some((item, violation?))
            },
        );
        violations.collect()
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
