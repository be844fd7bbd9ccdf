//! What both stages of an expansion ask of the board, and where they note what they find.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream, TokenTree};
use toggle_model::{Board, Condition, Mistake, Op, Term, ToggleId};

use crate::code::{Coder, tokens};
use crate::expansion::{Question, Record};
use crate::note::{Note, Remark};
use crate::package::Package;
use crate::row;
use crate::written::Written;

/// The expansion of one gate, with those nested in it.
pub(crate) struct Run<'a> {
    pub(crate) board: &'a Board,
    pub(crate) package: &'a dyn Package,
    pub(crate) record: Record,
}

/// A condition, evaluated.
pub(crate) struct Decision {
    pub(crate) written: Rc<Written>,
    pub(crate) condition: Condition,
}

impl Run<'_> {
    pub(crate) fn note(&mut self, span: Span, remark: Remark) {
        self.record.notes.push(Note { span, remark, cfgs: Vec::new() });
    }

    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.note(span, Remark::Invalid(message.into(), None));
    }

    pub(crate) fn error_with_help(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.note(span, Remark::Invalid(message.into(), Some(help.into())));
    }

    /// Notes a mistake that the model has found in some tokens.
    pub(crate) fn report(&mut self, written: &Written, mistake: &Mistake) {
        self.error_with_help(written.span_at(mistake.span.start), &mistake.message, &mistake.help);
    }

    /// Evaluates a condition, or notes why not. `site` is blamed if there is none.
    pub(crate) fn decide(&mut self, trees: &[TokenTree], site: Span) -> Option<Decision> {
        self.decide_after(Vec::new(), trees, site)
    }

    /// [`Self::decide`] for a branch that counts only if `earlier` conditions fail.
    pub(crate) fn decide_after(
        &mut self,
        earlier: Vec<Rc<Written>>,
        trees: &[TokenTree],
        site: Span,
    ) -> Option<Decision> {
        let names = &self.board.names;
        if trees.is_empty() {
            self.error(site, "expected a condition, such as `SERIAL_DEBUG == SER_DBG_UART3`");
            return None;
        }
        let written = Rc::new(Written::new(trees, names));
        self.record.questions.push(Question { written: written.clone(), earlier });
        let condition = self.evaluate(&written);
        let condition = condition.map_err(|mistake| self.report(&written, &mistake)).ok()?;
        for &id in &condition.reads {
            if names.toggles[id].deprecated.is_some() {
                self.note(written.span_of(&names.toggles[id].name), Remark::Deprecated(id));
            }
        }
        Some(Decision { written, condition })
    }

    fn evaluate(&mut self, written: &Written) -> Result<Condition, Box<Mistake>> {
        self.record.reads_values |= written.is_of_a_row();
        let possible = row::possible(self.board, &written.rows, &written.traces);
        let mut answers = possible.iter().map(|rows| self.board.condition(&written.text, rows));
        let first = answers.next().transpose()?;
        let others: Vec<Condition> = answers.collect::<Result<_, _>>()?;
        let is_sure = |first: &Condition| {
            let both = |other: &Condition| {
                [first, other].map(|answer| {
                    (
                        answer.initially,
                        answer.live.as_ref().map(|term| self.current(term).to_string()),
                    )
                })
            };
            others.iter().map(both).all(|[first, other]| first == other)
        };
        first.filter(is_sure).ok_or_else(|| {
            let name = &self.board.names.toggles[written.traces[0].toggle].name;
            Mistake::anywhere(
                format!("inside a macro, this gate cannot tell which record `{name}` is asked of"),
                "put the gate on the macro's call, below `#[toggle_each]`",
            )
        })
    }

    /// Notes that a `VAR` was asked to decide something at compile time, if one was.
    pub(crate) fn refuse_var(&mut self, decision: &Decision, what: &str) {
        let Some(id) = decision.condition.var else { return };
        let toggle = &self.board.names.toggles[id];
        let why = if toggle.decl.is_var() { "is a VAR" } else { "follows a VAR" };
        self.error_with_help(
            decision.written.span_of(&toggle.name),
            format!("`{}` {why}, which changes at run time, so it cannot {what}", toggle.name),
            "use `#[toggle(.., else = ..)]` on a non-const function, `is_active!` or `when_active!`",
        );
    }

    /// An expression that gives a condition's value now.
    pub(crate) fn current(&self, term: &Term) -> TokenStream {
        let mut code = Coder::in_gates(self.board).truth(term);
        if self.reads_deprecated(term) {
            // The gate has been warned of once already.
            code = format!("{{ #[allow(deprecated)] let holds = {code}; holds }}");
        }
        tokens(&format!("({code})"))
    }

    fn reads_deprecated(&self, term: &Term) -> bool {
        match term.op {
            Op::Read(id) => self.board.names.toggles[id].deprecated.is_some(),
            _ => term.operands().into_iter().any(|operand| self.reads_deprecated(operand)),
        }
    }

    /// The symbol or list of this name, or the value that a board may lack.
    pub(crate) fn filled(&self, name: &str) -> Option<ToggleId> {
        let names = &self.board.names;
        let id = names.toggle(name.strip_prefix("r#").unwrap_or(name))?;
        (names.toggles[id].decl.is_symbol_or_list() || names.toggles[id].may_be_absent())
            .then_some(id)
    }

    /// The symbol or list that Rust calls `name`.
    pub(crate) fn symbol(&self, name: &str) -> Option<ToggleId> {
        self.board.names.symbol_or_list(name)
    }
}
