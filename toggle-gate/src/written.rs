//! Passes a gate's tokens to the model as text, and its mistakes back to the tokens.

use proc_macro2::{Delimiter, Spacing, Span, TokenTree};
use toggle_model::{Names, Row, ToggleId, identifiers, limits};

use crate::row::{self, Trace};

/// Tokens written out in the value language.
pub struct Written {
    /// What the model reads.
    pub text: String,
    /// The rows of lists of records that it is marked to stand in.
    pub rows: Vec<Row>,
    pub(crate) traces: Vec<Trace>,
    /// The offset in `text` of each token.
    spans: Vec<(usize, Span)>,
}

impl Written {
    pub(crate) fn new(trees: &[TokenTree], names: &Names) -> Self {
        let (rows, trees) = row::marked(trees, names);
        let mut written = Self { text: String::new(), rows, traces: Vec::new(), spans: Vec::new() };
        written.push_all(trees, names, 0);
        written
    }

    /// Whether it asks about one row of a list of records, so that its text alone says little.
    pub fn is_of_a_row(&self) -> bool {
        !self.rows.is_empty() || !self.traces.is_empty()
    }

    fn push_all(&mut self, trees: &[TokenTree], names: &Names, depth: usize) {
        let mut previous = None;
        for tree in trees {
            let replaced = replaced_name(tree, names);
            match replaced {
                // A value may be several tokens.
                Some(_) if replaced == previous => {}
                Some(id) => {
                    self.spans.push((self.text.len(), tree.span()));
                    self.text.extend([&names.toggles[id].name, " "]);
                }
                None => self.push(tree, names, depth),
            }
            let differs_by_row = |&id: &ToggleId| {
                names.toggles[id].record_list().is_some()
                    || names.toggles[id].parameters().is_some()
            };
            if let Some(toggle) = replaced.filter(differs_by_row) {
                match self.traces.last_mut().filter(|_| replaced == previous) {
                    Some(trace) => trace.text += &tree.to_string(),
                    None => self.traces.push(Trace { toggle, text: tree.to_string() }),
                }
            }
            previous = replaced;
        }
    }

    fn push(&mut self, tree: &TokenTree, names: &Names, depth: usize) {
        self.spans.push((self.text.len(), tree.span()));
        match tree {
            TokenTree::Punct(punct) => {
                self.text.push(punct.as_char());
                if let Spacing::Joint = punct.spacing() {
                    return;
                }
            }
            TokenTree::Group(group) => {
                let [open, close] = match group.delimiter() {
                    Delimiter::Parenthesis | Delimiter::None => ['(', ')'],
                    Delimiter::Bracket => ['[', ']'],
                    Delimiter::Brace => ['{', '}'],
                };
                self.text.push(open);
                // The parser refuses the brackets so far, so there is no need to go deeper.
                if depth <= limits::EXPRESSION_DEPTH {
                    self.push_all(&crate::syntax::trees(group.stream()), names, depth + 1);
                }
                self.text.truncate(self.text.trim_end().len());
                self.spans.push((self.text.len(), group.span_close()));
                self.text.push(close);
            }
            TokenTree::Ident(_) | TokenTree::Literal(_) => {
                let word = tree.to_string();
                // The YAML declares `type`, but a symbol's value is `r#type`.
                let is_declared =
                    |name: &&str| names.toggle(name).or(names.characterization(name)).is_some();
                self.text += word.strip_prefix("r#").filter(is_declared).unwrap_or(&word);
            }
        }
        self.text.push(' ');
    }

    /// The span of each token, and of each closing bracket.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = Span> {
        self.spans.iter().map(|(_, span)| *span)
    }

    /// Each name, and where it stands.
    pub fn names(&self) -> impl Iterator<Item = (&str, Span)> {
        let names = identifiers(&self.text).into_iter();
        names.map(|name| (&self.text[name.clone()], self.span_at(name.start)))
    }

    /// The span of the token at an offset.
    pub(crate) fn span_at(&self, offset: usize) -> Span {
        let token = self.spans.iter().rfind(|(start, _)| *start <= offset);
        token.map_or_else(Span::call_site, |(_, span)| *span)
    }

    pub(crate) fn span_of(&self, name: &str) -> Span {
        let found = self.names().find(|(other, _)| *other == name);
        found.map_or_else(|| self.span_at(0), |(_, span)| span)
    }
}

/// The toggle whose name stood where the tree is, if an earlier gate has changed that.
///
/// In `#[toggle] fn f() { on!(CHANNEL, ..) }` the outer gate cannot know that `on!` makes a condition
/// of `CHANNEL`, and replaces it. The value `0` would be false where the symbol is true.
fn replaced_name(tree: &TokenTree, names: &Names) -> Option<ToggleId> {
    let source = names.has_symbols.then(|| tree.span().source_text())??;
    let text = tree.to_string();
    let as_raw = || names.toggle(&source).filter(|_| text.strip_prefix("r#") == Some(&source));
    names.symbol_or_list(&source).filter(|_| text != source).or_else(as_raw)
}
