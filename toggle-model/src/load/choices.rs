//! The values of symbols and lists.

use std::collections::HashSet;
use std::ops::Range;

use super::fields::Reporter;
use super::formula::Reading;
use crate::config::formula::{Body, Choice};
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::expr::{self, Operand};
use crate::read::{Field, Node, Scalar};
use crate::{Config, Decl, Diagnostic, Formula, Mistake, Sources, ToggleId, limits};

type Result<T> = std::result::Result<T, Box<Mistake>>;

impl Reporter<'_> {
    /// The unparsed value of a toggle with this `DECL`, or `None` after a mistake.
    pub(super) fn formula(&mut self, mut field: Field, decl: Decl) -> Option<Formula> {
        if let Node::Map(lines) = &mut field.value
            && (decl.is_symbol_or_list() || decl.ty().is_some() || decl == Decl::Untyped)
            && let Some(index) =
                lines.iter().position(|line| matches!(&*line.key.text, "C" | "ONLY_C"))
            && let Node::Scalar(text) = &lines[index].value
        {
            let text = text.clone();
            match (lines.len(), &*lines[index].key.text) {
                (1, "C") => return Some(Formula::new(text, Body::AbsentInRust)),
                (1, _) => return Some(Formula::new(text, Body::OnlyC)),
                (2, "C") if lines[1 - index].key.text == "RUST" => {
                    let rust = lines.swap_remove(1 - index);
                    let formula = match rust.value {
                        Node::Map(_) => Formula::new(self.scalar(rust)?, Body::Opaque),
                        _ => self.formula(rust, decl)?,
                    };
                    return Some(Formula { in_c: Some(text.text.trim().into()), ..formula });
                }
                _ => {}
            }
        }
        let (Node::List(_), true) = (&field.value, decl.is_list()) else {
            return Some(Formula::new(self.scalar(field)?, Body::Opaque));
        };
        let Field { key, value: Node::List(items), .. } = field else { return None };
        if items.len() > limits::LIST_ENTRIES {
            let message =
                format!("this list is longer than the limit of {} entries", limits::LIST_ENTRIES);
            self.error(key.span(), message, "keep large data in a file of its own");
            return None;
        }
        let mut entries = Vec::with_capacity(items.len());
        for item in items {
            let Node::Scalar(entry) = item else {
                let message = format!("`{}` takes a flat list", clip(&key.text));
                self.error(
                    key.span(),
                    message,
                    "put quotes around an entry that holds `: ` or brackets",
                );
                return None;
            };
            let at = if entry.verbatim { entry.at } else { entry.at.max(key.at) };
            entries.push(Formula::new(Scalar { at, ..entry }, Body::Opaque));
        }
        Some(Formula::list(entries, key.at))
    }
}

