//! Few mixes that stand for all: those that differ in what one condition or constraint reads.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use toggle_model::{EntryId, Resolved, ToggleId};

use super::set::{Boards, Mixes};
use super::space::{Cases, Choice, Space};

/// With more cases for one condition, only those with up to two of its overlays are tried.
const MOST_CASES: usize = 1024;

/// Each answer to a question, with the mixes that give it.
pub type Partition<T> = Vec<(T, Mixes)>;

impl Space {
    /// The overlays that have a say in some toggles.
    fn affecting(&self, toggles: &[ToggleId]) -> BTreeSet<EntryId> {
        toggles.iter().flat_map(|&id| &self.influence[id]).copied().collect()
    }

    /// Whether any has.
    pub fn is_influenced(&self, toggle: ToggleId) -> bool {
        !self.influence[toggle].is_empty()
    }

    fn cases(&self, overlays: &BTreeSet<EntryId>) -> Cases {
        let enumerate = |most_on: usize| {
            let mut cases = vec![(Vec::new(), self.allowed.clone())];
            for &overlay in overlays {
                let with = self.with(&[(overlay, true)]);
                let split = cases.into_iter().flat_map(|(on, mixes): (Vec<EntryId>, Mixes)| {
                    [
                        (on.clone(), mixes.minus(&with)),
                        ([on, vec![overlay]].concat(), mixes.and(&with)),
                    ]
                });
                cases =
                    split.filter(|(on, mixes)| !mixes.is_empty() && on.len() <= most_on).collect();
                if cases.len() > MOST_CASES && most_on > 2 {
                    return None;
                }
            }
            Some(cases)
        };
        let mut known = self.cases.borrow_mut();
        let cases = known.entry(overlays.clone()).or_insert_with(|| {
            let some = || {
                let cases = enumerate(2).unwrap_or_default();
                let left = self.allowed.minus(&Mixes::union(cases.iter().map(|(_, mixes)| mixes)));
                self.untried.replace_with(|untried| untried.or(&left));
                cases
            };
            enumerate(usize::MAX).unwrap_or_else(some).into()
        });
        cases.clone()
    }

    /// Asks a question that `reads` only some toggles. It leaves out what is [untried](Self::untried).
    pub fn partition<T: Hash + Eq + Clone>(
        &self,
        reads: &[ToggleId],
        answer: impl Fn(&Choice, &Resolved) -> T,
    ) -> Partition<T> {
        let (mut classes, mut indices) = (Partition::new(), HashMap::new());
        for (overlays, mixes) in self.cases(&self.affecting(reads)).iter() {
            let (mut agreeing, all) = (Vec::<Option<Boards>>::new(), mixes.boards());
            let mut choice = Choice { board: 0, overlays: overlays.clone() };
            for board in all.ones() {
                choice.board = board;
                let answer = answer(&choice, &self.values(&choice).0);
                let index = *indices.entry(answer).or_insert_with_key(|answer: &T| {
                    classes.push((answer.clone(), Mixes::default()));
                    classes.len() - 1
                });
                agreeing.resize(classes.len(), None);
                agreeing[index]
                    .get_or_insert_with(|| Boards::with_capacity(all.len()))
                    .insert(board);
            }
            for ((_, class), boards) in classes.iter_mut().zip(agreeing) {
                if let Some(boards) = boards {
                    *class = class.or(&mixes.on(&boards));
                }
            }
        }
        classes
    }

    /// The mixes in which a question that `reads` only some toggles has the answer yes.
    pub fn those(&self, reads: &[ToggleId], holds: impl Fn(&Resolved) -> bool) -> Mixes {
        let classes = self.partition(reads, |_, values| holds(values));
        classes.into_iter().find_map(|(holds, mixes)| holds.then_some(mixes)).unwrap_or_default()
    }

    /// Those with `TESTING`.
    pub fn testing(&self) -> Mixes {
        self.those(self.config.toggle("TESTING").as_slice(), |values| values.testing)
    }

    /// Each board's usual mix. Then, for each overlay, the plainest mix with it on each sound board.
    pub fn samples(&self) -> Vec<Choice> {
        let mut samples = self.usual(&[]);
        let sound = self.boards_where(|board| !self.values(&samples[board]).0.is_broken);
        let valid = self.valid().on(&sound);
        let mut overlays = self.overlays().to_vec();
        overlays.sort_unstable();
        let with = |overlay| self.plainest_of_each(&valid.and(&self.with(&[(overlay, true)])));
        let others: Vec<Choice> = overlays.into_iter().flat_map(with).collect();
        let mut seen: HashSet<Choice> = samples.iter().cloned().collect();
        samples.extend(others.into_iter().filter(|choice| seen.insert(choice.clone())));
        samples
    }

    /// For each rule of the YAML that several overlays have a say in, a mix for each of their cases.
    /// `is_wanted` gets how many of a case's overlays are in no group.
    pub fn combinations(&self, is_wanted: impl Fn(usize) -> bool) -> BTreeSet<Choice> {
        let (valid, mut choices) = (self.valid(), BTreeSet::new());
        for overlays in self.mixer.iter().flat_map(|mixer| mixer.accomplices(&self.influence)) {
            for (on, mixes) in self.cases(&overlays).iter() {
                if is_wanted(on.iter().filter(|&&id| self.config.entry(id).group.is_none()).count())
                {
                    choices.extend(self.plainest_of_each(&mixes.and(&valid)));
                }
            }
        }
        choices
    }

    /// Few of the mixes, to name them by. A board has its plainest. If that has an overlay outside
    /// groups, it also has each other overlay that would do in its place.
    pub fn examples(&self, mixes: &Mixes) -> Vec<Choice> {
        let mut examples = Vec::new();
        for plainest in self.plainest_of_each(mixes) {
            if let [only] = self.free_in(&plainest).collect::<Vec<_>>()[..] {
                let others =
                    self.overlays().iter().filter(|&&id| self.config.entry(id).group.is_none());
                examples.extend(others.map(|&other| {
                    let swapped =
                        plainest.overlays.iter().map(|&id| if id == only { other } else { id });
                    Choice {
                        overlays: swapped.collect::<BTreeSet<_>>().into_iter().collect(),
                        ..plainest
                    }
                }));
            } else {
                examples.push(plainest);
            }
        }
        examples.retain(|choice| self.has(mixes, choice));
        examples.sort_by_key(|choice| {
            (self.free_in(choice).collect::<Vec<_>>().len(), self.free_in(choice).next())
        });
        examples
    }

    /// Such as `REMOTE+DEBUG`.
    pub fn label(&self, choice: &Choice) -> String {
        let overlays = choice.overlays.iter().map(|&id| format!("+{}", self.config.entry(id).name));
        self.board(choice.board).label() + &overlays.collect::<String>()
    }
}
