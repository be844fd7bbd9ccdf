//! Values from the environment, which win over the board's.
//!
//! One that comes through `ENV` may be a password. So it is hidden, with all that is computed from it.

use super::resolved::compose;
use crate::{Config, Diagnostic, Formula, Mistake, Resolved, ToggleId, Type, Value, variable_name};

/// A variable that is set.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    /// The option that it is for.
    pub toggle: ToggleId,
    /// Its name.
    pub name: String,
    /// Its value.
    pub text: String,
}

impl Config {
    /// The variables that can set options, each after those that it wins over. `package` is that of
    /// a library.
    pub fn variable_names(&self, package: &str) -> Vec<(ToggleId, String)> {
        let mut names = Vec::new();
        for (id, toggle) in self.toggles.iter().enumerate() {
            if self.sources.is_library && self.takes_variables(id) {
                names.push((id, variable_name(package, &toggle.name)));
            }
            names.extend(self.declarations[id].env().map(|name| (id, name.to_owned())));
        }
        names
    }

    /// Those that `lookup` has a value for. An empty one counts only as text.
    pub fn variables(
        &self,
        package: &str,
        lookup: &dyn Fn(&str) -> Option<String>,
    ) -> Vec<Variable> {
        let set = self.variable_names(package).into_iter().filter_map(|(toggle, name)| {
            let is_text = self.toggles[toggle].decl.ty() == Some(Type::CharArray);
            let text = lookup(&name).filter(|text| is_text || !text.trim().is_empty())?;
            Some(Variable { toggle, name, text })
        });
        set.collect()
    }

    /// For each toggle, whether a variable can change its value on some board.
    pub fn open_to_variables(&self) -> Vec<bool> {
        let followers = self.followers(self.variable_names("").into_iter().map(|(id, _)| id));
        followers.iter().map(Option::is_some).collect()
    }

    fn formula_of(&self, variable: &Variable) -> Result<Formula, Box<Mistake>> {
        let toggle = &self.toggles[variable.toggle];
        let text = match toggle.decl.ty() {
            Some(Type::CharArray) => Value::Text(variable.text.as_str().into()).in_formula(),
            _ => variable.text.trim().to_owned(),
        };
        let mut formula = self.read_formula(variable.toggle, &text, true)?;
        if formula.reads.iter().any(|&read| self.toggles[read].follows_var) {
            return Err(Mistake::anywhere("this changes at run time", "give a constant"));
        }
        formula.move_to(self.declarations[variable.toggle].at.unwrap_or(0));
        Ok(formula)
    }
}

impl Resolved {
    /// Puts the variables' formulas in force, before anything is evaluated.
    pub(super) fn set_variables(&mut self, variables: &[Variable]) -> Vec<Diagnostic> {
        let mut mistakes = Vec::new();
        for variable in variables {
            let id = variable.toggle;
            self.variables.insert(id, variable.name.clone());
            let formula = self.config.formula_of(variable).unwrap_or_else(|mistake| {
                mistakes.push(self.blame(id, mistake.message, mistake.help));
                Formula::invalid()
            });
            // A board's line for a library's field gives it the record, as one for its own field does.
            if let Some(field) = self.config.toggles[id].field()
                && self.config.declarations[id].env() != Some(&variable.name)
            {
                self.composed.insert(field.record, Formula::present(formula.span().start));
            }
            let formula = compose(self.formula(id), [&formula].into_iter());
            self.composed.insert(id, formula);
        }
        mistakes
    }

    /// Marks what is hidden. `order` has each toggle after those that it reads.
    pub(super) fn find_hidden(&mut self, order: &[ToggleId]) {
        if self.variables.is_empty() {
            return;
        }
        for &id in order {
            let env = self.config.declarations[id].env();
            let own = self.variables.get(&id).filter(|&name| Some(name.as_str()) == env);
            if let Some(name) = own.or_else(|| self.hidden_among(&self.formula(id).reads)) {
                let name = name.clone();
                self.hidden.insert(id, name);
            }
        }
    }

    /// The variable that gives a toggle its value, if one does.
    pub fn variable(&self, id: ToggleId) -> Option<&str> {
        self.variables.get(&id).map(String::as_str)
    }

    /// Says where a wrong value came from, and takes out of the message what is hidden.
    pub(super) fn mind_variables(&self, diagnostic: &mut Diagnostic) {
        let Some(id) = diagnostic.toggle.as_ref().and_then(|name| self.config.toggle(name)) else {
            return;
        };
        let (toggle, declaration) = (&self.config.toggles[id], &self.config.declarations[id]);
        let in_rules =
            || declaration.constraint_formulas().find_map(|rule| self.hidden_among(&rule.reads));
        if let Some(variable) = self.hidden.get(&id).or_else(in_rules) {
            diagnostic.message = format!(
                "with the variable `{variable}` as it is, `{}` has no value that it may take",
                toggle.name
            );
            diagnostic.help =
                Some(format!("the value is not shown; it must fit {}", self.config.demands(id)));
        } else if let Some(variable) = self.variable(id) {
            diagnostic.message = format!("in the variable `{variable}`, {}", diagnostic.message);
        }
        if let (Some(at), Some(_)) = (declaration.at, self.variable(id)) {
            let env = declaration.setters().and_then(|setters| setters.env.as_ref());
            let span = env.map_or(at..at + toggle.name.len(), |env| env.1.clone());
            diagnostic.place = Some(self.config.sources.place(span));
            diagnostic.inherited_from = None;
        }
    }
}
