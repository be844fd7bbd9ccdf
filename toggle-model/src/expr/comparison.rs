//! Symbols and lists in expressions: what is compared, where they may stand, and how to write an
//! expression without them.

use std::ops::Range;

use super::lex::{self, Token};
use super::{BinaryOp, Comparison, Expr, ExprKind, Operand, Scope, UnaryOp, literal, word};
use crate::diagnostic::clip;
use crate::{Decl, Mistake, Names, Outcome, ToggleId, Type};

impl Scope<'_> {
    /// What the text at `span` means as the value of a symbol. `own` is the symbol, whose name
    /// stands for itself.
    pub(crate) fn operand(
        &self,
        text: &str,
        span: Range<usize>,
        own: Option<&str>,
    ) -> Result<Operand, Box<Mistake>> {
        let name = &text[span.clone()];
        match self.names.toggle(name).filter(|_| own != Some(name)).map(|id| (id, self.decl(id))) {
            _ if name == "NONE" => Ok(Operand::Absent),
            Some((id, Decl::Symbol)) => Ok(Operand::Toggle(id)),
            Some((id, Decl::SymbolList)) => Err(self.misused(id, &span)),
            _ => match word::read(text, span.clone())? {
                word if literal::is_ambiguous(&word) => Err(Mistake::new(
                    &span,
                    format!("C and Rust read `{}` as different values", clip(&word)),
                    "leave out a number's leading 0; in text, write a digit after an escape as `\\x..`",
                )),
                word => Ok(Operand::Word(word)),
            },
        }
    }

    pub(super) fn misused(&self, id: ToggleId, span: &Range<usize>) -> Box<Mistake> {
        let name = &self.names.toggles[id].name;
        match self.decl(id) {
            Decl::Symbol => Mistake::new(
                span,
                format!("`{name}` is a symbol, which has no number or text"),
                format!(
                    "test it as it is, or compare it with `==` or `!=`, as in `{name} != NONE`"
                ),
            ),
            _ => Mistake::new(
                span,
                format!("`{name}` is a list, but one value is wanted here"),
                format!("`LEN({name})` is the number of its entries"),
            ),
        }
    }

    /// The first symbol or list that stands where a number or text must, and the mistake.
    /// `is_condition` says that only the truth of the whole counts.
    pub(crate) fn misuse(&self, expr: &Expr, is_condition: bool) -> Option<(Decl, Box<Mistake>)> {
        let tests = |index| match expr.kind {
            ExprKind::Unary(UnaryOp::Not, _)
            | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, _)
            | ExprKind::Cast(Type::Bool, _) => true,
            ExprKind::Select(_) => index == 0 || is_condition,
            _ => false,
        };
        match expr.kind {
            ExprKind::Present(id) if !is_condition => {
                Some((self.decl(id), self.misused(id, &expr.span)))
            }
            _ => (0..)
                .zip(expr.operands())
                .find_map(|(index, operand)| self.misuse(operand, tests(index))),
        }
    }
}

impl Names {
    /// The first word that is compared with a symbol that never has it.
    pub(crate) fn unknown_word(&self, expr: &Expr) -> Option<Box<Mistake>> {
        let (ExprKind::Same(comparison) | ExprKind::HasWord(comparison)) = &expr.kind else {
            return expr.operands().iter().find_map(|operand| self.unknown_word(operand));
        };
        let Operand::Word(word) = &comparison.other else { return None };
        let words = self.words_of(comparison.symbol);
        if may_be(&words, word) {
            return None;
        }
        let name = &self.toggles[comparison.symbol].name;
        let symbols =
            self.toggles.iter().filter(|other| other.decl == Decl::Symbol && other.name != *name);
        let mut known =
            words.into_iter().chain(["NONE"]).chain(symbols.map(|other| other.name.as_str()));
        let otherwise = format!("if a board may yet have it, add it to the `CHOICES` of `{name}`");
        let verb = if matches!(expr.kind, ExprKind::Same(_)) { "is" } else { "contains" };
        Some(Mistake::new(
            &comparison.other_span,
            format!("`{name}` {verb} `{word}` in no characterization"),
            crate::did_you_mean(word, &mut known, &otherwise),
        ))
    }

