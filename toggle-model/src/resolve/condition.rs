//! Expressions from outside the files: gates' conditions, and values that tests set.

use std::ops::Range;

use crate::config::Body;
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

/// A condition whose names and syntax are right, for any characterization to decide.
pub struct ParsedCondition<'a> {
    text: &'a str,
    parsed: Parsed,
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
        .because(crate::Cause::UnknownName)
    }

    /// Checks the syntax and names of a condition.
    ///
    /// # Errors
    /// The first mistake.
    pub fn parse_condition<'a>(&self, text: &'a str) -> Result<ParsedCondition<'a>, Box<Mistake>> {
        Ok(ParsedCondition { text, parsed: self.parse_known(text, true)? })
    }

    fn parse_known(&self, text: &str, is_condition: bool) -> Result<Parsed, Box<Mistake>> {
        let parsed = expr::parse(text, self, &[])?;
        let mistake = match parsed.unknown.first() {
            _ if self.incomplete => None,
            Some(span) => Some(self.unknown_name(text, span, "declare it in defaults.yaml")),
            None if !self.has_symbols => None,
            None => {
                let misuse = self.misuse(&parsed.expr, is_condition).map(|(_, mistake)| mistake);
                misuse.or_else(|| self.unknown_word(&parsed.expr))
            }
        };
        mistake.map_or(Ok(parsed), Err)
    }

    /// A condition with the answers that `outcome` gives in place of its questions about a symbol
    /// or a list. `None` if it has a mistake.
    pub fn settle_condition(&self, text: &str, id: ToggleId, outcome: &Outcome) -> Option<String> {
        let expr = self.parse_known(text, true).ok()?.expr;
        let settled = self.settle(text, &expr, &|asked| (asked == id).then_some(outcome));
        Some([&text[..expr.span.start], &settled, &text[expr.span.end..]].concat())
    }
}

impl Resolved {
    /// The mistake of needing the value of a C-only toggle that `text` names.
    pub(crate) fn c_only(&self, text: &str, id: ToggleId) -> Box<Mistake> {
        let name = &self.config.toggles[id].name;
        let span = expr::identifiers(text)
            .into_iter()
            .find(|span| text[span.clone()] == *name)
            .unwrap_or(0..text.len());
        let help = match self.config.near_miss(id, self.formula(id)) {
            Some(near_miss) => format!("in its value, {}: {}", near_miss.message, near_miss.help),
            None => {
                "give it a value that is a constant expression, and a `DECL` other than `CUSTOM`"
                    .to_owned()
            }
        };
        Mistake::new(&span, format!("`{name}` is C-only, so its value is not known"), help)
    }

    fn parse_evaluable(&self, text: &str, is_condition: bool) -> Result<Parsed, Box<Mistake>> {
        let parsed = self.config.parse_known(text, is_condition)?;
        self.require_evaluable(text, &parsed).map(|()| parsed)
    }

    fn require_evaluable(&self, text: &str, parsed: &Parsed) -> Result<(), Box<Mistake>> {
        match parsed.reads.iter().find(|&&read| matches!(self.outcome(read), Outcome::Opaque)) {
            Some(&read) => Err(self.c_only(text, read)),
            None => Ok(()),
        }
    }

