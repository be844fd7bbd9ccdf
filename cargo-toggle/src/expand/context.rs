//! What is known of the place that the walk has come to.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::rc::Rc;

use crate::mixes::Mixes;

/// What a walk is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Mistakes in each mix, built with no further arguments.
    Check,
    /// Which boards compile each token, with whatever arguments cargo is given.
    Reach,
    /// Each board's own tokens, to the last symbol.
    Compare,
}

/// Who compiles some code, and how it comes to that.
#[derive(Clone)]
pub struct Reach {
    pub mixes: Mixes,
    pub(super) under: Under,
    /// Stands for the crate, and the modules and macro calls on the way.
    pub route: u64,
    /// Stands for the `#[cfg]`s and foreign macros that may yet drop the code, for all these boards
    /// alike. `None` if it is compiled for sure.
    pub doubt: Option<u64>,
    /// Whether this is only a macro's definition, with `$name` for what a call gives.
    pub is_definition: bool,
}

/// The kind of condition that some code stands under. Of several, the last here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Under {
    Nothing,
    Cfg,
    Gate,
    /// A `#[cfg]` that differs in tests.
    TestCfg,
}

#[derive(Clone)]
pub(super) struct Context {
    pub(super) reach: Rc<Reach>,
    /// The index of the package in the workspace.
    pub(super) member: usize,
    pub(super) folders: Rc<Folders>,
    /// Whether a macro call here is an item, and no statement.
    pub(super) holds_items: bool,
    pub(super) app: App,
    /// How many files, gates and macro calls lead here.
    pub(super) depth: usize,
}

/// Where the files of modules are looked for.
#[derive(Default)]
pub(super) struct Folders {
    pub(super) of_names: PathBuf,
    /// Those that a `#[path]` names.
    pub(super) of_paths: PathBuf,
    /// The files that lead here.
    pub(super) open: Vec<PathBuf>,
}

/// How the code stands to an `#[app]` of RTIC that no gate precedes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum App {
    Outside,
    Inside,
    /// In a task or a resource.
    Read,
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Context {
    fn with_reach(&self, change: impl FnOnce(&mut Reach)) -> Self {
        let mut context = self.clone();
        change(Rc::make_mut(&mut context.reach));
        context
    }

    pub(super) fn only_for(&self, mixes: Mixes) -> Self {
        self.with_reach(|reach| reach.mixes = mixes)
    }

    pub(super) fn under(&self, kind: Under) -> Self {
        self.with_reach(|reach| reach.under = reach.under.max(kind))
    }

    pub(super) fn in_doubt(&self, why: impl Hash) -> Self {
        self.with_reach(|reach| reach.doubt = Some(hash((reach.doubt, why))))
    }

    /// In the code that a crate's root, a `mod` or a macro call brings in.
    pub(super) fn through(&self, step: impl Hash) -> Self {
        let context = self.with_reach(|reach| reach.route = hash((reach.route, step)));
        Self { depth: self.depth + 1, ..context }
    }

    pub(super) fn in_definition(&self) -> Self {
        let context = self.in_doubt("definition").with_reach(|reach| reach.is_definition = true);
        Self { holds_items: true, ..context }
    }

    /// Past rustc's own limit.
    pub(super) fn is_too_deep(&self) -> bool {
        self.depth > 128
    }
}
