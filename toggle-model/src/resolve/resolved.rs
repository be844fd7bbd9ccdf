//! The values of one characterization.

use std::collections::HashMap;
use std::sync::Arc;

use crate::config::Body;
use crate::config::inherit::{Inherited, in_force};
use crate::{
    CharId, Config, Constraints, Diagnostic, EntryId, Formula, Mistake, Origin, Outcome,
    PointerWidth, Term, ToggleId, Type, Value, limits,
};

/// One characterization, evaluated.
#[derive(Debug)]
pub struct Resolved {
    /// What it was resolved from.
    pub config: Arc<Config>,
    /// Which characterization it is.
    pub id: CharId,
    /// The overlays on top of it, in file order.
    pub overlays: Vec<EntryId>,
    /// The target's pointer width.
    pub width: PointerWidth,
    /// Whether `TESTING` is on.
    pub testing: bool,
    /// Whether `PRODUCTION` is on.
    pub production: bool,
    /// Whether conditions take every toggle for a constant.
    pub(crate) is_frozen: bool,
    pub(crate) origins: Vec<Option<Origin>>,
    /// The formulas that stand in no one line: lists that were added to, and variables' values.
    pub(crate) composed: HashMap<ToggleId, Formula>,
    /// The name of each variable that sets an option.
    pub(crate) variables: HashMap<ToggleId, String>,
    /// For each value that is hidden, a variable that it comes from.
    pub(crate) hidden: HashMap<ToggleId, String>,
    pub(crate) outcomes: Vec<Outcome>,
    /// For each toggle, whether it is an untyped one made with `~` or `<<`.
    pub(crate) masks: Vec<bool>,
    /// The run-time formulas of derived toggles, and the bodies of parameterised ones with the
    /// type of their parameters.
    pub(crate) terms: HashMap<ToggleId, (Term, Type)>,
    pub(crate) constraints: HashMap<ToggleId, Constraints>,
}

impl Resolved {
    /// With no values yet.
    pub(crate) fn new(
        config: &Arc<Config>,
        id: CharId,
        width: PointerWidth,
        inherited: &Inherited,
    ) -> Self {
        let count = config.toggles.len();
        let mut origins = vec![None; count];
        let mut composed = HashMap::new();
        for step in &inherited.steps {
            origins[step.toggle] = Some(step.origin);
            if step.adds {
                composed
                    .entry(step.toggle)
                    .or_insert_with(|| compose(config, inherited, step.toggle));
            }
        }
        Self {
            config: config.clone(),
            id,
            overlays: Vec::new(),
            composed,
            variables: HashMap::new(),
            hidden: HashMap::new(),
            width,
            testing: false,
            production: false,
            is_frozen: false,
            origins,
            outcomes: vec![Outcome::Failed; count],
            masks: vec![false; count],
            terms: HashMap::new(),
            constraints: HashMap::new(),
        }
    }

    /// The same with one toggle's value replaced, and with no condition following a change at run
    /// time. Other values stay, also those that were computed from it.
    pub fn frozen_with(mut self, id: ToggleId, outcome: Outcome) -> Self {
        self.outcomes[id] = outcome;
        Self { is_frozen: true, ..self }
    }

    /// The characterization's name.
    pub fn name(&self) -> &str {
        &self.config.characterizations[self.id].name
    }

    /// Its name with those of its overlays, such as `REMOTE+DEBUG`.
    pub fn label(&self) -> String {
        let overlays = self.overlays.iter().map(|&overlay| &*self.config.entry(overlay).name);
        Vec::from_iter([self.name()].into_iter().chain(overlays)).join("+")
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

    /// Whether a toggle's value is its `UNDEFINED`.
    pub fn is_undefined_in_c(&self, id: ToggleId) -> bool {
        let is_it = |text: &String| {
            self.formula(id).text() == text || self.outcome(id).text().as_ref() == Some(text)
        };
        self.config.toggles[id].undefined.as_ref().is_some_and(is_it)
    }

    /// Whether a toggle is the field of a record that is `NONE`.
    pub fn lacks_record_of(&self, id: ToggleId) -> bool {
        let field = self.config.toggles[id].field.as_ref().filter(|field| !field.is_in_list);
        field.is_some_and(|field| matches!(self.formula(field.record).body, Body::Absent))
    }

    /// The constraints of a toggle, if it has any.
    pub fn constraints(&self, id: ToggleId) -> Option<&Constraints> {
        self.constraints.get(&id)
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
        match self.composed.get(&id).or_else(|| self.override_of(id)) {
            Some(formula) => formula,
            None => &self.config.toggles[id].default,
        }
    }

    /// An error that points at a toggle's value.
    pub fn blame(&self, id: ToggleId, message: String, help: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(message)
            .at(self.config.sources.place(self.formula(id).span()))
            .help(help);
        self.attribute(id, self.origins[id], error)
    }

    /// Places a mistake in the formula in force for a toggle.
    pub(crate) fn locate(&self, id: ToggleId, mistake: Mistake) -> Diagnostic {
        self.locate_in(id, self.formula(id), mistake)
    }

    /// Places a mistake in that formula, or in an entry of it.
    pub(crate) fn locate_in(&self, id: ToggleId, part: &Formula, mistake: Mistake) -> Diagnostic {
        self.attribute(id, self.origins[id], part.scalar.locate(&self.config.sources, mistake))
    }

    pub(crate) fn attribute(
        &self,
        id: ToggleId,
        origin: Option<Origin>,
        diagnostic: Diagnostic,
    ) -> Diagnostic {
        let base = origin.map(|origin| origin.entry()).filter(|&base| base != self.id);
        Diagnostic {
            characterization: Some(self.label()),
            inherited_from: base.map(|base| self.config.entry(base).name.clone()),
            ..diagnostic.toggle(&self.config.toggles[id].name)
        }
    }
}

/// A list, with what it had before in the place of its own name in each line.
fn compose(config: &Config, inherited: &Inherited, id: ToggleId) -> Formula {
    let default = &config.toggles[id].default;
    let mut list = default.clone();
    for step in in_force(&inherited.steps, id) {
        let line = step.origin.setting(config).formula.as_ref().unwrap_or(default);
        let earlier = match &list.body {
            Body::List(earlier) => earlier.as_slice(),
            Body::OnlyC => &[],
            _ => std::slice::from_ref(&list),
        };
        list = match &line.body {
            Body::List(_) if step.adds && !list.is_parsed() => list,
            Body::List(entries) if step.adds => {
                let entries = entries.iter().flat_map(|entry| match entry.body {
                    Body::Earlier => earlier,
                    _ => std::slice::from_ref(entry),
                });
                // One too many is enough for evaluation to refuse it.
                Formula::list(
                    entries.take(limits::LIST_ENTRIES + 1).cloned().collect(),
                    line.span().start,
                )
            }
            _ => line.clone(),
        };
    }
    list
}
