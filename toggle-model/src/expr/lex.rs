//! Splits an expression into tokens.

use std::ops::Range;

use super::BinaryOp;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Number,
    /// Text in single or double quotes.
    Quoted(u8),
    Operator(BinaryOp),
    /// Any other character, by its first byte.
    Mark(u8),
    /// A comment or quotation that never ends.
    Unclosed,
    End,
}

/// The first token at or after `at`.
pub(super) fn next(text: &str, mut at: usize) -> (Token, Range<usize>) {
    use BinaryOp as B;
    let bytes = text.as_bytes();
    loop {
        let (token, len) = match &bytes[at..] {
            [] => (Some(Token::End), 0),
            [b' ' | b'\t' | b'\n' | b'\r', ..] => (None, 1),
            [b'\\', b'\n', ..] | [0xC2, 0xA0, ..] => (None, 2),
            [b'/', b'/', ..] => (None, text[at..].find('\n').unwrap_or(text.len() - at)),
            [b'/', b'*', ..] => match text[at + 2..].find("*/") {
                Some(len) => (None, len + 4),
                None => (Some(Token::Unclosed), text.len() - at),
            },
            rest @ ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => {
                (Some(Token::Number), number_len(rest))
            }
            rest @ [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => (Some(Token::Name), word_len(rest)),
            rest @ [quote @ (b'"' | b'\''), ..] => match quoted_len(rest) {
                Some(len) => (Some(Token::Quoted(*quote)), len),
                None => (Some(Token::Unclosed), rest.len()),
            },
            [b'<', b'<', ..] => (Some(Token::Operator(B::Shl)), 2),
            [b'>', b'>', ..] => (Some(Token::Operator(B::Shr)), 2),
            [b'<', b'=', ..] => (Some(Token::Operator(B::Le)), 2),
            [b'>', b'=', ..] => (Some(Token::Operator(B::Ge)), 2),
            [b'=', b'=', ..] => (Some(Token::Operator(B::Eq)), 2),
            [b'!', b'=', ..] => (Some(Token::Operator(B::Ne)), 2),
            [b'&', b'&', ..] => (Some(Token::Operator(B::And)), 2),
            [b'|', b'|', ..] => (Some(Token::Operator(B::Or)), 2),
            [first, ..] => {
                let operator = super::BINARY_OPS.iter().find(|op| op.1.as_bytes() == [*first]);
                let token = operator.map_or(Token::Mark(*first), |op| Token::Operator(op.0));
                (Some(token), text[at..].chars().next().map_or(1, char::len_utf8))
            }
        };
        if let Some(token) = token {
            return (token, at..at + len);
        }
        at += len;
    }
}

/// The end of the token at `at`.
pub(crate) fn token_end(text: &str, at: usize) -> usize {
    next(text, at).1.end
}

fn word_len(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()
}

fn number_len(bytes: &[u8]) -> usize {
    let exponent = if matches!(bytes, [b'0', b'x' | b'X', ..]) { b'p' } else { b'e' };
    let mut len = 0;
    loop {
        len += word_len(&bytes[len..]);
        match &bytes[len..] {
            [b'.', ..] => len += 1,
            [b'+' | b'-', ..] if bytes[len - 1].to_ascii_lowercase() == exponent => len += 1,
            _ => return len,
        }
    }
}

fn quoted_len(bytes: &[u8]) -> Option<usize> {
    let mut len = 1;
    while *bytes.get(len)? != bytes[0] {
        len += if bytes[len] == b'\\' { 2 } else { 1 };
    }
    Some(len + 1)
}

fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    let all = std::iter::successors(Some(next(text, 0)), |(_, span)| Some(next(text, span.end)));
    all.take_while(|(token, _)| *token != Token::End)
}

/// Where the identifiers of a C expression stand, passing over its comments and literals.
pub fn identifiers(text: &str) -> Vec<Range<usize>> {
    tokens(text).filter(|(token, _)| *token == Token::Name).map(|(_, span)| span).collect()
}

/// An expression as a C compiler takes it: on one line, with no comments and no `_` in numbers.
pub fn plain_c(text: &str) -> String {
    let mut plain = String::new();
    let mut end = 0;
    for (token, span) in tokens(text) {
        if span.start > end && !plain.is_empty() {
            plain.push(' ');
        }
        end = span.end;
        match token {
            Token::Number => plain += &text[span].replace('_', ""),
            _ => plain += &text[span].replace('\n', " "),
        }
    }
    plain
}

/// Whether text that does not parse uses parts of C that constant expressions lack, as opposed
/// to being a slip in one.
pub(crate) fn looks_like_other_c(text: &str) -> bool {
    let mut operand_next = true;
    tokens(text).any(|(token, span)| {
        let foreign = match token {
            Token::Mark(b'{' | b'[' | b';' | b'#' | b'.') => true,
            Token::Mark(b',') => !is_decimal_comma(text, span.start),
            Token::Operator(BinaryOp::BitAnd | BinaryOp::Mul) => operand_next,
            _ => false,
        };
        operand_next = matches!(token, Token::Operator(_) | Token::Mark(b'(' | b'?' | b':'));
        foreign
    })
}

/// Whether the comma at `at` stands between two digits.
pub(super) fn is_decimal_comma(text: &str, at: usize) -> bool {
    text[..at].ends_with(|c: char| c.is_ascii_digit())
        && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
}
