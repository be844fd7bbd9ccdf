//! YAML as a tree of untyped text.

use std::ops::Range;

/// Text from the file and where it stands.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scalar {
    pub(crate) text: String,
    /// The offset of the text, or of the start of its value if it is not `verbatim`.
    pub(crate) at: usize,
    /// Whether the file holds exactly `text` at `at`, with no escapes or folding.
    pub(crate) verbatim: bool,
}

impl Scalar {
    pub(crate) fn span(&self) -> Range<usize> {
        self.at..self.at + self.text.len()
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Node {
    Scalar(Scalar),
    List(Vec<Node>),
    Map(Vec<Field>),
    /// A value whose mistake is already reported.
    Invalid,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    pub(crate) key: Scalar,
    pub(crate) value: Node,
    /// 0 if written in the entry; otherwise which merged map it came from, in order of priority.
    pub(crate) layer: usize,
}

impl Field {
    /// Moves its offsets from those in its file to those among all files.
    pub(super) fn shift(&mut self, by: usize) {
        self.key.at += by;
        self.value.shift(by);
    }
}

impl Node {
    fn shift(&mut self, by: usize) {
        match self {
            Self::Scalar(scalar) => scalar.at += by,
            Self::List(items) => items.iter_mut().for_each(|item| item.shift(by)),
            Self::Map(fields) => fields.iter_mut().for_each(|field| field.shift(by)),
            Self::Invalid => {}
        }
    }
}
