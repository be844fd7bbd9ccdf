//! What each toggle is in a program: a constant, a handle or a function.

use crate::config::formula::Body;
use crate::names::toggle::Handle;
use crate::{Outcome, Resolved, Term, ToggleId, Type};

/// How a toggle appears in Rust in one characterization.
#[derive(Debug, Clone, Copy)]
pub enum Shape<'a> {
    /// Not at all: it is C-only, or a record.
    Absent,
    /// As a name that nothing can read, since this board has `NONE`.
    None,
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

impl Resolved {
    /// The text of a toggle's formula, with this characterization's answer in place of each
    /// question about a symbol or a list. C could not ask those.
    pub fn formula_in_c(&self, id: ToggleId) -> String {
        let formula = self.formula(id);
        match &formula.body {
            Body::Expr(expr) if self.config.has_symbols => {
                let text = &formula.scalar.text;
                let settled = self.config.settle(text, expr, &|id| Some(self.outcome(id)));
                [&text[..expr.span.start], &settled, &text[expr.span.end..]].concat()
            }
            _ => formula.text().to_owned(),
        }
    }

    /// How the toggle appears in Rust.
    pub fn shape(&self, id: ToggleId) -> Shape<'_> {
        let toggle = &self.config.toggles[id];
        if self.config.declarations[id].templates.rust.is_some() {
            return Shape::Template;
        }
        match self.outcome(id) {
            Outcome::Opaque => Shape::Absent,
            _ if toggle.dependency().is_some() || toggle.decl.is_record() => Shape::Absent,
            Outcome::Absent => Shape::None,
            _ if toggle.is_list_of_lists() => Shape::Symbol,
            _ if toggle.decl.is_symbol_or_list() => {
                toggle.decl.entry().ty().map_or(Shape::Symbol, Shape::List)
            }
            outcome if toggle.parameters().is_some() => match self.terms.get(&id) {
                Some((body, parameter)) => Shape::Function {
                    parameter: *parameter,
                    body: Some(body),
                    is_const: toggle.handle == Handle::No,
                },
                None if *outcome == Outcome::Function => Shape::Absent,
                None => Shape::Function {
                    parameter: toggle.decl.ty().unwrap_or(Type::Int32),
                    body: None,
                    is_const: true,
                },
            },
            _ if toggle.handle == Handle::No => Shape::Const,
            _ if self.is_settable(id) => Shape::Variable,
            _ => self.terms.get(&id).map_or(Shape::Fixed, |(term, _)| Shape::Derived(term)),
        }
    }
}
