//! Which mixes a gate cannot tell apart, so that one run serves them all.

use std::collections::HashMap;
use std::rc::Rc;

use toggle_gate::Record;
use toggle_model::{Resolved, ToggleId, identifiers};

use crate::mixes::{Choice, Mixes, Partition, Space};

/// The mixes in classes that agree on something.
type Classes = Rc<[Mixes]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Verdict {
    holds: bool,
    is_live: bool,
    follows_var: bool,
}

/// What a condition comes to, or the message of its mistake.
type Verdicts = Rc<Partition<Result<Verdict, String>>>;

pub(super) struct Answers<'a> {
    space: &'a Space,
    conditions: HashMap<String, Verdicts>,
    symbols: HashMap<(ToggleId, bool), Classes>,
    /// By the toggles whose overlays count too.
    identities: HashMap<Vec<ToggleId>, Classes>,
    testing: Mixes,
    /// All those of the boards whose usual mix has a mistake.
    pub(super) broken: Mixes,
    /// For each toggle, whether a variable of the build can change it.
    is_open: Vec<bool>,
}

fn classes<T>(partition: Partition<T>) -> Classes {
    partition.into_iter().map(|(_, mixes)| mixes).collect()
}

impl<'a> Answers<'a> {
    pub(super) fn new(space: &'a Space) -> Self {
        let usual = space.usual(&[]);
        let broken = space.boards_where(|board| space.values(&usual[board]).0.is_broken);
        Self {
            space,
            conditions: HashMap::new(),
            symbols: HashMap::new(),
            identities: HashMap::new(),
            testing: space.testing(),
            broken: space.with(&[]).on(&broken),
            is_open: space.config.open_to_variables(),
        }
    }

    fn named_in(&self, text: &str) -> Vec<ToggleId> {
        identifiers(text)
            .into_iter()
            .filter_map(|name| self.space.config.toggle(&text[name]))
            .collect()
    }

    /// Those of `among` that agree with `mix` on all that its run has read. Without `exactly`, it
    /// counts only whether a symbol is there and how long a list is.
    pub(super) fn like(
        &mut self,
        mix: &Choice,
        among: &Mixes,
        record: &Record,
        exactly: bool,
    ) -> Mixes {
        let space = self.space;
        let same_side = |alike: Mixes, side: &Mixes| {
            if space.has(side, mix) { alike.and(side) } else { alike.minus(side) }
        };
        // What was left untried is in no class.
        let is_own = |class: &&Mixes| space.has(class, mix);
        let same_class = |alike: Mixes, class: Option<&Mixes>| match class {
            Some(class) => alike.and(class),
            None => alike.and(&space.untried()),
        };
        let mut alike = same_side(among.clone(), &self.broken);
        if record.reads_testing {
            alike = same_side(alike, &self.testing);
        }
        for question in record.questions.iter().filter(|question| !question.written.is_of_a_row()) {
            let verdicts = self.condition(&question.written.text);
            alike = same_class(alike, verdicts.iter().map(|(_, mixes)| mixes).find(is_own));
        }
        for &id in &record.symbols {
            alike = same_class(alike, self.symbol(id, exactly).iter().find(is_own));
        }
        if record.reads_values {
            let named =
                record.questions.iter().flat_map(|question| self.named_in(&question.written.text));
            let mut reads: Vec<ToggleId> = named.chain(record.symbols.iter().copied()).collect();
            reads.sort_unstable();
            reads.dedup();
            alike = same_class(alike, self.identity(reads).iter().find(is_own));
        }
        alike
    }

    fn condition(&mut self, text: &str) -> Verdicts {
        if let Some(known) = self.conditions.get(text) {
            return known.clone();
        }
        let config = &self.space.config;
        let parsed = config.parse_condition(text, &[]);
        let verdict = |_: &Choice, resolved: &Resolved| {
            let condition =
                resolved.decide(parsed.as_ref().map_err(|mistake| mistake.message.clone())?);
            condition.map_err(|mistake| mistake.message).map(|condition| Verdict {
                holds: condition.initially,
                is_live: condition.live.is_some(),
                follows_var: condition.var.is_some(),
            })
        };
        let mut reads = self.named_in(text);
        reads.extend(config.toggle("TESTING"));
        let verdicts = Rc::new(self.space.partition(&reads, verdict));
        self.conditions.insert(text.to_owned(), verdicts.clone());
        verdicts
    }

