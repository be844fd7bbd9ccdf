//! All valid mixes, and single ones that stand for some of them.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddValuation};
use toggle_model::{Config, EntryId, Mix, Mixer, Resolution, Resolved, Variable};

use super::rules::{Variables, valid_mixes};
use super::set::{Boards, Mixes};

/// One mix.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Choice {
    /// In file order.
    pub overlays: Vec<EntryId>,
    /// An index into the boards of its [`Space`].
    pub board: usize,
}

/// What the manifests and the environment say of every build.
#[derive(Default)]
pub struct Habits {
    /// The overlays that a build has unless it is asked otherwise.
    pub defaults: Vec<EntryId>,
    /// Each board or overlay whose feature turns a pick on, with that pick.
    pub implied: Vec<(EntryId, EntryId)>,
    pub variables: Vec<Variable>,
}

/// Each way in which some overlays can be on, with the valid mixes that have it.
pub(super) type Cases = Rc<[(Vec<EntryId>, Mixes)]>;

pub struct Space {
    pub config: Arc<Config>,
    boards: Vec<Rc<Resolution>>,
    /// `None` if no overlay is left to choose.
    pub(super) mixer: Option<Mixer>,
    pub(super) variables: Variables,
    habits: Habits,
    /// Those that the YAML allows.
    pub(super) allowed: Mixes,
    /// Those that the code refuses with a `compile_error!`.
    refused: RefCell<Mixes>,
    /// For each toggle, the overlays that have a say in it.
    pub(super) influence: Vec<BTreeSet<EntryId>>,
    values: RefCell<HashMap<Choice, Rc<Resolution>>>,
    pub(super) cases: RefCell<HashMap<BTreeSet<EntryId>, Cases>>,
    /// Those that were left out, since too many overlays had a say in one thing.
    pub(super) untried: RefCell<Mixes>,
    preferences: Vec<OnceCell<Vec<EntryId>>>,
}

/// A required option that a variable may set is no mistake until the build.
pub fn left_open((mut values, mut mistakes): Resolution) -> Resolution {
    let config = values.config.clone();
    values.leave_open(&mut mistakes, |id| config.may_come_from_variable(id));
    (values, mistakes)
}

impl Space {
    /// Boards without overlays, in file order, and whatever may go on them.
    pub fn new(boards: Vec<Resolution>, habits: Habits) -> Self {
        let mut space = Self::of_builds(boards);
        let config = space.config.clone();
        let mut overlays: Vec<EntryId> = config.overlays().map(|(id, _)| id).collect();
        if overlays.is_empty() && habits.variables.is_empty() {
            return space;
        }
        overlays
            .sort_by_key(|id| config.groups.iter().position(|(_, members)| members.contains(id)));
        let (mixer, variables) = (Mixer::new(&config), Variables::new(overlays));
        let boards: Vec<&Resolved> = space.boards.iter().map(|board| &board.0).collect();
        space.allowed = valid_mixes(&boards, &mixer, &variables, &habits.implied);
        Self { influence: mixer.influence(), mixer: Some(mixer), variables, habits, ..space }
    }

    /// Just these boards or mixes.
    pub fn of_values(builds: &[Resolved]) -> Self {
        Self::of_builds(builds.iter().map(|values| (values.clone(), Vec::new())).collect())
    }

    /// The same, with their mistakes.
    pub fn of_builds(builds: Vec<Resolution>) -> Self {
        let config = builds[0].0.config.clone();
        let mut space = Self {
            influence: vec![BTreeSet::new(); config.toggles.len()],
            config,
            preferences: vec![OnceCell::new(); builds.len()],
            boards: builds.into_iter().map(Rc::new).collect(),
            mixer: None,
            variables: Variables::new(Vec::new()),
            habits: Habits::default(),
            allowed: Mixes::default(),
            refused: RefCell::default(),
            values: RefCell::default(),
            cases: RefCell::default(),
            untried: RefCell::default(),
        };
        space.allowed = space.with(&[]);
        space
    }

    /// What the overlays go on.
    pub fn boards(&self) -> impl ExactSizeIterator<Item = &Resolved> {
        self.boards.iter().map(|board| &board.0)
    }

