//! Writes a rule's body with what its variables stand for.

use proc_macro2::TokenStream;
use toggle_gate::syntax::regroup;

use super::piece::{Binding, Bindings, Piece};

/// `rounds` has the index of each repetition around. `None` where rustc would refuse the macro.
pub(super) fn write(
    body: &[Piece],
    bindings: &Bindings,
    rounds: &mut Vec<usize>,
) -> Option<TokenStream> {
    let mut output = TokenStream::new();
    for piece in body {
        match piece {
            Piece::Token(token) => output.extend([token.clone()]),
            Piece::Brackets(brackets, inner) => {
                output.extend([regroup(brackets, write(inner, bindings, rounds)?)]);
            }
            Piece::Variable { tokens: [dollar, name], .. } => {
                match find(bindings, &name.to_string(), rounds) {
                    Some(Binding::One(trees)) => output.extend(trees.iter().cloned()),
                    Some(Binding::Many(_)) => return None,
                    None if name.to_string() == "crate" => output.extend([name.clone()]),
                    // It belongs to a macro that this one defines.
                    None => output.extend([dollar.clone(), name.clone()]),
                }
            }
            Piece::Repetition { body, separator, .. } => {
                let count = Piece::names(body).iter().find_map(|name| {
                    match find(bindings, name, rounds)? {
                        Binding::Many(each) => Some(each.len()),
                        Binding::One(_) => None,
                    }
                });
                for round in 0..count? {
                    output.extend(separator.iter().filter(|_| round > 0).cloned());
                    rounds.push(round);
                    output.extend(write(body, bindings, rounds)?);
                    rounds.pop();
                }
            }
        }
    }
    Some(output)
}

fn find<'a>(bindings: &'a Bindings, name: &str, rounds: &[usize]) -> Option<&'a Binding> {
    rounds.iter().try_fold(bindings.get(name)?, |binding, &round| match binding {
        Binding::Many(each) => each.get(round),
        Binding::One(_) => Some(binding),
    })
}
