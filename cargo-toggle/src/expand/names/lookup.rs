//! Follows paths through a crate's scopes. It ignores privacy and the order of statements, which
//! can only make it find more.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use toggle_model::{Config, ToggleId};

use super::scopes::{
    Definition, Kind, Macro, Meaning, Name, Path, ROOT, Role, ScopeId, Scopes, Use,
};
use crate::expand::files::Spot;
use crate::mixes::Mixes;

/// What every module can name, with or without `std`.
const PRELUDE: &str = "core proc_macro test bool char str f16 f32 f64 f128 i8 i16 i32 i64 i128 isize u8 u16 \
    u32 u64 u128 usize Option Some None Result Ok Err Clone Copy Send Sync Sized Unpin Drop Fn FnMut FnOnce \
    AsyncFn AsyncFnMut AsyncFnOnce drop size_of size_of_val align_of align_of_val AsRef AsMut Into From Default \
    Iterator Extend IntoIterator DoubleEndedIterator ExactSizeIterator PartialEq PartialOrd Eq Ord TryFrom \
    TryInto FromIterator Future IntoFuture Self self";
const WITH_STD: &str = "std Box String ToOwned ToString Vec";
/// How many imports may lead to one another, so that a circle of them ends.
const MOST_IMPORTS: usize = 24;

/// The crates that this one may name.
#[derive(Default)]
pub(super) struct Outside {
    pub(super) always: Vec<String>,
    /// Each with the mixes that may have it.
    pub(super) optional: HashMap<String, Mixes>,
    /// Those of the workspace.
    pub(super) members: Vec<String>,
}

/// What may stand for a name in some scopes.
#[derive(Clone, Default)]
struct Supply<'a> {
    /// Each with the mixes in which it may be found.
    definitions: Vec<(&'a Definition, Mixes)>,
    /// The mixes in which something that is not seen may.
    open: Mixes,
    macros: Vec<&'a Macro>,
    /// Whether it is the name of a crate that is off in some mixes.
    is_crate: bool,
}

impl<'a> Supply<'a> {
    /// Takes what `other` has in some mixes.
    fn add(&mut self, other: &Self, within: &Mixes) {
        self.definitions.extend(
            other.definitions.iter().map(|(definition, mixes)| (*definition, mixes.and(within))),
        );
        self.open = self.open.or(&other.open.and(within));
        self.macros.extend(&other.macros);
    }
}

/// The modules and enums that a path may lead to, each with the mixes in which it does and can lead
/// to nothing unknown.
type Targets = Vec<(ScopeId, Mixes)>;

/// Where each glob or import leads; `None` while it is being followed.
type Followed<K> = RefCell<HashMap<K, Option<Rc<Targets>>>>;

pub(super) struct Missing<'a> {
    pub(super) name: &'a Name,
    pub(super) mixes: Mixes,
    pub(super) definitions: Vec<Spot>,
}

pub(super) struct Lookup<'a> {
    scopes: &'a Scopes,
    outside: &'a Outside,
    all: &'a Mixes,
    /// By scope and index.
    globs: Followed<(ScopeId, usize)>,
    imports: Followed<*const Definition>,
    supplies: RefCell<HashMap<(ScopeId, &'a str), Rc<Supply<'a>>>>,
    /// How many globs and imports are being followed.
    depth: Cell<usize>,
    /// The glob whose own path is being looked at, and which cannot bring that.
    excluded: Cell<Option<(ScopeId, usize)>>,
}

impl<'a> Lookup<'a> {
    pub(super) fn new(scopes: &'a Scopes, outside: &'a Outside, all: &'a Mixes) -> Self {
        let (globs, imports, supplies, depth, excluded) = Default::default();
        let lookup = Self { scopes, outside, all, globs, imports, supplies, depth, excluded };
        for (id, scope) in scopes.all.iter().enumerate() {
            for (index, (path, _)) in scope.globs.iter().enumerate() {
                lookup.follow(&lookup.globs, (id, index), path);
            }
        }
        lookup
    }

    pub(super) fn open_modules(&self) -> usize {
        let modules =
            (0..self.scopes.all.len()).filter(|&id| self.scopes.all[id].kind == Kind::Module);
        modules.filter(|&id| !self.supply(id, "").open.is_empty()).count()
    }

