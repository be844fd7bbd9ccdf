//! Finds the extent of a field in YAML that the model has read.

use toggle_model::Place;

/// A file as it is on disk, with lines counted from 1 as the model counts them.
pub struct Lines<'a> {
    pub text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let breaks =
            text.match_indices(['\r', '\n']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        let first = text.len() - text.trim_start_matches('\u{feff}').len();
        Self { text, starts: [first].into_iter().chain(breaks.map(|(at, _)| at + 1)).collect() }
    }

    pub fn start(&self, line: usize) -> usize {
        self.starts.get(line - 1).copied().unwrap_or(self.text.len())
    }

    pub fn get(&self, line: usize) -> &'a str {
        &self.text[self.start(line)..self.start(line + 1)]
    }

    pub fn indentation(&self, line: usize) -> usize {
        self.get(line).chars().take_while(|c| matches!(c, ' ' | '\u{a0}')).count()
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// The offset of the key at a place, with its opening quote if it has one.
    pub fn key(&self, key: &Place) -> Option<usize> {
        let text = self.get(key.line);
        let before = &text[..text.char_indices().nth(key.column - 1)?.0];
        Some(self.start(key.line) + before.trim_end_matches(['"', '\'']).len())
    }

    /// The characters before an offset in its line.
    pub fn column(&self, line: usize, at: usize) -> usize {
        self.text[self.start(line)..at].chars().count()
    }

    pub fn line_break(&self) -> &'a str {
        let first = self.get(1);
        Some(&first[first.trim_end_matches(['\r', '\n']).len()..])
            .filter(|it| !it.is_empty())
            .unwrap_or("\n")
    }

    pub fn is_comment(&self, line: usize) -> bool {
        self.get(line).trim_start().starts_with('#')
    }

    /// The line after the field that starts on `line`, with its key in `column`.
    pub fn field_end(&self, line: usize, column: usize) -> usize {
        let is_block = self.get(line).split(" #").next().is_some_and(|field| {
            let last = field.split_whitespace().next_back().unwrap_or_default();
            matches!(last.trim_end_matches(|c| "+-0123456789".contains(c)), "|" | ">")
        });
        let is_blank = |line: &usize| self.get(*line).trim().is_empty();
        // The entries of a list, and its closing bracket, may stand right under its key, and a
        // comment among them anywhere.
        let goes_on = |next: usize| {
            let text = self.get(next).trim_start();
            (self.indentation(next) == column && (text.starts_with("- ") || text.starts_with(']')))
                || (!is_block && self.is_comment(next))
        };
        let deeper = (line + 1..=self.starts.len()).take_while(|next| {
            is_blank(next) || self.indentation(*next) > column || goes_on(*next)
        });
        deeper
            .filter(|next| !is_blank(next) && (is_block || !self.is_comment(*next)))
            .last()
            .unwrap_or(line)
            + 1
    }
}

/// How the flow-style field that `text` starts with ends: the length of the field, the offset of the
/// comma or brace after it, and that mark.
pub fn flow_end(text: &str) -> Option<(usize, usize, char)> {
    let (mut depth, mut quote, mut last, mut len) = (0, None, ',', 0);
    let mut characters = text.char_indices();
    while let Some((at, c)) = characters.next() {
        match (quote, c) {
            (Some('"'), '\\') => drop(characters.next()),
            (Some(open), _) if c == open => quote = None,
            (Some(_), _) => {}
            (None, '#') if text[..at].ends_with(char::is_whitespace) => {
                characters.find(|character| matches!(character.1, '\r' | '\n'));
                continue;
            }
            (None, '"' | '\'') if ":,[{'".contains(last) => quote = Some(c),
            (None, '[' | '{') => depth += 1,
            (None, ',' | '}') if depth == 0 => return Some((len, at, c)),
            (None, ']' | '}') => depth -= 1,
            _ => {}
        }
        if !c.is_whitespace() {
            (last, len) = (c, at + c.len_utf8());
        }
    }
    None
}

/// The length of the value that `text` starts with, without a comment at the end of its last line.
pub fn value_len(text: &str) -> usize {
    let text = text.trim_end();
    let closed = match text.chars().next() {
        Some('|' | '>') => return text.len(),
        Some('"' | '\'' | '[' | '{') => {
            flow_end(&format!("{text}\n,")).filter(|it| it.1 > text.len()).map(|it| it.0)
        }
        _ => None,
    };
    let last = text.rfind(['\r', '\n']).unwrap_or(0);
    let is_comment = |at: &usize| *at == 0 || text[..*at].ends_with(char::is_whitespace);
    let comment = text[last..].match_indices('#').map(|it| last + it.0).find(is_comment);
    closed.unwrap_or(text[..comment.unwrap_or(text.len())].trim_end().len())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_ends_before_its_comment() {
        for (value, rest) in [
            ("5", " # five"),
            ("'a # b'", "  # c\n"),
            ("\"\\\\\"", " # \""),
            ("[a, # x\n b]", " #"),
            ("a#b", ""),
            ("", "# c"),
        ] {
            assert_eq!(super::value_len(&[value, rest].concat()), value.len(), "{value}");
        }
    }
}
