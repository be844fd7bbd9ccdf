//! Matches a call's input. rustc refuses an ambiguous rule, so nothing is tried twice.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use toggle_gate::syntax::{is_mark, is_word, stream, trees};

use super::piece::{Binding, Bindings, Piece};

/// What the variables stand for, if the pattern takes all the input.
pub(super) fn all(pattern: &[Piece], input: &[TokenTree]) -> Option<Bindings> {
    let mut bindings = Bindings::new();
    prefix(pattern, input, &mut bindings)?.is_empty().then_some(bindings)
}

/// Gives the input that is left.
fn prefix<'a>(
    pattern: &[Piece],
    mut input: &'a [TokenTree],
    bindings: &mut Bindings,
) -> Option<&'a [TokenTree]> {
    for piece in pattern {
        input = match piece {
            Piece::Token(token) => after(std::slice::from_ref(token), input)?,
            Piece::Brackets(brackets, inner) => {
                let group = toggle_gate::syntax::group(input.first(), brackets.delimiter())?;
                bindings.extend(all(inner, &trees(group.stream()))?);
                &input[1..]
            }
            Piece::Variable { tokens: [_, name], kind } => {
                let (taken, rest) = input.split_at_checked(fragment_len(kind, input)?)?;
                bindings.insert(name.to_string(), Binding::One(wrapped(kind, taken)));
                rest
            }
            Piece::Repetition { body, separator, operator } => {
                let (rounds, rest) = repeat(body, separator, *operator, input);
                if *operator == '+' && rounds.is_empty() {
                    return None;
                }
                for name in Piece::names(body) {
                    let each =
                        rounds.iter().filter_map(|round| round.get(&name).cloned()).collect();
                    bindings.insert(name, Binding::Many(each));
                }
                rest
            }
        };
    }
    Some(input)
}

fn repeat<'a>(
    body: &[Piece],
    separator: &[TokenTree],
    operator: char,
    mut input: &'a [TokenTree],
) -> (Vec<Bindings>, &'a [TokenTree]) {
    let mut rounds = Vec::new();
    while operator != '?' || rounds.is_empty() {
        let start = if rounds.is_empty() { Some(input) } else { after(separator, input) };
        let mut round = Bindings::new();
        match start.and_then(|start| prefix(body, start, &mut round)) {
            Some(rest) if rest.len() < input.len() => input = rest,
            _ => break,
        }
        rounds.push(round);
    }
    (rounds, input)
}

/// The input after these tokens, if it starts with them.
fn after<'a>(tokens: &[TokenTree], input: &'a [TokenTree]) -> Option<&'a [TokenTree]> {
    let (start, rest) = input.split_at_checked(tokens.len())?;
    let is_same = |(token, tree): (&TokenTree, &TokenTree)| {
        !matches!(tree, TokenTree::Group(_)) && token.to_string() == tree.to_string()
    };
    tokens.iter().zip(start).all(is_same).then_some(rest)
}

/// All but the smallest fragments stay one thing, in an invisible group.
fn wrapped(kind: &str, taken: &[TokenTree]) -> Vec<TokenTree> {
    match kind {
        "tt" | "ident" | "lifetime" => taken.to_vec(),
        _ => vec![Group::new(Delimiter::None, stream(taken)).into()],
    }
}

/// How many trees make up the fragment that the input starts with.
fn fragment_len(kind: &str, input: &[TokenTree]) -> Option<usize> {
    let parser: fn(ParseStream<'_>) -> syn::Result<()> = match kind {
        "tt" => return token_len(input),
        "ident" => {
            return matches!(input.first()?, TokenTree::Ident(name) if name != "_").then_some(1);
        }
        "lifetime" => return is_mark(input.first(), '\'').then_some(2),
        // syn wants the semicolon that the fragment leaves.
        "stmt" if is_word(input.first(), "let") => {
            let ends = |&end: &usize| {
                let statement = stream(&input[..end]);
                input
                    .get(end)
                    .is_none_or(|next| is_mark(Some(next), ';') || is_mark(Some(next), ','))
                    && syn::parse2::<syn::Stmt>(quote::quote!(#statement;)).is_ok()
            };
            return (1..=input.len()).find(ends);
        }
        "stmt" => return fragment_len("expr", input).max(item_len(input)),
        "block" => |input| input.parse::<syn::ExprBlock>().map(drop),
        "expr" | "expr_2021" => |input| input.parse::<syn::Expr>().map(drop),
        "item" => |input| input.parse::<syn::Item>().map(drop),
        "literal" => |input| input.parse::<syn::Lit>().map(drop),
        "meta" => |input| input.parse::<syn::Meta>().map(drop),
        "pat" => |input| syn::Pat::parse_multi_with_leading_vert(input).map(drop),
        "pat_param" => |input| syn::Pat::parse_single(input).map(drop),
        "path" => |input| input.parse::<syn::Path>().map(drop),
        "ty" => |input| input.parse::<syn::Type>().map(drop),
        "vis" => |input| input.parse::<syn::Visibility>().map(drop),
        _ => return None,
    };
    let rest = |input: ParseStream<'_>| parser(input).and_then(|()| input.parse::<TokenStream>());
    let parsed = rest.parse2(stream(input)).ok();
    let len = parsed.and_then(|rest| input.len().checked_sub(rest.into_iter().count()));
    // An earlier macro has matched it, though syn does not take it, as with a `let`.
    len.or(toggle_gate::syntax::group(input.first(), Delimiter::None)
        .filter(|_| kind == "expr")
        .map(|_| 1))
}

/// As a statement, a macro call leaves its semicolon.
fn item_len(input: &[TokenTree]) -> Option<usize> {
    let len = fragment_len("item", input)?;
    toggle_gate::syntax::macro_call(&input[..len - 1]).is_none().then_some(len)
}

/// To rustc, a lifetime or an operator is one token.
fn token_len(input: &[TokenTree]) -> Option<usize> {
    const OPERATORS: &str =
        "<<= >>= ... ..= && || << >> += -= *= /= %= ^= &= |= == != >= <= .. :: -> =>";
    let is_operator = |operator: &&str| {
        let is_joint = |at: usize| matches!(&input[at], TokenTree::Punct(it) if it.spacing() == Spacing::Joint);
        operator.chars().enumerate().all(|(at, mark)| is_mark(input.get(at), mark))
            && (0..operator.len() - 1).all(is_joint)
    };
    match input.first()? {
        first if is_mark(Some(first), '\'') => Some(2),
        _ => Some(OPERATORS.split(' ').find(is_operator).map_or(1, str::len)),
    }
}
