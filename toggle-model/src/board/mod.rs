//! One board or mix with its values: all that an expression or a gate can ask about.

pub(crate) mod condition;
pub(crate) mod constraints;
pub(crate) mod layered;
pub(crate) mod outcome;
mod packed;

use std::collections::HashMap;
use std::sync::Arc;

use crate::expr::{self, Parsed};
use crate::names::toggle::Handle;
use crate::{CharId, Mistake, Names, PointerWidth, Row, ToggleId, Type, Value};
use constraints::Constraints;
use layered::Layered;
use outcome::Outcome;

/// The values of one board, or of a board with overlays. It needs no file.
#[derive(Debug, Clone)]
pub struct Board {
    /// What there are values of.
    pub names: Arc<Names>,
    /// Which characterization it is.
    pub id: CharId,
    /// The target's pointer width.
    pub width: PointerWidth,
    /// Whether `TESTING` is on.
    pub testing: bool,
    /// Whether `PRODUCTION` is on.
    pub production: bool,
    /// Whether an error has been reported for it, so that its gates need only cause no others.
    pub is_broken: bool,
    /// Whether conditions take every toggle for a constant.
    pub(crate) is_frozen: bool,
    pub(crate) slots: Layered<Slot>,
    /// For each value that is hidden, a variable that it comes from.
    pub(crate) hidden: HashMap<ToggleId, String>,
}

/// What a board has of one toggle.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Slot {
    pub(crate) outcome: Outcome,
    pub(crate) constraints: Option<Arc<Constraints>>,
    pub(crate) source: Option<Arc<Source>>,
    /// Whether it is an untyped value made with `~` or `<<`.
    pub(crate) is_mask: bool,
    /// Whether it is computed at run time, from something that can change.
    pub(crate) is_derived: bool,
}

/// A formula that has no value: the body of a function, or text for C.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) text: String,
    pub(crate) parameters: Vec<String>,
    /// Only a function has this.
    pub(crate) body: Option<Parsed>,
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.parameters == other.parameters
    }
}

impl Board {
    /// With no values yet.
    pub(crate) fn new(names: Arc<Names>, id: CharId, width: PointerWidth) -> Self {
        Self {
            slots: Layered::new(vec![Slot::default(); names.toggles.len()]),
            names,
            id,
            width,
            testing: false,
            production: false,
            is_broken: false,
            is_frozen: false,
            hidden: HashMap::new(),
        }
    }

    /// Replaces one toggle's value, and lets no condition follow a change at run time. Other values
    /// stay, also those that were computed from it.
    pub fn freeze_with(&mut self, id: ToggleId, outcome: Outcome) {
        self.slots[id].outcome = outcome;
        self.is_frozen = true;
    }

    /// The characterization's name.
    pub fn name(&self) -> &str {
        &self.names.boards[self.id].name
    }

    /// What a toggle comes to.
    pub fn outcome(&self, id: ToggleId) -> &Outcome {
        &self.slots[id].outcome
    }

    /// What a toggle comes to in some rows, where each of their fields is that row's value.
    pub fn outcome_in(&self, id: ToggleId, rows: &[Row]) -> &Outcome {
        match rows.iter().find(|row| self.names.toggles[id].record_list() == Some(row.list)) {
            Some(row) => self.outcome(id).entries().get(row.index).unwrap_or(&Outcome::Failed),
            None => self.outcome(id),
        }
    }

    /// The same where a list is wanted. A field that has no list in its row gives that of all rows.
    pub(crate) fn list_in(&self, id: ToggleId, rows: &[Row]) -> &Outcome {
        let is_list_in_a_row = self.names.toggles[id].is_list_of_lists();
        self.outcome_in(id, if is_list_in_a_row { rows } else { &[] })
    }

    /// The rows of a list of records.
    pub fn rows(&self, list: ToggleId) -> impl Iterator<Item = Row> + use<> {
        let first = self.names.toggles[list].fields().first();
        let count = first.map_or(0, |&field| self.outcome(field).entries().len());
        (0..count).map(move |index| Row { list, index })
    }