    pub fn board(&self, index: usize) -> &Resolved {
        &self.boards[index].0
    }

    /// Those that are left to choose.
    pub fn overlays(&self) -> &[EntryId] {
        &self.variables.overlays
    }

    /// The mixes that the YAML allows, though the code may refuse some.
    pub fn allowed(&self) -> &Mixes {
        &self.allowed
    }

    pub fn valid(&self) -> Mixes {
        self.allowed.minus(&self.refused.borrow())
    }

    pub fn refuse(&self, mixes: &Mixes) {
        self.refused.replace_with(|refused| refused.or(mixes));
    }

    pub fn untried(&self) -> Mixes {
        self.untried.borrow().clone()
    }

    /// Every mix, valid or not, in which these overlays are on or off.
    pub fn with(&self, states: &[(EntryId, bool)]) -> Mixes {
        let literals =
            BddPartialValuation::from_values(&self.variables.literals(states.iter().copied()));
        let boards = self.boards_where(|_| true);
        [(boards, Rc::new(self.variables.set.mk_conjunctive_clause(&literals)))]
            .into_iter()
            .collect()
    }

    pub fn boards_where(&self, is_wanted: impl Fn(usize) -> bool) -> Boards {
        let mut boards = Boards::with_capacity(self.boards.len());
        boards.extend((0..self.boards.len()).filter(|&index| is_wanted(index)));
        boards
    }

    pub fn has(&self, mixes: &Mixes, choice: &Choice) -> bool {
        let Some((_, overlays)) = mixes.0.iter().find(|(boards, _)| boards.contains(choice.board))
        else {
            return false;
        };
        overlays.is_true() || overlays.eval_in(&self.valuation(&choice.overlays))
    }

    fn valuation(&self, overlays: &[EntryId]) -> BddValuation {
        let mut valuation = BddValuation::all_false(self.overlays().len() as u16);
        overlays
            .iter()
            .filter_map(|&id| self.variables.of(id))
            .for_each(|variable| valuation.set(variable));
        valuation
    }

    /// Its overlays that are in no group.
    pub fn free_in<'a>(&'a self, choice: &'a Choice) -> impl Iterator<Item = EntryId> + 'a {
        choice.overlays.iter().copied().filter(|&id| self.config.entry(id).group.is_none())
    }

    /// Its values and their mistakes. It need not be valid.
    pub fn values(&self, choice: &Choice) -> Rc<Resolution> {
        let mix =
            Mix { overlays: choice.overlays.clone(), variables: self.habits.variables.clone() };
        let (plain, mut known) = (&self.boards[choice.board], self.values.borrow_mut());
        match self.mixer.as_ref().filter(|_| !mix.is_empty()) {
            Some(mixer) => {
                let resolve = || Rc::new(left_open(mixer.add_unasked(&plain.0, &mix)));
                known.entry(choice.clone()).or_insert_with(resolve).clone()
            }
            None => plain.clone(),
        }
    }

    /// [`Self::values`], and that it is not valid is a mistake.
    pub fn build(&self, choice: &Choice) -> Resolution {
        let mix =
            Mix { overlays: choice.overlays.clone(), variables: self.habits.variables.clone() };
        match self.mixer.as_ref().filter(|_| !mix.is_empty()) {
            Some(mixer) => left_open(mixer.add(self.board(choice.board), &mix)),
            None => Resolution::clone(&self.boards[choice.board]),
        }
    }

    /// The picks that a board would rather have, the dearest first, and then all others.
    fn preferences(&self, board: usize) -> &[EntryId] {
        self.preferences[board].get_or_init(|| {
            let own = self.config.picks_of(self.board(board).id).into_iter();
            let any = self.config.groups.iter().flat_map(|(_, members)| members.iter().copied());
            let all = own.chain(self.habits.defaults.iter().copied()).chain(any);
            all.filter(|&id| {
                self.config.entry(id).group.is_some() && self.variables.of(id).is_some()
            })
            .collect()
        })
    }

