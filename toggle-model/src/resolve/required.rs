//! Options that have no `DEFAULT`.

use crate::config::formula::Body;
use crate::{Cause, Config, Diagnostic, Resolved, ToggleId};

impl Config {
    /// Whether an option has no `DEFAULT`.
    pub fn is_required(&self, id: ToggleId) -> bool {
        matches!(self.declarations[id].default.body, Body::Missing)
            && self.toggles[id].field().is_none()
    }

    /// Whether the build may set an option through a variable, which only the build knows.
    pub fn may_come_from_variable(&self, id: ToggleId) -> bool {
        self.declarations[id].env().is_some()
            || (self.sources.is_library && self.takes_variables(id))
    }

    /// Whether the overlay of some group sets an option, itself or through a part.
    pub fn may_come_from_pick(&self, id: ToggleId) -> bool {
        let mut picks = self.groups.iter().flat_map(|(_, members)| members);
        picks.any(|&pick| self.inherit(pick).steps.iter().any(|step| step.toggle == id))
    }

    /// Tells which variable would set each required option that is missed.
    pub fn name_missing_variables(&self, package: &str, mistakes: &mut [Diagnostic]) {
        for mistake in mistakes.iter_mut().filter(|mistake| mistake.cause == Cause::Unset) {
            let id = mistake.toggle.as_ref().and_then(|name| self.toggle(name));
            let mut variables = self.variable_names(package).into_iter();
            if let Some((_, name)) = variables.find(|(own, _)| Some(*own) == id) {
                mistake.help = Some(format!("set the variable `{name}` for the build"));
            }
        }
    }
}

impl Resolved {
    /// Whether a required option has no value here.
    pub fn is_unset(&self, id: ToggleId) -> bool {
        self.config.is_required(id) && matches!(self.formula(id).body, Body::Missing)
    }

    /// Takes back the mistakes about those required options that something else may yet set.
    pub fn leave_open(
        &mut self,
        mistakes: &mut Vec<Diagnostic>,
        may_be_set: impl Fn(ToggleId) -> bool,
    ) {
        let count = mistakes.len();
        mistakes.retain(|mistake| {
            let id = mistake.toggle.as_ref().and_then(|name| self.config.toggle(name));
            mistake.cause != Cause::Unset || !id.is_some_and(&may_be_set)
        });
        if mistakes.len() < count {
            self.is_broken = mistakes.iter().any(Diagnostic::is_error);
        }
    }

    pub(super) fn unset(&self, id: ToggleId) -> Diagnostic {
        let (config, name) = (&self.config, &self.config.toggles[id].name);
        let error = if config.sources.is_library {
            self.blame(
                id,
                format!("`{name}` has no default, and nothing sets it"),
                "give it a `DEFAULT`",
            )
        } else {
            let board = &config.characterizations[self.id];
            let message =
                format!("`{name}` has no default, and `{}` does not set it", self.label());
            let help = format!("add a line `{name}: ..`, or give the option a `DEFAULT`");
            let place = config.sources.place(board.at..board.at + board.name.len());
            self.attribute(id, None, Diagnostic::error(message).at(place).help(help))
        };
        Diagnostic { cause: Cause::Unset, ..error }
    }
}
