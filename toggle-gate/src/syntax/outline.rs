//! One level of tokens, made fit for syn.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::buffer::Cursor;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, ForeignItem, ImplItem, Item, Type};

use super::attribute::{inner_attributes_len, outer_attributes_len};
use super::tokens::{is_mark, is_word, stream, trees};

/// Tokens without their attributes, and with nothing in their brackets. Rust's grammar does not
/// need those to tell where something ends, and so each token is parsed once at most.
pub(crate) struct Outline {
    trees: Vec<TokenTree>,
    /// For each tree, the index of the one that it stands for.
    origins: Vec<usize>,
    /// `false` in a macro's definition, if a repetition may hold anything or if a `$name` under an
    /// attribute may be a whole statement.
    pub(crate) is_whole: bool,
}

/// What a `macro_rules!` fragment holds, which its invisible group does not say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Nothing,
    Item,
    Let,
    /// An expression that ends a statement by itself.
    Block,
    /// Something that an operator beside it could tear apart.
    Loose,
    Tight,
}

impl Outline {
    pub(crate) fn new(original: &[TokenTree]) -> Self {
        let mut outline = Self { trees: Vec::new(), origins: Vec::new(), is_whole: true };
        let mut index = inner_attributes_len(original);
        loop {
            let attributes = outer_attributes_len(&original[index..]);
            index += attributes;
            let next = original.get(index + 1);
            match original.get(index) {
                None => return outline,
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
                    outline.push_fragment(group, next);
                }
                Some(TokenTree::Group(group)) => outline.push_group(group),
                tree if is_mark(tree, '$') => {
                    if !matches!(next, Some(TokenTree::Ident(_))) {
                        return Self { is_whole: false, ..outline };
                    }
                    outline.is_whole &=
                        attributes == 0 || !may_start_statement(&original[index + 2..]);
                }
                Some(tree) => outline.trees.push(tree.clone()),
            }
            outline.origins.resize(outline.trees.len(), index);
            index += 1;
        }
    }

    fn push_group(&mut self, group: &Group) {
        // `pub(crate)` and `dyn (A)` are the parentheses that cannot be empty.
        let before = self.trees.last();
        let is_needed = ["pub", "dyn", "impl"].iter().any(|word| is_word(before, word))
            || is_mark(before, ':')
            || is_mark(before, '+');
        let contents = match group.delimiter() {
            Delimiter::Bracket => TokenTree::from(Ident::new("a", Span::call_site())).into(),
            Delimiter::Parenthesis if is_needed => {
                let inner = Self::new(&trees(group.stream()));
                if inner.is_whole { stream(&inner.trees) } else { TokenStream::new() }
            }
            _ => TokenStream::new(),
        };
        self.trees.push(Group::new(group.delimiter(), contents).into());
    }

    fn push_fragment(&mut self, group: &Group, next: Option<&TokenTree>) {
        let inner = Self::new(&trees(group.stream()));
        match inner.content() {
            Content::Nothing => {}
            Content::Item => self.trees.extend(inner.trees),
            Content::Let => {
                let has_semicolon = is_mark(inner.trees.last(), ';') || is_mark(next, ';');
                self.trees.extend(inner.trees);
                if !has_semicolon {
                    self.trees.push(Punct::new(';', Spacing::Alone).into());
                }
            }
            Content::Block => {
                self.trees.push(Group::new(Delimiter::Brace, TokenStream::new()).into());
            }
            Content::Loose | Content::Tight => {
                self.trees.push(Group::new(Delimiter::None, stream(&inner.trees)).into());
                // Only a `stmt` can stand before an attribute.
                if is_mark(next, '#') {
                    self.trees.push(Punct::new(';', Spacing::Alone).into());
                }
            }
        }
    }

    /// What the tokens are, taken as one fragment.
    pub(crate) fn content(&self) -> Content {
        let tokens = || stream(&self.trees);
        match &self.trees[..] {
            [] => return Content::Nothing,
            [TokenTree::Ident(_) | TokenTree::Literal(_)] => return Content::Tight,
            trees if is_word(trees.first(), "let") => return Content::Let,
            _ => {}
        }
        match syn::parse2::<Expr>(tokens()) {
            Ok(Expr::Macro(call))
                if matches!(call.mac.delimiter, syn::MacroDelimiter::Brace(_)) =>
            {
                Content::Block
            }
            Ok(expr) if is_block_like(&expr) => Content::Block,
            Ok(expr) if is_tight(&expr) => Content::Tight,
            Ok(_) => Content::Loose,
            Err(_) => match syn::parse2::<Type>(tokens()) {
                Ok(Type::TraitObject(_) | Type::ImplTrait(_)) => Content::Loose,
                Ok(_) => Content::Tight,
                Err(_) if item.parse2(tokens()).is_ok() => Content::Item,
                Err(_) if syn::Pat::parse_multi.parse2(tokens()).is_ok() => Content::Loose,
                Err(_) => Content::Tight,
            },
        }
    }

    /// Runs a parser, which may leave tokens unread.
    pub(crate) fn read<T>(
        &self,
        parser: impl FnOnce(ParseStream<'_>, &mut Progress<'_, '_>) -> syn::Result<T>,
    ) -> Option<T> {
        let mut result = None;
        let whole = |input: ParseStream<'_>| {
            let mut progress = Progress { origins: &self.origins, start: input.cursor(), count: 0 };
            result = parser(input, &mut progress).ok();
            Ok(())
        };
        // It fails if tokens are left.
        let _ = whole.parse2(stream(&self.trees));
        result
    }
}

