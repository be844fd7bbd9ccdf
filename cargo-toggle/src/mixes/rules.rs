//! The model's rules for a valid mix, as a diagram for each board.

use std::collections::HashMap;
use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet};
use toggle_model::{Cause, EntryId, Mix, Mixer, Resolved};

use super::set::{Boards, Mixes};

/// A variable for each overlay. Those of a group stand together, which keeps diagrams small.
pub(super) struct Variables {
    pub(super) set: BddVariableSet,
    pub(super) overlays: Vec<EntryId>,
    indices: HashMap<EntryId, usize>,
}

impl Variables {
    pub(super) fn new(overlays: Vec<EntryId>) -> Self {
        let indices = overlays.iter().copied().zip(0..).collect();
        Self { set: BddVariableSet::new_anonymous(overlays.len() as u16), overlays, indices }
    }

    /// `None` for a private overlay.
    pub(super) fn of(&self, overlay: EntryId) -> Option<BddVariable> {
        self.indices.get(&overlay).copied().map(BddVariable::from_index)
    }

    pub(super) fn literals(
        &self,
        states: impl IntoIterator<Item = (EntryId, bool)>,
    ) -> Vec<(BddVariable, bool)> {
        states.into_iter().filter_map(|(overlay, is_on)| Some((self.of(overlay)?, is_on))).collect()
    }
}

/// What is ruled out on one board.
#[derive(Default, PartialEq, Eq, Hash)]
struct Rules {
    /// Each is some overlays that are on or off.
    forbidden: Vec<Vec<(EntryId, bool)>>,
    groups: Vec<Vec<EntryId>>,
}

impl Rules {
    fn diagram(&self, variables: &Variables) -> Bdd {
        let allowed = self.forbidden.iter().map(|states| {
            let opposites = states.iter().map(|&(overlay, is_on)| (overlay, !is_on));
            variables.set.mk_disjunctive_clause(&BddPartialValuation::from_values(
                &variables.literals(opposites),
            ))
        });
        let one_each = self.groups.iter().map(|members| {
            let members: Vec<BddVariable> =
                members.iter().filter_map(|&id| variables.of(id)).collect();
            variables.set.mk_sat_exactly_k(1, &members)
        });
        one_each.chain(allowed).fold(variables.set.mk_true(), |all, rule| all.and(&rule))
    }
}

/// `implied` has each board or overlay whose cargo feature turns a pick on, with that pick.
pub(super) fn valid_mixes(
    boards: &[&Resolved],
    mixer: &Mixer,
    variables: &Variables,
    implied: &[(EntryId, EntryId)],
) -> Mixes {
    let disagree = |board: &Resolved, pair: [EntryId; 2]| {
        let (_, mistakes) =
            mixer.add_unasked(board, &Mix { overlays: pair.to_vec(), variables: Vec::new() });
        mistakes.iter().any(|mistake| mistake.cause == Cause::Conflict)
    };
    let mut rivals = mixer.rivals();
    rivals.retain(|&pair, may_vary| *may_vary || disagree(boards[0], pair));
    let mut alike: HashMap<Rules, Boards> = HashMap::new();
    for (index, &board) in boards.iter().enumerate() {
        let config = &board.config;
        let mut rules = Rules::default();
        rules.groups.extend(board.groups().map(|(_, members)| members));
        rules.groups.retain(|members| members.iter().any(|&id| variables.of(id).is_some()));
        for &overlay in &variables.overlays {
            let named = &config.entry(overlay).named;
            // An overlay that names itself is in the mix that it is asked about.
            let is_possible =
                |others: &Vec<EntryId>| others.contains(&overlay) || !named.contains(&overlay);
            let companies = config.companies_of(overlay).filter(is_possible);
            for others in companies.filter(|others| !board.fits_with(overlay, others)) {
                let states = named.iter().map(|&other| (other, others.contains(&other)));
                rules.forbidden.push(states.chain([(overlay, true)]).collect());
            }
        }
        let pairs = rivals.iter().filter(|(pair, may_vary)| !**may_vary || disagree(board, **pair));
        rules.forbidden.extend(pairs.map(|(pair, _)| pair.map(|overlay| (overlay, true)).to_vec()));
        let of_board = implied
            .iter()
            .filter(|(entry, _)| *entry == board.id || variables.of(*entry).is_some());
        rules.forbidden.extend(of_board.map(|&(entry, pick)| {
            [(entry, true), (pick, false)].into_iter().filter(|(id, _)| *id != board.id).collect()
        }));
        alike.entry(rules).or_insert_with(|| Boards::with_capacity(boards.len())).insert(index);
    }
    alike.into_iter().map(|(rules, boards)| (boards, Rc::new(rules.diagram(variables)))).collect()
}
