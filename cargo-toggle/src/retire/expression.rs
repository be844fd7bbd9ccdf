//! Folds `toggle_if!`, `is_active!` and `when_active!`, and the `if`, `&&` and `||` around them.

use std::ops::Range;

use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, ExprIf, Macro, Stmt, Token, UnOp};

use super::condition::Folded;
use super::edit::{self, Edit};
use super::rewrite::{Pass, name, span, statements};
use crate::rust;

/// Where the code being replaced stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Item,
    Statement { is_last: bool },
    Expression,
}

impl Pass<'_> {
    pub fn fold_statement(&self, statement: &Stmt, is_last: bool) -> Option<Edit> {
        let (whole, position) = (span(statement), Position::Statement { is_last });
        // Attributes apply to one statement, so that must stay one.
        let position = if self.text[whole.start..].starts_with(['#', '/']) {
            Position::Expression
        } else {
            position
        };
        let call = match statement {
            Stmt::Expr(Expr::If(branch), _) if position != Position::Expression => {
                return self.fold_if(branch, whole, position);
            }
            Stmt::Expr(Expr::Macro(call), _) => &call.mac,
            Stmt::Macro(call) => &call.mac,
            _ => return None,
        };
        let whole = if position == Position::Expression { span(call) } else { whole };
        self.fold_toggle_if(call, whole, position).or_else(|| self.fold_call(call))
    }

    pub fn fold_expression(&self, expr: &Expr) -> Option<Edit> {
        if let Some(holds) = self.truth(expr) {
            return Some(Edit::new(self.without_attributes(expr), holds.to_string()));
        }
        match expr {
            Expr::If(branch) => {
                let whole = span(&branch.if_token).start..span(branch).end;
                self.fold_if(branch, whole, Position::Expression)
            }
            Expr::Macro(call) => self
                .fold_toggle_if(&call.mac, span(&call.mac), Position::Expression)
                .or_else(|| self.fold_call(&call.mac)),
            Expr::Binary(binary) => {
                let (left, right) = (span(&binary.left), span(&binary.right));
                let neutral = Some(neutral(binary.op)?);
                if self.truth(&binary.left) == neutral {
                    return Some(Edit::new(
                        self.without_attributes(&binary.left).start..right.start,
                        "",
                    ));
                }
                (self.truth(&binary.right) == neutral).then(|| Edit::new(left.end..right.end, ""))
            }
            _ => None,
        }
    }

    pub fn note_operands(&mut self, expr: &Expr) {
        let operands: Vec<&Expr> = match expr {
            Expr::Binary(it) => vec![&it.left, &it.right],
            Expr::Range(it) => it.start.iter().chain(&it.end).map(|end| &**end).collect(),
            Expr::Unary(it) => vec![&it.expr],
            Expr::Reference(it) => vec![&it.expr],
            Expr::Cast(it) => vec![&it.expr],
            Expr::Index(it) => vec![&it.expr],
            Expr::Try(it) => vec![&it.expr],
            Expr::Await(it) => vec![&it.base],
            Expr::Field(it) => vec![&it.base],
            Expr::Call(it) => vec![&it.func],
            Expr::MethodCall(it) => vec![&it.receiver],
            _ => Vec::new(),
        };
        self.operands.extend(operands.into_iter().map(span));
    }

    fn without_attributes(&self, expr: &Expr) -> Range<usize> {
        let trees = rust::trees(quote::ToTokens::to_token_stream(expr));
        let skipped = trees.chunks(2).take_while(|pair| rust::is_mark(&pair[0], '#')).count();
        rust::extent(&trees[2 * skipped..]).unwrap_or_else(|| span(expr))
    }

    /// The value that the retirement gives a Rust condition, if it has no other effect.
    fn truth(&self, expr: &Expr) -> Option<bool> {
        match expr {
            Expr::Paren(inside) => self.truth(&inside.expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                Some(!self.truth(&unary.expr)?)
            }
            Expr::Binary(binary) => match self.truth(&binary.left)? {
                left if left == neutral(binary.op)? => self.truth(&binary.right),
                left => Some(left),
            },
            Expr::Macro(call) if name(&call.mac.path) == "is_active" => {
                let trees = rust::trees(call.mac.tokens.clone());
                match self.retired.fold(self.text, rust::split_comma(&trees).0) {
                    Folded::Known(holds) => Some(holds),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn fold_if(&self, branch: &ExprIf, whole: Range<usize>, position: Position) -> Option<Edit> {
        let otherwise = branch.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        let body = match (self.truth(&branch.cond), otherwise) {
            (Some(true), _) => &branch.then_branch,
            (Some(false), Some(Expr::Block(otherwise))) => &otherwise.block,
            (Some(false), Some(next)) => return Some(Edit::new(whole.start..span(next).start, "")),
            (Some(false), None) => return Some(self.nothing(whole, position)),
            (None, Some(Expr::If(next))) => {
                let kept = match (self.truth(&next.cond)?, &next.else_branch) {
                    (true, _) => span(&next.then_branch),
                    (false, Some((_, last))) => span(last),
                    (false, None) => {
                        return Some(Edit::new(span(&branch.then_branch).end..span(next).end, ""));
                    }
                };
                return Some(Edit::new(span(next), &self.text[kept]));
            }
            (None, _) => return None,
        };
        Some(self.splice(span(body), &body.stmts, body.stmts.iter().any(declares), whole, position))
    }

    /// `is_active!` or `when_active!`.
    fn fold_call(&self, call: &Macro) -> Option<Edit> {
        let name =
            Some(name(&call.path)).filter(|name| name == "is_active" || name == "when_active")?;
        let trees = rust::trees(call.tokens.clone());
        let (condition, arms) = rust::split_comma(&trees);
        let holds = match self.retired.fold(self.text, condition) {
            Folded::Unchanged => return None,
            Folded::Simpler(simpler) => return Some(Edit::new(rust::extent(condition)?, simpler)),
            Folded::Known(holds) if name == "is_active" => {
                return Some(Edit::new(span(call), holds.to_string()));
            }
            Folded::Known(holds) => holds,
        };
        let arms = Punctuated::<Expr, Token![,]>::parse_terminated
            .parse2(arms.iter().cloned().collect())
            .ok()?;
        let text = match (arms.len(), holds) {
            (1, true) => {
                format!("Some({})", edit::moved(self.text, span(&arms[0]), span(call).start))
            }
            (1, false) => "None".to_owned(),
            (2, _) => self.operand(&arms[usize::from(!holds)], &span(call)),
            _ => return None,
        };
        Some(Edit::new(span(call), text))
    }

    /// An expression's text, in parentheses if it needs them in place of `whole`.
    fn operand(&self, expr: &Expr, whole: &Range<usize>) -> String {
        use Expr::{Array, Call, Field, Index, Lit, Macro, MethodCall, Paren, Path, Tuple};
        let text = edit::moved(self.text, span(expr), whole.start);
        let is_tight = matches!(
            expr,
            Array(_)
                | Call(_)
                | Field(_)
                | Index(_)
                | Lit(_)
                | Macro(_)
                | MethodCall(_)
                | Paren(_)
                | Path(_)
                | Tuple(_)
        );
        if is_tight || !self.operands.contains(whole) { text } else { format!("({text})") }
    }

    /// Folds the first branch that changes.
    pub fn fold_toggle_if(
        &self,
        call: &Macro,
        whole: Range<usize>,
        position: Position,
    ) -> Option<Edit> {
        let branches = Some(&call.tokens)
            .filter(|_| name(&call.path) == "toggle_if")
            .cloned()
            .map(rust::branches)?;
        let end_of = |branch: &rust::Branch| branch.body.span().byte_range().end;
        let fold = |(index, branch): (usize, &rust::Branch)| {
            let condition = branch.condition.clone()?;
            let mut trees = rust::trees(call.tokens.clone());
            trees.retain(|tree| condition.contains(&tree.span().byte_range().start));
            match self.retired.fold(self.text, &trees) {
                Folded::Unchanged => None,
                folded => Some((index, condition, folded)),
            }
        };
        let (index, condition, folded) = branches.iter().enumerate().find_map(fold)?;
        let (branch, next) = (&branches[index], branches.get(index + 1));
        let chosen = match (folded, index, next) {
            (Folded::Simpler(simpler), ..) => return Some(Edit::new(condition, simpler)),
            (Folded::Known(true), 0, _) => branch,
            (Folded::Known(true), ..) => {
                let body = &self.text[branch.body.span().byte_range()];
                return Some(Edit::new(branch.start..end_of(branches.last()?), body));
            }
            (_, 0, None) => return Some(self.nothing(whole, position)),
            (_, _, None) => {
                return Some(Edit::new(end_of(&branches[index - 1])..end_of(branch), ""));
            }
            (_, 0, Some(last)) if last.condition.is_none() => last,
            (_, _, Some(next)) => return Some(Edit::new(branch.start..next.start, "")),
        };
        let body = statements(chosen.body.stream()).unwrap_or_default();
        // As the macro does, declarations stay visible unless the branch ends in a value.
        let needs_scope = body.iter().any(declares) && has_value(&body);
        Some(self.splice(chosen.body.span().byte_range(), &body, needs_scope, whole, position))
    }

    fn nothing(&self, whole: Range<usize>, position: Position) -> Edit {
        match position {
            Position::Expression => Edit::new(whole, "{}"),
            _ => Edit::delete(self.text, whole),
        }
    }

    /// Puts a block in place of `whole`, without its braces where they are not needed.
    fn splice(
        &self,
        braces: Range<usize>,
        body: &[Stmt],
        needs_scope: bool,
        whole: Range<usize>,
        position: Position,
    ) -> Edit {
        let inside = edit::inside(self.text, braces.clone(), whole.end);
        let semicolon = if self.text[whole.clone()].ends_with(';') { ";" } else { "" };
        let bare = || edit::moved(self.text, inside.clone(), whole.start);
        let text = match (position, body) {
            _ if inside.is_empty() => return self.nothing(whole, position),
            (Position::Item, _) => bare(),
            (Position::Statement { is_last }, _)
                if !needs_scope && (!has_value(body) || (is_last && semicolon.is_empty())) =>
            {
                bare()
            }
            (Position::Expression, [Stmt::Expr(only, None)]) if span(only) == inside => {
                self.operand(only, &whole)
            }
            _ => edit::moved(self.text, braces, whole.start) + semicolon,
        };
        Edit::new(whole, text)
    }
}

/// The operand that leaves the result of `&&` or `||` to the other one.
fn neutral(op: BinOp) -> Option<bool> {
    match op {
        BinOp::And(_) => Some(true),
        BinOp::Or(_) => Some(false),
        _ => None,
    }
}

fn declares(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Local(_) | Stmt::Item(_))
}

fn has_value(body: &[Stmt]) -> bool {
    match body.last() {
        Some(Stmt::Expr(
            Expr::If(ExprIf { else_branch: None, .. }) | Expr::ForLoop(_) | Expr::While(_),
            _,
        )) => false,
        last => matches!(last, Some(Stmt::Expr(_, None))),
    }
}