    /// The first name of a path that some mixes lack.
    pub(super) fn missing(&self, used: &'a Use) -> Option<Missing<'a>> {
        let names = &used.path.names;
        let is_known = |name: &Name| {
            self.scopes.defined.contains(&name.text)
                || self.outside.optional.contains_key(&name.text)
                || name.text == "std"
        };
        let mut mixes = names.iter().any(is_known).then(|| used.sure())?;
        let mut owners = Targets::new();
        if used.role == Role::Crate {
            let there = self
                .outside
                .optional
                .get(&names[0].text)
                .filter(|_| !self.outside.always.contains(&names[0].text))?;
            return Some(Missing {
                name: &names[0],
                mixes: mixes.minus(there),
                definitions: Vec::new(),
            });
        } else if used.role == Role::Derive && self.scopes.has_foreign_macros {
            return None;
        }
        for (index, name) in names.iter().enumerate() {
            let is_owner =
                index + 1 < names.len() || matches!(used.role, Role::Owner | Role::Glob(_));
            if let Some(targets) = self.keyword(&used.path, index, &owners) {
                owners = targets;
                continue;
            }
            if index > 0 {
                mixes = mixes.and(&Mixes::union(owners.iter().map(|(_, mixes)| mixes)));
            }
            if mixes.is_empty() {
                return None;
            }
            if let Role::Glob(glob) = used.role {
                self.excluded.set(Some((used.path.scope, glob)));
            }
            let supply = self.step(
                &used.path,
                index,
                &owners,
                is_owner,
                is_owner || used.role == Role::Import,
            );
            self.excluded.set(None);
            let is_of_enum =
                owners.iter().any(|(scope, _)| self.scopes.all[*scope].kind == Kind::Enum);
            let may_be_other = (is_of_enum && self.scopes.associated.contains(&name.text))
                || (used.role == Role::Import
                    && !is_owner
                    && self.scopes.macro_names.contains(&name.text));
            // Were it in code that every mix compiles, someone would have noticed. The root has exported macros.
            let is_in_module = |(scope, _): &(ScopeId, Mixes)| {
                *scope != ROOT && self.scopes.all[*scope].kind == Kind::Module
            };
            let may_be_unheard_of = index > 0
                && owners.iter().all(is_in_module)
                && !self.all.minus(&used.sure()).is_empty();
            let is_expected =
                may_be_unheard_of || supply.is_crate || !supply.definitions.is_empty();
            let lacking =
                if is_expected { lacking(&supply, &name.text, &mixes) } else { Mixes::default() };
            if !may_be_other && !lacking.is_empty() {
                let spots =
                    supply.definitions.iter().filter_map(|(definition, _)| definition.spot.clone());
                return Some(Missing { name, mixes: lacking, definitions: spots.collect() });
            }
            if index + 1 < names.len() {
                owners = self.targets(&supply, &name.text);
            }
        }
        None
    }

    /// If a path may name the constant of an option that can be absent, that name and the option.
    pub(super) fn toggle_in(&self, used: &'a Use, config: &Config) -> Option<(&'a Name, ToggleId)> {
        let (names, name) = (&used.path.names, used.path.names.last()?);
        let id = config.toggle(&name.text).filter(|&id| config.toggles[id].may_be_absent())?;
        let is_inside = |path: &Path| {
            let first = &path.names[0].text;
            matches!(&**first, "crate" | "self" | "super") || self.outside.members.contains(first)
        };
        let definitions =
            self.scopes.all.iter().filter_map(|scope| scope.definitions.get(&name.text));
        let is_ours = |definition: &Definition| matches!(&definition.meaning, Meaning::Import(path) if is_inside(path));
        let is_toggle = used.role == Role::Code
            && (names.len() == 1 || is_inside(&used.path))
            && config.declarations[id].templates.rust.is_none()
            && definitions.flatten().all(is_ours);
        is_toggle.then_some((name, id))
    }

    /// Where `crate`, `self` or `super` leads.
    fn keyword(&self, path: &Path, index: usize, owners: &Targets) -> Option<Targets> {
        let own = self.scopes.module_of(path.scope);
        let above = |scope: ScopeId| {
            self.scopes.all[scope].parent.map(|parent| self.scopes.module_of(parent))
        };
        let everywhere = |scope: Option<ScopeId>| {
            scope.map(|scope| (scope, self.all.clone())).into_iter().collect()
        };
        Some(match (&*path.names[index].text, index) {
            ("crate", 0) => everywhere(Some(ROOT)),
            ("self", 0) => everywhere(Some(own)),
            ("super", 0) => everywhere(above(own)),
            ("super", _) => owners
                .iter()
                .filter_map(|(scope, mixes)| Some((above(*scope)?, mixes.clone())))
                .collect(),
            _ => return None,
        })
    }

    /// What may stand for one name of a path, whose names before that lead to `owners`.
    fn step(
        &self,
        path: &'a Path,
        index: usize,
        owners: &Targets,
        is_owner: bool,
        may_be_crate: bool,
    ) -> Supply<'a> {
        let (name, mut supply) = (&*path.names[index].text, Supply::default());
        if index > 0 {
            owners.iter().for_each(|(scope, mixes)| supply.add(&self.supply(*scope, name), mixes));
        } else {
            for scope in self.scopes.outwards(path.scope).filter(|_| !path.is_global) {
                let found = self.supply(scope, name);
                supply.definitions.extend(found.definitions.iter().cloned());
                supply.open = supply.open.or(&found.open);
                supply.macros.extend(&found.macros);
            }
            self.add_preludes(name, may_be_crate || path.is_global, &mut supply);
        }
        let is_own = |definition: &Definition| match &definition.meaning {
            Meaning::Import(other) => {
                other.scope == path.scope
                    && other.names.len() == path.names.len()
                    && other
                        .names
                        .iter()
                        .zip(&path.names)
                        .all(|(a, b)| a.span.byte_range() == b.span.byte_range())
            }
            _ => false,
        };
        // An import does not find itself.
        supply.definitions.retain(|(definition, _)| {
            !(is_own(definition) || (is_owner && matches!(definition.meaning, Meaning::Value)))
        });
        supply
    }

