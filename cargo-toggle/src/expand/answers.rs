//! Which boards a gate cannot tell apart, so that one run serves them all.

use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use toggle_gate::{Record, Selection};
use toggle_model::{Resolved, ToggleId, identifiers};

use super::context::Boards;

/// What each board says to one question, as a number that is equal where they agree.
type Column = Rc<[usize]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Verdict {
    holds: bool,
    is_live: bool,
    follows_var: bool,
}

/// A condition on each board, or the message of its mistake there.
struct Verdicts {
    each: Vec<Result<Verdict, String>>,
    column: Column,
}

pub(super) struct Answers<'a> {
    boards: &'a [Selection],
    conditions: HashMap<String, Rc<Verdicts>>,
    symbols: HashMap<(ToggleId, bool), Column>,
    testing: Column,
    is_broken: Column,
    identity: Column,
    /// For each toggle, whether a variable of the build can change it.
    is_open: Vec<bool>,
}

fn column<T: Hash + Eq>(answers: impl Iterator<Item = T>) -> Column {
    let mut numbers = HashMap::new();
    let number = |answer| {
        let next = numbers.len();
        *numbers.entry(answer).or_insert(next)
    };
    answers.map(number).collect()
}

impl<'a> Answers<'a> {
    pub(super) fn new(boards: &'a [Selection]) -> Self {
        Self {
            boards,
            conditions: HashMap::new(),
            symbols: HashMap::new(),
            testing: column(boards.iter().map(|board| board.resolved.testing)),
            is_broken: column(boards.iter().map(|board| board.is_broken)),
            identity: (0..boards.len()).collect(),
            is_open: boards[0].resolved.config.open_to_variables(),
        }
    }

    /// Those of `among` that agree with `board` on all that its run has read. Without `exactly`,
    /// it counts only whether a symbol is there and how long a list is.
    pub(super) fn like(
        &mut self,
        board: usize,
        among: &Boards,
        record: &Record,
        exactly: bool,
    ) -> Boards {
        let mut columns = vec![self.is_broken.clone()];
        columns.extend(record.reads_testing.then(|| self.testing.clone()));
        columns.extend(record.reads_values.then(|| self.identity.clone()));
        for question in &record.questions {
            columns.push(self.condition(&question.written.text).column.clone());
        }
        columns.extend(record.symbols.iter().map(|&id| self.symbol(id, exactly)));
        let mut alike = Boards::with_capacity(among.len());
        alike.extend(among.ones().filter(|&other| columns.iter().all(|it| it[other] == it[board])));
        alike
    }

    fn condition(&mut self, text: &str) -> Rc<Verdicts> {
        if let Some(known) = self.conditions.get(text) {
            return known.clone();
        }
        let parsed = self.boards[0].resolved.config.parse_condition(text);
        let verdict = |resolved: &Resolved| {
            let condition = resolved.decide(parsed.as_ref().map_err(|it| it.message.clone())?);
            condition.map_err(|mistake| mistake.message).map(|condition| Verdict {
                holds: condition.initially,
                is_live: condition.live.is_some(),
                follows_var: condition.var.is_some(),
            })
        };
        let each = Vec::from_iter(self.boards.iter().map(|board| verdict(&board.resolved)));
        let verdicts = Rc::new(Verdicts { column: column(each.iter()), each });
        self.conditions.insert(text.to_owned(), verdicts.clone());
        verdicts
    }

    /// Whether some board keeps the code under a condition, which counts only where the `earlier`
    /// ones fail. A mistake leaves that open.
    pub(super) fn is_ever_on(&mut self, text: &str, earlier: &[&str]) -> bool {
        let earlier = Vec::from_iter(earlier.iter().map(|text| self.condition(text)));
        let is_taken = |board: usize| {
            earlier.iter().any(|verdicts| verdicts.each[board].as_ref().is_ok_and(|it| it.holds))
        };
        self.may_follow_a_variable(text)
            || self.condition(text).each.iter().enumerate().any(|(board, verdict)| match verdict {
                Ok(verdict) => verdict.follows_var || (verdict.holds && !is_taken(board)),
                Err(_) => true,
            })
    }

    /// The boards on which a condition is otherwise if each name at its `UNDEFINED` counts as 0.
    pub(super) fn unlike_c(&mut self, text: &str) -> Vec<usize> {
        let config = &self.boards[0].resolved.config;
        let names = identifiers(text)
            .into_iter()
            .filter_map(|span| Some((config.toggle(&text[span.clone()])?, span)));
        let names = Vec::from_iter(names.filter(|(id, _)| config.toggles[*id].undefined.is_some()));
        let verdicts = self.condition(text);
        let differs = |&index: &usize| {
            let board = &self.boards[index].resolved;
            let mut in_c = text.to_owned();
            for (_, span) in names.iter().rev().filter(|(id, _)| {
                board.is_undefined_in_c(*id) && !config.toggles[*id].decl.is_var()
            }) {
                in_c.replace_range(span.clone(), "0");
            }
            let ours = verdicts.each[index].as_ref().ok().filter(|_| in_c != text);
            ours.is_some_and(|ours| {
                board.condition(&in_c).is_ok_and(|theirs| theirs.initially != ours.holds)
            })
        };
        (0..self.boards.len()).filter(|_| !names.is_empty()).filter(differs).collect()
    }

    /// Whether a variable of the build can change a condition, on some board.
    fn may_follow_a_variable(&self, text: &str) -> bool {
        let config = &self.boards[0].resolved.config;
        let mut names = identifiers(text).into_iter().filter_map(|name| config.toggle(&text[name]));
        names.any(|id| self.is_open[id])
    }

    fn symbol(&mut self, id: ToggleId, exactly: bool) -> Column {
        let outcomes = self.boards.iter().map(|board| board.resolved.outcome(id));
        let make = || match exactly {
            true => column(outcomes.map(|outcome| outcome.text())),
            false => column(
                outcomes
                    .map(|outcome| (outcome.is_on(), outcome.is_there(), outcome.entries().len())),
            ),
        };
        self.symbols.entry((id, exactly)).or_insert_with(make).clone()
    }

    /// The boards in classes that agree on the values of some toggles. `None` is the board itself.
    pub(super) fn split(&mut self, boards: &Boards, toggles: &[Option<ToggleId>]) -> Vec<Boards> {
        let columns = toggles.iter().map(|id| match *id {
            Some(id) => self.symbol(id, true),
            None => self.identity.clone(),
        });
        let columns = Vec::from_iter(columns);
        let mut classes: HashMap<Vec<usize>, Boards> = HashMap::new();
        for board in boards.ones() {
            let answers = columns.iter().map(|column| column[board]).collect();
            classes
                .entry(answers)
                .or_insert_with(|| Boards::with_capacity(boards.len()))
                .insert(board);
        }
        classes.into_values().collect()
    }
}
