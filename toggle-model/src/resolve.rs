//! The values of one characterization.

use std::ops::Range;
use std::sync::Arc;

use crate::config::Body;
use crate::diagnostic::Report;
use crate::eval::{Lowering, Reads};
use crate::inherit::Inherited;
use crate::sparse::Sparse;
use crate::{
    CharId, Config, Constraints, Decl, Diagnostic, Formula, Mistake, Origin, Outcome, PointerWidth,
    SourceFile, Term, ToggleId, Type, Value, graph, limits,
};

/// One characterization, evaluated.
#[derive(Debug)]
pub struct Resolved {
    /// What it was resolved from.
    pub config: Arc<Config>,
    /// Which characterization it is.
    pub id: CharId,
    /// The target's pointer width.
    pub width: PointerWidth,
    /// Whether `TESTING` is on.
    pub testing: bool,
    /// Whether `PRODUCTION` is on.
    pub production: bool,
    origins: Vec<Option<Origin>>,
    outcomes: Vec<Outcome>,
    /// For each toggle, whether it is an untyped one made with `~` or `<<`.
    pub(crate) masks: Vec<bool>,
    /// The run-time formulas of derived toggles, and the bodies of parameterised ones with the
    /// type of their parameters.
    pub(crate) terms: Sparse<(Term, Type)>,
    pub(crate) constraints: Sparse<Constraints>,
    /// Operations that calls have expanded to so far.
    expanded: usize,
    /// Whether a base is unknown or circular.
    lacks_base: bool,
}

impl Config {
    /// Evaluates one characterization and checks its values.
    pub fn resolve(
        self: &Arc<Self>,
        id: CharId,
        width: PointerWidth,
    ) -> (Resolved, Vec<Diagnostic>) {
        Resolved::new(self, id, width, &self.inherit(id)).checked()
    }

    /// The values if nothing is set. `CHAR_ID` is that of the first characterization.
    pub fn resolve_defaults(self: &Arc<Self>, width: PointerWidth) -> Resolved {
        Resolved::new(self, 0, width, &Inherited::default()).checked().0
    }

    /// [`Self::resolve`] for every characterization, in file order.
    pub fn resolve_all(
        self: &Arc<Self>,
        width: PointerWidth,
    ) -> impl Iterator<Item = (Resolved, Vec<Diagnostic>)> {
        self.inherit_all()
            .enumerate()
            .map(move |(id, inherited)| Resolved::new(self, id, width, &inherited).checked())
    }

    /// The value of one toggle in every characterization where it has one.
    pub(crate) fn values_of(
        self: &Arc<Self>,
        toggle: ToggleId,
        width: PointerWidth,
    ) -> impl Iterator<Item = Value> {
        self.inherit_all().enumerate().filter_map(move |(id, inherited)| {
            let mut resolved = Resolved::new(self, id, width, &inherited);
            resolved.evaluate(toggle..toggle + 1, &mut Report::default());
            resolved.value(toggle).cloned()
        })
    }
}

impl Resolved {
    fn new(config: &Arc<Config>, id: CharId, width: PointerWidth, inherited: &Inherited) -> Self {
        let count = config.toggles.len();
        let mut origins = vec![None; count];
        for &(toggle, origin) in &inherited.origins {
            origins[toggle] = Some(origin);
        }
        Self {
            config: config.clone(),
            id,
            width,
            testing: false,
            production: false,
            origins,
            outcomes: vec![Outcome::Failed; count],
            masks: vec![false; count],
            terms: Sparse::default(),
            constraints: Sparse::default(),
            expanded: 0,
            lacks_base: inherited.broken,
        }
    }

    /// The mistakes there would be if a running program had set these variables.
    pub fn mistakes_with(&self, variables: &[(ToggleId, Value)]) -> Vec<Diagnostic> {
        let mut running = Self::new(&self.config, self.id, self.width, &Inherited::default());
        running.origins.clone_from(&self.origins);
        running.masks.clone_from(&self.masks);
        for id in (0..self.outcomes.len()).filter(|&id| self.terms.get(id).is_none()) {
            running.outcomes[id] = self.outcomes[id].clone();
        }
        for (id, value) in variables {
            running.outcomes[*id] = Outcome::Value(value.clone());
        }
        running.checked().1
    }

