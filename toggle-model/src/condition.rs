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
    /// Whether a mistake in the files makes the answer a guess.
    pub is_guess: bool,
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
        let parsed = self.config.parse_known(text)?;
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
        Ok(Condition { initially, live, var, reads, is_guess })
    }

    /// Evaluates an expression over the initial values, at type `ty` if one is given.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn evaluate_text(&self, text: &str, ty: Option<Type>) -> Result<Value, Box<Mistake>> {
        let term = Lowering::new(self, Reads::Initial).formula(
            &self.parse_evaluable(text)?.expr,
            &[],
            ty,
        )?;
        Ok(term.value().cloned().unwrap_or(Value::zero(term.ty)))
    }
}
