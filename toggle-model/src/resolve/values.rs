//! Computes initial values, each after those that it reads.

use std::ops::Range;
use std::sync::Arc;

use super::resolver::Resolver;
use crate::board::Source;
use crate::config::formula::Body;
use crate::eval::Reads;
use crate::expr::Parsed;
use crate::{Decl, ExprKind, Mistake, Outcome, Term, ToggleId, Type, Value, graph, limits};

impl Resolver {
    /// Computes the initial values that `roots` need, and gives the order it did so in.
    pub(super) fn evaluate(&mut self, roots: Range<ToggleId>) -> Vec<ToggleId> {
        let config = self.resolved.config.clone();
        let sorted =
            graph::sort(config.toggles.len(), roots, &|id| &self.resolved.formula(id).reads);
        for cycle in &sorted.cycles {
            let path = graph::describe_cycle(cycle, &|id| &config.toggles[id].name);
            let blamed = cycle
                .iter()
                .copied()
                .find(|&id| self.resolved.origin(id).is_some())
                .unwrap_or(cycle[0]);
            let help = "give one of them a value that does not depend on the others";
            self.report.push(self.resolved.blame(
                blamed,
                format!("values depend on each other in a circle: {path}"),
                help,
            ));
        }
        for &id in &sorted.order {
            if let Outcome::Value(_) = self.resolved.outcome(id) {
                continue;
            }
            match self.evaluate_one(id) {
                Ok(outcome) => self.record(id, outcome),
                Err(mistake) => self.report.push(self.resolved.locate(id, *mistake)),
            }
        }
        sorted.order
    }

    /// Keeps an outcome and, if that is no value, the formula in its stead.
    fn record(&mut self, id: ToggleId, outcome: Outcome) {
        let resolved = &self.resolved;
        let source = matches!(outcome, Outcome::Function | Outcome::Opaque).then(|| {
            let formula = resolved.formula(id);
            let expr =
                formula.expression().filter(|_| outcome == Outcome::Function).map(|(expr, _)| expr);
            let renamed = resolved
                .origin(id)
                .and_then(|origin| origin.setting(&resolved.config).parameters.as_deref());
            let text = match expr.map(|expr| &expr.kind) {
                // As it is written, `yes` or text without quotes would be a name.
                Some(ExprKind::Literal(value @ (Value::Text(_) | Value::Int(_, Type::Int32)))) => {
                    value.in_formula()
                }
                _ => formula.scalar.text.clone(),
            };
            Arc::new(Source {
                text,
                parameters: renamed
                    .or(resolved.names.toggles[id].parameters())
                    .unwrap_or_default()
                    .to_vec(),
                body: expr.map(|expr| Parsed {
                    expr: expr.clone(),
                    reads: formula.reads.clone(),
                    unknown: Vec::new(),
                }),
            })
        });
        let slot = &mut self.resolved.slots[id];
        (slot.outcome, slot.source) = (outcome, source);
    }

