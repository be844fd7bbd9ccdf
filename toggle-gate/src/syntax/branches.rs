//! The input of `toggle_if!`.

use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::list::{Kind, List};
use super::tokens::{braces, group, is_mark, is_word, trees};
use super::value::may_have_value;

/// One branch of a `toggle_if!`.
#[derive(Debug, Clone)]
pub struct Branch {
    /// Where its `if` stands, or its braces if it is the last `else`.
    pub span: Span,
    /// `None` for the last `else`.
    pub condition: Option<Vec<TokenTree>>,
    /// Its braces.
    pub body: Group,
}

impl Branch {
    /// The branches in the input of a `toggle_if!`.
    ///
    /// # Errors
    /// Where they stop making sense.
    pub fn parse_all(mut input: &[TokenTree]) -> Result<Vec<Self>, Span> {
        let span_of = |tree: Option<&TokenTree>| tree.map_or_else(Span::call_site, TokenTree::span);
        let mut branches = Vec::new();
        loop {
            let is_last = !branches.is_empty() && !is_word(input.first(), "if");
            let found = input.iter().enumerate().find_map(|(at, tree)| Some((at, braces(tree)?)));
            let (at, body) = found
                .filter(|(at, _)| if is_last { *at == 0 } else { is_word(input.first(), "if") })
                .ok_or_else(|| span_of(input.first()))?;
            let condition = (!is_last).then(|| input[1..at].to_vec());
            branches.push(Self { span: input[0].span(), condition, body });
            input = match &input[at + 1..] {
                [] => return Ok(branches),
                [keyword, rest @ ..]
                    if !is_last && !rest.is_empty() && is_word(Some(keyword), "else") =>
                {
                    rest
                }
                rest => return Err(span_of(rest.first())),
            };
        }
    }
}

/// What `toggle_if!` expands to. A macro is not told where it stands, so the branches decide: a
/// block would hide declarations, and only a block can be an expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The chosen branch with its braces.
    Block,
    /// What stands between them.
    Bare,
}

impl Shape {
    /// The shape on every board: all branches count, and so does what gates in them remove.
    pub fn of(branches: &[Branch]) -> Self {
        let mut declares = false;
        let mut runs = false;
        for branch in branches {
            let trees = trees(branch.body.stream());
            let statements = List::statements(&trees).elements;
            for statement in &statements {
                declares |= statement.kind.is_item() || statement.kind == Kind::Let;
                runs |= matches!(statement.kind, Kind::Expression | Kind::Block);
            }
            let ends_in_value = match statements.last() {
                Some(last) if last.trees.end == trees.len() => match last.kind {
                    Kind::Block => may_have_value(&trees[last.body..]),
                    kind => kind == Kind::Tail,
                },
                // The rest does not parse, as while it is being typed.
                _ => {
                    let last = trees.last();
                    last.is_some() && !is_mark(last, ';') && group(last, Delimiter::Brace).is_none()
                }
            };
            if ends_in_value {
                return Self::Block;
            }
        }
        if runs && !declares { Self::Block } else { Self::Bare }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(body: &str) -> Shape {
        let input = trees(format!("if A {{}} else {{ {body} }}").parse().unwrap());
        Shape::of(&Branch::parse_all(&input).unwrap())
    }

    #[test]
    fn declarations_stay_visible_unless_a_value_follows() {
        for end in [
            "",
            "f();",
            "if a { f() }",
            "if a { f(); } else if b { g(); } else { return }",
            "if a { f() } else {}",
            "match a { 1 => println!(), 2 => { f(); } _ => panic!() }",
            "match a { 1 => f(), _ => n += 1 }",
            "unsafe { f(); }",
            "{ for a in b {} }",
            "'a: loop { if a { break 'a; } }",
            "while a { f() }",
            "m! {}",
        ] {
            assert_eq!(shape(&format!("let a = 1; {end}")), Shape::Bare, "{end}");
        }
        for end in [
            "a",
            "m!()",
            "if a { halt(); } else { 1 }",
            "match a { 1 => f(), _ => return }",
            "unsafe { f() }",
            "loop { break 1; }",
            "'a: { break 'a 1; }",
            "match a {} .",
        ] {
            assert_eq!(shape(&format!("let a = 1; {end}")), Shape::Block, "{end}");
        }
    }

    #[test]
    fn statements_alone_make_a_block_and_items_do_not() {
        for body in ["f();", "if a { f(); }", "m!(); f();"] {
            assert_eq!(shape(body), Shape::Block, "{body}");
        }
        for body in ["", "m!();", "mod a;", "fn f(&self); type A;", "safe fn f();"] {
            assert_eq!(shape(body), Shape::Bare, "{body}");
        }
    }
}
