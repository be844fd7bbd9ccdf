//! What the YAML declares: environments, `VAR` options, and the values those may take.

use std::path::Path;
use std::sync::Arc;

use toggle_model::{
    Config, Diagnostic, Kind, PointerWidth, Resolved, Sources, ToggleId, Type, Value,
};

use super::{Refusal, Result, Setting, State};

pub struct Catalog {
    pub characterizations: Vec<Arc<Resolved>>,
    /// For environments that are no characterization.
    pub defaults: Arc<Resolved>,
}

impl Catalog {
    /// The error lists the mistakes in the files.
    pub fn read(dir: &Path) -> std::result::Result<Self, String> {
        let describe = |diagnostics: Vec<Diagnostic>| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            Vec::from_iter(errors.take(20).map(Diagnostic::to_string)).join("\n\nerror: ")
        };
        let (mut config, mut diagnostics) =
            Config::load(Sources::read(dir, dir).map_err(describe)?);
        config.require_characterization(&mut diagnostics);
        let (config, width) = (Arc::new(config), PointerWidth::default());
        let mut characterizations = Vec::new();
        for (resolved, mistakes) in config.resolve_all(width) {
            characterizations.push(Arc::new(resolved));
            diagnostics.extend(mistakes);
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(describe(diagnostics));
        }
        diagnostics.iter().for_each(|warning| crate::log(format_args!("warning: {warning}")));
        Ok(Self { characterizations, defaults: Arc::new(config.resolve_defaults(width)) })
    }

    /// The `VAR` options.
    pub fn variables(&self) -> impl Iterator<Item = (ToggleId, &toggle_model::Toggle)> {
        self.defaults.config.declared().filter(|(_, toggle)| {
            toggle.kind == Kind::Option && toggle.decl.is_var() && toggle.rust.is_none()
        })
    }
}

/// A `VAR` option in one environment.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub resolved: &'a Resolved,
    pub id: ToggleId,
}

impl<'a> Variable<'a> {
    pub fn declaration(self) -> &'a toggle_model::Toggle {
        &self.resolved.config.toggles[self.id]
    }

    pub fn initial(self) -> Value {
        self.resolved.value_or_stand_in(self.id)
    }

    pub fn is_bool(self) -> bool {
        self.declaration().decl.ty() == Some(Type::Bool)
    }

    /// Reads a value that a device would accept: an expression, or for text the text itself.
    pub fn parse(self, text: &str) -> Result<Value> {
        let value = self.read(text)?;
        let Value::Text(text) = &value else { return Ok(value) };
        let capacity = self.resolved.capacity(self.id);
        match self.violation(&value) {
            Some((message, help)) => Err(self.refuse(&message, &help)),
            None if text.len() > capacity => {
                Err(self
                    .refuse(&format!("a device has room for {capacity} bytes"), "raise MAX_LEN"))
            }
            None => Ok(value),
        }
    }

    /// [`Self::parse`] without the checks on text, whose capacity takes a pass over every
    /// characterization to find.
    fn read(self, text: &str) -> Result<Value> {
        match self.declaration().decl.ty() {
            Some(Type::CharArray) => Ok(Value::Text(text.into())),
            _ => self
                .resolved
                .value_for(self.id, text)
                .map_err(|it| self.refuse(&it.message, &it.help)),
        }
    }

    fn violation(self, value: &Value) -> Option<(String, String)> {
        self.resolved.constraints(self.id)?.violation(value)
    }

    fn refuse(self, message: &str, help: &str) -> Refusal {
        Refusal::Invalid(format!("{}: {message}; {help}", self.declaration().name))
    }

    /// Its value where it is on: the chosen one, else the initial one if that is on, else 1.
    /// A setting has passed [`Self::check`] before it is on.
    pub fn on_value(self, setting: &Setting) -> Result<Value> {
        match (&setting.value, self.initial()) {
            (Some(text), _) => self.read(text),
            (None, initial) if initial.is_on() => Ok(initial),
            (None, Value::Text(_)) => Err(self.refuse("it has no text yet", "give it a value")),
            (None, _) => self.parse("1"),
        }
    }

    /// Its value where it is off: zero if it is a number that may be zero, else the initial value.
    pub fn off_value(self) -> Value {
        let initial = self.initial();
        let zero = Value::zero(initial.ty());
        if zero.ty().is_text() || self.violation(&zero).is_some() { initial } else { zero }
    }

    /// Whether a device would accept its value where it is on.
    pub fn check(self, setting: &Setting) -> Result<()> {
        match &setting.value {
            Some(text) => self.parse(text).map(drop),
            None => self.on_value(setting).map(drop),
        }
    }

    /// The text of its value for the units that have it on or, if none do, for all.
    pub fn shown(self, setting: &Setting) -> String {
        let on = self.on_value(setting).ok().filter(|_| setting.state != State::Off);
        Self::write(&on.unwrap_or_else(|| self.off_value()))
    }

    /// The text that [`Self::parse`] reads as this value.
    pub fn write(value: &Value) -> String {
        match value {
            Value::Text(text) => text.to_string(),
            number => number.to_string(),
        }
    }
}
