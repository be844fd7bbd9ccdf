//! The fields of one entry: known, repeated, missing or of the wrong shape.

use std::ops::Range;

use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::diagnostic::suggest::{did_you_mean, near_miss};
use crate::keys::{Key, Since};
use crate::read::{Field, Node, Scalar};
use crate::{Diagnostic, Sources, Toggle};

/// Reports mistakes in one entry, in the name of its toggle or characterization.
pub(super) struct Reporter<'a> {
    pub(super) sources: &'a Sources,
    pub(super) report: &'a mut Report,
    pub(super) toggle: Option<&'a str>,
    pub(super) characterization: Option<&'a str>,
}

impl<'a> Reporter<'a> {
    pub(super) fn of_toggle(sources: &'a Sources, report: &'a mut Report, name: &'a str) -> Self {
        Self { sources, report, toggle: Some(name), characterization: None }
    }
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

    pub(super) fn missing(&mut self, entry: Range<usize>, key: Key, example: &str) {
        let field = key.name;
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

    /// Reports a key that is none of `keys` and `options`. If it is a near miss, gives the one that was
    /// meant. A near miss of a key that the first files did not know is only a warning.
    pub(super) fn unknown<'k>(
        &mut self,
        key: &Scalar,
        what: &str,
        keys: &[Key],
        options: &'k [Toggle],
    ) -> Option<&'k str> {
        if self.report.is_full() {
            return None;
        }
        let word = key.text.trim();
        let message = format!("unknown {what} `{}`", clip(&key.text));
        let known = || {
            keys.iter().map(|key| key.name).chain(options.iter().map(|option| option.name.as_str()))
        };
        let is_later =
            |name: &str| keys.iter().any(|key| key.name == name && key.since != Since::First);
        let meant = near_miss(word, &mut known()).filter(|meant| !is_later(meant));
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
                    "if the brackets or dashes are part of the value, put it in quotes; a list needs a `DECL` such as `[u8]`",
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

/// The one of `keys` that is written so.
pub(super) fn find(keys: &[Key], text: &str) -> Option<Key> {
    keys.iter().copied().find(|key| key.is(text))
}

/// The text of the first field with this key, to label the entry's mistakes with.
pub(super) fn label(fields: &[Field], key: Key) -> Option<String> {
    fields.iter().find_map(|field| match &field.value {
        Node::Scalar(scalar) if key.is(&field.key.text) => Some(scalar.text.clone()),
        _ => None,
    })
}

/// The fields that an entry gives, by their keys.
#[derive(Default)]
pub(super) struct Given(Vec<(&'static str, Field)>);

impl Given {
    /// Adds a field, unless an earlier one has its key.
    pub(super) fn add(&mut self, key: Key, field: Field, reporter: &mut Reporter<'_>) {
        match self.0.iter().find(|(name, _)| *name == key.name) {
            Some((_, first)) => reporter.repeated(&field, first.key.at, first.layer),
            None => self.0.push((key.name, field)),
        }
    }

    pub(super) fn take(&mut self, key: Key) -> Option<Field> {
        let index = self.0.iter().position(|(name, _)| *name == key.name)?;
        Some(self.0.swap_remove(index).1)
    }
}
