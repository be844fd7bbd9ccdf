//! Decides `#[cfg]` for each mix, as far as the YAML and the manifests tell.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use toggle_gate::syntax::{flattened, group, is_mark, macro_call, trees};
use toggle_model::CargoBuild;

use super::context::{Context, Purpose, Under, hash};
use super::features::Features;
use crate::mixes::{Boards, Mixes};
use crate::project::workspace::Member;

/// Set by cargo's command or profile, so alike for all boards.
const OF_THE_COMMAND: [&str; 8] =
    ["test", "doc", "doctest", "debug_assertions", "clippy", "miri", "docsrs", "rust_analyzer"];

/// How many aliases may lead to one another, so that a circle of them ends.
const MOST_ALIASES: usize = 8;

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

/// The mixes, valid or not, in which a predicate has each truth.
#[derive(Clone, Default)]
struct Truths(BTreeMap<Truth, Mixes>);

impl FromIterator<(Truth, Mixes)> for Truths {
    fn from_iter<I: IntoIterator<Item = (Truth, Mixes)>>(classes: I) -> Self {
        let mut truths = Self::default();
        for (truth, mixes) in classes.into_iter().filter(|(_, mixes)| !mixes.is_empty()) {
            let known = truths.0.entry(truth).or_default();
            *known = known.or(&mixes);
        }
        truths
    }
}

impl Truths {
    fn not(self) -> Self {
        self.0.into_iter().map(|(truth, mixes)| (truth.not(), mixes)).collect()
    }

    fn combine(&self, other: &Self, rule: impl Fn(Truth, Truth) -> Truth) -> Self {
        let pairs = self.0.iter().flat_map(|own| other.0.iter().map(move |theirs| (own, theirs)));
        pairs.map(|((&a, own), (&b, theirs))| (rule(a, b), own.and(theirs))).collect()
    }
}

pub(super) struct Cfg<'a> {
    features: Features<'a>,
    all: Mixes,
    testing: Mixes,
    /// The answers so far, by member and predicate, and whether each depends on `test`.
    known: HashMap<(usize, String), Rc<(Truths, bool)>>,
    builds: OnceCell<Vec<CargoBuild>>,
    /// For each member, what its build script's `cfg_aliases!` defines.
    aliases: Vec<OnceCell<HashMap<String, Vec<TokenTree>>>>,
    /// The options and features that were asked about and are not known.
    pub(super) undecided: RefCell<BTreeSet<String>>,
}

