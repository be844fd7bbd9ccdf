//! Folds `is_active!` and `when_active!`, and the `if`, `&&` and `||` around them.

use std::ops::Range;

use syn::{BinOp, Expr, ExprIf, Macro, Stmt, UnOp};
use toggle_gate::syntax::{Attribute, Form, split_comma, trees};

use super::condition::Folded;
use super::edit::{self, Edit};
use super::grouping::{Input, fits};
use super::pass::{Pass, name, span};
use super::scan::extent;
use super::scope::{Context, declares, has_temporaries};

/// The code being replaced.
#[derive(Clone)]
pub struct Site {
    /// With its attributes, and a statement's semicolon.
    pub whole: Range<usize>,
    pub position: Position,
    pub context: Context,
    /// The statement or item that holds it.
    pub around: Range<usize>,
    /// Whether a macro may paste it beside an operator.
    pub is_pasted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Item,
    Statement {
        is_last: bool,
        /// Whether the statement before it has no semicolon.
        follows_block: bool,
    },
    Expression,
}

impl Pass<'_> {
    pub fn fold_statement(&self, statement: &Stmt, site: &Site) -> Option<Edit> {
        let call = match statement {
            Stmt::Expr(Expr::If(branch), _) => {
                return self.fold_if(branch, site).map(Edit::of_rust);
            }
            Stmt::Expr(Expr::Macro(call), _) => &call.mac,
            Stmt::Macro(call) => &call.mac,
            _ => return None,
        };
        let has_semicolon = self.text[site.whole.clone()].ends_with(';');
        let is_last = matches!(site.position, Position::Statement { is_last: true, .. });
        let context =
            Context { takes_value: true, ends_temporaries: has_semicolon, has_type: false };
        let inner =
            Site { whole: span(call), position: Position::Expression, context, ..site.clone() };
        let as_expression = || {
            // `when_active! { .. }` needs no semicolon before the next statement.
            let edit = self.fold_call(call, &inner)?;
            let lacks_semicolon = !has_semicolon && !is_last && edit.span == inner.whole;
            Some(Edit { text: edit.text + if lacks_semicolon { ";" } else { "" }, ..edit })
        };
        self.fold_toggle_if(call, site).or_else(as_expression)
    }

    pub fn fold_expression(&self, expr: &Expr, site: &Site) -> Option<Edit> {
        if let Some(holds) = self.truth(expr).filter(|_| !binds(expr)) {
            return Some(Edit::new(without_attributes(expr), holds.to_string()).of_rust());
        }
        match expr {
            Expr::If(branch) => self.fold_if(branch, site).map(Edit::of_rust),
            Expr::Macro(call) => self.fold_toggle_if(&call.mac, site).or_else(|| {
                self.fold_call(&call.mac, &Site { whole: span(&call.mac), ..site.clone() })
            }),
            Expr::Binary(binary) => {
                let neutral = Some(neutral(binary.op)?);
                let kept = match (self.truth(&binary.left), self.truth(&binary.right)) {
                    (left, _) if left == neutral => &binary.right,
                    (_, right) if right == neutral => &binary.left,
                    _ => return None,
                };
                // An operand of `&&` is moved, and its temporaries are dropped at once.
                let (whole, text) =
                    (without_attributes(expr), &self.text[without_attributes(kept)]);
                let is_same = site.context.needs_no_braces(kept)
                    && !binds(kept)
                    && fits(self.text, site.around.clone(), whole.clone(), text);
                is_same.then(|| Edit::new(whole, text).of_rust())
            }
            _ => None,
        }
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
            Expr::Macro(call) if name(&call.mac.path) == Form::IsActive.name() => {
                match self.retired.fold(self.text, split_comma(&trees(call.mac.tokens.clone())).0) {
                    Folded::Known(holds) => Some(holds),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Where this gives `None` for a known condition, the `if` stays, on `true` or `false`.
    fn fold_if(&self, branch: &ExprIf, site: &Site) -> Option<Edit> {
        let code = span(&branch.if_token).start..span(branch).end;
        let otherwise = branch.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        let body = match (self.truth(&branch.cond), otherwise) {
            (Some(true), _) => &branch.then_branch,
            (Some(false), Some(Expr::Block(otherwise))) => &otherwise.block,
            (Some(false), Some(next)) => return Some(Edit::new(code.start..span(next).start, "")),
            (Some(false), None) => return Some(self.nothing(code, site)),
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
        let ends_temporaries = match site.position {
            Position::Statement { is_last, .. } => !is_last || site.whole.end > code.end,
            _ => site.context.ends_temporaries,
        };
        if !ends_temporaries && self.outlives_its_block(&body.stmts) {
            return None;
        }
        self.splice(span(body), &body.stmts, code, site)
    }

    fn outlives_its_block(&self, body: &[Stmt]) -> bool {
        self.keeps_last_temporaries
            && matches!(body.last(), Some(Stmt::Expr(last, None)) if has_temporaries(last))
    }

    /// `is_active!` or `when_active!`.
    fn fold_call(&self, call: &Macro, site: &Site) -> Option<Edit> {
        let form = Form::named(&name(&call.path))
            .filter(|form| matches!(form, Form::IsActive | Form::WhenActive))?;
        let input = trees(call.tokens.clone());
        let condition = split_comma(&input).0;
        let (written, folded) = (extent(condition)?, self.retired.fold(self.text, condition));
        let arms = match (&folded, Input::of(call).pop()) {
            (Folded::Unchanged, _) => return None,
            (Folded::Simpler(simpler), _) if form == Form::IsActive => {
                return Some(Edit::new(written, simpler));
            }
            (Folded::Known(holds), _) if form == Form::IsActive => {
                return Some(Edit::new(span(call), holds.to_string()));
            }
            (_, Some(Input::Arguments(arms))) if matches!(arms.len(), 1 | 2) => arms,
            _ => return None,
        };
        // On a `VAR` it is an `if`, whose arms are values and give each other their type.
        let is_if = self.retired.reads_var(&self.text[written.clone()]);
        let context =
            Context { takes_value: site.context.takes_value || arms.len() == 1, ..site.context };
        let stands_alone = |index: usize| {
            !is_if || arms.get(index).map_or(context.has_type, |arm| context.needs_no_braces(arm))
        };
        let text = |index: usize| match (arms.get(index), arms.len()) {
            (Some(arm), 1) => {
                format!("Some({})", edit::moved(self.text, span(arm), site.whole.start))
            }
            (Some(arm), _) => edit::moved(self.text, span(arm), site.whole.start),
            (None, _) => "None".to_owned(),
        };
        // The call may be what replaces the symbols in it.
        let kept_call = |holds: bool| {
            (0..2).all(stands_alone).then(|| Edit::new(written.clone(), holds.to_string()))
        };
        match folded {
            Folded::Simpler(simpler) => {
                let is_same = self.retired.reads_var(&simpler) || (0..2).all(stands_alone);
                is_same.then(|| Edit::new(written.clone(), simpler))
            }
            Folded::Known(holds) if stands_alone(usize::from(!holds)) => self
                .operand(&text(usize::from(!holds)), site.whole.clone(), site)
                .map(|arm| arm.or(kept_call(holds))),
            Folded::Known(holds) => {
                let kept = format!("if {holds} {{ {} }} else {{ {} }}", arm(text(0)), arm(text(1)));
                self.operand(&kept, site.whole.clone(), site).map(Edit::of_rust)
            }
            Folded::Unchanged => None,
        }
    }

    /// Puts an expression in place of `code`, in parentheses if it would not hold together there.
    fn operand(&self, text: &str, code: Range<usize>, site: &Site) -> Option<Edit> {
        let is_loose = site.is_pasted && !fits("a.b()", 0..5, 0..1, text);
        let fitting =
            [text.to_owned(), format!("({text})")].into_iter().skip(usize::from(is_loose));
        fitting
            .into_iter()
            .find(|new| fits(self.text, site.around.clone(), code.clone(), new))
            .map(|new| Edit::new(code, new))
    }

    /// Takes away `code`, which does nothing.
    pub fn nothing(&self, code: Range<usize>, site: &Site) -> Edit {
        match site.position {
            // The statement before would become the block's value.
            Position::Statement { is_last: true, follows_block: true }
                if self.keeps_last_temporaries =>
            {
                Edit::new(code, "{}")
            }
            Position::Expression => Edit::new(code, "{}"),
            _ => Edit::delete(self.text, site.whole.clone()),
        }
    }

    /// Puts a block in place of `code`, without its braces where they are not needed.
    pub fn splice(
        &self,
        braces: Range<usize>,
        body: &[Stmt],
        code: Range<usize>,
        site: &Site,
    ) -> Option<Edit> {
        let inside = edit::inside(self.text, braces.clone(), site.whole.end);
        let moved = |span| edit::moved(self.text, span, code.start);
        // Attributes apply to one statement, so that must stay one.
        let is_plain = site.whole.start == code.start;
        let unwrapped = match (site.position, body) {
            _ if inside.is_empty() && is_plain => return Some(self.nothing(code, site)),
            (Position::Statement { is_last, .. }, _) => {
                let is_value = is_last && site.whole.end == code.end;
                let is_same = is_plain
                    && !body.iter().any(declares)
                    && (is_value || !has_value(body))
                    && !(is_last && self.outlives_its_block(body));
                return Some(if is_same {
                    Edit::new(site.whole.clone(), moved(inside))
                } else {
                    Edit::new(code.clone(), moved(braces))
                });
            }
            (_, [Stmt::Expr(only, None)])
                if is_plain
                    && without_attributes(only) == inside
                    && site.context.needs_no_braces(only) =>
            {
                self.operand(&moved(inside), code.clone(), site)
            }
            _ => None,
        };
        match unwrapped {
            None if is_plain => self.operand(&moved(braces), code, site),
            None => Some(Edit::new(code.clone(), moved(braces))),
            unwrapped => unwrapped,
        }
    }
}

/// An expression as the only line of a block.
fn arm(text: String) -> String {
    if fits("a", 0..1, 0..1, &text) { text } else { format!("({text})") }
}

fn without_attributes(expr: &Expr) -> Range<usize> {
    let trees = trees(quote::ToTokens::to_token_stream(expr));
    extent(&trees[2 * Attribute::leading(&trees).len()..]).unwrap_or_else(|| span(expr))
}

/// Whether a condition has a `let`, whose names the code after it uses.
fn binds(condition: &Expr) -> bool {
    match condition {
        Expr::Binary(binary) => binds(&binary.left) || binds(&binary.right),
        other => matches!(other, Expr::Let(_)),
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

fn has_value(body: &[Stmt]) -> bool {
    match body.last() {
        Some(Stmt::Expr(
            Expr::If(ExprIf { else_branch: None, .. }) | Expr::ForLoop(_) | Expr::While(_),
            _,
        )) => false,
        last => matches!(last, Some(Stmt::Expr(_, None))),
    }
}