    fn evaluate_one(&mut self, id: ToggleId) -> Result<Outcome, Box<Mistake>> {
        let toggle = &self.resolved.config.toggles[id];
        let formula = self.resolved.formula(id);

        let absent = || match toggle.decl {
            Decl::Record => Outcome::Value(Value::Int(0, Type::Bool)),
            Decl::Symbol => Outcome::Symbol(None),
            decl if decl.is_list() => Outcome::List(Vec::new()),
            _ => Outcome::Absent,
        };
        match &formula.body {
            _ if self.resolved.lacks_record_of(id) => return Ok(absent()),
            Body::Absent | Body::AbsentInRust => return Ok(absent()),
            Body::Present => return Ok(Outcome::Value(Value::Int(1, Type::Bool))),
            Body::Missing if toggle.field().is_none() => {
                self.report.push(self.resolved.unset(id));
                return Ok(Outcome::Failed);
            }
            Body::Missing => {
                let record = toggle.field().map_or(id, |field| field.record);
                if matches!(self.resolved.formula(record).body, Body::Missing) {
                    return Ok(Outcome::Failed);
                }
                let name = &self.resolved.config.toggles[record].name;
                let message =
                    format!("`{name}` is there, but has no `{}`", &toggle.name[name.len() + 1..]);
                self.report.push(self.resolved.blame(
                    record,
                    message,
                    "add it, or give the field a `DEFAULT`",
                ));
                return Ok(Outcome::Failed);
            }
            Body::Invalid => return Ok(Outcome::Failed),
            Body::Opaque | Body::OnlyC => return Ok(Outcome::Opaque),
            _ if toggle.decl == Decl::Custom
                && self.resolved.config.declarations[id].templates.rust.is_none() =>
            {
                return Ok(Outcome::Opaque);
            }
            _ => {}
        }
        for &read in &formula.reads {
            match (self.resolved.outcome(read), toggle.decl) {
                (Outcome::Failed, _) => return Ok(Outcome::Failed),
                (Outcome::Opaque, Decl::Untyped | Decl::Custom) => return Ok(Outcome::Opaque),
                (Outcome::Opaque, _) => {
                    self.resolved.require_values(&formula.scalar.text, &[read])?
                }
                _ => {}
            }
        }
        let expr = match &formula.body {
            Body::Expr(expr) => expr,
            Body::Symbol(choice) => {
                let mut lowering = self.budget.lowering(&self.resolved, &[], Reads::Initial);
                let word = lowering.choose(choice);
                if !self.budget.spend(lowering.expanded, &(0..formula.scalar.text.len()))? {
                    return Ok(Outcome::Failed);
                }
                return word.map(Outcome::Symbol);
            }
            Body::Alias(other) => return Ok(self.resolved.outcome(*other).clone()),
            _ => return self.evaluate_list(id),
        };
        if toggle.parameters().is_some() {
            return self.define_function(id);
        }
        let decl = toggle.decl;
        let mut lowering = self.budget.lowering(&self.resolved, &[], Reads::Initial);
        let term = lowering.formula(expr, &[], decl.ty());
        if !self.budget.spend(lowering.expanded, &expr.span)? {
            return Ok(Outcome::Failed);
        }
        match (term, decl) {
            (Ok(Term { op: crate::Op::Const(value), masks, .. }), _) => {
                self.resolved.slots[id].is_mask = masks;
                Ok(Outcome::Value(value))
            }
            (Err(mistake), Decl::Untyped | Decl::Typed(..)) => Err(mistake),
            _ => Ok(Outcome::Opaque),
        }
    }

    /// Reports the mistakes in the entries itself, since each has its own place.
    fn evaluate_list(&mut self, id: ToggleId) -> Result<Outcome, Box<Mistake>> {
        let mut list = Vec::new();
        let mut expanded = 0;
        let Body::List(entries) = &self.resolved.formula(id).body else {
            return Ok(Outcome::Failed);
        };
        let mut is_whole = true;
        let toggle = &self.resolved.names.toggles[id];
        for (index, formula) in entries.iter().enumerate() {
            let row = toggle.row(index);
            let mut lowering = self.budget.lowering(&self.resolved, row.as_slice(), Reads::Initial);
            let entry = lowering.entries(toggle, formula);
            expanded += lowering.expanded;
            match entry {
                _ if expanded > limits::EXPANDED_TOTAL => break,
                Ok(entries) => list.extend(entries),
                Err(mistake) => {
                    is_whole = false;
                    self.report.push(self.resolved.locate_in(id, formula, *mistake));
                }
            }
            if list.len() > limits::LIST_ENTRIES {
                let message =
                    format!("this list grows past the limit of {} entries", limits::LIST_ENTRIES);
                return Err(Mistake::anywhere(message, "keep large data in a file of its own"));
            }
        }
        Ok(if self.budget.spend(expanded, &(0..0))? && is_whole {
            Outcome::List(list)
        } else {
            Outcome::Failed
        })
    }
}