    fn add_preludes(&self, name: &str, may_be_crate: bool, supply: &mut Supply<'a>) {
        let is_among = |names: &str| names.split_whitespace().any(|known| known == name);
        // A package may give its library a shorter name, as `xml-rs` and `md-5` do.
        let resembles =
            |package: &String| package.replace('_', "").contains(&name.replace('_', ""));
        let Outside { always, optional, .. } = self.outside;
        let mut there = Mixes::default();
        let is_only_optional = optional.contains_key(name) && !always.iter().any(|own| own == name);
        if is_among(PRELUDE) || (may_be_crate && !is_only_optional && always.iter().any(resembles))
        {
            there = self.all.clone();
        } else if is_among(WITH_STD) {
            there = self.all.minus(&self.scopes.without_std);
        }
        if may_be_crate {
            let similar = optional.iter().filter(|(own, _)| {
                *own == name || (!optional.contains_key(name) && resembles(own))
            });
            there = there.or(&Mixes::union(similar.map(|(_, mixes)| mixes)));
            supply.is_crate = optional.contains_key(name) || (name == "std" && !there.is_empty());
            let root = &self.scopes.all[ROOT];
            let declared = root.definitions.get(name).into_iter().flatten();
            let crates = declared.filter(|definition| matches!(definition.meaning, Meaning::Crate));
            supply
                .definitions
                .extend(crates.map(|definition| (definition, definition.mixes.clone())));
            // `extern crate std` needs no prelude.
            if name == "std"
                && supply
                    .definitions
                    .iter()
                    .any(|(definition, _)| matches!(definition.meaning, Meaning::Crate))
            {
                supply.is_crate = false;
            }
        }
        supply.open = supply.open.or(&there);
    }

