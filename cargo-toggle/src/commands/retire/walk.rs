//! Walks a file's syntax tree, and tells each gate that is a macro call where it stands.

use std::collections::HashMap;
use std::ops::Range;

use syn::visit::{self, Visit};
use syn::{Block, Expr, Stmt};
use toggle_gate::syntax::{Form, declares_nothing};

use super::edit::Edit;
use super::expression::{Position, Site};
use super::grouping::Input;
use super::pass::{Pass, name, span};
use super::scope::Context;

pub struct Walk<'p, 'a> {
    pass: &'p mut Pass<'a>,
    /// The innermost statement or item.
    around: Range<usize>,
    /// Of the expressions that are yet to be visited.
    contexts: HashMap<Range<usize>, Context>,
    /// Whether this is the input of a macro that may paste it beside an operator.
    is_pasted: bool,
}

impl<'p, 'a> Walk<'p, 'a> {
    pub fn new(pass: &'p mut Pass<'a>) -> Self {
        Self { pass, around: 0..0, contexts: HashMap::new(), is_pasted: false }
    }

    fn mentions_toggle(&self, span: &Range<usize>) -> bool {
        self.pass.text[span.clone()].contains(self.pass.retired.name)
    }

    fn site(&self, whole: Range<usize>, position: Position) -> Site {
        let context = self.contexts.get(&whole).copied().unwrap_or_default();
        Site { whole, position, context, around: self.around.clone(), is_pasted: self.is_pasted }
    }

    /// Takes the edit of a statement or an item if it has one, and else walks into it.
    fn enter(
        &mut self,
        whole: Range<usize>,
        fold: impl FnOnce(&Self) -> Option<Edit>,
        walk: impl FnOnce(&mut Self),
    ) {
        if self.mentions_toggle(&whole) {
            let outer = std::mem::replace(&mut self.around, whole);
            match fold(self) {
                Some(edit) => self.pass.edits.push(edit),
                None => walk(self),
            }
            self.around = outer;
        }
    }

    fn statements(&mut self, statements: &[Stmt]) {
        for (index, statement) in statements.iter().enumerate() {
            let position = Position::Statement {
                is_last: index + 1 == statements.len(),
                follows_block: matches!(statements[..index], [.., Stmt::Expr(_, None)]),
            };
            let fold = |walk: &Self| {
                walk.pass.fold_statement(statement, &walk.site(span(statement), position))
            };
            self.enter(span(statement), fold, |walk| match statement {
                // As an expression it would not know of the statements beside it.
                Stmt::Expr(branch @ Expr::If(_), None) => walk.operands(branch),
                _ => {
                    let context = Context::in_statement(statement);
                    walk.contexts.extend(context.map(|(expr, context)| (span(expr), context)));
                    walk.visit_stmt(statement);
                }
            });
        }
    }

    fn operands(&mut self, expr: &Expr) {
        let operands = Context::in_expression(expr).into_iter();
        self.contexts.extend(operands.map(|(operand, context)| (span(operand), context)));
        visit::visit_expr(self, expr);
    }
}

/// Visits of items, which may be calls of `toggle_if!`.
macro_rules! items {
    ($($visit:ident($ty:ident))*) => {$(
        fn $visit(&mut self, item: &syn::$ty) {
            let fold = |walk: &Self| match item {
                syn::$ty::Macro(call) => {
                    walk.pass.fold_toggle_if(&call.mac, &walk.site(span(item), Position::Item))
                }
                _ => None,
            };
            self.enter(span(item), fold, |walk| visit::$visit(walk, item));
        }
    )*};
}

impl Visit<'_> for Walk<'_, '_> {
    items! {
        visit_item(Item) visit_impl_item(ImplItem) visit_trait_item(TraitItem)
        visit_foreign_item(ForeignItem)
    }

    fn visit_block(&mut self, block: &Block) {
        self.statements(&block.stmts);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        if self.mentions_toggle(&span(expr)) {
            match self.pass.fold_expression(expr, &self.site(span(expr), Position::Expression)) {
                Some(edit) => self.pass.edits.push(edit),
                None => self.operands(expr),
            }
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let name = name(&call.path);
        let is_known = declares_nothing(&name)
            || Form::named(&name).is_some()
            || ["format", "vec"].contains(&&*name);
        let outer = std::mem::replace(&mut self.is_pasted, !is_known);
        for input in Input::of(call) {
            match input {
                Input::Arguments(arguments) => {
                    arguments.iter().for_each(|argument| self.visit_expr(argument))
                }
                Input::Statements(statements) => self.statements(&statements),
            }
        }
        self.is_pasted = outer;
    }
}