/// Follows a parser through an [`Outline`].
pub(crate) struct Progress<'a, 'c> {
    origins: &'a [usize],
    start: Cursor<'c>,
    count: usize,
}

impl Progress<'_, '_> {
    /// The index, among the original trees, after the last one that was parsed.
    pub(crate) fn end(&mut self, input: ParseStream<'_>) -> syn::Result<usize> {
        while self.start < input.cursor() {
            let Some((_, rest)) = self.start.token_tree() else { break };
            (self.start, self.count) = (rest, self.count + 1);
        }
        if self.start != input.cursor() {
            return Err(input.error("this ends inside a fragment"));
        }
        Ok(self.count.checked_sub(1).map_or(0, |last| self.origins[last] + 1))
    }
}

/// Parses an item of a module, an `impl`, a trait or an `extern` block.
pub(crate) fn item(input: ParseStream<'_>) -> syn::Result<()> {
    if input.fork().parse::<Item>().is_ok() {
        input.parse::<Item>().map(drop)
    } else if input.fork().parse::<ImplItem>().is_ok() {
        input.parse::<ImplItem>().map(drop)
    } else {
        input.parse::<ForeignItem>().map(drop)
    }
}

/// Whether the trees could either go on with an expression or start the next statement.
pub fn may_start_statement(trees: &[TokenTree]) -> bool {
    match trees.first() {
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::None,
        first => {
            ['*', '-', '&', '|', '<'].iter().any(|&mark| is_mark(first, mark))
                && !is_mark(trees.get(1), '=')
        }
    }
}

fn is_tight(expr: &Expr) -> bool {
    use Expr::{Array, Await, Call, Group, Index, Macro, MethodCall, Paren, Path, Try, Tuple};
    matches!(
        expr,
        Array(_)
            | Await(_)
            | Call(_)
            | Group(_)
            | Index(_)
            | Macro(_)
            | MethodCall(_)
            | Paren(_)
            | Path(_)
            | Try(_)
            | Tuple(_)
    )
}

/// Whether the expression ends a statement without a semicolon.
pub fn is_block_like(expr: &Expr) -> bool {
    use Expr::{Block, Const, ForLoop, If, Loop, Match, TryBlock, Unsafe, While};
    matches!(
        expr,
        Block(_)
            | Const(_)
            | ForLoop(_)
            | If(_)
            | Loop(_)
            | Match(_)
            | TryBlock(_)
            | Unsafe(_)
            | While(_)
    )
}