    /// A condition with what this board says of some toggles in the place of their names.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn settle_condition(
        &self,
        text: &str,
        toggles: &[ToggleId],
    ) -> Result<String, Box<Mistake>> {
        let config = &self.config;
        let expr = config.parse_known(text, true)?.expr;
        let mut settled =
            config.settle(text, &expr, &|id| toggles.contains(&id).then(|| self.outcome(id)));
        settled = [&text[..expr.span.start], &settled, &text[expr.span.end..]].concat();
        for name in expr::identifiers(&settled).into_iter().rev() {
            let id = config.toggle(&settled[name.clone()]).filter(|id| toggles.contains(id));
            if let Some(value) = id.and_then(|id| self.value(id)) {
                let cast = if value.ty().is_text() {
                    String::new()
                } else {
                    format!("({})", value.ty().c())
                };
                settled.replace_range(name, &format!("({cast}{})", value.in_formula()));
            }
        }
        Ok(settled)
    }

    /// Evaluates a condition.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn condition(&self, text: &str) -> Result<Condition, Box<Mistake>> {
        self.decide(&self.config.parse_condition(text)?)
    }

    /// [`Self::condition`] after parsing.
    ///
    /// # Errors
    /// The first mistake that it has with these values.
    pub fn decide(&self, condition: &ParsedCondition<'_>) -> Result<Condition, Box<Mistake>> {
        self.require_evaluable(condition.text, &condition.parsed)?;
        let Parsed { expr, reads, unknown } = &condition.parsed;
        // A mistake in the files, which is reported there, makes the answer a guess.
        let is_guess = !unknown.is_empty()
            || reads.iter().any(|&read| matches!(self.outcome(read), Outcome::Failed));
        let initially = match Lowering::new(self, Reads::Initial).condition(expr) {
            Ok(term) => term.value().is_some_and(Value::is_on),
            Err(_) if is_guess => false,
            Err(mut mistake) => {
                if let Some(variable) = self.hidden_among(reads) {
                    mistake.message =
                        format!("with the variable `{variable}` as it is, this has no value");
                    mistake.help = "check the variable, whose value is not shown".to_owned();
                }
                return Err(mistake);
            }
        };
        let mut live = None;
        if !is_guess
            && !self.is_frozen
            && reads.iter().any(|&read| {
                self.config.toggles[read].is_handle
                    && (self.testing || self.config.toggles[read].follows_var)
            })
        {
            live = Some(Lowering::new(self, Reads::Current).condition(expr)?)
                .filter(|term| term.value().is_none());
        }
        let var = reads.iter().copied().find(|&read| self.config.toggles[read].follows_var);
        Ok(Condition { initially, live, var, reads: reads.clone() })
    }

    /// Evaluates an expression over the initial values, at type `ty` if one is given.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn evaluate_text(&self, text: &str, ty: Option<Type>) -> Result<Value, Box<Mistake>> {
        self.initial_value(&self.parse_evaluable(text, ty == Some(Type::Bool))?, ty)
    }

    /// Evaluates `text` as a value for a toggle, by the rules of `char_ids.yaml`, and checks it
    /// against the toggle's `MIN`, `MAX`, `CHOICES` and `MAX_LEN`.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn value_for(&self, id: ToggleId, text: &str) -> Result<Value, Box<Mistake>> {
        let parsed = self.config.read_value(id, text)?;
        self.require_evaluable(text, &parsed)?;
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

    /// [`Self::value_for`] for any toggle that has a value, a symbol or a list.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn outcome_for(&self, id: ToggleId, text: &str) -> Result<Outcome, Box<Mistake>> {
        let toggle = &self.config.toggles[id];
        if !toggle.decl.is_symbol_or_list() {
            return self.value_for(id, text).map(Outcome::Value);
        }
        let lowering = || Lowering::new(self, Reads::Initial);
        let formula = self.config.read_formula(id, text)?;
        let outcome = match &formula.body {
            Body::Symbol(choice) => Outcome::Symbol(self.choose(&mut lowering(), choice)?),
            Body::List(entries) => Outcome::List(
                entries
                    .iter()
                    .map(|entry| self.entries(&mut lowering(), id, entry))
                    .collect::<Result<Vec<_>, _>>()?
                    .concat(),
            ),
            Body::Alias(other) => self.outcome(*other).clone(),
            _ => Outcome::Failed,
        };
        let constraints = self.constraints(id).cloned().unwrap_or_default();
        match self.violations(id, (&outcome, &formula), &constraints).into_iter().next() {
            Some((_, (message, help))) => Err(Mistake::new(&(0..text.len()), message, help)),
            None => Ok(outcome),
        }
    }

    fn initial_value(&self, parsed: &Parsed, ty: Option<Type>) -> Result<Value, Box<Mistake>> {
        let term = Lowering::new(self, Reads::Initial).formula(&parsed.expr, &[], ty)?;
        Ok(term.value().cloned().unwrap_or(Value::zero(term.ty)))
    }
}
