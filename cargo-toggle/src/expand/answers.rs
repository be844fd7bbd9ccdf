//! Which boards a gate cannot tell apart, so that one run serves them all.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use toggle_gate::Record;
use toggle_model::{Mix, Mixer, Resolved, ToggleId, identifiers};

use super::context::Boards;

/// How many mixes of several overlays are tried for one condition.
const MOST_MIXES: usize = 4096;

/// What each board says to one question, as a number that is equal where they agree.
type Column = Rc<[u32]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Verdict {
    holds: bool,
    is_live: bool,
    follows_var: bool,
}

/// A condition on each board, or the message of its mistake there.
struct Verdicts {
    /// By the numbers in the column.
    distinct: Vec<Result<Verdict, String>>,
    column: Column,
}

impl Verdicts {
    fn on(&self, board: usize) -> Option<&Verdict> {
        self.distinct[self.column[board] as usize].as_ref().ok()
    }
}

pub(super) struct Answers<'a> {
    boards: &'a [Resolved],
    conditions: HashMap<String, Rc<Verdicts>>,
    symbols: HashMap<(ToggleId, bool), Column>,
    testing: Column,
    is_broken: Column,
    identity: Column,
    /// For each toggle, whether a variable of the build can change it.
    is_open: Vec<bool>,
    mixer: OnceCell<Mixer>,
}

/// The answers as numbers, and what each number stands for.
fn numbered<T: Hash + Eq + Clone>(answers: impl Iterator<Item = T>) -> (Column, Vec<T>) {
    let (mut numbers, mut distinct) = (HashMap::new(), Vec::new());
    let number = |answer| {
        *numbers.entry(answer).or_insert_with_key(|answer: &T| {
            distinct.push(answer.clone());
            distinct.len() as u32 - 1
        })
    };
    (answers.map(number).collect(), distinct)
}

fn column<T: Hash + Eq + Clone>(answers: impl Iterator<Item = T>) -> Column {
    numbered(answers).0
}