    fn checked(self) -> (Self, Vec<Diagnostic>) {
        let (config, mut resolved) = (self.config.clone(), self);
        let mut report = Report::default();
        let order = resolved.evaluate(0..config.toggles.len(), &mut report);
        let is_on = |name| {
            config.toggle(name).and_then(|mode| resolved.value(mode)).is_some_and(Value::is_on)
        };
        (resolved.testing, resolved.production) = (is_on("TESTING"), is_on("PRODUCTION"));
        for toggle in order {
            resolved.lower_for_run_time(toggle, &mut report);
        }
        // Without all its bases a characterization would break constraints that it keeps.
        if !resolved.lacks_base {
            resolved.check_constraints(&mut report);
        }
        (resolved, report.finish())
    }

    /// Computes the initial values that `roots` need, and gives the order it did so in.
    fn evaluate(&mut self, roots: Range<ToggleId>, report: &mut Report) -> Vec<ToggleId> {
        let config = self.config.clone();
        let sorted = graph::sort(config.toggles.len(), roots, &|id| &self.formula(id).reads);
        for cycle in &sorted.cycles {
            let path = graph::describe_cycle(cycle, &|id| &config.toggles[id].name);
            let blamed =
                cycle.iter().copied().find(|&id| self.origins[id].is_some()).unwrap_or(cycle[0]);
            let help = "give one of them a value that does not depend on the others";
            report.push(self.blame(
                blamed,
                format!("values depend on each other in a circle: {path}"),
                help,
            ));
        }
        for &id in &sorted.order {
            if let Outcome::Value(_) = self.outcomes[id] {
                continue;
            }
            match self.evaluate_one(id, report) {
                Ok(outcome) => self.outcomes[id] = outcome,
                Err(mistake) => report.push(self.locate(id, *mistake)),
            }
        }
        sorted.order
    }

    fn evaluate_one(&mut self, id: ToggleId, report: &mut Report) -> Result<Outcome, Box<Mistake>> {
        let (toggle, formula) = (&self.config.toggles[id], self.formula(id));
        match &formula.body {
            Body::Invalid => return Ok(Outcome::Failed),
            Body::Opaque => return Ok(Outcome::Opaque),
            _ if matches!(toggle.decl, Decl::Custom) && toggle.rust.is_none() => {
                return Ok(Outcome::Opaque);
            }
            _ => {}
        }
        for &read in &formula.reads {
            match (&self.outcomes[read], toggle.decl) {
                (Outcome::Failed, _) => return Ok(Outcome::Failed),
                (Outcome::Opaque, Decl::Untyped | Decl::Custom) => return Ok(Outcome::Opaque),
                (Outcome::Opaque, _) => return Err(self.c_only(&formula.scalar.text, read)),
                _ => {}
            }
        }
        let expr = match &formula.body {
            Body::Expr(expr) => expr,
            Body::Symbol(choice) => return self.choose(choice).map(Outcome::Symbol),
            Body::Alias(other) => return Ok(self.outcomes[*other].clone()),
            _ => return self.evaluate_list(id, report),
        };
        if toggle.parameters.is_some() {
            return self.define_function(id);
        }
        let decl = toggle.decl;
        let (result, expanded) = {
            let mut lowering = self.lowering(Reads::Initial);
            (lowering.formula(expr, &[], decl.ty()), lowering.expanded)
        };
        let (term, span) = (result, expr.span.clone());
        if !self.spend(expanded, &span)? {
            return Ok(Outcome::Failed);
        }
        match (term, decl) {
            (Ok(Term { op: crate::Op::Const(value), masks, .. }), _) => {
                self.masks[id] = masks;
                Ok(Outcome::Value(value))
            }
            (Err(mistake), Decl::Untyped | Decl::Typed(..)) => Err(mistake),
            _ => Ok(Outcome::Opaque),
        }
    }

