//! Expressions from outside the files: gates' conditions, and values that tests set.

use crate::eval::{Lowering, Reads};
use crate::expr::{self, Parsed, Scope};
use crate::names::toggle::Handle;
use crate::{Board, Mistake, Names, Outcome, Row, Term, ToggleId, Type, Value};

type Result<T> = std::result::Result<T, Box<Mistake>>;

/// A gate's condition on one board.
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

/// A condition whose names and syntax are right, for any board to decide.
pub struct ParsedCondition<'a> {
    text: &'a str,
    rows: &'a [Row],
    parsed: Parsed,
}

impl Names {
    /// Checks the syntax and names of a condition that stands in these rows.
    ///
    /// # Errors
    /// The first mistake.
    pub fn parse_condition<'a>(
        &self,
        text: &'a str,
        rows: &'a [Row],
    ) -> Result<ParsedCondition<'a>> {
        Ok(ParsedCondition { text, rows, parsed: self.parse_known(text, rows, true)? })
    }

    fn parse_known(&self, text: &str, rows: &[Row], is_condition: bool) -> Result<Parsed> {
        let lists: Vec<ToggleId> = rows.iter().map(|row| row.list).collect();
        let scope = Scope { lists: &lists, ..Scope::of(self) };
        let parsed = expr::parse(text, scope)?;
        let mistake = match parsed.unknown.first() {
            _ if self.incomplete => None,
            Some(span) => Some(self.unknown_name(text, span, "declare it in defaults.yaml")),
            None if !self.has_symbols => None,
            None => {
                let misuse = scope.misuse(&parsed.expr, is_condition).map(|(_, mistake)| mistake);
                misuse.or_else(|| self.unknown_word(&parsed.expr))
            }
        };
        mistake.map_or(Ok(parsed), Err)
    }

    /// A condition with the answers that `outcome` gives in place of its questions about a symbol,
    /// a list, or whether a value is there. `None` if it has a mistake.
    pub fn settle_condition(&self, text: &str, id: ToggleId, outcome: &Outcome) -> Option<String> {
        let expr = self.parse_known(text, &[], true).ok()?.expr;
        let settled = self.settle(text, &expr, &|asked| (asked == id).then_some(outcome));
        Some([&text[..expr.span.start], &settled, &text[expr.span.end..]].concat())
    }
}

impl Board {
    /// Evaluates a condition that stands in these rows.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn condition(&self, text: &str, rows: &[Row]) -> Result<Condition> {
        self.decide(&self.names.parse_condition(text, rows)?)
    }

    /// Evaluates a condition.
    ///
    /// # Errors
    /// The first mistake that it has with these values.
    pub fn decide(&self, condition: &ParsedCondition<'_>) -> Result<Condition> {
        let ParsedCondition { text, rows, parsed: Parsed { expr, reads, unknown } } = condition;
        self.require_values(text, reads)?;
        // A mistake in the files, which is reported there, makes the answer a guess.
        let is_guess = !unknown.is_empty()
            || reads.iter().any(|&read| matches!(self.outcome(read), Outcome::Failed));
        let initially = match Lowering::new(self, rows, Reads::Initial).condition(expr) {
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
        let toggles = &self.names.toggles;
        let may_change = |&read: &ToggleId| {
            toggles[read].handle != Handle::No && (self.testing || toggles[read].follows_var)
        };
        let mut live = None;
        if !is_guess && !self.is_frozen && reads.iter().any(may_change) {
            live = Some(Lowering::new(self, rows, Reads::Current).condition(expr)?)
                .filter(|term| term.value().is_none());
        }
        let var = reads.iter().copied().find(|&read| toggles[read].follows_var);
        Ok(Condition { initially, live, var, reads: reads.clone() })
    }

    /// Evaluates an expression over the initial values, at type `ty` if one is given.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn evaluate_text(&self, text: &str, ty: Option<Type>) -> Result<Value> {
        let parsed = self.names.parse_known(text, &[], ty == Some(Type::Bool))?;
        self.require_values(text, &parsed.reads)?;
        self.initial_value(&parsed, ty)
    }

    pub(crate) fn initial_value(&self, parsed: &Parsed, ty: Option<Type>) -> Result<Value> {
        let term = Lowering::new(self, &[], Reads::Initial).formula(&parsed.expr, &[], ty)?;
        Ok(term.value().cloned().unwrap_or(Value::zero(term.ty)))
    }
}
