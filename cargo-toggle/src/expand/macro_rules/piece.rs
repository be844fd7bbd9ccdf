//! The parts of either side of a rule.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use toggle_gate::syntax::{group, is_mark, trees};

pub(super) enum Piece {
    Token(TokenTree),
    Brackets(Group, Vec<Piece>),
    /// `$name`, and in a matcher what follows its colon.
    Variable {
        tokens: [TokenTree; 2],
        kind: String,
    },
    Repetition {
        body: Vec<Piece>,
        separator: Vec<TokenTree>,
        operator: char,
    },
}

/// What a variable stands for.
#[derive(Clone)]
pub(super) enum Binding {
    One(Vec<TokenTree>),
    Many(Vec<Binding>),
}

pub(super) type Bindings = HashMap<String, Binding>;

impl Piece {
    pub(super) fn parse_all(tokens: TokenStream, is_matcher: bool) -> Vec<Self> {
        let trees = trees(tokens);
        let mut rest = &trees[..];
        let mut pieces = Vec::new();
        while !rest.is_empty() {
            let (piece, len) = Self::parse(rest, is_matcher);
            pieces.push(piece);
            rest = &rest[len..];
        }
        pieces
    }

    fn parse(trees: &[TokenTree], is_matcher: bool) -> (Self, usize) {
        let is_dollar = is_mark(trees.first(), '$');
        let operator = |at: usize| "*+?".chars().find(|&mark| is_mark(trees.get(at), mark));
        // A separator has three marks at most, and may look like an operator.
        let end = (2..6).find(|&at| operator(at).is_some());
        match (trees, group(trees.get(1), Delimiter::Parenthesis), end) {
            (_, Some(body), Some(end)) if is_dollar => {
                let end = end
                    + usize::from(is_mark(trees.get(end), '+') && is_mark(trees.get(end + 1), '*'));
                let body = Self::parse_all(body.stream(), is_matcher);
                let separator = trees[2..end].to_vec();
                (
                    Self::Repetition { body, separator, operator: operator(end).unwrap_or('*') },
                    end + 1,
                )
            }
            ([dollar, name @ TokenTree::Ident(_), rest @ ..], ..) if is_dollar => {
                let kind = rest.get(1).filter(|_| is_matcher).map(TokenTree::to_string);
                let len = if kind.is_some() { 4 } else { 2 };
                let tokens = [dollar.clone(), name.clone()];
                (Self::Variable { tokens, kind: kind.unwrap_or_default() }, len)
            }
            ([TokenTree::Group(brackets), ..], ..) => (
                Self::Brackets(brackets.clone(), Self::parse_all(brackets.stream(), is_matcher)),
                1,
            ),
            _ => (Self::Token(trees[0].clone()), 1),
        }
    }

    /// The variables in some pieces.
    pub(super) fn names(pieces: &[Self]) -> Vec<String> {
        let names = pieces.iter().flat_map(|piece| match piece {
            Self::Token(_) => Vec::new(),
            Self::Variable { tokens: [_, name], .. } => vec![name.to_string()],
            Self::Brackets(_, body) | Self::Repetition { body, .. } => Self::names(body),
        });
        names.collect()
    }
}
