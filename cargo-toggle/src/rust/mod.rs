//! Finds gates and names in Rust source. It works on tokens, so it sees inside macros too.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

#[derive(Default)]
pub struct Scan {
    /// The paths in `toggles!` calls.
    pub folders: Vec<String>,
    pub gates: Vec<Gate>,
    /// Identifiers, and names in strings: `"{BAUD}"`, or `"BAUD=9600"` as the registry takes it.
    pub names: Vec<Range<usize>>,
}

/// One `#[toggle]`, `#[toggle_attr]`, `toggle_if!`, `is_active!` or `when_active!`.
pub struct Gate {
    /// Where its name stands.
    pub name: Range<usize>,
    /// One condition, those of a `toggle_if!`'s branches, or none for a bare `#[toggle]`.
    pub conditions: Vec<Range<usize>>,
    /// For an attribute, where the attributes that it is among end.
    pub attributes_end: Option<usize>,
    /// An attribute above it that the compiler expands before the gate can act.
    pub below: Option<String>,
}

/// One branch of a `toggle_if!`.
pub struct Branch {
    /// Where its `if` stands, or its braces if it is the last `else`.
    pub start: usize,
    pub condition: Option<Range<usize>>,
    pub body: Group,
}

impl Scan {
    /// `None` if the text is not made of Rust's tokens.
    pub fn new(text: &str) -> Option<Self> {
        let mut scan = Self::default();
        scan.walk(text, &trees(text.parse().ok()?), false);
        Some(scan)
    }

    fn walk(&mut self, text: &str, trees: &[TokenTree], in_gate: bool) {
        // Whether the item being passed carries a gate, and the macro among its attributes so far.
        let (mut is_gated, mut above) = (false, None);
        for (index, tree) in trees.iter().enumerate() {
            let span = tree.span().byte_range();
            match tree {
                TokenTree::Ident(_) => {
                    let is_raw = text[span.clone()].starts_with("r#");
                    self.names.push(span.start + if is_raw { 2 } else { 0 }..span.end);
                    self.call(&trees[index..]);
                    above = None;
                }
                TokenTree::Literal(_) => self.string(text, span),
                TokenTree::Punct(punct) => is_gated &= punct.as_char() != ';',
                // Doc comments come as attributes.
                TokenTree::Group(_) if text[span.clone()].starts_with('/') => {}
                TokenTree::Group(group) => {
                    if index > 0 && is_attribute(&trees[index - 1..]) {
                        let (name, arguments) = attribute_parts(group);
                        match &text[name.clone()] {
                            "toggle" | "toggle_attr" => {
                                self.gates.push(Gate {
                                    name,
                                    conditions: arguments
                                        .iter()
                                        .filter_map(first_argument)
                                        .collect(),
                                    attributes_end: Some(attributes_end(&trees[index - 1..])),
                                    below: above.take().filter(|_| !in_gate && !is_gated),
                                });
                                is_gated = true;
                            }
                            name @ ("derive" | "test" | "toggle_test" | "entry" | "exception"
                            | "interrupt" | "task" | "main") => above = Some(name.to_owned()),
                            _ => {}
                        }
                    }
                    let is_branches = index > 1 && is_word(&trees[index - 2], "toggle_if");
                    self.walk(
                        text,
                        &self::trees(group.stream()),
                        in_gate || is_gated || is_branches,
                    );
                    is_gated &= group.delimiter() != Delimiter::Brace;
                }
            }
        }
    }

    /// Notes the macro call that `trees` starts with, if it is one of ours.
    fn call(&mut self, trees: &[TokenTree]) {
        let [name, bang, TokenTree::Group(input), ..] = trees else { return };
        let conditions = match name.to_string().as_str() {
            _ if !is_mark(bang, '!') => return,
            "toggles" => {
                let path = input.stream().into_iter().take(1).collect();
                return self
                    .folders
                    .extend(syn::parse2(path).map(|path: syn::LitStr| path.value()));
            }
            "is_active" | "when_active" => Vec::from_iter(first_argument(input)),
            "toggle_if" => {
                branches(input.stream()).into_iter().filter_map(|branch| branch.condition).collect()
            }
            _ => return,
        };
        let name = name.span().byte_range();
        self.gates.push(Gate { name, conditions, attributes_end: None, below: None });
    }

