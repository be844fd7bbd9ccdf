//! Refuses deep nesting before the parser sees it: its time grows with the square of the depth of
//! brackets, and it holds a whole document in memory.

use crate::limits;

/// The offset at which collections nest past the limit, if they do within a line or in brackets.
pub(super) fn too_deep(text: &str) -> Option<usize> {
    Scanner { bytes: text.as_bytes(), at: 0 }.block()
}

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Scanner<'_> {
    /// The byte `ahead` of the current one; past the end, a line break.
    fn peek(&self, ahead: usize) -> u8 {
        if self.at + ahead < self.bytes.len() { self.bytes[self.at + ahead] } else { b'\n' }
    }

    fn is_blank(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), b' ' | b'\t' | b'\n')
    }

    /// Walks block-style YAML. Each turn starts where a node may start, since only there does a
    /// bracket or a quote open something.
    fn block(&mut self) -> Option<usize> {
        // The column of the key or dash that the next node belongs to.
        let mut parent = None;
        let mut line_start = 0;
        let mut marks = 0;
        while self.at < self.bytes.len() {
            let column = self.at - line_start;
            match self.peek(0) {
                b'\n' => {
                    self.at += 1;
                    (line_start, marks) = (self.at, 0);
                }
                b' ' | b'\t' => self.at += 1,
                b'#' => self.skip_line(),
                b'-' if column == 0
                    && self.peek(1) == b'-'
                    && self.peek(2) == b'-'
                    && self.is_blank(3) =>
                {
                    self.at += 3
                }
                b'-' | b'?' | b':' if self.is_blank(1) => {
                    marks += 1;
                    if marks > limits::YAML_DEPTH {
                        return Some(self.at);
                    }
                    parent = Some(column);
                    self.at += 1;
                }
                b'&' | b'!' => {
                    while !self.is_blank(0) {
                        self.at += 1;
                    }
                }
                b'[' | b'{' => {
                    if !self.flow() {
                        return Some(self.at);
                    }
                }
                b'|' | b'>' => self.skip_continuation(parent),
                first => {
                    let quoted = matches!(first, b'"' | b'\'');
                    if quoted {
                        self.skip_quoted();
                    }
                    while self.peek(0) != b'\n'
                        && !(self.peek(0) == b':' && self.is_blank(1))
                        && !self.at_comment()
                    {
                        self.at += 1;
                    }
                    if self.peek(0) == b':' {
                        parent = Some(column);
                        self.at += 1;
                    } else if !quoted {
                        self.skip_continuation(parent);
                    }
                }
            }
        }
        None
    }

    /// Walks one flow collection. Stops early, with `false`, at a bracket past the limit.
    fn flow(&mut self) -> bool {
        let mut depth = 0;
        let mut in_plain = false;
        while self.at < self.bytes.len() {
            match self.peek(0) {
                b'[' | b'{' if depth == limits::YAML_DEPTH => return false,
                b'[' | b'{' => (depth, in_plain) = (depth + 1, false),
                b']' | b'}' => (depth, in_plain) = (depth - 1, false),
                b',' => in_plain = false,
                b':' if !in_plain || self.is_blank(1) => in_plain = false,
                b'"' | b'\'' if !in_plain => {
                    self.skip_quoted();
                    continue;
                }
                b'#' if !in_plain || self.at_comment() => self.skip_line(),
                b' ' | b'\t' | b'\n' => {}
                _ => in_plain = true,
            }
            self.at += 1;
            if depth == 0 {
                break;
            }
        }
        true
    }

    fn at_comment(&self) -> bool {
        self.peek(0) == b'#'
            && self.at > 0
            && matches!(self.bytes[self.at - 1], b' ' | b'\t' | b'\n')
    }

    fn skip_line(&mut self) {
        while self.peek(0) != b'\n' {
            self.at += 1;
        }
    }

    fn skip_quoted(&mut self) {
        let quote = self.peek(0);
        self.at += 1;
        while self.at < self.bytes.len() {
            let byte = self.peek(0);
            let escaped =
                if quote == b'"' { byte == b'\\' } else { byte == quote && self.peek(1) == quote };
            self.at += if escaped { 2 } else { 1 };
            if byte == quote && !escaped {
                return;
            }
        }
    }

    /// Passes the rest of this line and the lines after it that are deeper than `parent`.
    fn skip_continuation(&mut self, parent: Option<usize>) {
        self.skip_line();
        let Some(parent) = parent else { return };
        while self.at < self.bytes.len() {
            let mut indent = 0;
            while self.peek(1 + indent) == b' ' {
                indent += 1;
            }
            if indent <= parent && self.peek(1 + indent) != b'\n' {
                return;
            }
            self.at += 1;
            self.skip_line();
        }
    }
}
