//! Decides `#[cfg]` for each board, as far as the YAML and the manifests tell.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use toggle_gate::syntax::{flattened, is_mark};
use toggle_model::Resolved;

use super::context::{Boards, Context, Purpose, hash};
use super::features::Features;
use crate::project::Project;
use toggle_model::CargoBuild;

/// Set by cargo's command or profile, so alike for all boards.
const OF_THE_COMMAND: [&str; 8] =
    ["test", "doc", "doctest", "debug_assertions", "clippy", "miri", "docsrs", "rust_analyzer"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    No,
    /// Boards with the same number get the same answer, whichever it is.
    Unknown(u64),
    Yes,
}

impl Truth {
    fn of(holds: Option<bool>) -> Self {
        holds.map_or(Self::Unknown(0), |holds| if holds { Self::Yes } else { Self::No })
    }

    fn not(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Unknown(kind) => Self::Unknown(hash(("not", kind))),
            Self::Yes => Self::No,
        }
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown(a), Self::Unknown(b)) => Self::Unknown(hash((a, b))),
            _ => self.min(other),
        }
    }
}

pub(super) struct Cfg<'a> {
    project: &'a Project<'a>,
    boards: &'a [Resolved],
    features: Features<'a>,
    /// The answers so far, by member and predicate.
    known: HashMap<(usize, String), Rc<[Truth]>>,
}

impl<'a> Cfg<'a> {
    pub(super) fn new(
        project: &'a Project<'a>,
        boards: &'a [Resolved],
        features: Features<'a>,
    ) -> Self {
        Self { project, boards, features, known: HashMap::new() }
    }

    /// The contexts in which all the predicates hold, or may.
    pub(super) fn under(
        &mut self,
        predicates: impl IntoIterator<Item = TokenStream>,
        context: &Context,
    ) -> Vec<Context> {
        predicates.into_iter().fold(vec![context.clone()], |contexts, predicate| {
            contexts.iter().flat_map(|context| self.split(&predicate, context)).collect()
        })
    }

    fn split(&mut self, predicate: &TokenStream, context: &Context) -> Vec<Context> {
        let key = (context.member, predicate.to_string());
        if !self.known.contains_key(&key) {
            self.known
                .insert(key.clone(), self.decide(&flattened(predicate.clone()), context.member));
        }
        let truths = &self.known[&key];
        let mut classes: BTreeMap<Truth, Boards> = BTreeMap::new();
        for board in context.reach.boards.ones() {
            classes
                .entry(truths[board])
                .or_insert_with(|| Boards::with_capacity(truths.len()))
                .insert(board);
        }
        let contexts = classes.into_iter().filter_map(|(truth, boards)| match truth {
            Truth::No => None,
            Truth::Unknown(kind) => Some(context.only_for(boards).in_doubt((&key, kind))),
            Truth::Yes => Some(context.only_for(boards)),
        });
        contexts.collect()
    }

    /// To a check, the usual builds of a board are the plain one and, with `TESTING`, its tests.
    fn decide(&self, predicate: &[TokenTree], member: usize) -> Rc<[Truth]> {
        let with_test = |test| self.evaluate(predicate, member, test);
        if self.features.purpose == Purpose::Reach {
            return with_test(None).into();
        }
        let both = with_test(Some(false)).into_iter().zip(with_test(Some(true)));
        let truths = both.zip(self.boards).map(|(both, board)| match both {
            (Truth::Yes, _) => Truth::Yes,
            (_, Truth::Yes) if board.testing => Truth::Yes,
            (Truth::No, Truth::No) => Truth::No,
            _ => Truth::Unknown(0),
        });
        truths.collect()
    }

    fn evaluate(&self, predicate: &[TokenTree], member: usize, test: Option<bool>) -> Vec<Truth> {
        let for_all = |truth| vec![truth; self.boards.len()];
        let not = |truths: Vec<Truth>| truths.into_iter().map(Truth::not).collect::<Vec<_>>();
        let and = |a: Vec<Truth>, b: Vec<Truth>| {
            a.into_iter().zip(b).map(|(a, b)| a.and(b)).collect::<Vec<_>>()
        };
        let predicate = predicate.split(|tree| is_mark(Some(tree), ',')).next().unwrap_or_default();
        match predicate {
            [operator, TokenTree::Group(operands)] => {
                let operands = flattened(operands.stream());
                let operands = operands.split(|tree| is_mark(Some(tree), ','));
                let operands = operands.filter(|operand| !operand.is_empty());
                let operands = operands.map(|operand| self.evaluate(operand, member, test));
                match &*operator.to_string() {
                    "all" => operands.fold(for_all(Truth::Yes), and),
                    "any" => not(operands.map(not).fold(for_all(Truth::Yes), and)),
                    "not" => operands.map(not).fold(for_all(Truth::Yes), and),
                    _ => for_all(Truth::Unknown(0)),
                }
            }
            [key, _, value] if key.to_string() == "feature" => {
                let states = self.features.states(member, value.to_string().trim_matches('"'));
                states.into_iter().map(Truth::of).collect()
            }
            _ => match &*predicate.iter().map(TokenTree::to_string).collect::<String>() {
                "true" => for_all(Truth::Yes),
                "false" => for_all(Truth::No),
                "test" => for_all(Truth::of(test)),
                name if OF_THE_COMMAND.contains(&name) => for_all(Truth::Unknown(0)),
                option => {
                    (0..self.boards.len()).map(|board| self.option(option, member, board)).collect()
                }
            },
        }
    }

    /// Such as `unix` or `target_os="none"`.
    fn option(&self, option: &str, member: usize, board: usize) -> Truth {
        let build = CargoBuild::of(&self.boards[board]).unwrap_or_default();
        let is_of_target = ["unix", "windows"].contains(&option)
            || (option.starts_with("target_") && !option.starts_with("target_feature"));
        let of_target = build.target.as_deref().filter(|_| is_of_target);
        if let Some(cfg) = of_target.and_then(|target| self.project.rustc.cfg(Some(target))) {
            return Truth::of(Some(cfg.lines().any(|line| line == option)));
        }
        // A build script may set any other option, by whatever it learns of the board.
        let mut targets = self.features.workspace.members[member].package.targets.iter();
        let is_of_script = !is_of_target && targets.any(|target| target.is_custom_build());
        Truth::Unknown(hash((build.target, build.rustflags, is_of_script.then_some(board))))
    }
}