    fn string(&mut self, text: &str, span: Range<usize>) {
        let literal = &text[span.clone()];
        let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
        for word in literal.split(|c| !is_name_part(c)).filter(|word| !word.is_empty()) {
            let start = word.as_ptr().addr() - literal.as_ptr().addr();
            let (before, after) = (&literal[..start], &literal[start + word.len()..]);
            let is_captured = before.ends_with('{') && after.starts_with(['}', ':']);
            let is_key = ["\"", "get ", "set "].iter().any(|opening| before.ends_with(opening))
                && (after.starts_with(['"', '=']) || before.ends_with(' '));
            if is_captured || is_key || after.starts_with('$') {
                self.names.push(span.start + start..span.start + start + word.len());
            }
        }
    }
}

pub fn trees(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

pub fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn is_word(tree: &TokenTree, word: &str) -> bool {
    matches!(tree, TokenTree::Ident(ident) if ident == word)
}

/// The bytes from the first tree to the last.
pub fn extent(trees: &[TokenTree]) -> Option<Range<usize>> {
    Some(trees.first()?.span().byte_range().start..trees.last()?.span().byte_range().end)
}

/// The trees before and after the first comma.
pub fn split_comma(trees: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    match trees.iter().position(|tree| is_mark(tree, ',')) {
        Some(comma) => (&trees[..comma], &trees[comma + 1..]),
        None => (trees, &[]),
    }
}

fn first_argument(arguments: &Group) -> Option<Range<usize>> {
    extent(split_comma(&trees(arguments.stream())).0)
}

fn is_attribute(trees: &[TokenTree]) -> bool {
    matches!(trees, [hash, TokenTree::Group(inside), ..]
        if is_mark(hash, '#') && inside.delimiter() == Delimiter::Bracket)
}

fn attributes_end(trees: &[TokenTree]) -> usize {
    let attributes = trees.chunks(2).take_while(|pair| is_attribute(pair));
    attributes.last().and_then(extent).map_or(0, |span| span.end)
}

/// Where the last segment of an attribute's path stands, and the brackets after it.
fn attribute_parts(attribute: &Group) -> (Range<usize>, Option<Group>) {
    let mut name = 0..0;
    for tree in attribute.stream() {
        match tree {
            TokenTree::Ident(ident) => name = ident.span().byte_range(),
            TokenTree::Group(arguments) => return (name, Some(arguments)),
            other if is_mark(&other, ':') => {}
            _ => break,
        }
    }
    (name, None)
}

/// The branches in the input of a `toggle_if!`.
pub fn branches(input: TokenStream) -> Vec<Branch> {
    let is_body = |tree: &TokenTree| matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
    let branch = |trees: &[TokenTree]| {
        let trees = &trees[usize::from(is_word(&trees[0], "else"))..];
        let [head @ .., TokenTree::Group(body)] = trees else { return None };
        let condition = head.get(1..).and_then(extent);
        Some(Branch { start: extent(trees)?.start, condition, body: body.clone() })
    };
    trees(input).split_inclusive(is_body).filter_map(branch).collect()
}

/// A gate's condition in the value language; `None` if it has a part that a macro fills in.
pub fn condition(source: &str) -> Option<String> {
    let (mut condition, mut copied) = (String::new(), 0);
    for name in toggle_model::identifiers(source) {
        if source[..name.start].ends_with('$') {
            return None;
        }
        if source[name.start..].starts_with("r#") && name.len() == 1 {
            // Blanked rather than cut, so that offsets stay.
            condition = condition + &source[copied..name.start] + "  ";
            copied = name.start + 2;
        }
    }
    Some(condition + &source[copied..])
}