    /// The words that `CHOICES` or any entry give a symbol or a list of them.
    pub fn words_of(&self, id: ToggleId) -> Vec<&str> {
        let mut pending = vec![id];
        let mut seen = vec![id];
        let mut words = Vec::new();
        while let Some(id) = pending.pop() {
            for operand in &self.toggles[id].operands {
                match operand {
                    Operand::Word(word) => words.push(&**word),
                    Operand::Toggle(other) if !seen.contains(other) => {
                        seen.push(*other);
                        pending.push(*other);
                    }
                    _ => {}
                }
            }
        }
        words
    }

    /// `text`, which `expr` was parsed from, with what is `known` of symbols and lists put in.
    pub(crate) fn settle<'a>(
        &self,
        text: &str,
        expr: &Expr,
        known: &dyn Fn(ToggleId) -> Option<&'a Outcome>,
    ) -> String {
        let truth = |holds: bool| u8::from(holds).to_string();
        let settled = match &expr.kind {
            ExprKind::Present(id) => known(*id).map(|outcome| truth(outcome.is_on())),
            ExprKind::Defined(id) => known(*id).map(|outcome| truth(outcome.is_there())),
            ExprKind::Length(id) => known(*id).map(|outcome| outcome.entries().len().to_string()),
            ExprKind::HasWord(search) => {
                match (known(search.symbol), &search.other, search.other.word(known)) {
                    (Some(list), _, Some(word)) => Some(truth(list.has_word(word))),
                    (Some(list), Operand::Toggle(id), None) => {
                        let words = self.words_of(*id);
                        let entries = list.entries().iter().filter_map(Outcome::text);
                        let possible = entries.filter(|word| may_be(&words, word));
                        Some(any(
                            possible.map(|word| format!("{} == {word}", self.toggles[*id].name))
                        ))
                    }
                    (None, Operand::Toggle(_), Some(word)) => Some(match word {
                        Some(word) if may_be(&self.words_of(search.symbol), word) => {
                            format!("CONTAINS({}, {word})", self.toggles[search.symbol].name)
                        }
                        _ => truth(false),
                    }),
                    _ => None,
                }
            }
            ExprKind::HasValue(id, entry) => known(*id).map(|list| {
                let is_float = self.toggles[*id].decl.entry().ty() == Some(Type::Float);
                let entry = format!(
                    "{}({})",
                    if is_float { "(float)" } else { "" },
                    self.settle(text, entry, known)
                );
                any(list.values().map(|value| format!("{entry} == {}", value.in_formula())))
            }),
            ExprKind::Same(comparison) => {
                let Comparison { symbol, other, is_equal, .. } = &**comparison;
                let with = |id: ToggleId, word: Option<&str>| match word {
                    Some(word) if !may_be(&self.words_of(id), word) => truth(!is_equal),
                    word => {
                        let operator = if *is_equal { "==" } else { "!=" };
                        format!("{} {operator} {}", self.toggles[id].name, word.unwrap_or("NONE"))
                    }
                };
                match (known(*symbol).map(Outcome::word), other, other.word(known)) {
                    (Some(a), _, Some(b)) => Some(truth((a == b) == *is_equal)),
                    (Some(word), Operand::Toggle(id), None) => Some(with(*id, word)),
                    (None, Operand::Toggle(_), Some(word)) => Some(with(*symbol, word)),
                    _ => None,
                }
            }
            _ => None,
        };
        settled.unwrap_or_else(|| {
            let mut settled = String::new();
            let mut copied = expr.span.start;
            for operand in expr.operands() {
                settled += &text[copied..operand.span.start];
                settled += &self.settle(text, operand, known);
                copied = operand.span.end;
            }
            settled + &text[copied..expr.span.end]
        })
    }
}

