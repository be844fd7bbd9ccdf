//! Mistakes as data.

pub(crate) mod report;
pub(crate) mod suggest;

use std::fmt;
use std::ops::Range;

/// Whether a [`Diagnostic`] stops the build.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Severity {
    /// The configuration cannot be used.
    Error,
    /// The configuration works, but is probably not what was meant.
    Warning,
}

/// The kinds of mistake that a later stage treats differently from the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Input past one of the [`limits`](crate::limits), which says nothing of its meaning.
    Limit,
    /// A name that no entry declares.
    UnknownName,
    /// A key that the format does not have, and ignores.
    UnknownKey,
    /// An overlay on a board that it does not fit, or not exactly one of a group.
    Misfit,
    /// Two overlays that give an option different values.
    Conflict,
    /// A required option that nothing sets.
    Unset,
    /// Anything else.
    Other,
}

/// A stretch of one line of a file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Place {
    /// The file, as the user would name it.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The source line, clipped around the stretch if it is very long.
    pub excerpt: String,
    /// The stretch, as bytes of `excerpt`.
    pub highlight: Range<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One mistake and what a user needs to mend it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// Its kind.
    pub cause: Cause,
    /// What is wrong.
    pub message: String,
    /// Where, if it is in a file.
    pub place: Option<Place>,
    /// The toggle concerned.
    pub toggle: Option<String>,
    /// The characterization concerned.
    pub characterization: Option<String>,
    /// The base that the characterization took the value from.
    pub inherited_from: Option<String>,
    /// The remedy.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with no context yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            cause: Cause::Other,
            message: message.into(),
            place: None,
            toggle: None,
            characterization: None,
            inherited_from: None,
            help: None,
        }
    }

    /// A warning with no context yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Adds the place.
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// Adds the remedy.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Names the toggle.
    pub fn toggle(self, name: &str) -> Self {
        Self { toggle: Some(name.to_owned()), ..self }
    }

    /// Whether it stops the build.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The toggle and characterization in words, if either is known.
    pub fn context(&self) -> Option<String> {
        let mut parts = Vec::new();
        if let Some(toggle) = &self.toggle {
            parts.push(format!("toggle `{toggle}`"));
        }
        if let Some(name) = self.characterization.as_ref() {
            parts.push(format!("characterization `{name}`"));
        }
        if let Some(base) = &self.inherited_from {
            parts.push(format!("inherited from `{base}`"));
        }
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            let before = place.excerpt[..place.highlight.start].chars().count();
            let width = place.excerpt[place.highlight.clone()].chars().count();
            write!(f, "{place}: {}\n| {}", self.message, place.excerpt)?;
            write!(f, "\n| {}{}", " ".repeat(before), "^".repeat(width.max(1)))?;
        } else {
            f.write_str(&self.message)?;
        }
        if let Some(context) = self.context() {
            write!(f, "\nin {context}")?;
        }
        if let Some(help) = &self.help {
            write!(f, "\nhelp: {help}")?;
        }
        Ok(())
    }
}

/// A mistake in one expression, placed within that expression's text.
#[derive(Debug, Clone, PartialEq)]
pub struct Mistake {
    /// Bytes of the expression's text.
    pub span: Range<usize>,
    /// Its kind.
    pub cause: Cause,
    /// What is wrong.
    pub message: String,
    /// The remedy.
    pub help: String,
}

impl Mistake {
    pub(crate) fn new(
        span: &Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Box<Self> {
        Box::new(Self {
            span: span.clone(),
            cause: Cause::Other,
            message: message.into(),
            help: help.into(),
        })
    }

    /// One that the caller has yet to place.
    pub fn anywhere(message: impl Into<String>, help: impl Into<String>) -> Box<Self> {
        Self::new(&(0..0), message, help)
    }

    pub(crate) fn at(mut self: Box<Self>, span: Range<usize>) -> Box<Self> {
        self.span = span;
        self
    }

    pub(crate) fn because(mut self: Box<Self>, cause: Cause) -> Box<Self> {
        self.cause = cause;
        self
    }
}

impl From<Box<Mistake>> for Diagnostic {
    /// An error with no place yet.
    fn from(mistake: Box<Mistake>) -> Self {
        Self { cause: mistake.cause, ..Self::error(mistake.message).help(mistake.help) }
    }
}

/// Shortens users' text for quoting in a message.
pub(crate) fn clip(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
