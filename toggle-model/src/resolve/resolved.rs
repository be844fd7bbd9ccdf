//! The values of one characterization.

use std::collections::HashMap;
use std::sync::Arc;

use crate::config::inherit::Inherited;
use crate::{
    CharId, Config, Constraints, Diagnostic, Formula, Mistake, Origin, Outcome, PointerWidth,
    SourceFile, Term, ToggleId, Type, Value,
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
    /// Whether conditions take every toggle for a constant.
    pub(crate) is_frozen: bool,
    pub(crate) origins: Vec<Option<Origin>>,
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
        for &(toggle, origin) in &inherited.origins {
            origins[toggle] = Some(origin);
        }
        Self {
            config: config.clone(),
            id,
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
