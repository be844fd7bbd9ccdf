//! What `defaults.yaml` says of a toggle, beyond what an expression needs to know.

use std::ops::Range;

use super::formula::Formula;
use crate::{Category, Kind};

/// An entry of `defaults.yaml`.
#[derive(Debug)]
pub struct Declaration {
    /// The offset of its name; `None` for an undeclared `TESTING` or `PRODUCTION`, and for the option
    /// of a dependency.
    pub at: Option<usize>,
    /// `DEFAULT`.
    pub default: Formula,
    /// `BRIEF`.
    pub brief: String,
    /// `DESCRIPTION`.
    pub description: Option<String>,
    /// Why it exists, and for how long.
    pub lifetime: Lifetime,
    /// Its own code in Rust and in C.
    pub templates: Templates,
    /// `FEATURES` and `CARGO`.
    pub build: Option<Box<Build>>,
    /// `REQUIRES`.
    pub requires: Option<Box<Formula>>,
    /// What only its kind can have.
    pub details: Details,
}

/// The three kinds of declaration.
#[derive(Debug)]
pub enum Details {
    /// A board may set it.
    Option(Option<Box<Bounds>>, Setters),
    /// It is the same formula on every board.
    Value(Option<Box<Bounds>>),
    /// It stands for its fields, which have declarations of their own.
    Record {
        /// `TYPE`, which its fields share.
        kind: Kind,
        /// Each field's own `DEFAULT`, whatever that of the record says.
        field_defaults: Vec<Formula>,
    },
}

/// Which values a toggle may take, before evaluation.
#[derive(Debug, Default)]
pub struct Bounds {
    pub(crate) min: Option<Formula>,
    pub(crate) max: Option<Formula>,
    pub(crate) choices: Vec<Formula>,
    pub(crate) max_len: Option<usize>,
    /// `UNIQUE`.
    pub(crate) pool: Option<String>,
}

/// Who sets an option, besides the boards.
#[derive(Debug, Default)]
pub struct Setters {
    /// `ENV`, and its bytes.
    pub(crate) env: Option<(String, Range<usize>)>,
    pub(crate) rollout: Option<u8>,
    pub(crate) is_local: bool,
}

/// Why a toggle exists, and for how long.
#[derive(Debug, Default)]
pub struct Lifetime {
    /// `CATEGORY`.
    pub category: Option<Category>,
    /// `OWNER`.
    pub owner: Option<String>,
    /// `EXPIRES`, as `YYYY-MM-DD`.
    pub expires: Option<String>,
}

/// The code that a toggle has in place of the usual.
#[derive(Debug, Default)]
pub struct Templates {
    /// `RUST`, and its offset.
    pub rust: Option<(String, usize)>,
    /// `H`.
    pub h: Option<String>,
    /// `C`.
    pub c: Option<String>,
    /// `TEST_ASSIGN`.
    pub test_assign: Option<String>,
    /// `UNDEFINED`: the value at which C does not have the name.
    pub undefined: Option<String>,
}

/// What ties a toggle to cargo.
#[derive(Debug)]
pub struct Build {
    pub(crate) span: Range<usize>,
    /// `FEATURES`, which may hold `@VALUE@`.
    pub features: Vec<(String, Range<usize>)>,
    /// `CARGO`.
    pub cargo: Option<(CargoKey, Range<usize>)>,
}

/// What a toggle's value is to cargo.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum CargoKey {
    /// `target`.
    Target,
    /// `runner`.
    Runner,
    /// `rustflags`.
    Rustflags,
    /// `toolchain`.
    Toolchain,
    /// `env.NAME`.
    Env(String),
}

impl Bounds {
    pub(crate) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.min.iter().chain(&self.max).chain(&self.choices)
    }
}

impl Declaration {
    /// An option that has nothing but these, and stands in no file.
    pub(crate) fn new(default: Formula, brief: String) -> Self {
        Self {
            at: None,
            default,
            brief,
            description: None,
            lifetime: Lifetime::default(),
            templates: Templates::default(),
            build: None,
            requires: None,
            details: Details::Option(None, Setters::default()),
        }
    }

    /// `TYPE`.
    pub fn kind(&self) -> Kind {
        match self.details {
            Details::Option(..) => Kind::Option,
            Details::Value(_) => Kind::Value,
            Details::Record { kind, .. } => kind,
        }
    }

    pub(crate) fn bounds(&self) -> Option<&Bounds> {
        match &self.details {
            Details::Option(bounds, _) | Details::Value(bounds) => bounds.as_deref(),
            Details::Record { .. } => None,
        }
    }

    pub(crate) fn bounds_mut(&mut self) -> Option<&mut Bounds> {
        match &mut self.details {
            Details::Option(bounds, _) | Details::Value(bounds) => bounds.as_deref_mut(),
            Details::Record { .. } => None,
        }
    }

    pub(crate) fn setters(&self) -> Option<&Setters> {
        match &self.details {
            Details::Option(_, setters) => Some(setters),
            Details::Value(_) | Details::Record { .. } => None,
        }
    }

    /// For a record, each field's own `DEFAULT`.
    pub fn field_defaults(&self) -> &[Formula] {
        match &self.details {
            Details::Record { field_defaults, .. } => field_defaults,
            Details::Option(..) | Details::Value(_) => &[],
        }
    }

    /// The formulas of its `MIN`, `MAX`, `CHOICES` and `REQUIRES`.
    pub fn constraint_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.bounds().into_iter().flat_map(Bounds::formulas).chain(self.requires.as_deref())
    }

    /// `CHOICES`.
    pub fn choices(&self) -> &[Formula] {
        self.bounds().map_or(&[], |bounds| &bounds.choices)
    }

    /// `MAX_LEN`.
    pub fn max_len(&self) -> Option<usize> {
        self.bounds()?.max_len
    }

    /// `UNIQUE`.
    pub fn pool(&self) -> Option<&str> {
        self.bounds()?.pool.as_deref()
    }

    /// `ENV`.
    pub fn env(&self) -> Option<&str> {
        Some(&self.setters()?.env.as_ref()?.0)
    }

    /// `ROLLOUT`, in percent.
    pub fn rollout(&self) -> Option<u8> {
        self.setters()?.rollout
    }

    /// `LOCAL`: no snapshot from a server touches it.
    pub fn is_local(&self) -> bool {
        self.setters().is_some_and(|setters| setters.is_local)
    }

    /// `CARGO`.
    pub fn cargo_key(&self) -> Option<&CargoKey> {
        Some(&self.build.as_ref()?.cargo.as_ref()?.0)
    }
}
