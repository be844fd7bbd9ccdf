//! Evaluates symbols, and the entries of lists.

use std::ops::Range;

use crate::config::formula::{Body, Choice};
use crate::eval::Lowering;
use crate::expr::{Operand, word};
use crate::{Formula, Mistake, Outcome, Toggle, ToggleId, Value, Word};

type Result<T> = std::result::Result<T, Box<Mistake>>;

impl Lowering<'_> {
    pub(super) fn choose(&mut self, mut choice: &Choice) -> Result<Option<Word>> {
        loop {
            choice = match choice {
                Choice::One(Operand::Absent) => return Ok(None),
                Choice::One(Operand::Word(word)) => return Ok(Some(word.clone())),
                Choice::One(Operand::Toggle(id)) => {
                    return Ok(self.outcome(*id).word().map(Word::from));
                }
                Choice::Template(text, slots) => return self.fill(text, slots),
                Choice::Select(parts) => {
                    let condition = self.condition_in_value(&parts.0)?;
                    if condition.value().is_some_and(Value::is_on) { &parts.1 } else { &parts.2 }
                }
            };
        }
    }

    /// A word with the value of each `@NAME@` put in. If one of them is `NONE`, so is the word.
    fn fill(&self, template: &str, slots: &[(Range<usize>, ToggleId)]) -> Result<Option<Word>> {
        let mut text = template.to_owned();
        for (slot, id) in slots.iter().rev() {
            match self.outcome(*id) {
                Outcome::Value(Value::Text(value)) => text.replace_range(slot.clone(), value),
                Outcome::Value(value) => text.replace_range(slot.clone(), &value.to_string()),
                Outcome::Symbol(Some(word)) => text.replace_range(slot.clone(), word),
                _ => return Ok(None),
            }
        }
        word::read(&text, 0..text.len()).map(Some).map_err(|mistake| mistake.at(0..template.len()))
    }

    /// What one item of a list stands for. For the field of a list of records, that is one row's value.
    pub(super) fn entries(&mut self, list: &Toggle, item: &Formula) -> Result<Vec<Outcome>> {
        let entry = match &item.body {
            Body::List(items) => {
                let entries = items.iter().map(|item| self.flat_entries(list, item));
                Outcome::List(entries.collect::<Result<Vec<_>>>()?.concat())
            }
            Body::Alias(_) if list.is_list_of_lists() => {
                Outcome::List(self.flat_entries(list, item)?)
            }
            Body::Symbol(choice) if list.record_list().is_some() => {
                Outcome::Symbol(self.choose(choice)?)
            }
            _ => return self.flat_entries(list, item),
        };
        Ok(vec![entry])
    }

    /// The same in a list of single values. A list that it names gives those that it has.
    fn flat_entries(&mut self, list: &Toggle, item: &Formula) -> Result<Vec<Outcome>> {
        let refuse = |message, help| Err(Mistake::new(&(0..item.scalar.text.len()), message, help));
        match &item.body {
            Body::Alias(other) => Ok(self.list(*other).spread().cloned().collect()),
            Body::Symbol(choice) => match self.choose(choice)? {
                None => refuse("a list cannot hold `NONE`", "leave this entry out"),
                word => Ok(vec![Outcome::Symbol(word)]),
            },
            Body::Expr(expr) => {
                let term = self.formula(expr, &[], list.decl.entry().ty())?;
                Ok(vec![Outcome::Value(term.value().cloned().unwrap_or(Value::zero(term.ty)))])
            }
            _ => refuse("this is not a constant", "write a number or a name"),
        }
    }
}
