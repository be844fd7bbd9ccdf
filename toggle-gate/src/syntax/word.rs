//! Puts the value of a symbol where its name stood.

use proc_macro2::{Delimiter, Span, TokenTree};

use super::tokens::{group, is_mark, is_word};

/// Whether the identifier that `trees` ends with is a name, and no `$variable` or `'label`.
pub fn ends_in_name(trees: &[TokenTree]) -> bool {
    let before = trees.len().checked_sub(2).map(|at| &trees[at]);
    matches!(trees.last(), Some(TokenTree::Ident(_)))
        && !is_mark(before, '$')
        && !is_mark(before, '\'')
}

/// Whether a name between these can be the use of a constant. A field, a variant or a named
/// argument may be called the same.
pub fn is_value(before: &[TokenTree], after: &[TokenTree], among_variants: bool) -> bool {
    let back = |steps: usize| before.iter().nth_back(steps);
    let is_next = |mark| {
        is_mark(after.first(), mark)
            && !after
                .get(1)
                .is_some_and(|next| ":=>".chars().any(|other| is_mark(Some(next), other)))
    };
    let is_field = is_mark(back(0), '.') && !is_mark(back(1), '.');
    let is_of_a_type = is_mark(back(0), ':')
        && is_mark(back(1), ':')
        && back(2).is_some_and(|owner| {
            owner.to_string().starts_with(|c: char| c.is_uppercase() || c == '>')
        });
    let is_declared =
        ["fn", "struct", "enum", "type", "trait", "mod"].iter().any(|word| is_word(back(0), word));
    let mut variant = before.iter().rev().take_while(|tree| !is_mark(Some(tree), ','));
    let is_variant = among_variants && !variant.any(|tree| is_mark(Some(tree), '='));
    !(is_next(':') || is_next('=') || is_field || is_of_a_type || is_declared || is_variant)
}

/// The names that the format string of one of the standard macros takes from the scope around it.
pub fn captured_names(name: &str, input: impl FnOnce() -> Vec<TokenTree>) -> Vec<(String, Span)> {
    let position = match name.trim_start_matches("debug_") {
        "print" | "println" | "eprint" | "eprintln" | "format" | "format_args" | "panic"
        | "todo" | "unimplemented" | "unreachable" => 0,
        "write" | "writeln" | "assert" => 1,
        "assert_eq" | "assert_ne" => 2,
        _ => return Vec::new(),
    };
    let input = input();
    let mut arguments = input.split(|tree| is_mark(Some(tree), ',')).skip(position);
    let Some([TokenTree::Literal(format)]) = arguments.next() else { return Vec::new() };
    let given: Vec<String> = arguments
        .filter(|argument| is_mark(argument.get(1), '='))
        .map(|argument| argument[0].to_string())
        .collect();
    let text = format.to_string().replace("{{", "");
    let names =
        text.split('{').skip(1).filter_map(|rest| Some(rest.split_once(['}', ':'])?.0.to_owned()));
    names.filter(|name| !given.contains(name)).map(|name| (name, format.span())).collect()
}

/// The tokens beside a name, as far as they could take its value apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    follows_minus: bool,
    suffix: Suffix,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Suffix {
    /// `::`.
    Path,
    /// Parentheses or braces.
    Brackets,
    /// A method or a field.
    Member,
    Harmless,
}

impl Slot {
    /// The place between two stretches of tokens.
    pub fn between(before: &[TokenTree], after: &[TokenTree]) -> Self {
        let next = after.first();
        let suffix = if is_mark(next, ':') && is_mark(after.get(1), ':') {
            Suffix::Path
        } else if is_mark(next, '.') && !is_mark(after.get(1), '.') {
            Suffix::Member
        } else if group(next, Delimiter::Parenthesis).or(group(next, Delimiter::Brace)).is_some() {
            Suffix::Brackets
        } else {
            Suffix::Harmless
        };
        Self { follows_minus: is_mark(before.last(), '-'), suffix }
    }

    /// The same, where the word may be parsed as an expression.
    pub fn in_expression(self) -> Self {
        let suffix = if self.suffix == Suffix::Harmless { Suffix::Brackets } else { self.suffix };
        Self { suffix, ..self }
    }

    /// An identifier, path, type, constructor or literal, written so that it stays one thing here.
    pub fn fit(self, word: &str) -> String {
        if word.starts_with('-') && (self.follows_minus || self.suffix == Suffix::Member) {
            return format!("({word})");
        }
        // In `match PLL { .. }` a struct's braces would be taken for the block.
        if word.ends_with('}') && self.suffix != Suffix::Harmless {
            return format!("({word})");
        }
        let is_path = word.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == ':')
            && !["dyn ", "impl ", "fn(", "for<", "unsafe ", "extern "]
                .iter()
                .any(|start| word.starts_with(start))
            && !word.ends_with(['"', '\'']);
        match self.suffix {
            Suffix::Harmless => word.to_owned(),
            _ if is_path => with_turbofish(word),
            Suffix::Path if !word.starts_with('<') => format!("<{word}>"),
            _ => word.to_owned(),
        }
    }
}

/// The path as an expression has it. A type may have it so too.
fn with_turbofish(path: &str) -> String {
    let mut written = String::new();
    let mut depth = 0;
    for c in path.chars() {
        if c == '<' && depth == 0 && !written.ends_with("::") {
            written += "::";
        }
        depth += i32::from(c == '<') - i32::from(c == '>' && !written.ends_with('-'));
        written.push(c);
    }
    written
}

#[cfg(test)]
mod tests {
    use super::Slot;

    #[test]
    fn a_word_stays_one_thing() {
        for (word, rest, expected) in [
            ("a::B<C<D>>", "::new()", "a::B::<C<D>>"),
            ("B<fn() -> C>", "{}", "B::<fn() -> C>"),
            ("B<C>", ": D", "B<C>"),
            ("[u8; 4]", "::default()", "<[u8; 4]>"),
            ("dyn A", "::b", "<dyn A>"),
            ("A { b: 1 }", "{}", "(A { b: 1 })"),
            ("-1", ".abs()", "(-1)"),
            ("-1", "..=2", "-1"),
            ("b\"<\"", ".len()", "b\"<\""),
        ] {
            assert_eq!(
                Slot::between(&[], &crate::syntax::trees(rest.parse().unwrap())).fit(word),
                expected
            );
        }
    }
}
