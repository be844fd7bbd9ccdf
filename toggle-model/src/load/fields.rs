//! The fields of one entry: known, repeated, missing or of the wrong shape.

use std::ops::Range;

use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::diagnostic::suggest::{did_you_mean, near_miss};
use crate::read::{Field, Node, Scalar};
use crate::{Diagnostic, Sources};

/// Reports mistakes in one entry, in the name of its toggle or characterization.
pub(super) struct Reporter<'a> {
    pub(super) sources: &'a Sources,
    pub(super) report: &'a mut Report,
    pub(super) toggle: Option<&'a str>,
    pub(super) characterization: Option<&'a str>,
}

impl Reporter<'_> {
    pub(super) fn push(&mut self, diagnostic: Diagnostic) {
        let toggle = self.toggle.map(clip);
        let characterization = self.characterization.map(clip);
        self.report.push(Diagnostic { toggle, characterization, ..diagnostic });
    }

    pub(super) fn error(
        &mut self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        if !self.report.is_full() {
            self.push(Diagnostic::error(message).at(self.sources.place(span)).help(help));
        }
    }

    pub(super) fn missing(&mut self, entry: Range<usize>, field: &str, example: &str) {
        self.error(
            entry,
            format!("this entry has no `{field}`"),
            format!("add a line such as `{field}: {example}`"),
        );
    }

    /// Reports a key that the entry already has, unless a merge brought it.
    pub(super) fn repeated(&mut self, field: &Field, first_at: usize, first_layer: usize) {
        if field.layer == first_layer {
            let help = format!(
                "the first is on line {}; delete one, or start a new entry with `- `",
                self.sources.line_of(first_at)
            );
            self.error(
                field.key.span(),
                format!("`{}` is given twice", clip(&field.key.text)),
                help,
            );
        }
    }

    /// Reports a key that is none of `known`. If it is a near miss, gives the one that was meant.
    /// A near miss of a `lenient` one is only a warning.
    pub(super) fn unknown<'k>(
        &mut self,
        key: &Scalar,
        what: &str,
        known: &dyn Fn() -> Box<dyn Iterator<Item = &'k str> + 'k>,
        lenient: &[&str],
    ) -> Option<&'k str> {
        if self.report.is_full() {
            return None;
        }
        let word = key.text.trim();
        let message = format!("unknown {what} `{}`", clip(&key.text));
        let meant = near_miss(word, &mut known()).filter(|meant| !lenient.contains(meant));
        match meant {
            Some(meant) => self.error(key.span(), message, format!("did you mean `{meant}`?")),
            None => {
                let help = did_you_mean(
                    word,
                    &mut known(),
                    "it is ignored; delete it or make it a `#` comment",
                );
                let warning = Diagnostic::warning(message).at(self.sources.place(key.span()));
                self.push(Diagnostic { cause: crate::Cause::UnknownKey, ..warning.help(help) });
            }
        }
        meant
    }

    /// The text of a field, or `None` after a mistake.
    pub(super) fn scalar(&mut self, field: Field) -> Option<Scalar> {
        match field.value {
            Node::Scalar(scalar) => return Some(scalar),
            Node::Invalid => {}
            Node::List(_) | Node::Map(_) => {
                let message =
                    format!("`{}` takes one value, not a list or a map", clip(&field.key.text));
                self.error(
                    field.key.span(),
                    message,
                    "if the brackets or dashes are part of the value, put it in quotes; a list needs a `DECL` that ends in `_LIST`",
                );
            }
        }
        None
    }

    /// The texts of a field that takes one or a list.
    pub(super) fn scalars(&mut self, field: Field) -> Vec<Scalar> {
        let items = match field.value {
            Node::List(items) => items,
            other => vec![other],
        };
        let mut scalars = Vec::new();
        for item in items {
            match item {
                Node::Scalar(scalar) if scalar.text.trim().is_empty() => {}
                Node::Scalar(scalar) if scalar.verbatim => scalars.push(scalar),
                Node::Scalar(scalar) => {
                    scalars.push(Scalar { at: scalar.at.max(field.key.at), ..scalar })
                }
                Node::Invalid => {}
                Node::List(_) | Node::Map(_) => {
                    let message = format!("`{}` takes a flat list", clip(&field.key.text));
                    self.error(
                        field.key.span(),
                        message,
                        "write it as `[A, B]`, and quote items that hold `: `",
                    );
                }
            }
        }
        scalars
    }

    /// The trimmed text of a field, if it has any.
    pub(super) fn text(&mut self, field: Option<Field>) -> Option<String> {
        Some(trimmed(self.scalar(field?)?).text).filter(|text| !text.is_empty())
    }
}

/// Drops white space from both ends.
pub(super) fn trimmed(scalar: Scalar) -> Scalar {
    let skipped =
        if scalar.verbatim { scalar.text.len() - scalar.text.trim_start().len() } else { 0 };
    Scalar {
        text: scalar.text.trim().to_owned(),
        at: scalar.at + skipped,
        verbatim: scalar.verbatim,
    }
}

/// The index of `key` among `names`, in any case.
pub(super) fn position(key: &str, names: &[&str]) -> Option<usize> {
    let key = key.trim();
    names.iter().position(|name| name.eq_ignore_ascii_case(key))
}

/// The text of the first field called `name`, to label the entry's mistakes with.
pub(super) fn label(fields: &[Field], name: &str) -> Option<String> {
    for field in fields {
        if let (Some(_), Node::Scalar(scalar)) = (position(&field.key.text, &[name]), &field.value)
        {
            return Some(scalar.text.clone());
        }
    }
    None
}

/// Puts a field in its slot, unless an earlier one is there.
pub(super) fn fill(slot: &mut Option<Field>, field: Field, reporter: &mut Reporter<'_>) {
    match slot {
        Some(first) => reporter.repeated(&field, first.key.at, first.layer),
        None => *slot = Some(field),
    }
}
