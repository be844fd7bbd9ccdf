//! What the text of a macro is to a C compiler, as far as an option could stand for it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use toggle_model::{Config, PointerWidth, Resolved, Sources, Type, Value, identifiers};

/// Two texts with equal meanings do the same wherever they are pasted.
#[derive(Debug, Clone, PartialEq)]
pub enum Meaning {
    Empty,
    /// A constant, at its type after C's promotions.
    Constant(Value),
    /// One that an operator beside it would tear apart, as `1 + 2`.
    Loose(Value),
    /// A name that the board does not define, its address or a call; and whether it has parentheses.
    Word(String, bool),
    /// Constants and words in braces.
    List(Vec<Meaning>),
    Other,
}

impl Meaning {
    pub fn value(&self) -> Option<&Value> {
        match self {
            Self::Constant(value) | Self::Loose(value) => Some(value),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<i128> {
        match self.value()? {
            Value::Int(number, _) => Some(*number),
            _ => None,
        }
    }
}

/// Reads texts with the model's own evaluator, each once.
pub struct Reader {
    calculator: Resolved,
    known: RefCell<HashMap<String, Meaning>>,
}

impl Reader {
    pub fn new() -> Self {
        let symbol = b"- {NAME: __any, DEFAULT: NONE, TYPE: OPTION, DECL: SYMBOL, BRIEF: .}";
        let blank = Sources::from_bytes(symbol, b"- {CHAR_ID: __a, BRIEF: .}").unwrap_or_default();
        let calculator = Arc::new(Config::load(blank).0).resolve_defaults(PointerWidth::default());
        Self { calculator, known: RefCell::default() }
    }

    pub fn meaning(&self, text: &str) -> Meaning {
        if let Some(known) = self.known.borrow().get(text) {
            return known.clone();
        }
        let meaning = self.read(text.trim());
        self.known.borrow_mut().insert(text.to_owned(), meaning.clone());
        meaning
    }

    /// Takes a text for something that only C can read.
    pub fn disown(&self, text: &str) {
        self.known.borrow_mut().insert(text.to_owned(), Meaning::Other);
    }

    /// Whether a symbol can be this text, and gives it back.
    pub fn is_symbol(&self, text: &str) -> bool {
        self.calculator
            .outcome_for(0, text)
            .is_ok_and(|outcome| outcome.word().is_some_and(|word| is_same_word(word, text)))
    }

    fn read(&self, text: &str) -> Meaning {
        let inner = unwrapped(text);
        if text.is_empty() {
            return Meaning::Empty;
        }
        if let Some(entries) = entries(text) {
            let meanings = entries
                .iter()
                .map(|entry| match self.meaning(entry) {
                    Meaning::Loose(value) => Meaning::Constant(value),
                    Meaning::Word(word, _) => Meaning::Word(word, false),
                    other => other,
                })
                .collect::<Vec<_>>();
            let is_plain = |it: &Meaning| matches!(it, Meaning::Constant(_) | Meaning::Word(..));
            let is_list = !meanings.is_empty() && meanings.iter().all(is_plain);
            return if is_list { Meaning::List(meanings) } else { Meaning::Other };
        }
        if let Some(value) = self.constant(text) {
            let is_literal = marks(text).all(|(_, c, _)| c == ' ')
                || is_one_number(text.trim_start_matches(['-', '+']));
            let is_whole = is_literal || inner != text;
            return if is_whole { Meaning::Constant(value) } else { Meaning::Loose(value) };
        }
        let is_name = inner
            .trim_start_matches('&')
            .starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        if is_name && !inner.contains(['<', ':', '{', '@']) && self.is_symbol(inner) {
            Meaning::Word(inner.replace(' ', ""), inner != text)
        } else {
            Meaning::Other
        }
    }

    fn constant(&self, text: &str) -> Option<Value> {
        const OURS: [&str; 5] = ["CHAR_ID", "CHAR_NAME", "NUM_CHAR_IDS", "TESTING", "PRODUCTION"];
        if identifiers(text).into_iter().any(|span| OURS.contains(&&text[span])) {
            return None;
        }
        Some(match self.calculator.evaluate_text(text, None).ok()? {
            Value::Int(number, ty) => Value::Int(number, promoted(ty)),
            other => other,
        })
    }
}

pub fn promoted(ty: Type) -> Type {
    match ty {
        Type::Int64
        | Type::Uint64
        | Type::Uint32
        | Type::Float
        | Type::Double
        | Type::CharArray => ty,
        Type::UintPtr => Type::Uint32,
        _ => Type::Int32,
    }
}

/// Whether a value's text says more than its number: a `long`, a character, a cast, `true` or `007`.
pub fn is_particular(text: &str, meaning: &Meaning) -> bool {
    let is_odd = |word: &str| {
        let is_octal = word.starts_with('0') && word[1..].starts_with(|c: char| c.is_ascii_digit());
        is_octal || word.contains(['l', 'L', '\''])
    };
    match (meaning, meaning.value()) {
        (Meaning::List(meanings), _) => entries(text)
            .into_iter()
            .flatten()
            .zip(meanings)
            .any(|(text, meaning)| is_particular(text, meaning)),
        (_, None | Some(Value::Text(_))) => false,
        _ => {
            !identifiers(text).is_empty()
                || text.split(|c: char| !c.is_alphanumeric() && !".'".contains(c)).any(is_odd)
        }
    }
}

/// Whether the model's word is this text of C's.
pub fn is_same_word(word: &str, text: &str) -> bool {
    word.trim_start_matches("r#").replace(' ', "") == text.replace(' ', "")
}

fn is_one_number(text: &str) -> bool {
    let mantissa = text.split_once(['-', '+']).filter(|(before, after)| {
        before.ends_with(['e', 'E']) && !before.contains(['x', 'X']) && is_one_number(after)
    });
    let text = mantissa.map_or(text, |(before, _)| before);
    text.chars().all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '_')
}

/// Each mark outside quotes, with its offset and the depth of brackets after it.
pub fn marks(text: &str) -> impl Iterator<Item = (usize, char, i32)> {
    let (mut depth, mut quote, mut is_escaped) = (0, None, false);
    text.char_indices().filter_map(move |(at, c)| {
        match (quote, c) {
            (Some(_), _) if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => quote = Some(c),
            (None, _) => {
                depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
                return Some((at, c, depth));
            }
        }
        None
    })
}

/// What stands between a bracket at the start and its partner at the end.
fn inside(text: &str, open: char) -> Option<&str> {
    let (close, ..) = marks(text).find(|(.., depth)| *depth == 0)?;
    (text.starts_with(open) && close == text.len() - 1).then(|| text[1..close].trim())
}

/// The text without the parentheses around it.
pub fn unwrapped(text: &str) -> &str {
    inside(text, '(').map_or(text, unwrapped)
}

/// The entries of `{ a, b }`.
pub fn entries(text: &str) -> Option<Vec<&str>> {
    let (text, mut start, mut entries) = (inside(text, '{')?, 0, Vec::new());
    for (at, ..) in marks(text).filter(|&(_, c, depth)| c == ',' && depth == 0) {
        entries.push(text[start..at].trim());
        start = at + 1;
    }
    entries.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    Some(entries)
}