impl Reading<'_> {
    /// Whether a toggle is a list whose entries could be values of this one.
    pub(super) fn is_list_of_these(&self, id: ToggleId) -> bool {
        let other = &self.config.toggles[id];
        let [ours, theirs] = [self.decl, other.decl].map(Decl::entry);
        other.decl.is_list()
            && (!other.is_list_of_lists() || other.record_list() == self.toggle.record_list())
            && (ours == theirs || (ours.ty().is_some() && ours.ty() == theirs.ty()))
    }

    /// [`Self::parse`] for a list.
    pub(super) fn parse_list(&self, formula: &mut Formula, reporter: &mut Reporter<'_>) {
        let is_invalid = |formula: &Formula| matches!(formula.body, Body::Invalid);
        let mut refuse = |formula: &mut Formula, message: String, help: &str| {
            reporter.error(formula.span(), message, help);
            formula.body = Body::Invalid;
        };
        let name = &self.toggle.name;
        let is_alike = |id: &ToggleId| self.is_list_of_these(*id);
        let Body::List(entries) = &mut formula.body else {
            return match self.config.toggle(formula.text()).filter(is_alike) {
                Some(id) => (formula.body, formula.reads) = (Body::Alias(id), vec![id]),
                None => {
                    let help = format!("write it as `[{}]`", clip(formula.text()));
                    refuse(formula, format!("`{name}` takes a list, not one value"), &help)
                }
            };
        };
        let reading = Reading { decl: self.decl.entry(), ..*self };
        // Alone, or in a `DEFAULT`, the list's own name would add nothing. There it is a word.
        let may_add = self.is_setting && entries.len() > 1;
        for entry in entries.iter_mut() {
            if self.toggle.is_list_of_lists() && self.is_whole_field {
                Reading { is_whole_field: false, ..*self }.parse(entry, reporter);
                formula.reads.extend(&entry.reads);
                continue;
            }
            // In a row, the name of a field between brackets is that row's value.
            let is_list_here = |id: &ToggleId| is_alike(id) && self.scope.decl(*id).is_list();
            match self.config.toggle(entry.text()).filter(is_list_here) {
                Some(_) if entry.text() == name && may_add => entry.body = Body::Earlier,
                Some(id) if entry.text() != name => {
                    entry.body = Body::Alias(id);
                    entry.reads = vec![id];
                }
                _ => reading.parse(entry, reporter),
            }
            formula.reads.extend(&entry.reads);
        }
        if entries.iter().any(is_invalid) {
            formula.body = Body::Invalid;
        }
    }

    /// [`Self::parse`] for a symbol.
    pub(super) fn parse_symbol(&self, formula: &mut Formula, reporter: &mut Reporter<'_>) {
        let text = &formula.scalar.text;
        formula.body = match self.choice(text, 0..text.len(), &mut formula.reads, 0) {
            Ok(choice) => Body::Symbol(choice),
            Err(mistake) => {
                if !self.config.incomplete || mistake.cause != crate::Cause::UnknownName {
                    reporter.push(formula.scalar.locate(reporter.sources, *mistake));
                }
                formula.reads.clear();
                Body::Invalid
            }
        };
    }

    fn template(
        &self,
        text: &str,
        span: Range<usize>,
        reads: &mut Vec<ToggleId>,
    ) -> Result<Choice> {
        let written = &text[span.clone()];
        let marks: Vec<_> = written.match_indices('@').map(|(at, _)| at).collect();
        let mut slots = Vec::new();
        for pair in marks.chunks(2) {
            let &[open, close] = pair else {
                return Err(Mistake::new(
                    &span,
                    "this `@` has no partner",
                    "write a toggle's value as `@NAME@`",
                ));
            };
            let name = span.start + open + 1..span.start + close;
            let id = self.config.toggle(&text[name.clone()]);
            let id = id.ok_or_else(|| {
                self.config.unknown_name(text, &name, "declare it in defaults.yaml")
            })?;
            let toggle = &self.config.toggles[id];
            if self.scope.decl(id).is_list()
                || toggle.decl.is_record()
                || toggle.parameters().is_some()
            {
                return Err(Mistake::new(
                    &name,
                    format!("`{}` has no single value", toggle.name),
                    "name a symbol, a number or text",
                ));
            }
            reads.push(id);
            slots.push((open..close + 1, id));
        }
        Ok(Choice::Template(written.to_owned(), slots))
    }

    fn choice(
        &self,
        text: &str,
        mut span: Range<usize>,
        reads: &mut Vec<ToggleId>,
        depth: usize,
    ) -> Result<Choice> {
        let is_plain = crate::is_identifier(&text[span.clone()]);
        if !is_plain {
            span = expr::unwrapped(text, span);
        }
        let Some((question, colon)) = marks(text, span.clone()).filter(|_| !is_plain) else {
            if text[span.clone()].contains('@') && !text[span.clone()].ends_with(['"', '\'']) {
                return self.template(text, span, reads);
            }
            let operand = self.scope.operand(text, span, Some(&self.toggle.name))?;
            if let Operand::Toggle(id) = operand {
                reads.push(id);
            }
            return Ok(Choice::One(operand));
        };
        if depth >= limits::EXPRESSION_DEPTH {
            let message =
                format!("this is deeper than the limit of {} levels", limits::EXPRESSION_DEPTH);
            return Err(Mistake::new(&span, message, "give its parts names of their own")
                .because(crate::Cause::Limit));
        }
        let condition = expr::parse_from(&text[..question], span.start, self.scope)?;
        if let Some(name) = condition.unknown.first() {
            return Err(self.config.unknown_name(text, name, "declare it in defaults.yaml"));
        }
        if let Some((_, mistake)) = self.scope.misuse(&condition.expr, true) {
            return Err(mistake);
        }
        reads.extend(condition.reads);
        let yes = self.choice(text, question + 1..colon, reads, depth + 1)?;
        let no = self.choice(text, colon + 1..span.end, reads, depth + 1)?;
        Ok(Choice::Select(Box::new((condition.expr, yes, no))))
    }
}