impl<'a> Answers<'a> {
    pub(super) fn new(boards: &'a [Resolved]) -> Self {
        Self {
            boards,
            conditions: HashMap::new(),
            symbols: HashMap::new(),
            testing: column(boards.iter().map(|board| board.testing)),
            is_broken: column(boards.iter().map(|board| board.is_broken)),
            identity: (0..boards.len() as u32).collect(),
            is_open: boards[0].config.open_to_variables(),
            mixer: OnceCell::new(),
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
        for question in record.questions.iter().filter(|question| !question.written.is_of_a_row()) {
            columns.push(self.condition(&question.written.text).column.clone());
        }
        columns.extend(record.symbols.iter().map(|&id| self.symbol(id, exactly)));
        let mut alike = Boards::with_capacity(among.len());
        alike.extend(
            among
                .ones()
                .filter(|&other| columns.iter().all(|column| column[other] == column[board])),
        );
        alike
    }

    fn condition(&mut self, text: &str) -> Rc<Verdicts> {
        if let Some(known) = self.conditions.get(text) {
            return known.clone();
        }
        let parsed = self.boards[0].config.parse_condition(text, &[]);
        let verdict = |resolved: &Resolved| {
            let condition = resolved.decide(parsed.as_ref().map_err(|it| it.message.clone())?);
            condition.map_err(|mistake| mistake.message).map(|condition| Verdict {
                holds: condition.initially,
                is_live: condition.live.is_some(),
                follows_var: condition.var.is_some(),
            })
        };
        let (column, distinct) = numbered(self.boards.iter().map(verdict));
        let verdicts = Rc::new(Verdicts { distinct, column });
        self.conditions.insert(text.to_owned(), verdicts.clone());
        verdicts
    }

    /// Whether some board keeps the code under a condition, which counts only where the `earlier`
    /// ones fail. A mistake leaves that open.
    pub(super) fn is_ever_on(&mut self, text: &str, earlier: &[&str]) -> bool {
        let before: Vec<_> = earlier.iter().map(|text| self.condition(text)).collect();
        let is_taken = |board| {
            before.iter().any(|verdicts| verdicts.on(board).is_some_and(|verdict| verdict.holds))
        };
        let own = self.condition(text);
        let is_on = |board| {
            own.on(board)
                .is_none_or(|verdict| verdict.follows_var || (verdict.holds && !is_taken(board)))
        };
        self.may_follow_a_variable(text)
            || (0..self.boards.len()).any(is_on)
            || self.is_on_with_several_overlays(text, earlier)
    }

    /// Tries only the overlays that have a say in the conditions. Too many leave it open.
    fn is_on_with_several_overlays(&self, text: &str, earlier: &[&str]) -> bool {
        let config = &self.boards[0].config;
        let mixer = self.mixer.get_or_init(|| Mixer::new(config));
        let conditions = earlier
            .iter()
            .chain([&text])
            .filter_map(|text| self.boards[0].condition(text, &[]).ok());
        let reads: Vec<ToggleId> = conditions.flat_map(|condition| condition.reads).collect();
        let overlays = mixer.overlays_affecting(&reads);
        let mut mixes_left = MOST_MIXES;
        for board in self.boards.iter().filter(|board| board.overlays.is_empty()) {
            let fitting: Vec<_> =
                overlays.iter().copied().filter(|&overlay| board.fits(overlay)).collect();
            let subsets = 0..2usize.saturating_pow(fitting.len() as u32);
            for subset in subsets.filter(|subset| subset.count_ones() > 1) {
                let chosen =
                    fitting.iter().zip(0..usize::BITS).filter(|(_, bit)| subset >> bit & 1 == 1);
                let (mix, _) = mixer.add(
                    board,
                    &Mix { overlays: chosen.map(|(&id, _)| id).collect(), variables: Vec::new() },
                );
                let holds = |text: &&str| {
                    mix.condition(text, &[]).is_ok_and(|condition| condition.initially)
                };
                mixes_left -= 1;
                if mixes_left == 0 || (!mix.is_broken && holds(&text) && !earlier.iter().any(holds))
                {
                    return true;
                }
            }
        }
        false
    }

    /// The boards on which a condition is otherwise if each name at its `UNDEFINED` counts as 0.
    pub(super) fn unlike_c(&mut self, text: &str) -> Vec<usize> {
        let config = &self.boards[0].config;
        let names = identifiers(text)
            .into_iter()
            .filter_map(|span| Some((config.toggle(&text[span.clone()])?, span)));
        let names = names
            .filter(|(id, _)| config.declarations[*id].templates.undefined.is_some())
            .collect::<Vec<_>>();
        let verdicts = self.condition(text);
        let differs = |&index: &usize| {
            let board = &self.boards[index];
            let mut in_c = text.to_owned();
            for (_, span) in names.iter().rev().filter(|(id, _)| {
                board.is_undefined_in_c(*id) && !config.toggles[*id].decl.is_var()
            }) {
                in_c.replace_range(span.clone(), "0");
            }
            let ours = verdicts.on(index).filter(|_| in_c != text);
            ours.is_some_and(|ours| {
                board.condition(&in_c, &[]).is_ok_and(|theirs| theirs.initially != ours.holds)
            })
        };
        (0..self.boards.len()).filter(|_| !names.is_empty()).filter(differs).collect()
    }

    /// Whether a variable of the build can change a condition, on some board.
    fn may_follow_a_variable(&self, text: &str) -> bool {
        let config = &self.boards[0].config;
        let mut names = identifiers(text).into_iter().filter_map(|name| config.toggle(&text[name]));
        names.any(|id| self.is_open[id])
    }

    fn symbol(&mut self, id: ToggleId, exactly: bool) -> Column {
        let outcomes = self.boards.iter().map(|board| board.outcome(id));
        let make =
            || {
                if exactly {
                    column(outcomes.map(|outcome| outcome.text()))
                } else {
                    column(outcomes.map(|outcome| {
                        (outcome.is_on(), outcome.is_there(), outcome.entries().len())
                    }))
                }
            };
        self.symbols.entry((id, exactly)).or_insert_with(make).clone()
    }

    /// The boards in classes that agree on the values of some toggles. `None` is the board itself.
    pub(super) fn split(&mut self, boards: &Boards, toggles: &[Option<ToggleId>]) -> Vec<Boards> {
        let columns = toggles.iter().map(|id| match *id {
            Some(id) => self.symbol(id, true),
            None => self.identity.clone(),
        });
        let columns = columns.collect::<Vec<_>>();
        let mut classes: HashMap<Vec<u32>, Boards> = HashMap::new();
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
