//! Passes a gate's tokens to the model as text, and its mistakes back to the tokens.

use std::ops::Range;
use std::sync::Arc;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use toggle_model::{limits, Condition, Mistake, Term, ToggleId};

use super::state::Gate;
use crate::code::{tokens, Coder};

/// Tokens written out in the value language.
pub(super) struct Written {
    pub(super) text: String,
    /// The offset in `text` of each token.
    spans: Vec<(usize, Span)>,
}

impl Written {
    pub(super) fn new(trees: &[TokenTree]) -> Self {
        let mut written = Self { text: String::with_capacity(64), spans: Vec::with_capacity(8) };
        for tree in trees {
            written.push(tree, 0);
        }
        written
    }

    fn push(&mut self, tree: &TokenTree, depth: usize) {
        self.spans.push((self.text.len(), tree.span()));
        match tree {
            TokenTree::Punct(punct) => {
                self.text.push(punct.as_char());
                if let Spacing::Joint = punct.spacing() {
                    return;
                }
            }
            TokenTree::Group(group) => {
                let marks = match group.delimiter() {
                    Delimiter::Parenthesis | Delimiter::None => ['(', ')'],
                    Delimiter::Bracket => ['[', ']'],
                    Delimiter::Brace => ['{', '}'],
                };
                self.text.push(marks[0]);
                // The parser refuses the brackets so far, so there is no need to go deeper.
                if depth <= limits::EXPRESSION_DEPTH {
                    group.stream().into_iter().for_each(|inner| self.push(&inner, depth + 1));
                }
                self.text.truncate(self.text.trim_end().len());
                self.spans.push((self.text.len(), group.span_close()));
                self.text.push(marks[1]);
            }
            TokenTree::Ident(_) | TokenTree::Literal(_) => {
                let word = tree.to_string();
                self.text +=
                    if matches!(word.as_bytes(), [b'r', b'#', ..]) { &word[2..] } else { &word };
            }
        }
        self.text.push(' ');
    }

    /// The span of the token at an offset.
    fn span_at(&self, offset: usize) -> Span {
        self.spans
            .iter()
            .rfind(|(start, _)| *start <= offset)
            .map_or_else(Span::call_site, |(_, span)| *span)
    }

    fn span_of(&self, name: &str) -> Span {
        let is_it = |span: &Range<usize>| self.text[span.clone()] == *name;
        self.span_at(
            toggle_model::identifiers(&self.text)
                .into_iter()
                .find(is_it)
                .map_or(0, |span| span.start),
        )
    }
}

/// A condition, evaluated.
pub(super) struct Decision {
    pub(super) written: Written,
    pub(super) condition: Arc<Condition>,
}

/// A condition that kept code and that a test may make false.
#[derive(Clone)]
pub(super) struct Guard {
    text: String,
    holds: TokenStream,
}

impl Guard {
    /// A statement that panics in `function` if the condition no longer holds.
    pub(super) fn check(&self, function: &Ident) -> TokenStream {
        let (holds, text, name) = (&self.holds, self.text.trim(), function.to_string());
        quote!(if !#holds { crate::__toggles::stale_gate(#name, #text) })
    }
}

impl Gate<'_> {
    /// Evaluates a condition, or reports why not. `site` is blamed if there is none.
    pub(super) fn decide(&mut self, trees: &[TokenTree], site: Span) -> Option<Decision> {
        if trees.is_empty() {
            self.error(site, "expected a condition, such as `SERIAL_DEBUG == SER_DBG_UART3`");
            return None;
        }
        let written = Written::new(trees);
        let condition = self
            .selection
            .condition(&written.text)
            .map_err(|mistake| self.report(&written, &mistake))
            .ok()?;
        for &id in &condition.reads {
            if self.resolved.config.toggles[id].deprecated.is_some() {
                self.warn_if_deprecated(
                    id,
                    written.span_of(&self.resolved.config.toggles[id].name),
                );
            }
        }
        Some(Decision { written, condition })
    }

    pub(super) fn report(&mut self, written: &Written, mistake: &Mistake) {
        self.error(
            written.span_at(mistake.span.start),
            format!("{}\nhelp: {}", mistake.message, mistake.help),
        );
    }

    /// Calls the deprecated macro that `toggles!` made for the toggle.
    pub(super) fn warn_if_deprecated(&mut self, id: ToggleId, span: Span) {
        let toggle = &self.resolved.config.toggles[id];
        if toggle.deprecated.is_some() {
            let marker = Ident::new(&format!("toggle_{}", toggle.name), span);
            self.notes.push(quote_spanned!(span=> crate::__toggles::#marker! {}));
        }
    }

    /// Reports that a `VAR` was asked to decide something at compile time.
    pub(super) fn refuse_var(&mut self, decision: &Decision, what: &str) {
        let Some(id) = decision.condition.var else { return };
        let toggle = &self.resolved.config.toggles[id];
        let why = if toggle.decl.is_var() { "is a VAR" } else { "follows a VAR" };
        let message = format!(
            "`{}` {why}, which changes at run time, so it cannot {what}\n\
             help: use `#[toggle(.., else = ..)]` on a non-const function, `is_active!` or `when_active!`",
            toggle.name
        );
        self.error(decision.written.span_of(&toggle.name), message);
    }

    /// An expression that gives the condition's value now.
    pub(super) fn current(&self, term: &Term) -> TokenStream {
        let coder = Coder {
            resolved: self.resolved,
            rt: "crate::__toggles",
            handles: "crate::__toggles::live::",
            parameters: &[],
        };
        let mut code = coder.truth(term);
        if self.reads_deprecated(term) {
            // The gate has been warned of once already.
            code = format!("{{ #[allow(deprecated)] let holds = {code}; holds }}");
        }
        tokens(&format!("({code})"))
    }

    fn reads_deprecated(&self, term: &Term) -> bool {
        match term.op {
            toggle_model::Op::Read(id) => self.resolved.config.toggles[id].deprecated.is_some(),
            _ => term.operands().into_iter().any(|operand| self.reads_deprecated(operand)),
        }
    }

    pub(super) fn guard(&self, text: &str, condition: &Condition) -> Option<Guard> {
        Some(Guard { text: text.to_owned(), holds: self.current(condition.live.as_ref()?) })
    }
}