/// Whether a symbol with these words may be `word`. What a word with `@NAME@` comes to is not known.
fn may_be(words: &[&str], word: &str) -> bool {
    let is_template = |known: &str| known.contains('@') && !known.ends_with(['"', '\'']);
    words.iter().any(|known| *known == word || is_template(known))
}

/// A condition that holds if one of these does.
fn any(conditions: impl Iterator<Item = String>) -> String {
    let joined = conditions.collect::<Vec<_>>().join(" || ");
    if joined.is_empty() { "0".to_owned() } else { format!("({joined})") }
}

impl Operand {
    /// Its word, which is `None` for `NONE`, if that is `known`.
    pub(crate) fn word<'a, 'b: 'a>(
        &'a self,
        known: &dyn Fn(ToggleId) -> Option<&'b Outcome>,
    ) -> Option<Option<&'a str>> {
        match self {
            Self::Absent => Some(None),
            Self::Word(word) => Some(Some(word)),
            Self::Toggle(id) => known(*id).map(Outcome::word),
        }
    }
}

/// The two sides of the `==` or `!=` that starts at `at`, without parentheses, and where it ends.
/// Either side may be a path or a type, so neither is parsed.
pub(super) fn sides(text: &str, at: usize) -> Option<([Range<usize>; 2], BinaryOp, usize)> {
    let (left, _, Token::Operator(op @ (BinaryOp::Eq | BinaryOp::Ne))) = side(text, at) else {
        return None;
    };
    let (right, end, _) = side(text, lex::next(text, left.end).1.end);
    Some(([left, right].map(|span| unwrapped(text, span)), op, end))
}

/// The tokens from `at` up to one that ends an operand of `==`, their end, and that token.
pub(super) fn side(text: &str, at: usize) -> (Range<usize>, usize, Token) {
    use BinaryOp as B;
    let (mut token, mut span) = lex::next(text, at);
    let start = span.start;
    let mut end = span.start;
    let mut depth = 0usize;
    let mut angles = 0;
    loop {
        let is_path = text[span.start..].starts_with("::") || text[..span.start].ends_with(':');
        match token {
            Token::End | Token::Unclosed => break,
            Token::Mark(b'(' | b'[' | b'{') => depth += 1,
            Token::Mark(b')' | b']' | b'}') if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            Token::Operator(B::Lt) => angles += 1,
            Token::Operator(B::Gt) => angles -= 1,
            Token::Operator(B::Shr) => angles -= 2,
            Token::Mark(b',') if angles > 0 => {}
            Token::Mark(b':') if is_path => {}
            Token::Operator(B::Eq | B::Ne | B::And | B::Or)
            | Token::Mark(b')' | b']' | b',' | b'?' | b':') => break,
            _ => {}
        }
        end = span.end;
        (token, span) = lex::next(text, end);
    }
    (start..end, end, token)
}

/// The span without white space at its ends, or parentheses around all of it.
pub(crate) fn unwrapped(text: &str, mut span: Range<usize>) -> Range<usize> {
    loop {
        let written = &text[span.clone()];
        let start = span.end - written.trim_start().len();
        span = start..start + written.trim().len();
        let Some(inside) = written.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
        else {
            return span;
        };
        // A tuple keeps them, and `(a) ? (b)` has two pairs.
        let mut depth = 0;
        let is_one = inside.bytes().all(|byte| {
            depth +=
                i32::from(matches!(byte, b'(' | b'[')) - i32::from(matches!(byte, b')' | b']'));
            depth >= 0 && (depth > 0 || byte != b',' || inside.contains(['<', '?', '{']))
        });
        if !is_one || inside.trim().is_empty() {
            return span;
        }
        span = span.start + 1..span.end - 1;
    }
}
