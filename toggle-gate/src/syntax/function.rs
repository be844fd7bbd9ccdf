//! The parts of a function that gates change.

use std::ops::Range;

use proc_macro2::{Group, Ident, TokenTree};
use syn::{Generics, ReturnType, Signature, Token, Type, Visibility};

use super::outline::Outline;
use super::tokens::{braces, stream};

/// A function, as positions in its trees.
#[derive(Debug, Clone)]
pub struct Function {
    /// Its name.
    pub name: Ident,
    /// Whether it is `const`.
    pub is_const: bool,
    /// Whether it is `async`.
    pub is_async: bool,
    /// The index of the parentheses with its parameters.
    pub parameters: usize,
    /// The arrow and the return type; empty if it has none.
    pub output: Range<usize>,
    /// Its last tree, unless it is only declared.
    pub body: Option<Group>,
}

impl Function {
    /// `None` unless the item that `trees` are is a function.
    pub fn parse(trees: &[TokenTree]) -> Option<Self> {
        Outline::new(trees).read(|input, progress| {
            input.parse::<Visibility>()?;
            input.parse::<Option<Token![default]>>()?;
            input.parse::<Option<Token![safe]>>()?;
            let signature: Signature = input.fork().parse()?;
            while input.parse::<Option<Token![fn]>>()?.is_none() {
                input.parse::<TokenTree>()?;
            }
            input.parse::<Ident>()?;
            input.parse::<Generics>()?;
            input.parse::<TokenTree>()?;
            let start = progress.end(input)?;
            input.parse::<ReturnType>()?;
            Ok(Self {
                name: signature.ident,
                is_const: signature.constness.is_some(),
                is_async: signature.asyncness.is_some(),
                parameters: start - 1,
                output: start..progress.end(input)?,
                body: trees.last().and_then(braces),
            })
        })
    }

    /// Whether it returns `()`. `trees` are those that it was parsed from.
    pub fn returns_unit(&self, trees: &[TokenTree]) -> bool {
        match syn::parse2(stream(&trees[self.output.clone()])) {
            Ok(ReturnType::Default) => true,
            Ok(ReturnType::Type(_, ty)) => is_unit(&ty),
            Err(_) => false,
        }
    }
}

fn is_unit(ty: &Type) -> bool {
    match ty {
        Type::Group(group) => is_unit(&group.elem),
        Type::Paren(parentheses) => is_unit(&parentheses.elem),
        Type::Tuple(tuple) => tuple.elems.is_empty(),
        _ => false,
    }
}
