//! Splits what stands between two brackets into the things that a gate may cover.
//!
//! To delete `#[toggle(A)] b: M<K, V>` a gate must know where it ends. That depends on whether the
//! brackets hold fields, arms, statements or operands, and a macro is not told. So each grammar is
//! tried, and the first that takes all the tokens counts.

use std::ops::Range;

use proc_macro2::{Delimiter, Ident, Punct, Spacing, Span, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream};
use syn::{Arm, Expr, Field, FnArg, GenericParam, Item, Member, Pat, Stmt, Token, Type, Variant};

use super::attribute::{inner_attributes_len, outer_attributes_len};
use super::enclosure::{Enclosure, Owner};
use super::outline::{self, Outline, is_block_like};
use super::tokens::{group, is_mark};

/// What an [`Element`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A `mod`.
    Module,
    /// An `impl` or a `trait`.
    Associated,
    /// Any other item.
    Item,
    /// A `let`.
    Let,
    /// A macro call, which may be an item or a statement.
    Macro,
    /// An expression that a semicolon ends.
    Expression,
    /// An expression that its braces end. It may be the block's value.
    Block,
    /// Another expression that is the block's value.
    Tail,
    /// An argument, or an element of an array or a tuple.
    Operand,
    /// A field, a variant, a match arm or a parameter.
    Part,
}

impl Kind {
    /// Whether it is an item for sure.
    pub fn is_item(self) -> bool {
        matches!(self, Self::Module | Self::Associated | Self::Item)
    }
}

/// One thing in a [`List`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    /// What it is.
    pub kind: Kind,
    /// Its trees, with its attributes and its semicolon.
    pub trees: Range<usize>,
    /// The index after its attributes.
    pub body: usize,
    /// Whether a comma follows it.
    pub has_comma: bool,
}

/// The elements of one level of tokens.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct List {
    /// In order. Only inner attributes stand before the first.
    pub elements: Vec<Element>,
}