    /// Whether some mix keeps the code under a condition, which counts only where the `earlier`
    /// ones fail. A mistake leaves that open.
    pub(super) fn is_ever_on(&mut self, text: &str, earlier: &[&str]) -> bool {
        let mut taken = Mixes::default();
        for text in earlier {
            let holds = |(verdict, _): &&(Result<Verdict, String>, Mixes)| {
                verdict.as_ref().is_ok_and(|verdict| verdict.holds)
            };
            taken = taken.or(&Mixes::union(
                self.condition(text).iter().filter(holds).map(|(_, mixes)| mixes),
            ));
        }
        let is_on = |(verdict, mixes): &(Result<Verdict, String>, Mixes)| {
            verdict.as_ref().ok().is_none_or(|verdict| {
                verdict.follows_var || (verdict.holds && !mixes.minus(&taken).is_empty())
            })
        };
        self.named_in(text).into_iter().any(|id| self.is_open[id])
            || self.condition(text).iter().any(is_on)
            || !self.space.untried().is_empty()
    }

    /// The mixes in which a condition is otherwise if each name at its `UNDEFINED` counts as 0.
    pub(super) fn unlike_c(&self, text: &str) -> Mixes {
        let config = &self.space.config;
        let names = identifiers(text)
            .into_iter()
            .filter_map(|span| Some((config.toggle(&text[span.clone()])?, span)));
        let may_be_undefined = |id: ToggleId| {
            config.declarations[id].templates.undefined.is_some()
                && !config.toggles[id].decl.is_var()
        };
        let names: Vec<_> = names.filter(|(id, _)| may_be_undefined(*id)).collect();
        if names.is_empty() {
            return Mixes::default();
        }
        self.space.those(&self.named_in(text), |board| {
            let mut in_c = text.to_owned();
            for (_, span) in names.iter().rev().filter(|(id, _)| board.is_undefined_in_c(*id)) {
                in_c.replace_range(span.clone(), "0");
            }
            let holds = |text: &str| Some(board.condition(text, &[]).ok()?.initially);
            in_c != text
                && holds(text).zip(holds(&in_c)).is_some_and(|(ours, theirs)| ours != theirs)
        })
    }

    fn symbol(&mut self, id: ToggleId, exactly: bool) -> Classes {
        let answer = |_: &Choice, values: &Resolved| {
            let outcome = values.outcome(id);
            (
                exactly.then(|| outcome.text()),
                outcome.is_on(),
                outcome.is_there(),
                outcome.entries().len(),
            )
        };
        self.symbols
            .entry((id, exactly))
            .or_insert_with(|| classes(self.space.partition(&[id], answer)))
            .clone()
    }

    /// A class for each board, and for each way in which overlays set some toggles there.
    fn identity(&mut self, reads: Vec<ToggleId>) -> Classes {
        let reads = if self.space.overlays().is_empty() { Vec::new() } else { reads };
        let each = |reads: &Vec<ToggleId>| {
            classes(self.space.partition(reads, |choice, _| choice.clone()))
        };
        self.identities.entry(reads).or_insert_with_key(each).clone()
    }

    /// The mixes in classes that agree on the values of some toggles. `None` is the board itself.
    pub(super) fn split(&mut self, mixes: &Mixes, toggles: &[Option<ToggleId>]) -> Vec<Mixes> {
        toggles.iter().fold(vec![mixes.clone()], |parts, id| {
            let classes = match *id {
                Some(id) => self.symbol(id, true),
                None => self.identity(Vec::new()),
            };
            let smaller = parts.iter().flat_map(|part| classes.iter().map(|class| part.and(class)));
            smaller.filter(|part| !part.is_empty()).collect()
        })
    }
}
