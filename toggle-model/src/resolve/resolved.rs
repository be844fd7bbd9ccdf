//! The values of one characterization.

use std::collections::{HashMap, VecDeque};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::board::layered::Layered;
use crate::config::formula::Body;
use crate::config::inherit::{Step, in_force};
use crate::{
    Board, CharId, Config, Diagnostic, EntryId, Formula, Mistake, Origin, PointerWidth, Term,
    ToggleId, Type, limits,
};

/// A [`Board`], and where each of its values comes from.
#[derive(Debug, Clone)]
pub struct Resolved {
    /// The values.
    pub board: Board,
    /// What it was resolved from.
    pub config: Arc<Config>,
    /// The overlays on top of it, in file order.
    pub overlays: Vec<EntryId>,
    pub(crate) origins: Layered<Option<Origin>>,
    /// The formulas that stand in no one line: lists that were added to, and variables' values.
    pub(crate) composed: HashMap<ToggleId, Formula>,
    /// The name of each variable that sets an option.
    pub(crate) variables: HashMap<ToggleId, String>,
    /// The run-time formulas of derived toggles, and the bodies of parameterised ones with the
    /// type of their parameters.
    pub(crate) terms: HashMap<ToggleId, (Term, Type)>,
}

impl Deref for Resolved {
    type Target = Board;

    fn deref(&self) -> &Board {
        &self.board
    }
}

impl DerefMut for Resolved {
    fn deref_mut(&mut self) -> &mut Board {
        &mut self.board
    }
}

impl Resolved {
    /// With these lines in force, and no values yet.
    pub(crate) fn new(
        config: &Arc<Config>,
        id: CharId,
        width: PointerWidth,
        steps: &[Step],
    ) -> Self {
        let mut origins = vec![None; config.toggles.len()];
        let mut composed = HashMap::new();
        for step in steps {
            origins[step.toggle] = Some(step.origin);
            if step.adds {
                composed.entry(step.toggle).or_insert_with(|| {
                    let default = &config.declarations[step.toggle].default;
                    let line = |step: Step| {
                        step.origin.setting(config).formula.as_ref().unwrap_or(default)
                    };
                    compose(default, in_force(steps, step.toggle).into_iter().map(line))
                });
            }
        }
        Self {
            board: Board::new(config.names.clone(), id, width),
            config: config.clone(),
            overlays: Vec::new(),
            origins: Layered::new(origins),
            composed,
            variables: HashMap::new(),
            terms: HashMap::new(),
        }
    }

    /// Its name with those of its overlays, such as `REMOTE+DEBUG`.
    pub fn label(&self) -> String {
        let overlays = self.overlays.iter().map(|&overlay| &*self.config.entry(overlay).name);
        [self.name()].into_iter().chain(overlays).collect::<Vec<_>>().join("+")
    }

    /// Whether a toggle's value is its `UNDEFINED`.
    pub fn is_undefined_in_c(&self, id: ToggleId) -> bool {
        let is_it = |text: &String| {
            self.formula(id).text() == text || self.outcome(id).text().as_ref() == Some(text)
        };
        self.config.declarations[id].templates.undefined.as_ref().is_some_and(is_it)
    }

    /// Whether a toggle is the field of a record that is `NONE`.
    pub fn lacks_record_of(&self, id: ToggleId) -> bool {
        let field = self.config.toggles[id].field().filter(|field| !field.is_in_list);
        field.is_some_and(|field| matches!(self.formula(field.record).body, Body::Absent))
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
            None => &self.config.declarations[id].default,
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

/// The last of `lines`, with what the list had before in the place of its own name in each.
pub(super) fn compose<'a>(first: &'a Formula, lines: impl Iterator<Item = &'a Formula>) -> Formula {
    let entries_of = |formula: &'a Formula| match &formula.body {
        Body::List(_) | Body::AbsentInRust | Body::OnlyC => formula.items().iter().collect(),
        _ => VecDeque::from([formula]),
    };
    let is_earlier = |item: &Formula| matches!(item.body, Body::Earlier);
    let (mut last, mut entries) = (first, entries_of(first));
    for line in lines {
        let Some(at) = line.items().iter().position(is_earlier) else {
            (last, entries) = (line, entries_of(line));
            continue;
        };
        if !last.is_parsed() {
            continue;
        }
        let earlier = entries.len();
        for item in &line.items()[at + 1..] {
            if !is_earlier(item) {
                entries.push_back(item);
            } else if entries.len() <= limits::LIST_ENTRIES {
                (0..earlier).for_each(|index| entries.push_back(entries[index]));
            }
        }
        line.items()[..at].iter().rev().for_each(|item| entries.push_front(item));
        // One too many is enough for evaluation to refuse it.
        entries.truncate(limits::LIST_ENTRIES + 1);
        last = line;
    }
    if last.adds() {
        Formula::list(entries.into_iter().cloned().collect(), last.span().start)
    } else {
        last.clone()
    }
}

/// The values of a board or mix, and the mistakes in them.
pub type Resolution = (Resolved, Vec<Diagnostic>);
