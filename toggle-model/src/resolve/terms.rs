//! Keeps what must be computed at run time: functions' bodies, and formulas that read a variable.

use super::resolver::Resolver;
use crate::config::formula::Body;
use crate::eval::Reads;
use crate::names::toggle::Handle;
use crate::{Mistake, Op, Outcome, Term, ToggleId, Type};

impl Resolver {
    /// Checks the body of a parameterised toggle.
    pub(super) fn define_function(&mut self, id: ToggleId) -> Result<Outcome, Box<Mistake>> {
        Ok(if self.lower_function(id, Reads::Initial)? {
            Outcome::Function
        } else {
            Outcome::Failed
        })
    }

    /// Parameters have the declared type or, if the body cannot take that, `int`. A body that
    /// takes neither can still be called from other formulas.
    fn lower_function(&mut self, id: ToggleId, reads: Reads) -> Result<bool, Box<Mistake>> {
        let config = self.resolved.config.clone();
        let toggle = &config.toggles[id];
        for parameter in [toggle.decl.ty().unwrap_or(Type::Int32), Type::Int32] {
            let Body::Expr(expr) = &self.resolved.formula(id).body else { break };
            let count = toggle.parameters().map_or(0, <[_]>::len);
            let arguments: Vec<Term> =
                (0..count).map(|index| Term::new(parameter, Op::Parameter(index))).collect();
            let mut lowering = self.budget.lowering(&self.resolved, &[], reads);
            let result = lowering.formula(expr, &arguments, toggle.decl.ty());
            let expanded = lowering.expanded;
            let hit_limit = lowering.hit_limit;
            let span = expr.span.clone();
            if !self.budget.spend(expanded, &span)? {
                return Ok(false);
            }
            match result {
                Ok(body) => {
                    self.resolved.terms.insert(id, (body, parameter));
                    break;
                }
                Err(mistake) if hit_limit || count == 0 => return Err(mistake),
                Err(_) => {}
            }
        }
        Ok(true)
    }

    /// Keeps the formula of a toggle that follows a settable one. What it reads is done first.
    pub(super) fn lower_for_run_time(&mut self, id: ToggleId) {
        let toggle = &self.resolved.config.toggles[id];
        if toggle.handle != Handle::Follower {
            return;
        }
        let result = match (self.resolved.outcome(id), &self.resolved.formula(id).body) {
            (Outcome::Function, _) => self.lower_function(id, Reads::Current).map(drop),
            (Outcome::Value(value), Body::Expr(expr)) => {
                let ty = value.ty();
                let result = self.budget.lowering(&self.resolved, &[], Reads::Current).formula(
                    expr,
                    &[],
                    toggle.decl.ty(),
                );
                result.map(|term| {
                    if term.value().is_none() {
                        self.resolved.terms.insert(id, (term, ty));
                        self.resolved.slots[id].is_derived = true;
                    }
                })
            }
            _ => Ok(()),
        };
        if let Err(mistake) = result {
            self.report.push(self.resolved.locate(id, *mistake));
        }
    }
}