/// The offsets of the `?` and the `:` of the conditional that `span` is.
fn marks(text: &str, span: Range<usize>) -> Option<(usize, usize)> {
    let bytes = &text.as_bytes()[..span.end];
    let mut at = span.start;
    let mut depth = 0;
    let mut open = 0;
    let mut question = None;
    while at < bytes.len() {
        match bytes[at..] {
            [b':', b':', ..] => at += 1,
            [b'\'', _, b'\'', ..] => at += 2,
            [b'"', ..] => at = expr::token_end(&text[..span.end], at) - 1,
            [b'(' | b'[' | b'{', ..] => depth += 1,
            [b')' | b']' | b'}', ..] => depth -= 1,
            [b'?', ..] if depth == 0 => (open, question) = (open + 1, question.or(Some(at))),
            [b':', ..] if depth == 0 && open == 1 => return Some((question?, at)),
            [b':', ..] if depth == 0 => open -= 1,
            _ => {}
        }
        at += 1;
    }
    None
}

impl Formula {
    /// The words and toggles that a symbol, or an entry of a list of them, may come to.
    fn operands(&self, into: &mut Vec<Operand>) {
        match &self.body {
            Body::Symbol(choice) => choice.operands(into),
            Body::List(entries) => entries.iter().for_each(|entry| entry.operands(into)),
            Body::Alias(other) => into.push(Operand::Toggle(*other)),
            _ => {}
        }
    }
}

impl Config {
    /// Notes what each symbol may be, and checks the words that values compare symbols with.
    pub(super) fn check_words(&mut self, sources: &Sources, report: &mut Report) {
        let mut operands = vec![Vec::new(); self.toggles.len()];
        let mut seen = HashSet::new();
        let choices = self.declarations.iter().enumerate().flat_map(|(id, declaration)| {
            declaration.choices().iter().map(move |choice| (id, choice))
        });
        for (id, formula) in choices.chain(self.formulas()) {
            if self.toggles[id].decl.has_words() && seen.insert((id, formula.text())) {
                formula.operands(&mut operands[id]);
            }
        }
        for (toggle, operands) in self.names_mut().toggles.iter_mut().zip(operands) {
            toggle.operands = operands;
        }
        // A word may be missing because the value that has it is wrong.
        if report.has_errors() {
            return;
        }
        let mut check = |formula: &Formula, toggle: Option<ToggleId>, entry: Option<&String>| {
            let Some((formula, mistake)) = self.mistake_in(formula) else { return };
            report.push(Diagnostic {
                toggle: toggle.map(|id| self.toggles[id].name.clone()),
                characterization: entry.cloned(),
                ..formula.scalar.locate(sources, *mistake)
            });
        };
        for (id, declaration) in self.declarations.iter().enumerate() {
            for formula in declaration.constraint_formulas().chain([&declaration.default]) {
                check(formula, Some(id), None);
            }
        }
        for (_, entry) in self.entries() {
            entry.fits.iter().for_each(|fits| check(fits, None, Some(&entry.name)));
            for setting in &entry.settings {
                if let Some(formula) =
                    setting.formula.as_ref().filter(|formula| !formula.reads.is_empty())
                {
                    check(formula, Some(setting.toggle), Some(&entry.name));
                }
            }
        }
    }

    fn mistake_in<'a>(&self, formula: &'a Formula) -> Option<(&'a Formula, Box<Mistake>)> {
        let mistake = match &formula.body {
            Body::List(entries) => return entries.iter().find_map(|entry| self.mistake_in(entry)),
            Body::Expr(expr) => self.unknown_word(expr),
            Body::Symbol(choice) => {
                let mut variables =
                    formula.reads.iter().filter(|&&read| self.toggles[read].follows_var);
                let variable = variables.next().map(|&id| {
                    Mistake::new(
                        &(0..formula.scalar.text.len()),
                        format!(
                            "`{}` changes at run time, so it cannot choose a symbol",
                            self.toggles[id].name
                        ),
                        "choose by an option that is no `VAR`",
                    )
                });
                variable.or_else(|| {
                    choice
                        .conditions()
                        .into_iter()
                        .find_map(|condition| self.unknown_word(condition))
                })
            }
            _ => None,
        };
        Some((formula, mistake?))
    }
}
