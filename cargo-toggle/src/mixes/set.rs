//! A set of mixes.

use std::rc::Rc;

use biodivine_lib_bdd::Bdd;

/// Some boards, by their index.
pub type Boards = fixedbitset::FixedBitSet;

/// Some boards, and which overlays each of them has with it.
pub(super) type Part = (Boards, Rc<Bdd>);

/// No two parts have a board or a diagram in common, and none is empty.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Mixes(pub(super) Rc<[Part]>);

impl FromIterator<Part> for Mixes {
    /// The parts must have no board in common.
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        let mut joined: Vec<Part> = Vec::new();
        for (boards, overlays) in parts {
            if boards.is_clear() || overlays.is_false() {
                continue;
            }
            match joined.iter_mut().find(|(_, other)| *other == overlays) {
                Some((others, _)) => others.union_with(&boards),
                None => joined.push((boards, overlays)),
            }
        }
        joined.sort_by_key(|(boards, _)| boards.minimum());
        Self(joined.into())
    }
}

impl Mixes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The boards that it has some mix of.
    pub fn boards(&self) -> Boards {
        self.0.iter().fold(Boards::new(), |all, (boards, _)| &all | boards)
    }

    pub fn has_board(&self, board: usize) -> bool {
        self.0.iter().any(|(boards, _)| boards.contains(board))
    }

    /// Those that are of these boards.
    pub fn on(&self, boards: &Boards) -> Self {
        self.0.iter().map(|(own, overlays)| (own & boards, overlays.clone())).collect()
    }

    pub fn count(&self) -> f64 {
        let count =
            |(boards, overlays): &Part| boards.count_ones(..) as f64 * overlays.cardinality();
        self.0.iter().map(count).sum()
    }

    pub fn and(&self, other: &Self) -> Self {
        if Rc::ptr_eq(&self.0, &other.0) {
            return self.clone();
        }
        let both = |a: &Rc<Bdd>, b: &Rc<Bdd>| match (a, b) {
            _ if b.is_true() || a == b => a.clone(),
            _ if a.is_true() => b.clone(),
            _ => Rc::new(a.and(b)),
        };
        self.shared_with(other, both).into_iter().collect()
    }

    pub fn or(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other.clone() } else { self.clone() };
        }
        let shared =
            self.shared_with(other, |a, b| if a == b { a.clone() } else { Rc::new(a.or(b)) });
        shared.into_iter().chain(self.apart_from(other)).chain(other.apart_from(self)).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        if other.is_empty() {
            return self.clone();
        } else if self == other {
            return Self::default();
        }
        let shared = self.shared_with(other, |a, b| Rc::new(a.and_not(b)));
        shared.into_iter().chain(self.apart_from(other)).collect()
    }

    /// All of several sets together.
    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        sets.into_iter().fold(Self::default(), |all, set| all.or(set))
    }

    /// For the boards that both have.
    fn shared_with(
        &self,
        other: &Self,
        combine: impl Fn(&Rc<Bdd>, &Rc<Bdd>) -> Rc<Bdd>,
    ) -> Vec<Part> {
        let pairs = self.0.iter().flat_map(|own| other.0.iter().map(move |theirs| (own, theirs)));
        let pairs = pairs.filter(|((own, _), (theirs, _))| !own.is_disjoint(theirs));
        pairs.map(|((own, a), (theirs, b))| (own & theirs, combine(a, b))).collect()
    }

    /// For the boards that only this has.
    fn apart_from(&self, other: &Self) -> impl Iterator<Item = Part> {
        let theirs = other.boards();
        self.0.iter().cloned().map(move |(mut boards, overlays)| {
            boards.difference_with(&theirs);
            (boards, overlays)
        })
    }
}