    /// A lowering that stops at once if the characterization's calls have expanded too far.
    pub(crate) fn lowering(&self, reads: Reads) -> Lowering<'_> {
        let mut lowering = Lowering::new(self, reads);
        if self.expanded > limits::EXPANDED_TOTAL {
            lowering.expanded = limits::EXPANDED_NODES + 1;
        }
        lowering
    }

    /// Counts expanded operations. Fails when they pass the limit, and is `false` from then on.
    pub(crate) fn spend(
        &mut self,
        operations: usize,
        span: &Range<usize>,
    ) -> Result<bool, Box<Mistake>> {
        if self.expanded > limits::EXPANDED_TOTAL {
            return Ok(false);
        }
        self.expanded += operations;
        if self.expanded > limits::EXPANDED_TOTAL {
            let message = format!(
                "calls in this characterization expand past the limit of {} operations",
                limits::EXPANDED_TOTAL
            );
            return Err(Mistake::new(
                span,
                message,
                "give results that are used often names of their own",
            ));
        }
        Ok(true)
    }

    /// The characterization's name.
    pub fn name(&self) -> &str {
        &self.config.characterizations[self.id].name
    }

    /// What a toggle comes to.
    pub fn outcome(&self, id: ToggleId) -> &Outcome {
        &self.outcomes[id]
    }

    /// A toggle's initial value, if it has one.
    pub fn value(&self, id: ToggleId) -> Option<&Value> {
        match &self.outcomes[id] {
            Outcome::Value(value) => Some(value),
            _ => None,
        }
    }

    /// A toggle's initial value or, so that a mistake causes no others, a harmless one of its type.
    pub fn value_or_stand_in(&self, id: ToggleId) -> Value {
        match (self.value(id), self.config.toggles[id].decl.ty().unwrap_or(Type::Int32)) {
            (Some(value), _) => value.clone(),
            (None, ty @ (Type::CharArray | Type::Float | Type::Double)) => Value::zero(ty),
            (None, ty) => Value::Int(1, ty),
        }
    }

    /// The entry that sets an option, if any does. It may set it back to the default.
    pub fn origin(&self, id: ToggleId) -> Option<Origin> {
        self.origins[id]
    }

    fn override_of(&self, id: ToggleId) -> Option<&Formula> {
        self.origins[id]?.setting(&self.config).formula.as_ref()
    }

    /// The formula in force for a toggle.
    pub fn formula(&self, id: ToggleId) -> &Formula {
        match self.override_of(id) {
            Some(formula) => formula,
            None => &self.config.toggles[id].default,
        }
    }

    /// The file that holds [`Self::formula`].
    fn file_of(&self, id: ToggleId) -> &SourceFile {
        let sources = &self.config.sources;
        if self.override_of(id).is_some() { &sources.char_ids } else { &sources.defaults }
    }

    /// An error that points at a toggle's value.
    pub fn blame(&self, id: ToggleId, message: String, help: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(message)
            .at(self.file_of(id).place(self.formula(id).span()))
            .help(help);
        self.attribute(id, self.origins[id], error)
    }

    /// Places a mistake in the formula in force for a toggle.
    pub(crate) fn locate(&self, id: ToggleId, mistake: Mistake) -> Diagnostic {
        self.locate_in(id, self.formula(id), mistake)
    }

    /// Places a mistake in that formula, or in an entry of it.
    pub(crate) fn locate_in(&self, id: ToggleId, part: &Formula, mistake: Mistake) -> Diagnostic {
        self.attribute(id, self.origins[id], part.scalar.locate(self.file_of(id), mistake))
    }

    pub(crate) fn attribute(
        &self,
        id: ToggleId,
        origin: Option<Origin>,
        diagnostic: Diagnostic,
    ) -> Diagnostic {
        let base = origin.map(|origin| origin.characterization).filter(|&base| base != self.id);
        Diagnostic {
            characterization: Some(self.name().to_owned()),
            inherited_from: base.map(|base| self.config.characterizations[base].name.clone()),
            ..diagnostic.toggle(&self.config.toggles[id].name)
        }
    }
}