/// Parses one element, without its comma.
type Grammar = fn(ParseStream<'_>) -> syn::Result<Kind>;

impl List {
    /// `None` if the tokens are no list that Rust has.
    ///
    /// Tokens that two grammars take are split alike by both, unless `<` and `>` could be either
    /// comparisons or generics. Then only the comparisons are valid Rust, so they are tried first.
    pub fn parse(trees: &[TokenTree], enclosure: Enclosure) -> Option<Self> {
        let grammars: &[Grammar] = match enclosure {
            Enclosure { owner: Owner::Enum, .. } => &[variant],
            Enclosure { owner: Owner::Macro, .. } => {
                &[operand, statement, arm, field_value, field, variant, parameter, binding]
            }
            Enclosure { delimiter: Delimiter::Brace | Delimiter::None, .. } => {
                &[statement, arm, field_value, field, variant, field_pattern, binding]
            }
            _ => &[operand, parameter, tuple_field],
        };
        let outline = Outline::new(trees);
        grammars.iter().filter(|_| outline.is_whole).find_map(|&grammar| {
            let (list, is_whole) = Self::read(trees, &outline, grammar, usize::MAX);
            // `vec![a; 4]` is no statement with a value after it.
            let is_repeat = enclosure.is_macro_input()
                && enclosure.delimiter == Delimiter::Bracket
                && list.elements.last().is_some_and(|last| last.kind == Kind::Tail);
            (is_whole && !is_repeat).then_some(list)
        })
    }

    /// Whether it is a macro's only item. Many macros take an item with its `#[cfg]`, but refuse
    /// an empty input.
    pub fn needs_stand_in(&self, enclosure: Enclosure) -> bool {
        enclosure.is_macro_input() && matches!(&self.elements[..], [only] if only.kind.is_item())
    }

    /// The statements that `trees` starts with, up to any mistake.
    pub fn statements(trees: &[TokenTree]) -> Self {
        Self::read(trees, &Outline::new(trees), statement, usize::MAX).0
    }

    /// The statement or item that starts at `start`, whatever stands around it.
    pub fn statement(trees: &[TokenTree], start: usize) -> Option<Element> {
        Self::one(trees, start, statement)
    }

    fn one(trees: &[TokenTree], start: usize, grammar: Grammar) -> Option<Element> {
        let rest = &trees[start..];
        let element = Self::read(rest, &Outline::new(rest), grammar, 1).0.elements.pop()?;
        Some(Element {
            trees: start..start + element.trees.end,
            body: start + element.body,
            ..element
        })
    }

    /// The elements up to the first mistake, and whether they are all.
    fn read(trees: &[TokenTree], outline: &Outline, grammar: Grammar, most: usize) -> (Self, bool) {
        let mut elements = Vec::new();
        let mut start = inner_attributes_len(trees);
        let parsed = outline.read(|input, progress| {
            while !input.is_empty() && elements.len() < most {
                let kind = grammar(input)?;
                let mut end = progress.end(input)?;
                let is_listed = matches!(kind, Kind::Operand | Kind::Part);
                // An arm takes its comma itself.
                end -= usize::from(is_listed && is_mark(trees.get(end - 1), ','));
                let has_comma = is_listed && is_mark(trees.get(end), ',');
                if has_comma && progress.end(input)? == end {
                    input.parse::<Token![,]>()?;
                }
                let body = start + outer_attributes_len(&trees[start..]);
                elements.push(Element { kind, trees: start..end, body, has_comma });
                start = end + usize::from(has_comma);
            }
            Ok(())
        });
        (Self { elements }, parsed.is_some() && start == trees.len())
    }

    /// The generic parameter or closure parameter that starts at `start`, if one does. These are
    /// the lists that have no brackets of their own.
    pub fn parameter(trees: &[TokenTree], start: usize, enclosure: Enclosure) -> Option<Element> {
        let element = Self::one(trees, start, bare_parameter)?;
        // `a: a` is a parameter of either kind, and no operand of `<` or `|`.
        let name = TokenTree::from(Ident::new("a", Span::call_site()));
        let probe = [name.clone(), Punct::new(':', Spacing::Alone).into(), name];
        let probed = [&trees[..start], &probe, &trees[element.trees.end..]].concat();
        let opens = ['<', '|', ','].iter().any(|&mark| is_mark(trees[..start].last(), mark));
        (opens && Self::parse(&probed, enclosure).is_some()).then_some(element)
    }
}

fn statement(input: ParseStream<'_>) -> syn::Result<Kind> {
    if input.parse::<Option<Token![;]>>()?.is_some() {
        return Ok(Kind::Expression);
    }
    let ahead = input.fork();
    let Ok(statement) = ahead.parse::<Stmt>() else { return unusual_statement(input) };
    input.advance_to(&ahead);
    Ok(match statement {
        Stmt::Local(_) => Kind::Let,
        Stmt::Item(Item::Mod(_)) => Kind::Module,
        Stmt::Item(Item::Impl(_) | Item::Trait(_)) => Kind::Associated,
        Stmt::Item(_) => Kind::Item,
        Stmt::Macro(_) => Kind::Macro,
        Stmt::Expr(expr, None) if is_block_like(&expr) => Kind::Block,
        Stmt::Expr(..) => Kind::Expression,
    })
}

/// A block's value, an item that only an `impl` or an `extern` block has, or a `stmt` fragment,
/// which needs no semicolon.
fn unusual_statement(input: ParseStream<'_>) -> syn::Result<Kind> {
    let ahead = input.fork();
    if ahead.parse::<Expr>().is_ok() && ahead.is_empty() {
        input.advance_to(&ahead);
        return Ok(Kind::Tail);
    }
    let first = input.cursor().token_tree().map(|(tree, _)| tree);
    if group(first.as_ref(), Delimiter::None).is_some() && !input.peek(Token![pub]) {
        input.parse::<TokenTree>()?;
        return if input.peek(Token![,]) || input.peek(Token![:]) || input.peek(Token![=>]) {
            Err(input.error("this is no statement"))
        } else {
            Ok(Kind::Expression)
        };
    }
    outline::item(input).map(|()| Kind::Item)
}

/// Succeeds if a comma or the end is next.
fn listed(input: ParseStream<'_>, kind: Kind) -> syn::Result<Kind> {
    if input.is_empty() || input.peek(Token![,]) { Ok(kind) } else { Err(input.error("no `,`")) }
}

fn operand(input: ParseStream<'_>) -> syn::Result<Kind> {
    input.parse::<Expr>()?;
    listed(input, Kind::Operand)
}

fn arm(input: ParseStream<'_>) -> syn::Result<Kind> {
    input.parse::<Arm>().map(|_| Kind::Part)
}

fn field_value(input: ParseStream<'_>) -> syn::Result<Kind> {
    if input.peek(Token![..]) {
        input.parse::<Expr>()?;
    } else if let Expr::Struct(_) = input.parse::<syn::FieldValue>()?.expr {
        // `assign_resources!` needs no comma after a group.
        return Ok(Kind::Part);
    }
    listed(input, Kind::Part)
}

fn field(input: ParseStream<'_>) -> syn::Result<Kind> {
    Field::parse_named(input)?;
    listed(input, Kind::Part)
}

fn tuple_field(input: ParseStream<'_>) -> syn::Result<Kind> {
    if input.peek2(Token![:]) && !input.peek2(Token![::]) {
        // The parameters of a function pointer's type may have names.
        input.parse::<syn::NamedArg>()?;
    } else {
        Field::parse_unnamed(input)?;
    }
    listed(input, Kind::Part)
}

fn field_pattern(input: ParseStream<'_>) -> syn::Result<Kind> {
    if input.peek2(Token![:]) {
        input.parse::<Member>()?;
        input.parse::<Token![:]>()?;
    }
    Pat::parse_multi_with_leading_vert(input)?;
    listed(input, Kind::Part)
}

fn variant(input: ParseStream<'_>) -> syn::Result<Kind> {
    input.parse::<Variant>()?;
    listed(input, Kind::Part)
}

fn parameter(input: ParseStream<'_>) -> syn::Result<Kind> {
    if input.parse::<Option<Token![...]>>()?.is_none() {
        input.parse::<FnArg>()?;
    }
    listed(input, Kind::Part)
}

fn bare_parameter(input: ParseStream<'_>) -> syn::Result<Kind> {
    let ahead = input.fork();
    if GenericParam::parse(&ahead).is_ok() && (ahead.peek(Token![,]) || ahead.peek(Token![>])) {
        input.advance_to(&ahead);
        return Ok(Kind::Part);
    }
    Pat::parse_single(input)?;
    if input.parse::<Option<Token![:]>>()?.is_some() {
        input.parse::<Type>()?;
    }
    if input.peek(Token![|]) { Ok(Kind::Part) } else { listed(input, Kind::Part) }
}

/// `IRQ => Handler, Other;`, as `bind_interrupts!` takes it.
fn binding(input: ParseStream<'_>) -> syn::Result<Kind> {
    input.parse::<Ident>()?;
    input.parse::<Token![=>]>()?;
    syn::punctuated::Punctuated::<Type, Token![,]>::parse_separated_nonempty(input)?;
    input.parse::<Token![;]>().map(|_| Kind::Part)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tokens::{stream, trees};

    /// The elements inside the group that `code` ends with, split by `|`.
    fn split(code: &str) -> Option<String> {
        let outer = trees(code.parse().unwrap());
        let Some(TokenTree::Group(last)) = outer.last() else { panic!("{code}") };
        let inner = trees(last.stream());
        let list = List::parse(&inner, Enclosure::last_of(&outer))?;
        let text = |element: &Element| stream(&inner[element.trees.clone()]).to_string();
        Some(list.elements.iter().map(text).collect::<Vec<_>>().join("¦").replace(' ', ""))
    }

    #[test]
    fn each_list_is_split_where_rustc_splits_it() {
        for marked in [
            "{ #[a] n += 1; ¦ if async { 1 }.now() {} else {} ¦ (a).b(); ¦ -x }",
            "{ if f::<{ 1 }>() {} ¦ 'a: loop {} ¦ m! {} ¦ m! {}.b(); ¦ let S { a } = b else {}; }",
            "{ match a {}.b(); ¦ unsafe {} ¦ *p = 1; ¦ fn f<T: (A)>() -> impl Fn() -> B<{ 1 }> {} }",
            "{ type A; ¦ const B: u8; ¦ pub(crate) fn f(&self); ¦ default fn g() {} }",
            "{ pub safe fn f(); ¦ safe static A: u8; }",
            "{ A | B if a < b => {} ¦ (C, D) => f::<A, B>() ¦, _ => if a {} else {}.b() }",
            "{ a: x < y ¦, b: z > (w) ¦, c: |a, b| a ¦, d ¦, ..e }",
            "{ a: M<K, V> ¦, pub b: fn(A, B) -> C }",
            "{ ref a ¦, b: x @ 1..=2 ¦, .. }",
            "{ A = 1 << 2 ¦, B(u8) ¦, C { a: u8 } }",
            "( a < b ¦, c > ::d )",
            "( M<K, V> ¦, pub u8 )",
            "( &'a mut self ¦, (a, b): M<K, V> ¦, ... )",
            "[ |a, b| a ¦, a as M<K, V> ]",
            "m! { usb: Usb { dp: A } ¦ led: Led {} ¦, a: B = C }",
            "{ A => H<B>, I; ¦ C => J; }",
            "{ $n += $crate::f($($x),*); ¦ g(); }",
        ] {
            let code = marked.replace('¦', "");
            let inside = &marked[marked.find(['{', '(', '[']).unwrap() + 2..marked.len() - 1];
            assert_eq!(split(&code), Some(inside.replace("¦,", "¦").replace(' ', "")));
        }
    }

    #[test]
    fn what_is_no_list_is_not_guessed_at() {
        for code in [
            "[0; 4]",
            "vec![0; 4]",
            "{ a b }",
            "{ #[a] $block -b }",
            "{ f(); $( g(); )* h(); }",
            "{ static ref A: B = c; }",
        ] {
            assert_eq!(split(code), None, "{code}");
        }
    }

    #[test]
    fn parameters_without_brackets_are_told_from_operands() {
        let length = |code: &str| {
            let trees = trees(code.parse().unwrap());
            let start = trees.iter().position(|tree| is_mark(Some(tree), '#')).unwrap();
            List::parameter(&trees, start, Enclosure::BLOCK).map(|list| list.trees.len() - 2)
        };
        assert_eq!(length("fn f<#[a] T: M<K, V>, U>() {}"), Some(8));
        assert_eq!(length("fn f<T, #[a] const N: u8>() {}"), Some(4));
        assert_eq!(length("let f = |a, #[a] (b, c): T| a;"), Some(3));
        assert_eq!(length("let f = a | #[a] b | c;"), None);
        assert_eq!(length("let f = #[a] b;"), None);
    }
}
