//! What one crate defines and uses, in all mixes at once.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::Span;

use crate::expand::context::Reach;
use crate::expand::files::Spot;
use crate::mixes::Mixes;

pub(super) type ScopeId = usize;
/// That of the crate's first file.
pub(super) const ROOT: ScopeId = 0;

/// An identifier in the code.
#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
    /// Where the walk has met it.
    pub(super) reaches: Vec<Rc<Reach>>,
    /// How often a macro has written this very token into the code around it.
    pub(super) copies: usize,
}

impl Name {
    /// The mixes that may compile it.
    pub(super) fn possible(&self) -> Mixes {
        Mixes::union(self.reaches.iter().map(|reach| &reach.mixes))
    }

    /// The mixes that compile it. Copies cannot be told apart, so it takes all of them.
    pub(super) fn sure(&self) -> Mixes {
        let sure: Vec<&Mixes> = self
            .reaches
            .iter()
            .filter(|reach| reach.doubt.is_none())
            .map(|reach| &reach.mixes)
            .collect();
        match &sure[..] {
            _ if self.copies <= 1 => Mixes::union(sure),
            [first, rest @ ..]
                if sure.len() == self.copies && self.reaches.len() == self.copies =>
            {
                rest.iter().fold((*first).clone(), |all, copy| all.and(copy))
            }
            _ => Mixes::default(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Path {
    /// Whether it starts with `::`.
    pub(super) is_global: bool,
    pub(super) names: Vec<Name>,
    /// Where it stands.
    pub(super) scope: ScopeId,
}

/// How a path is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Code,
    Import,
    /// Its last name is a macro's owner, and so must be a module or a crate.
    Owner,
    /// The same for the glob with this index in its scope.
    Glob(usize),
    /// It is the name in an `extern crate`.
    Crate,
    /// It is the name of a derive macro.
    Derive,
}

pub(super) struct Use {
    pub(super) path: Path,
    pub(super) role: Role,
}

impl Use {
    pub(super) fn sure(&self) -> Mixes {
        self.path
            .names
            .iter()
            .map(Name::sure)
            .reduce(|all, name| all.and(&name))
            .unwrap_or_default()
    }
}

pub(super) enum Meaning {
    /// A function, a constant or a variable, which no path leads through.
    Value,
    /// A module or an enum.
    Scope(ScopeId),
    Import(Path),
    /// An `extern crate`.
    Crate,
    Other,
}

pub(super) struct Definition {
    pub(super) spot: Option<Spot>,
    /// Those that may have it.
    pub(super) mixes: Mixes,
    pub(super) meaning: Meaning,
}

/// A macro that is not seen into, but that seldom defines names.
pub(super) struct Macro {
    pub(super) mixes: Mixes,
    /// The identifiers that it is given.
    pub(super) words: HashSet<String>,
    /// For an attribute, its item's name in lower case, from which it may make others.
    pub(super) item: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Module,
    Enum,
    /// A block, or the parameters of an item.
    Inner,
}

#[derive(Default)]
pub(super) struct Scope {
    pub(super) kind: Kind,
    pub(super) parent: Option<ScopeId>,
    pub(super) definitions: HashMap<String, Vec<Definition>>,
    /// Each with the mixes that may have it.
    pub(super) globs: Vec<(Path, Mixes)>,
    /// The mixes in which something that is not seen may define any name here.
    pub(super) open: Mixes,
    pub(super) macros: Vec<Macro>,
}

#[derive(Default)]
pub(super) struct Scopes {
    pub(super) all: Vec<Scope>,
    pub(super) uses: Vec<Use>,
    /// Every name that has a definition anywhere.
    pub(super) defined: HashSet<String>,
    /// The names that an `impl` or a trait may have.
    pub(super) associated: HashSet<String>,
    /// Those of `macro_rules!`, which `use` finds by rules of their own.
    pub(super) macro_names: HashSet<String>,
    /// Whether a `#[macro_use] extern crate` may bring any macro.
    pub(super) has_foreign_macros: bool,
    /// The mixes in which the crate surely has `#![no_std]`.
    pub(super) without_std: Mixes,
    /// How many files and expansions were missing, or are no Rust to syn.
    pub(super) unread: usize,
}

impl Scopes {
    pub(super) fn add(&mut self, kind: Kind, parent: Option<ScopeId>) -> ScopeId {
        self.all.push(Scope { kind, parent, ..Scope::default() });
        self.all.len() - 1
    }

    /// A scope and those around it, up to its module.
    pub(super) fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&id| {
            self.all[id].parent.filter(|_| self.all[id].kind != Kind::Module)
        })
    }

    pub(super) fn module_of(&self, scope: ScopeId) -> ScopeId {
        self.outwards(scope).last().unwrap_or(scope)
    }
}
