//! Expressions from outside the two files: gates' conditions, and values that tests set.

use std::ops::Range;

use crate::eval::{Lowering, Reads};
use crate::expr::{self, Parsed};
use crate::{Config, Mistake, Outcome, Resolved, Term, ToggleId, Type, Value, did_you_mean};

/// A gate's condition in one characterization.
#[derive(Debug, Clone)]
pub struct Condition {
    /// Whether it holds for the initial values.
    pub initially: bool,
    /// What to compute at run time, if something it reads can change.
    pub live: Option<Term>,
    /// A toggle in it that is, or follows, a `VAR`.
    pub var: Option<ToggleId>,
    /// The toggles it names.
    pub reads: Vec<ToggleId>,
}

impl Config {
    pub(crate) fn unknown_name(
        &self,
        text: &str,
        span: &Range<usize>,
        otherwise: &str,
    ) -> Box<Mistake> {
        let name = &text[span.clone()];
        Mistake::new(
            span,
            format!("unknown name `{}`", crate::diagnostic::clip(name)),
            did_you_mean(name, &mut self.names(), otherwise),
        )
    }

    /// The mistake of needing the value of a C-only toggle that `text` names.
    pub(crate) fn c_only(&self, text: &str, id: ToggleId) -> Box<Mistake> {
        let name = &self.toggles[id].name;
        let span = expr::identifiers(text)
            .into_iter()
            .find(|span| text[span.clone()] == *name)
            .unwrap_or(0..text.len());
        Mistake::new(
            &span,
            format!("`{name}` is C-only, so its value is not known"),
            "give it a value that is a constant expression, and a `DECL` other than `CUSTOM`",
        )
    }

    /// Checks the syntax and names of an expression, and gives the toggles it names.
    ///
    /// # Errors
    /// The first mistake.
    pub fn reads_of(&self, text: &str) -> Result<Vec<ToggleId>, Box<Mistake>> {
        Ok(self.parse_known(text)?.reads)
    }

    fn parse_known(&self, text: &str) -> Result<Parsed, Box<Mistake>> {
        let parsed = expr::parse(text, self, &[])?;
        match parsed.unknown.first() {
            Some(span) if !self.incomplete => {
                Err(self.unknown_name(text, span, "declare it in defaults.yaml"))
            }
            _ => Ok(parsed),
        }
    }
}

impl Resolved {
    fn parse_evaluable(&self, text: &str) -> Result<Parsed, Box<Mistake>> {
        self.evaluable(text, self.config.parse_known(text)?)
    }

    fn evaluable(&self, text: &str, parsed: Parsed) -> Result<Parsed, Box<Mistake>> {
        match parsed.reads.iter().find(|&&read| matches!(self.outcome(read), Outcome::Opaque)) {
            Some(&read) => Err(self.config.c_only(text, read)),
            None => Ok(parsed),
        }
    }

    /// Evaluates a condition.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn condition(&self, text: &str) -> Result<Condition, Box<Mistake>> {
        let Parsed { expr, reads, unknown } = self.parse_evaluable(text)?;
        // A mistake in the files, which is reported there, makes the answer a guess.
        let is_guess = !unknown.is_empty()
            || reads.iter().any(|&read| matches!(self.outcome(read), Outcome::Failed));
        let initially = match Lowering::new(self, Reads::Initial).condition(&expr) {
            Ok(term) => term.value().is_some_and(Value::is_on),
            Err(_) if is_guess => false,
            Err(mistake) => return Err(mistake),
        };
        let mut live = None;
        if !is_guess
            && reads.iter().any(|&read| {
                self.config.toggles[read].is_handle
                    && (self.testing || self.config.toggles[read].follows_var)
            })
        {
            live = Some(Lowering::new(self, Reads::Current).condition(&expr)?)
                .filter(|term| term.value().is_none());
        }
        let var = reads.iter().copied().find(|&read| self.config.toggles[read].follows_var);
        Ok(Condition { initially, live, var, reads })
    }

    /// Evaluates an expression over the initial values, at type `ty` if one is given.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn evaluate_text(&self, text: &str, ty: Option<Type>) -> Result<Value, Box<Mistake>> {
        self.initial_value(&self.parse_evaluable(text)?, ty)
    }

    /// Evaluates `text` as a value for a toggle, by the rules of `char_ids.yaml`, and checks it
    /// against the toggle's `MIN`, `MAX`, `CHOICES` and `MAX_LEN`.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn value_for(&self, id: ToggleId, text: &str) -> Result<Value, Box<Mistake>> {
        let parsed = self.evaluable(text, self.config.read_value(id, text)?)?;
        let ty = self.config.toggles[id].decl.ty();
        let value = self.initial_value(&parsed, ty)?;
        let constraints = self.constraints(id);
        let comparable = match (ty, self.value(id)) {
            (None, Some(initial)) if constraints.is_some() => {
                self.initial_value(&parsed, Some(initial.ty()))?
            }
            _ => value.clone(),
        };
        match constraints.and_then(|constraints| constraints.violation(&comparable)) {
            Some((message, help)) => Err(Mistake::new(&(0..text.len()), message, help)),
            None => Ok(value),
        }
    }

    fn initial_value(&self, parsed: &Parsed, ty: Option<Type>) -> Result<Value, Box<Mistake>> {
        let term = Lowering::new(self, Reads::Initial).formula(&parsed.expr, &[], ty)?;
        Ok(term.value().cloned().unwrap_or(Value::zero(term.ty)))
    }
}
