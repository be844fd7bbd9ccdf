//! Whether a toggle may have a value: its own, or one that a command would give it.

use std::iter::{repeat, repeat_n};

use crate::config::formula::Body;
use crate::eval::{Lowering, Reads};
use crate::{Constraints, Formula, Mistake, Outcome, Resolved, Row, ToggleId, Value, Word};

type Result<T> = std::result::Result<T, Box<Mistake>>;

/// What is checked as one: a toggle's whole value, or a field's in one row.
pub(super) struct Cell<'a> {
    pub(super) row: Option<Row>,
    pub(super) outcome: &'a Outcome,
    pub(super) formula: &'a Formula,
}

impl Resolved {
    /// The cells of a toggle to which `formula` gives `outcome`.
    pub(super) fn cells<'a>(
        &self,
        id: ToggleId,
        outcome: &'a Outcome,
        formula: &'a Formula,
    ) -> Vec<Cell<'a>> {
        let toggle = &self.names.toggles[id];
        if toggle.record_list().is_none() {
            return vec![Cell { row: None, outcome, formula }];
        }
        let rows = outcome.entries().iter().zip(formula.items().iter().chain(repeat(formula)));
        rows.enumerate()
            .map(|(index, (outcome, formula))| Cell { row: toggle.row(index), outcome, formula })
            .collect()
    }

    /// Each single value in a cell, with the part of its formula that gives it.
    pub(super) fn singles<'a>(&self, cell: &Cell<'a>) -> Vec<(&'a Outcome, &'a Formula)> {
        let Outcome::List(entries) = cell.outcome else {
            return vec![(cell.outcome, cell.formula)];
        };
        let items = cell.formula.items().iter().flat_map(|item| match item.body {
            Body::Alias(list) => {
                repeat_n(item, self.list_in(list, cell.row.as_slice()).spread().count())
            }
            _ => repeat_n(item, 1),
        });
        entries.iter().zip(items.chain(repeat(cell.formula))).collect()
    }

    /// Each choice of a symbol, with a list's entries in the place of its name.
    pub fn word_choices(&self, id: ToggleId, rows: &[Row]) -> Option<Vec<Option<Word>>> {
        let mut words = Vec::new();
        for choice in self.config.declarations[id].choices() {
            let mut lowering = Lowering::new(self, rows, Reads::Initial);
            match &choice.body {
                Body::Symbol(choice) => words.push(lowering.choose(choice).ok()?),
                Body::Alias(list) if *self.outcome(*list) != Outcome::Failed => {
                    words.extend(
                        lowering.list(*list).spread().map(|entry| entry.word().map(Word::from)),
                    );
                }
                _ => return None,
            }
        }
        Some(words)
    }

    /// Why each value in a cell is not allowed, with its part of the formula.
    pub(super) fn violations<'a>(
        &self,
        id: ToggleId,
        cell: &Cell<'a>,
        constraints: &Constraints,
    ) -> Vec<(&'a Formula, Box<Mistake>)> {
        let written = self.config.declarations[id].choices();
        let choices = self.word_choices(id, cell.row.as_slice()).filter(|_| !written.is_empty());
        let violation = |(single, item): (&Outcome, &'a Formula)| {
            let mistake = match single {
                Outcome::Value(value) => constraints.violation(value)?,
                Outcome::Symbol(None) if cell.row.is_some() || item.is_only_c() => return None,
                Outcome::Symbol(word) => {
                    let choices = choices.as_ref().filter(|choices| !choices.contains(word))?;
                    not_among(word, choices, written)
                }
                _ => return None,
            };
            Some((item, mistake.at(0..item.scalar.text.len())))
        };
        self.singles(cell).into_iter().filter_map(violation).collect()
    }

    /// Evaluates `text` as a value for a toggle, by the rules of `char_ids.yaml`, and checks it
    /// against the toggle's `MIN`, `MAX`, `CHOICES` and `MAX_LEN`.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn value_for(&self, id: ToggleId, text: &str) -> Result<Value> {
        let parsed = self.config.read_value(id, text)?;
        self.require_values(text, &parsed.reads)?;
        let ty = self.names.toggles[id].decl.ty();
        let value = self.initial_value(&parsed, ty)?;
        let Some(constraints) = self.constraints(id) else { return Ok(value) };
        let comparable = self.initial_value(&parsed, ty.or(self.value(id).map(Value::ty)))?;
        constraints
            .violation(&comparable)
            .map_or(Ok(value), |mistake| Err(mistake.at(0..text.len())))
    }

    /// [`Self::value_for`] for any toggle that has a value, a symbol or a list.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn outcome_for(&self, id: ToggleId, text: &str) -> Result<Outcome> {
        let toggle = &self.names.toggles[id];
        if !toggle.decl.is_symbol_or_list() {
            return self.value_for(id, text).map(Outcome::Value);
        }
        let formula = self.config.read_formula(id, text, false)?;
        let outcome = match &formula.body {
            Body::Symbol(choice) => {
                Outcome::Symbol(Lowering::new(self, &[], Reads::Initial).choose(choice)?)
            }
            Body::List(items) => {
                let entries = items.iter().enumerate().map(|(index, item)| {
                    Lowering::new(self, toggle.row(index).as_slice(), Reads::Initial)
                        .entries(toggle, item)
                });
                Outcome::List(entries.collect::<Result<Vec<_>>>()?.concat())
            }
            Body::Alias(other) => self.outcome(*other).clone(),
            _ => Outcome::Failed,
        };
        let constraints = self.constraints(id).cloned().unwrap_or_default();
        let cells = self.cells(id, &outcome, &formula);
        let violation =
            cells.iter().flat_map(|cell| self.violations(id, cell, &constraints)).next();
        match violation {
            Some((_, mistake)) => Err(mistake.at(0..text.len())),
            None => Ok(outcome),
        }
    }
}

fn not_among(word: &Option<Word>, choices: &[Option<Word>], written: &[Formula]) -> Box<Mistake> {
    let mut names: Vec<&str> =
        choices.iter().map(|choice| choice.as_deref().unwrap_or("NONE")).collect();
    let mut message = format!("`{}` is not among the CHOICES", word.as_deref().unwrap_or("NONE"));
    if written.iter().any(|choice| matches!(choice.body, Body::Alias(_))) {
        let texts: Vec<&str> = written.iter().map(Formula::text).collect();
        message += &format!(", which are {}", texts.join(", "));
        names.truncate(24);
    }
    Mistake::anywhere(message, format!("use one of {}", names.join(", ")))
}