    /// Of some overlays' states, those with the fewest overlays and the picks that are preferred.
    fn plainest(&self, overlays: &Bdd, preferences: &[EntryId]) -> Vec<EntryId> {
        let turned_on = |overlays: &Bdd| {
            let fewest = overlays.most_negative_valuation().expect("a part is never empty");
            let is_on = |id: &EntryId| {
                self.variables.of(*id).is_some_and(|variable| fewest.value(variable))
            };
            self.overlays().iter().copied().filter(is_on).collect::<BTreeSet<_>>()
        };
        let mut chosen = turned_on(overlays);
        if !preferences.is_empty() {
            let free = self.overlays().iter().filter(|&&id| self.config.entry(id).group.is_none());
            let mut left = overlays
                .select(&self.variables.literals(free.map(|id| (*id, chosen.contains(id)))));
            let mut settled = HashSet::new();
            for &pick in preferences {
                let group = &self.config.entry(pick).group;
                let with = (!settled.contains(group))
                    .then(|| left.select(&self.variables.literals([(pick, true)])));
                if let Some(with) = with.filter(|with| !with.is_false()) {
                    settled.insert(group);
                    left = with;
                }
            }
            chosen = turned_on(&left);
        }
        chosen.into_iter().collect()
    }

    /// The plainest of the mixes on each board that has some, in the order of the boards.
    pub fn plainest_of_each(&self, mixes: &Mixes) -> Vec<Choice> {
        let mut choices = Vec::new();
        for (boards, overlays) in mixes.0.iter() {
            let mut known = HashMap::new();
            for board in boards.ones() {
                let preferences = self.preferences(board);
                let chosen = known
                    .entry(preferences)
                    .or_insert_with(|| self.plainest(overlays, preferences));
                choices.push(Choice { board, overlays: chosen.clone() });
            }
        }
        choices.sort_by_key(|choice| choice.board);
        choices
    }

    /// One of the mixes, with as few overlays outside groups as any.
    pub fn any_of(&self, mixes: &Mixes) -> Option<Choice> {
        let firsts = mixes.0.iter().filter_map(|(boards, overlays)| {
            let board = boards.minimum()?;
            Some(Choice { board, overlays: self.plainest(overlays, self.preferences(board)) })
        });
        firsts.min_by_key(|choice| self.free_in(choice).count())
    }

    /// For each board, the `requested` overlays, the default ones, and the usual pick of each group
    /// that is left open. Where no such mix is valid, it is one whose mistakes say why.
    pub fn usual(&self, requested: &[EntryId]) -> Vec<Choice> {
        let group_of = |id: EntryId| self.config.entry(id).group.as_ref();
        let is_taken = |id| {
            group_of(id).is_some() && requested.iter().any(|&other| group_of(other) == group_of(id))
        };
        let defaults = self.habits.defaults.iter().copied().filter(|&id| group_of(id).is_none());
        let given: BTreeSet<EntryId> = requested.iter().copied().chain(defaults).collect();
        let settled =
            self.overlays().iter().filter(|&&id| group_of(id).is_none() || given.contains(&id));
        let wanted = self.with(&settled.map(|id| (*id, given.contains(id))).collect::<Vec<_>>());
        let mut usual: Vec<Option<Vec<EntryId>>> = vec![None; self.boards.len()];
        for mixes in [self.allowed.and(&wanted), self.valid().and(&wanted)] {
            self.plainest_of_each(&mixes)
                .into_iter()
                .for_each(|choice| usual[choice.board] = Some(choice.overlays));
        }
        let complete = |(board, overlays): (usize, Option<Vec<EntryId>>)| {
            let fallback = || {
                let groups = self.board(board).groups();
                let preferred = |members: Vec<EntryId>| {
                    self.preferences(board).iter().copied().find(|id| members.contains(id))
                };
                groups.filter_map(|(_, members)| preferred(members)).collect()
            };
            let picks = overlays.unwrap_or_else(fallback).into_iter().filter(|&id| !is_taken(id));
            Choice {
                board,
                overlays: picks
                    .chain(given.iter().copied())
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .collect(),
            }
        };
        usual.into_iter().enumerate().map(complete).collect()
    }
}
