//! Asks the parser whether an expression holds together in the place of another.

use std::ops::Range;

use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Macro, Stmt, Token};
use toggle_gate::syntax::{Branch, Form, split_comma, stream, trees};

use super::pass::{name, span, statements};

/// Whether `new` is one expression in place of `old`, with the same ones around it. `around` is a
/// statement or an item that holds `old`.
pub fn fits(text: &str, around: Range<usize>, old: Range<usize>, new: &str) -> bool {
    let (before, after) = (&text[around.start..old.start], &text[old.end..around.end]);
    let nesting = |middle: &str| {
        let code = [before, middle, after].concat();
        let wanted = before.len()..before.len() + middle.len();
        let mut nesting = Nesting { wanted, is_found: false, around: Vec::new() };
        statements(code.parse().ok()?)?.iter().for_each(|it| nesting.visit_stmt(it));
        nesting.is_found.then_some(nesting.around)
    };
    nesting(new).is_some_and(|found| nesting(&text[old.clone()]) == Some(found))
}

struct Nesting {
    wanted: Range<usize>,
    is_found: bool,
    /// How far each statement and expression around it reaches to either side.
    around: Vec<(usize, usize)>,
}

impl Nesting {
    /// Whether the node holds what is wanted.
    fn enter(&mut self, node: Range<usize>) -> bool {
        let reach =
            self.wanted.start.checked_sub(node.start).zip(node.end.checked_sub(self.wanted.end));
        self.is_found |= reach == Some((0, 0));
        self.around.extend(reach.filter(|reach| *reach != (0, 0)));
        reach.is_some_and(|reach| reach != (0, 0))
    }
}

impl Visit<'_> for Nesting {
    fn visit_stmt(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Macro(call) if self.enter(span(statement)) && !self.enter(span(&call.mac)) => {}
            Stmt::Macro(_) => visit::visit_stmt(self, statement),
            _ if self.enter(span(statement)) => visit::visit_stmt(self, statement),
            _ => {}
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        if self.enter(span(expr)) {
            visit::visit_expr(self, expr);
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        for input in Input::of(call) {
            match input {
                Input::Arguments(arguments) => {
                    arguments.iter().for_each(|argument| self.visit_expr(argument))
                }
                Input::Statements(statements) => {
                    statements.iter().for_each(|statement| self.visit_stmt(statement))
                }
            }
        }
    }
}

/// A part of a macro's input that is Rust.
pub enum Input {
    Arguments(Punctuated<Expr, Token![,]>),
    Statements(Vec<Stmt>),
}

impl Input {
    pub fn of(call: &Macro) -> Vec<Self> {
        let input = trees(call.tokens.clone());
        let tokens = match Form::named(&name(&call.path)) {
            Some(Form::ToggleIf) => {
                let branches = Branch::parse_all(&input).unwrap_or_default();
                let bodies = branches.iter().filter_map(|branch| statements(branch.body.stream()));
                return bodies.map(Self::Statements).collect();
            }
            Some(Form::WhenActive) => stream(split_comma(&input).1),
            Some(_) => return Vec::new(),
            None => call.tokens.clone(),
        };
        let arguments = Punctuated::parse_terminated.parse2(tokens.clone()).map(Self::Arguments);
        Vec::from_iter(arguments.ok().or_else(|| statements(tokens).map(Self::Statements)))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_would_bind_differently_does_not_fit() {
        for (code, new, expected) in [
            ("f(m!());", "a + b", true),
            ("m!();", "a + b", true),
            ("let a = m!().b;", "c.d", true),
            ("m!()();", "a.b", false),
            ("a * m!();", "b * c", false),
            ("m!() - 1", "match a {}", false),
            ("m!()", "match a {} - 1", false),
            ("if m!() == a {}", "S { b }", false),
            ("println!(\"\", -m!());", "a - b", false),
            ("let a = m!() else {};", "{ b }", false),
        ] {
            let start = code.find("m!()").unwrap();
            assert_eq!(super::fits(code, 0..code.len(), start..start + 4, new), expected, "{code}");
        }
    }
}