impl<'a> Cfg<'a> {
    pub(super) fn new(features: Features<'a>) -> Self {
        Self {
            all: features.space.with(&[]),
            testing: features.space.testing(),
            known: HashMap::new(),
            builds: OnceCell::new(),
            aliases: vec![OnceCell::new(); features.workspace.members.len()],
            undecided: RefCell::default(),
            features,
        }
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
            let truths = self.decide(&flattened(predicate.clone()), context.member);
            self.known.insert(key.clone(), Rc::new(truths));
        }
        let (truths, is_of_tests) = &*self.known[&key];
        let context = context.under(if *is_of_tests { Under::TestCfg } else { Under::Cfg });
        let contexts = truths.0.iter().filter(|(truth, _)| **truth != Truth::No).filter_map(
            |(truth, mixes)| {
                let context = context.only_for(
                    Some(context.reach.mixes.and(mixes)).filter(|mixes| !mixes.is_empty())?,
                );
                Some(match truth {
                    Truth::Unknown(kind) => context.in_doubt((&key, kind)),
                    _ => context,
                })
            },
        );
        contexts.collect()
    }

    /// To a check, the usual builds of a board are the plain one and, with `TESTING`, its tests.
    fn decide(&self, predicate: &[TokenTree], member: usize) -> (Truths, bool) {
        let with_test = |test| self.evaluate(predicate, member, test, 0);
        if self.features.purpose == Purpose::Reach {
            return (with_test(None), false);
        }
        let (plain, tests) = (with_test(Some(false)), with_test(Some(true)));
        let has_tests =
            [(Truth::Yes, self.testing.clone()), (Truth::No, self.all.minus(&self.testing))];
        let in_tests =
            tests.combine(&has_tests.into_iter().collect(), |truth, has_tests| match truth {
                Truth::Yes if has_tests == Truth::No => Truth::Unknown(0),
                truth => truth,
            });
        let truths = plain.combine(&in_tests, |plain, in_tests| match plain.max(in_tests) {
            Truth::Unknown(_) => Truth::Unknown(0),
            truth => truth,
        });
        (truths, plain.0 != tests.0)
    }

    /// `depth` counts the aliases that lead here.
    fn evaluate(
        &self,
        predicate: &[TokenTree],
        member: usize,
        test: Option<bool>,
        depth: usize,
    ) -> Truths {
        let for_all = |truth| [(truth, self.all.clone())].into_iter().collect::<Truths>();
        let and = |a: Truths, b: Truths| a.combine(&b, Truth::and);
        let predicate = predicate.split(|tree| is_mark(Some(tree), ',')).next().unwrap_or_default();
        match predicate {
            [operator, TokenTree::Group(operands)] => {
                let operands = flattened(operands.stream());
                let operands = operands.split(|tree| is_mark(Some(tree), ','));
                let operands = operands.filter(|operand| !operand.is_empty());
                let operands = operands.map(|operand| self.evaluate(operand, member, test, depth));
                match &*operator.to_string() {
                    "all" => operands.fold(for_all(Truth::Yes), and),
                    "any" => operands.map(Truths::not).fold(for_all(Truth::Yes), and).not(),
                    "not" => operands.map(Truths::not).fold(for_all(Truth::Yes), and),
                    _ => for_all(Truth::Unknown(0)),
                }
            }
            [key, _, value] if key.to_string() == "feature" => {
                let name = value.to_string().replace('"', "");
                let (on, otherwise) = self.features.state(member, &name);
                let is_declared =
                    self.features.workspace.members[member].package.features.contains_key(&name);
                if otherwise.is_none() || (is_declared && on.is_empty() && otherwise == Some(false))
                {
                    self.undecided.borrow_mut().insert(format!("feature = {value}"));
                }
                [(Truth::of(otherwise), self.all.minus(&on)), (Truth::Yes, on)]
                    .into_iter()
                    .collect()
            }
            _ => match &*predicate.iter().map(TokenTree::to_string).collect::<String>() {
                "true" => for_all(Truth::Yes),
                "false" => for_all(Truth::No),
                "test" => for_all(Truth::of(test)),
                name if OF_THE_COMMAND.contains(&name) => for_all(Truth::Unknown(0)),
                option => match self.aliases(member).get(option).filter(|_| depth < MOST_ALIASES) {
                    Some(meaning) => self.evaluate(meaning, member, test.map(|_| false), depth + 1),
                    None => self.option(option, member),
                },
            },
        }
    }

    fn aliases(&self, member: usize) -> &HashMap<String, Vec<TokenTree>> {
        self.aliases[member].get_or_init(|| aliases_of(&self.features.workspace.members[member]))
    }

    /// Such as `unix` or `target_os="none"`.
    fn option(&self, option: &str, member: usize) -> Truths {
        let Features { space, project, workspace, .. } = self.features;
        let builds = self.builds.get_or_init(|| {
            space.boards().map(|board| CargoBuild::of(board).unwrap_or_default()).collect()
        });
        let is_of_target = ["unix", "windows"].contains(&option)
            || (option.starts_with("target_") && !option.starts_with("target_feature"));
        // A build script may set any other option, by whatever it learns of the board.
        let mut targets = workspace.members[member].package.targets.iter();
        let is_of_script = !is_of_target && targets.any(|target| target.is_custom_build());
        let mut classes: BTreeMap<Truth, Boards> = BTreeMap::new();
        for (board, build) in builds.iter().enumerate() {
            let of_target = build.target.as_deref().filter(|_| is_of_target);
            let truth = match of_target.and_then(|target| project.rustc.cfg(Some(target))) {
                Some(cfg) => Truth::of(Some(cfg.lines().any(|line| line == option))),
                None => Truth::Unknown(hash((
                    &build.target,
                    &build.rustflags,
                    is_of_script.then_some(board),
                ))),
            };
            classes
                .entry(truth)
                .or_insert_with(|| Boards::with_capacity(builds.len()))
                .insert(board);
        }
        if classes.keys().any(|truth| matches!(truth, Truth::Unknown(_))) {
            self.undecided
                .borrow_mut()
                .insert(option.split('=').next().unwrap_or(option).to_owned());
        }
        classes.into_iter().map(|(truth, boards)| (truth, self.all.on(&boards))).collect()
    }
}

/// Each `name: { predicate }` in a `cfg_aliases!` that stands right in the build script's functions.
fn aliases_of(member: &Member) -> HashMap<String, Vec<TokenTree>> {
    let script = member.package.targets.iter().find(|target| target.is_custom_build());
    let text = script.and_then(|script| std::fs::read_to_string(&script.src_path).ok());
    let items = text.and_then(|text| text.parse().ok()).map(trees).unwrap_or_default();
    let mut aliases = HashMap::new();
    for body in items.iter().filter_map(|tree| group(Some(tree), Delimiter::Brace)) {
        let body = trees(body.stream());
        let calls = (1..=body.len()).filter_map(|end| macro_call(&body[..end]));
        for (_, input) in calls.filter(|(name, _)| *name == "cfg_aliases") {
            for alias in trees(input.stream()).windows(3) {
                if let [TokenTree::Ident(name), _, TokenTree::Group(meaning)] = alias {
                    aliases.insert(name.to_string(), flattened(meaning.stream()));
                }
            }
        }
    }
    aliases
}
