//! The values that a `VAR` option may take.

use std::sync::OnceLock;

use toggle_model::{Mistake, Resolved, ToggleId, Type, Value};

use super::refusal::{Refusal, Result};
use super::setting::Setting;

/// A `VAR` option in one environment.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub resolved: &'a Resolved,
    pub id: ToggleId,
    /// The bytes that its text may have, which take a pass over every characterization to find.
    pub capacity: &'a OnceLock<usize>,
}

impl<'a> Variable<'a> {
    pub fn declaration(self) -> &'a toggle_model::Toggle {
        &self.resolved.config.toggles[self.id]
    }

    pub fn rollout(self) -> Option<u8> {
        self.resolved.config.declarations[self.id].rollout()
    }

    pub fn initial(self) -> Value {
        // A required option may have no value outside the boards, and is off there.
        let zero = || Value::zero(self.resolved.value_or_stand_in(self.id).ty());
        self.resolved.value(self.id).map_or_else(zero, Clone::clone)
    }

    pub fn is_bool(self) -> bool {
        self.declaration().decl.ty() == Some(Type::Bool)
    }

    /// Reads a value that a device would accept: an expression, or for text the text itself.
    pub fn parse(self, text: &str) -> Result<Value> {
        let value = match self.declaration().decl.ty() {
            Some(Type::CharArray) => Value::Text(text.into()),
            _ => self
                .resolved
                .value_for(self.id, text)
                .map_err(|it| self.refuse(&it.message, &it.help))?,
        };
        let Value::Text(text) = &value else { return Ok(value) };
        let capacity = *self.capacity.get_or_init(|| self.resolved.capacity(self.id));
        match self.violation(&value) {
            Some(mistake) => Err(self.refuse(&mistake.message, &mistake.help)),
            None if text.len() > capacity => {
                Err(self
                    .refuse(&format!("a device has room for {capacity} bytes"), "raise MAX_LEN"))
            }
            None => Ok(value),
        }
    }

    fn violation(self, value: &Value) -> Option<Box<Mistake>> {
        self.resolved.constraints(self.id)?.violation(value)
    }

    fn refuse(self, message: &str, help: &str) -> Refusal {
        Refusal::Invalid(format!("{}: {message}; {help}", self.declaration().name))
    }

    /// Its value where it is on: the chosen one, else the initial one if that is on, else 1.
    fn on_value(self, setting: &Setting) -> Result<Value> {
        match (&setting.value, self.initial()) {
            (Some(text), _) => self.parse(text),
            (None, initial) if initial.is_on() && self.is_bool() => Ok(initial),
            (None, initial) if initial.is_on() => self.known_initial(),
            (None, Value::Text(_)) => Err(self.refuse("it has no text yet", "give it a value")),
            (None, _) => self.parse("1"),
        }
    }

    /// Its value where it is off: zero if it is a number that may be zero, else the initial value.
    pub fn off_value(self) -> Value {
        self.zero().unwrap_or_else(|| self.initial())
    }

    /// [`Self::off_value`], to send to a device.
    pub fn checked_off_value(self) -> Result<Value> {
        self.zero().map_or_else(|| self.known_initial(), Ok)
    }

    fn zero(self) -> Option<Value> {
        let zero = Value::zero(self.initial().ty());
        (!zero.ty().is_text() && self.violation(&zero).is_none()).then_some(zero)
    }

    /// The initial value, unless firmware may have been built with another.
    fn known_initial(self) -> Result<Value> {
        match self.resolved.config.declarations[self.id].env() {
            Some(name) => Err(self.refuse(
                &format!("its initial value may come from `{name}`, which the server cannot know"),
                "give it a value, or clear it with DEFAULT",
            )),
            None if self.resolved.is_unset(self.id) => {
                Err(self.refuse("it has no initial value here", "give it a value"))
            }
            None => Ok(self.initial()),
        }
    }

    /// [`Self::on_value`], if a device would accept that and it still means what was chosen.
    pub fn checked(self, setting: &Setting) -> Result<Value> {
        let value = self.on_value(setting)?;
        let Some(choice) = &setting.choice else { return Ok(value) };
        // A value that is kept as written may be an expression that differs between boards.
        let is_number = setting.value.as_deref() == Some(&Self::write(&value));
        match self.choices().iter().find(|it| is_number && it.0 == *choice && it.1 != value) {
            Some((_, now)) => {
                Err(self
                    .refuse(&format!("`{choice}` was {value} and is now {now}"), "set it again"))
            }
            None => Ok(value),
        }
    }

    pub fn choices(self) -> &'a [(String, Value)] {
        self.resolved.constraints(self.id).map_or(&[], |constraints| &constraints.choices)
    }

    /// The name that a value has among the `CHOICES`.
    pub fn choice(self, value: &Value) -> Option<&'a str> {
        let named =
            |it: &&(String, Value)| it.1 == *value && self.resolved.config.toggle(&it.0).is_some();
        self.choices().iter().find(named).map(|choice| choice.0.as_str())
    }

    /// The text that [`Self::parse`] reads as this value.
    pub fn write(value: &Value) -> String {
        match value {
            Value::Text(text) => text.to_string(),
            number => number.to_string(),
        }
    }
}
