//! Expands the project's own `macro_rules!`, so that the gates in them are seen with their arguments.
//!
//! There is no hygiene, which gates do not need. Tokens keep their spans.

mod matcher;
mod piece;
mod transcriber;

use proc_macro2::{Group, TokenStream, TokenTree};
use toggle_gate::syntax::trees;

use piece::Piece;

pub(super) struct Rules(Vec<(Vec<Piece>, Vec<Piece>)>);

/// The brackets on either side of each `=>` of a definition.
pub(super) fn sides(body: &Group) -> Vec<(Group, Group)> {
    let groups = trees(body.stream()).into_iter().filter_map(|tree| match tree {
        TokenTree::Group(group) => Some(group),
        _ => None,
    });
    let groups = groups.collect::<Vec<_>>();
    groups.chunks_exact(2).map(|rule| (rule[0].clone(), rule[1].clone())).collect()
}

impl Rules {
    pub(super) fn new(body: &Group) -> Self {
        let rule = |(matcher, transcriber): (Group, Group)| {
            (
                Piece::parse_all(matcher.stream(), true),
                Piece::parse_all(transcriber.stream(), false),
            )
        };
        Self(sides(body).into_iter().map(rule).collect())
    }

    /// `None` if no rule takes the input.
    pub(super) fn expand(&self, input: TokenStream) -> Option<TokenStream> {
        let input = trees(input);
        let (bindings, body) = self
            .0
            .iter()
            .find_map(|(pattern, body)| Some((matcher::all(pattern, &input)?, body)))?;
        transcriber::write(body, &bindings, &mut Vec::new())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks a macro against what rustc makes of the same rules.
    macro_rules! agrees {
        ($rules:tt $(($($input:tt)*))*) => {{
            macro_rules! m $rules
            let body = trees(stringify!($rules).parse().unwrap());
            let [TokenTree::Group(body)] = &body[..] else { panic!() };
            $(
                let ours = Rules::new(body).expand(stringify!($($input)*).parse().unwrap()).unwrap();
                let expected = format!("stringify!({})", m!($($input)*));
                assert_eq!(ours.to_string().replace(' ', ""), expected.replace([' ', '\n'], ""));
            )*
        }};
    }

    #[test]
    fn rules_match_and_repeat_as_in_rustc() {
        agrees! {
            {
                (a $x:ident) => { stringify!(first $x) };
                ($l:lifetime $t:tt $u:tt) => { stringify!($u $t $l) };
                (@ $($k:ident = [$($v:expr),* $(,)?]);+) => { stringify!($($($k + $v)&&*),*) };
                (# $v:vis fn $t:ty, $p:pat => $b:block) => { stringify!($b $p $t $v) };
                (% $s:stmt; $i:item $(#[$m:meta])? $n:literal) => { stringify!($n $($m)? $i $s) };
                ($e:expr, $($rest:tt)*) => { stringify!($($rest)* $e) };
            }
            (a b)
            ('a => ::)
            (@ a = [1, f::<A, B>(2),]; b = []; c = [|x, y| x])
            (# pub(crate) fn M<K, V>, A | B => { 1 })
            (# fn u8, _ => {})
            (% let a = 1; struct S; #[a(b = "c")] -1)
            (% f(); fn g() {} true)
            (a < b, c > d)
        }
    }
}
