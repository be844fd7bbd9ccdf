//! Passes a gate's tokens to the model as text, and its mistakes back to the tokens.

use proc_macro2::{Delimiter, Spacing, Span, TokenTree};
use toggle_model::{Config, identifiers, limits};

/// Tokens written out in the value language.
pub struct Written {
    /// What the model reads.
    pub text: String,
    /// The offset in `text` of each token.
    spans: Vec<(usize, Span)>,
}

impl Written {
    pub(crate) fn new(trees: &[TokenTree], config: &Config) -> Self {
        let mut written = Self { text: String::new(), spans: Vec::new() };
        written.push_all(trees, config, 0);
        written
    }

    fn push_all(&mut self, trees: &[TokenTree], config: &Config, depth: usize) {
        let mut previous = None;
        for tree in trees {
            let symbol = replaced_symbol(tree, config);
            match &symbol {
                // A value may be several tokens.
                Some(_) if symbol == previous => {}
                Some(name) => {
                    self.spans.push((self.text.len(), tree.span()));
                    self.text.extend([name.trim_start_matches("r#"), " "]);
                }
                None => self.push(tree, config, depth),
            }
            previous = symbol;
        }
    }

    fn push(&mut self, tree: &TokenTree, config: &Config, depth: usize) {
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
                    self.push_all(&crate::syntax::trees(group.stream()), config, depth + 1);
                }
                self.text.truncate(self.text.trim_end().len());
                self.spans.push((self.text.len(), group.span_close()));
                self.text.push(close);
            }
            TokenTree::Ident(_) | TokenTree::Literal(_) => {
                let word = tree.to_string();
                // The YAML declares `type`, but a symbol's value is `r#type`.
                let is_declared =
                    |name: &&str| config.toggle(name).or(config.characterization(name)).is_some();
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

/// The symbol whose name stood where the tree is.
///
/// In `#[toggle] fn f() { on!(CHANNEL, ..) }` the outer gate cannot know that `on!` makes a condition
/// of `CHANNEL`, and replaces it. The value `0` would be false where the symbol is true.
fn replaced_symbol(tree: &TokenTree, config: &Config) -> Option<String> {
    let source = config.has_symbols.then(|| tree.span().source_text())??;
    config.symbol_or_list(&source).map(|_| source)
}
