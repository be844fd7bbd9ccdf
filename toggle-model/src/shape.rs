//! What each toggle is in a program: a constant, a handle or a function.

use crate::{Config, Decl, Kind, Outcome, Resolved, Storage, Term, Toggle, ToggleId, Type};

/// How a toggle appears in Rust in one characterization.
#[derive(Debug, Clone, Copy)]
pub enum Shape<'a> {
    /// Not at all: it is C-only.
    Absent,
    /// As its `RUST` template.
    Template,
    /// As a name that gates replace.
    Symbol,
    /// As a `const` array of this type.
    List(Type),
    /// As a plain `const`.
    Const,
    /// As a handle that folds to a constant.
    Fixed,
    /// As a handle with `set`.
    Variable,
    /// As a read-only handle that computes this.
    Derived(&'a Term),
    /// As a function.
    Function {
        /// The type of every parameter.
        parameter: Type,
        /// What it computes; `None` after a mistake.
        body: Option<&'a Term>,
        /// Whether it reads no handle in any characterization.
        is_const: bool,
    },
}

impl Toggle {
    /// Whether it is a handle whatever it reads.
    pub(crate) fn is_own_handle(&self) -> bool {
        let typed = matches!(
            (self.decl, self.kind),
            (Decl::Typed(Storage::Var, _), _) | (Decl::Typed(..), Kind::Option)
        );
        typed && self.rust.is_none() && self.parameters.is_none()
    }

    /// Whether it is recomputed from what it reads, as a C macro is.
    fn follows_reads(&self) -> bool {
        self.parameters.is_some()
            || (self.decl.is_macro()
                && self.rust.is_none()
                && !self.is_own_handle()
                && !self.is_mode())
    }
}

impl Config {
    /// Marks handles. A toggle that reads one in any characterization is a handle in all, so that
    /// one source compiles for all.
    pub(crate) fn find_handles(&mut self) {
        // Pairs of a toggle and one that follows it.
        let mut edges: Vec<(ToggleId, ToggleId)> = Vec::new();
        let mut add = |follower: ToggleId, reads: &[ToggleId]| {
            if !reads.is_empty() && self.toggles[follower].follows_reads() {
                edges.extend(reads.iter().map(|&read| (read, follower)));
            }
        };
        for (id, toggle) in self.toggles.iter().enumerate() {
            add(id, &toggle.default.reads);
        }
        for entry in &self.characterizations {
            for setting in &entry.settings {
                if let Some(formula) = &setting.formula {
                    add(setting.toggle, &formula.reads);
                }
            }
        }
        for toggle in &mut self.toggles {
            toggle.is_handle = toggle.is_own_handle();
            toggle.follows_var = toggle.is_handle && toggle.decl.is_var();
        }
        if edges.is_empty() {
            return;
        }
        let mut followers = vec![Vec::new(); self.toggles.len()];
        for (read, follower) in edges {
            followers[read].push(follower);
        }
        let mut pending: Vec<ToggleId> =
            (0..self.toggles.len()).filter(|&id| self.toggles[id].is_handle).collect();
        while let Some(id) = pending.pop() {
            let follows_var = self.toggles[id].follows_var;
            for &next in &followers[id] {
                let follower = &mut self.toggles[next];
                if !follower.is_handle || (follows_var && !follower.follows_var) {
                    (follower.is_handle, follower.follows_var) = (true, follows_var);
                    pending.push(next);
                }
            }
        }
    }
}

impl Resolved {
    /// Whether a program can set the toggle.
    pub fn is_settable(&self, id: ToggleId) -> bool {
        let toggle = &self.config.toggles[id];
        (toggle.decl.is_var() || (self.testing && !toggle.is_mode())) && toggle.is_own_handle()
    }

    /// Whether the toggle's value can differ from its initial one.
    pub fn can_change(&self, id: ToggleId) -> bool {
        self.is_settable(id) || (self.terms.get(id).is_some() && self.value(id).is_some())
    }

    /// How the toggle appears in Rust.
    pub fn shape(&self, id: ToggleId) -> Shape<'_> {
        let toggle = &self.config.toggles[id];
        if toggle.rust.is_some() {
            return Shape::Template;
        }
        match self.outcome(id) {
            Outcome::Opaque => Shape::Absent,
            _ if toggle.decl.is_symbol_or_list() => {
                toggle.decl.entry().ty().map_or(Shape::Symbol, Shape::List)
            }
            outcome if toggle.parameters.is_some() => match self.terms.get(id) {
                Some((body, parameter)) => Shape::Function {
                    parameter: *parameter,
                    body: Some(body),
                    is_const: !toggle.is_handle,
                },
                None if *outcome == Outcome::Function => Shape::Absent,
                None => Shape::Function {
                    parameter: toggle.decl.ty().unwrap_or(Type::Int32),
                    body: None,
                    is_const: true,
                },
            },
            _ if !toggle.is_handle => Shape::Const,
            _ if self.is_settable(id) => Shape::Variable,
            _ => self.terms.get(id).map_or(Shape::Fixed, |(term, _)| Shape::Derived(term)),
        }
    }
}