    /// What one scope has for a name, itself or through globs.
    fn supply(&self, scope: ScopeId, name: &'a str) -> Rc<Supply<'a>> {
        let excluded = self.excluded.get();
        if let Some(known) =
            self.supplies.borrow().get(&(scope, name)).filter(|_| excluded.is_none())
        {
            return known.clone();
        }
        let (mut supply, mut visited) = (Supply::default(), HashMap::<ScopeId, Mixes>::new());
        let mut pending = vec![(scope, self.all.clone())];
        while let Some((id, within)) = pending.pop() {
            let is_first = !visited.contains_key(&id);
            let seen = visited.entry(id).or_default();
            let within = within.minus(seen);
            if within.is_empty() && !is_first {
                continue;
            }
            *seen = seen.or(&within);
            let here = &self.scopes.all[id];
            let own = here.definitions.get(name).into_iter().flatten();
            supply
                .definitions
                .extend(own.clone().map(|definition| (definition, definition.mixes.and(&within))));
            supply.open = supply.open.or(&here.open.and(&within));
            supply.macros.extend(here.macros.iter().filter(|_| is_first));
            // A module or a type hides what a glob brings.
            let hiding = own.filter(|definition| {
                matches!(definition.meaning, Meaning::Scope(_) | Meaning::Crate)
            });
            let within = within.minus(&Mixes::union(hiding.map(|definition| &definition.mixes)));
            for (index, (path, mixes)) in here.globs.iter().enumerate() {
                let targets = self.follow(&self.globs, (id, index), path);
                let Some(targets) = targets.filter(|_| excluded != Some((id, index))) else {
                    continue;
                };
                let within = within.and(mixes);
                supply.open = supply
                    .open
                    .or(&within.minus(&Mixes::union(targets.iter().map(|(_, mixes)| mixes))));
                pending.extend(targets.iter().map(|(target, mixes)| (*target, within.and(mixes))));
            }
        }
        let supply = Rc::new(supply);
        // While a glob is being followed, what it brings is left out.
        if self.depth.get() == 0 && excluded.is_none() {
            self.supplies.borrow_mut().insert((scope, name), supply.clone());
        }
        supply
    }

    /// Where the path of a glob or an import leads. `None` while that is being found out.
    fn follow<K: Copy + Eq + std::hash::Hash>(
        &self,
        known: &RefCell<HashMap<K, Option<Rc<Targets>>>>,
        key: K,
        path: &'a Path,
    ) -> Option<Rc<Targets>> {
        if let Some(targets) = known.borrow().get(&key) {
            return targets.clone();
        } else if self.depth.get() > MOST_IMPORTS {
            return Some(Rc::default());
        }
        known.borrow_mut().insert(key, None);
        self.depth.update(|depth| depth + 1);
        let mut owners = Targets::new();
        for (index, name) in path.names.iter().enumerate() {
            let by_name = || self.targets(&self.step(path, index, &owners, true, true), &name.text);
            owners = self.keyword(path, index, &owners).unwrap_or_else(by_name);
        }
        self.depth.update(|depth| depth - 1);
        let targets = Some(Rc::new(owners));
        known.borrow_mut().insert(key, targets.clone());
        targets
    }

    fn targets(&self, supply: &Supply<'a>, name: &str) -> Targets {
        let (mut targets, mut unknown, mut defined) =
            (Targets::new(), Mixes::default(), Mixes::default());
        for (definition, mixes) in &supply.definitions {
            let own: Targets = match &definition.meaning {
                Meaning::Scope(scope) => vec![(*scope, mixes.clone())],
                Meaning::Import(path) => {
                    let targets = self
                        .follow(&self.imports, std::ptr::from_ref(*definition), path)
                        .unwrap_or_default();
                    targets.iter().map(|(scope, theirs)| (*scope, theirs.and(mixes))).collect()
                }
                _ => Vec::new(),
            };
            unknown = unknown.or(&mixes.minus(&Mixes::union(own.iter().map(|(_, mixes)| mixes))));
            defined = defined.or(mixes);
            targets.extend(own);
        }
        // What a macro or a glob brings in an inner scope may hide a module.
        let may_be_hidden = supply
            .definitions
            .iter()
            .any(|(definition, _)| !matches!(definition.meaning, Meaning::Scope(_)));
        if may_be_hidden && name != "Self" {
            let macros = supply.macros.iter().filter(|unseen| unseen.words.contains(name));
            unknown = unknown.or(&Mixes::union(macros.map(|unseen| &unseen.mixes)).minus(&defined));
        }
        targets.into_iter().map(|(scope, mixes)| (scope, mixes.minus(&unknown))).collect()
    }
}

/// Those of `mixes` in which nothing can stand for a name.
fn lacking(supply: &Supply<'_>, name: &str, mixes: &Mixes) -> Mixes {
    let there = supply.definitions.iter().map(|(_, there)| there).chain([&supply.open]);
    let lacking =
        there.fold(
            mixes.clone(),
            |lacking, there| if lacking.is_empty() { lacking } else { lacking.minus(there) },
        );
    if lacking.is_empty() {
        return lacking;
    }
    let (squeezed, defined) = (
        name.to_lowercase().replace('_', ""),
        Mixes::union(supply.definitions.iter().map(|(definition, _)| &definition.mixes)),
    );
    // One that stands beside a definition in some mix would clash with that if it made the name.
    let may_define = |unseen: &&&Macro| {
        unseen.words.contains(name)
            || unseen.item.as_ref().is_some_and(|item| squeezed.contains(item) && squeezed != *item)
            || (!supply.is_crate && unseen.mixes.and(&defined).is_empty())
    };
    lacking
        .minus(&Mixes::union(supply.macros.iter().filter(may_define).map(|unseen| &unseen.mixes)))
}