    /// The lists of records whose row matters to a toggle: its own, or those of what a function reads.
    pub fn lists_read_by(&self, id: ToggleId) -> Vec<ToggleId> {
        let (mut reached, mut lists) = (vec![id], Vec::new());
        let mut done = 0;
        while let Some(&id) = reached.get(done) {
            lists.extend(self.names.toggles[id].record_list().filter(|list| !lists.contains(list)));
            for read in self.body(id).into_iter().flat_map(|body| &body.reads) {
                if !reached.contains(read) {
                    reached.push(*read);
                }
            }
            done += 1;
        }
        lists
    }

    /// That of a parameterised toggle.
    pub(crate) fn body(&self, id: ToggleId) -> Option<&Parsed> {
        self.slots[id].source.as_ref()?.body.as_ref()
    }

    /// A toggle's initial value, if it has one.
    pub fn value(&self, id: ToggleId) -> Option<&Value> {
        self.outcome(id).value()
    }

    /// A toggle's initial value or, so that a mistake causes no others, a harmless one of its type.
    pub fn value_or_stand_in(&self, id: ToggleId) -> Value {
        match (self.value(id), self.names.toggles[id].decl.ty().unwrap_or(Type::Int32)) {
            (Some(value), _) => value.clone(),
            (None, ty @ (Type::CharArray | Type::Float | Type::Double)) => Value::zero(ty),
            (None, ty) => Value::Int(1, ty),
        }
    }

    /// The constraints of a toggle, if it has any that are the same in all its rows.
    pub fn constraints(&self, id: ToggleId) -> Option<&Constraints> {
        self.slots[id].constraints.as_deref()
    }

    /// Whether a program can set the toggle.
    pub fn is_settable(&self, id: ToggleId) -> bool {
        let toggle = &self.names.toggles[id];
        (toggle.decl.is_var() || (self.testing && !toggle.is_mode()))
            && toggle.handle == Handle::Own
            && *self.outcome(id) != Outcome::Absent
    }

    /// Whether the toggle's value can differ from its initial one.
    pub fn can_change(&self, id: ToggleId) -> bool {
        self.is_settable(id) || self.slots[id].is_derived
    }

    /// Whether a toggle's value must stay out of messages and documentation.
    pub fn is_hidden(&self, id: ToggleId) -> bool {
        self.hidden.contains_key(&id)
    }

    pub(crate) fn hidden_among(&self, toggles: &[ToggleId]) -> Option<&String> {
        toggles.iter().find_map(|id| self.hidden.get(id))
    }

    /// Fails if `text`, which `reads` these, needs the value of a C-only toggle.
    pub(crate) fn require_values(
        &self,
        text: &str,
        reads: &[ToggleId],
    ) -> Result<(), Box<Mistake>> {
        let needed = |&id: &ToggleId| {
            let toggle = &self.names.toggles[id];
            let spans = expr::identifiers(text)
                .into_iter()
                .filter(|span| text[span.clone()] == toggle.name);
            let is_only_asked_for = |span: &std::ops::Range<usize>| {
                let before = text[..span.start].trim_end().strip_suffix('(');
                (toggle.is_optional || toggle.decl == crate::Decl::Symbol)
                    && before.is_some_and(|before| before.trim_end().ends_with("DEFINED"))
            };
            let mut spans = spans.peekable();
            match spans.peek() {
                None => Some((id, 0..text.len())),
                Some(_) => spans.find(|span| !is_only_asked_for(span)).map(|span| (id, span)),
            }
        };
        let mut opaque =
            reads.iter().filter(|&&read| matches!(self.outcome(read), Outcome::Opaque));
        let Some((id, span)) = opaque.find_map(needed) else { return Ok(()) };
        let name = &self.names.toggles[id].name;
        let source = self.slots[id].source.as_ref();
        let help = match source.and_then(|source| self.names.near_miss(id, &source.text)) {
            Some(near_miss) => format!("in its value, {}: {}", near_miss.message, near_miss.help),
            None => {
                "give it a value that is a constant expression, and a `DECL` other than `CUSTOM`"
                    .to_owned()
            }
        };
        let message = format!("`{name}` is C-only, so its value is not known");
        Err(Mistake::new(&span, message, help))
    }
}
