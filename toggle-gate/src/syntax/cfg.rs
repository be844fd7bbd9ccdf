//! Which tokens `#[cfg]` and its relatives decide.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};

use super::attribute::{Attribute, outer_attributes_len};
use super::list::List;
use super::tokens::{group, is_mark, is_word, split_comma, stream};

/// Tokens that are compiled only if a predicate holds.
#[derive(Debug, Clone)]
pub struct Conditional {
    /// Where they are.
    pub trees: Range<usize>,
    /// As `#[cfg]` takes it.
    pub predicate: TokenStream,
}

impl Conditional {
    /// The branches in the input of `cfg_select!`, `cfg_if!` or `cfg_attr`. `None` for another name.
    pub fn branches(name: &str, input: &[TokenTree]) -> Option<Vec<Self>> {
        let branches = match name {
            "cfg_select" => select_arms(input),
            "cfg_if" => if_branches(input),
            "cfg_attr" => {
                let (predicate, attributes) = split_comma(input);
                vec![(Some(stream(predicate)), input.len() - attributes.len()..input.len())]
            }
            _ => return None,
        };
        let mut earlier_fail = TokenStream::new();
        let exclusive = branches.into_iter().map(|(own, trees)| {
            let predicate = call(
                "all",
                earlier_fail.clone().into_iter().chain(own.clone().into_iter().flatten()).collect(),
            );
            if let Some(own) = own {
                earlier_fail.extend(call("not", own));
                earlier_fail.extend([TokenTree::from(Punct::new(',', Spacing::Alone))]);
            }
            Self { trees, predicate }
        });
        Some(exclusive.collect())
    }
}

/// A predicate, which the last branch may lack, and the code for it.
type Branch = (Option<TokenStream>, Range<usize>);

fn call(name: &str, arguments: TokenStream) -> TokenStream {
    let name = TokenTree::from(Ident::new(name, Span::call_site()));
    [name, Group::new(Delimiter::Parenthesis, arguments).into()].into_iter().collect()
}

/// Reads `unix => { .. } _ => a,`.
fn select_arms(input: &[TokenTree]) -> Vec<Branch> {
    let is_arrow = |at: &usize| is_mark(input.get(*at), '=') && is_mark(input.get(at + 1), '>');
    let mut arms = Vec::new();
    let mut start = 0;
    while let Some(arrow) = (start..input.len()).find(is_arrow) {
        let code = arrow + 2;
        let end = match group(input.get(code), Delimiter::Brace) {
            Some(_) => code + 1,
            None => {
                let next_arrow = (code..input.len()).find(is_arrow);
                let comma = |next| (code..next).rfind(|at| is_mark(input.get(*at), ','));
                next_arrow.and_then(comma).unwrap_or(input.len())
            }
        };
        let predicate = (!is_word(input.get(start), "_")).then(|| stream(&input[start..arrow]));
        arms.push((predicate, code..end));
        start = end + usize::from(is_mark(input.get(end), ','));
    }
    arms
}

/// Reads `if #[cfg(unix)] { .. } else { .. }`.
fn if_branches(input: &[TokenTree]) -> Vec<Branch> {
    let bodies = (0..input.len()).filter(|&at| group(input.get(at), Delimiter::Brace).is_some());
    let branch = |at: usize| {
        let attribute = at.checked_sub(2).and_then(|hash| Attribute::first(&input[hash..]));
        (attribute.and_then(|attribute| attribute.predicate()), at..at + 1)
    };
    bodies.map(branch).collect()
}

/// Where the thing ends that the attributes at `start` stand on, among tokens that are no Rust.
///
/// In `#[cfg(a)] task beep { .. } task init { .. }` only the macro knows, so this is a guess: up to a
/// semicolon, to braces that nothing continues or, in a list without semicolons, to a comma.
pub fn likely_end(trees: &[TokenTree], start: usize) -> usize {
    let has_semicolons = trees[start..].iter().any(|tree| is_mark(Some(tree), ';'));
    let mut open_angles = 0usize;
    let mut ends = |at: &usize| {
        let next = trees.get(at + 1);
        match &trees[*at] {
            TokenTree::Group(braces) if braces.delimiter() == Delimiter::Brace => {
                is_mark(next, '#')
                    || (matches!(next, Some(TokenTree::Ident(_))) && !is_word(next, "else"))
            }
            TokenTree::Punct(mark) => {
                match mark.as_char() {
                    '<' => open_angles += 1,
                    '>' => open_angles = open_angles.saturating_sub(1),
                    _ => {}
                }
                mark.as_char() == ';'
                    || (mark.as_char() == ',' && !has_semicolons && open_angles == 0)
            }
            _ => false,
        }
    };
    let body = start + outer_attributes_len(&trees[start..]);
    let guess = (body..trees.len()).find(|at| ends(at)).map_or(trees.len(), |last| last + 1);
    List::statement(trees, start).map_or(guess, |statement| statement.trees.end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tokens::trees;

    #[test]
    fn a_branch_needs_the_earlier_ones_to_fail() {
        for (name, input, expected) in [
            (
                "cfg_select",
                "a => {1} b => f::<A, B>(), _ => 3",
                "all(a){1} all(not(a),b)f::<A,B>() all(not(a),not(b),)3",
            ),
            ("cfg_if", "if #[cfg(a)] {1} else {2}", "all(a){1} all(not(a),){2}"),
            ("cfg_attr", "a = \"b\", c, d", "all(a=\"b\")c,d"),
        ] {
            let input = trees(input.parse().unwrap());
            let branches = Conditional::branches(name, &input).unwrap().into_iter();
            let texts = branches.map(|cfg| {
                format!("{}{}", cfg.predicate, stream(&input[cfg.trees])).replace(' ', "")
            });
            assert_eq!(texts.collect::<Vec<_>>().join(" "), expected);
        }
    }

    #[test]
    fn an_attribute_reaches_no_further_than_its_entry() {
        for marked in [
            "#[a] task beep { f() } ¦ task init {}",
            "#[a] pin X; ¦ pin Y;",
            "#[a] static ref A: M<K, V> = if b { c } else { d }; ¦ static ref E: F = g;",
            "#[a] pin X: M<K, V>, ¦ pin Y",
            "#[a] on A => B, C; ¦ on D => E;",
        ] {
            let first = trees(marked.split('¦').next().unwrap().parse().unwrap());
            let all = trees(marked.replace('¦', "").parse().unwrap());
            assert_eq!(likely_end(&all, 0), first.len(), "{marked}");
        }
    }
}
