//! What both stages of an expansion ask of the board, and where they note what they find.

use std::rc::Rc;
use std::sync::Arc;

use proc_macro2::{Span, TokenStream, TokenTree};
use toggle_model::{Condition, Mistake, Op, Resolved, Term, ToggleId};

use crate::code::{Coder, tokens};
use crate::expansion::{Question, Record};
use crate::note::{Note, Remark};
use crate::package::Package;
use crate::selection::Selection;
use crate::written::Written;

/// The expansion of one gate, with those nested in it.
pub(crate) struct Run<'a> {
    pub(crate) selection: &'a Selection,
    pub(crate) package: &'a dyn Package,
    pub(crate) record: Record,
}

/// A condition, evaluated.
pub(crate) struct Decision {
    pub(crate) written: Rc<Written>,
    pub(crate) condition: Arc<Condition>,
}

impl<'a> Run<'a> {
    pub(crate) fn resolved(&self) -> &'a Resolved {
        &self.selection.resolved
    }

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
        let config = &self.resolved().config;
        if trees.is_empty() {
            self.error(site, "expected a condition, such as `SERIAL_DEBUG == SER_DBG_UART3`");
            return None;
        }
        let written = Rc::new(Written::new(trees, config));
        self.record.questions.push(Question { written: written.clone(), earlier });
        let condition = self.selection.condition(&written.text);
        let condition = condition.map_err(|mistake| self.report(&written, &mistake)).ok()?;
        for &id in &condition.reads {
            if config.toggles[id].deprecated.is_some() {
                self.note(written.span_of(&config.toggles[id].name), Remark::Deprecated(id));
            }
        }
        Some(Decision { written, condition })
    }

    /// Notes that a `VAR` was asked to decide something at compile time, if one was.
    pub(crate) fn refuse_var(&mut self, decision: &Decision, what: &str) {
        let Some(id) = decision.condition.var else { return };
        let toggle = &self.resolved().config.toggles[id];
        let why = if toggle.decl.is_var() { "is a VAR" } else { "follows a VAR" };
        self.error_with_help(
            decision.written.span_of(&toggle.name),
            format!("`{}` {why}, which changes at run time, so it cannot {what}", toggle.name),
            "use `#[toggle(.., else = ..)]` on a non-const function, `is_active!` or `when_active!`",
        );
    }

    /// An expression that gives a condition's value now.
    pub(crate) fn current(&self, term: &Term) -> TokenStream {
        let mut code = Coder::in_gates(self.resolved()).truth(term);
        if self.reads_deprecated(term) {
            // The gate has been warned of once already.
            code = format!("{{ #[allow(deprecated)] let holds = {code}; holds }}");
        }
        tokens(&format!("({code})"))
    }

    fn reads_deprecated(&self, term: &Term) -> bool {
        match term.op {
            Op::Read(id) => self.resolved().config.toggles[id].deprecated.is_some(),
            _ => term.operands().into_iter().any(|operand| self.reads_deprecated(operand)),
        }
    }

    /// The symbol or list of this name, or the value that a board may lack.
    pub(crate) fn filled(&self, name: &str) -> Option<ToggleId> {
        let config = &self.resolved().config;
        let id = config.toggle(name.strip_prefix("r#").unwrap_or(name))?;
        (config.toggles[id].decl.is_symbol_or_list() || config.toggles[id].may_be_absent())
            .then_some(id)
    }

    /// The symbol or list that Rust calls `name`.
    pub(crate) fn symbol(&self, name: &str) -> Option<ToggleId> {
        self.resolved().config.symbol_or_list(name)
    }
}
