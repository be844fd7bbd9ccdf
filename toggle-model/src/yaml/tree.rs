//! Builds the tree from the parser's events.

use std::ops::Range;

use super::events::{Event, Kind, Parser, Problem};
use super::node::{Field, Node, Scalar};
use super::pitfalls::{self, Trap};
use crate::limits;
use crate::names::NameMap;

/// A file is parsed in parts of at least this many bytes, side by side.
const PART_BYTES: usize = 32 << 10;

pub(super) enum Failure {
    Syntax(Problem),
    TooDeep { at: usize },
    TooManyAliases,
}

type Result<T> = std::result::Result<T, Failure>;

/// What a node holds.
#[derive(Clone, Copy, Default)]
struct Size {
    nodes: usize,
    bytes: usize,
    depth: usize,
}

/// What a node is expected to be.
#[derive(Clone, Copy)]
enum Expect {
    Text,
    /// Text or a list of it, where `~` is neither.
    Texts,
    /// An entry, or a list of them.
    Entries,
}

struct Reader<'s> {
    source: &'s str,
    blanked: &'s [usize],
    parser: Parser<'s>,
    /// Where the parser's text starts in `source`.
    offset: usize,
    /// The end of the last text met.
    cursor: usize,
    /// For each name that an alias may have, the node of its last anchor.
    anchors: NameMap<Option<(Node, Size)>>,
    /// What aliases have added.
    added: Size,
    traps: Vec<Trap>,
    /// Whether the text is one list whose dashes start their lines.
    is_one_list: bool,
}

/// Parses every document. Values that start at a `blanked` offset become [`Node::Invalid`].
pub(super) fn parse(source: &str, blanked: &[usize]) -> Result<(Vec<Node>, Vec<Trap>)> {
    let anchors = alias_names(source);
    if let Some(parsed) = anchors.is_empty().then(|| in_parts(source, blanked)).flatten() {
        return Ok(parsed);
    }
    let mut reader = Reader { anchors, ..Reader::new(source, blanked, 0..source.len()) };
    Ok((reader.documents()?, reader.traps))
}

fn alias_names(source: &str) -> NameMap<Option<(Node, Size)>> {
    let mut names = NameMap::default();
    for (at, _) in source.match_indices('*') {
        let mut words =
            source[at + 1..].split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-');
        let is_operator = source[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == ')');
        if let Some(name) = words.next().filter(|it| !it.is_empty() && !is_operator) {
            names.insert(name.to_owned(), None);
        }
    }
    names
}

/// Unoptimised, the parser is most of a build's time with many boards. If a cut is not between two
/// entries, the part before it does not parse, and the result is `None`.
fn in_parts(source: &str, blanked: &[usize]) -> Option<(Vec<Node>, Vec<Trap>)> {
    let most = Some(source.len() / PART_BYTES).filter(|&it| it > 1)?;
    let (count, mut cuts) = (most.min(std::thread::available_parallelism().ok()?.get()), vec![0]);
    for n in 1..count {
        let from = source.ceil_char_boundary((source.len() / count * n).max(cuts[n - 1]));
        cuts.push(from + source[from..].find("\n- ")? + 1);
    }
    cuts.push(source.len());
    let part = &|n: usize| {
        let mut reader = Reader::new(source, blanked, cuts[n]..cuts[n + 1]);
        match reader.documents().ok()?.pop()? {
            Node::List(entries) if reader.is_one_list => Some((entries, reader.traps)),
            _ => None,
        }
    };
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for n in 1..count {
            threads.push(std::thread::Builder::new().spawn_scoped(scope, move || part(n)).ok()?);
        }
        let (mut entries, mut traps) = part(0)?;
        for thread in threads {
            let mut more = thread.join().ok()??;
            entries.append(&mut more.0);
            traps.append(&mut more.1);
        }
        Some((vec![Node::List(entries)], traps))
    })
}

fn measure(node: &Node) -> Size {
    let mut size = Size { nodes: 1, bytes: 8, depth: 0 };
    let mut add = |inner: &Node, key: usize| {
        let inner = measure(inner);
        size = Size {
            nodes: size.nodes + inner.nodes,
            bytes: size.bytes + inner.bytes + key,
            depth: size.depth.max(inner.depth + 1),
        };
    };
    match node {
        Node::Scalar(scalar) => size.bytes = scalar.text.len() + 1,
        Node::List(items) => items.iter().for_each(|it| add(it, 0)),
        Node::Map(fields) => fields.iter().for_each(|it| add(&it.value, it.key.text.len())),
        Node::Invalid => {}
    }
    size
}

impl<'s> Reader<'s> {
    fn new(source: &'s str, blanked: &'s [usize], part: Range<usize>) -> Self {
        let (parser, offset, (anchors, added, traps)) =
            (Parser::new(&source[part.clone()]), part.start, Default::default());
        Self {
            source,
            blanked,
            parser,
            offset,
            cursor: offset,
            anchors,
            added,
            traps,
            is_one_list: true,
        }
    }

    fn next(&mut self) -> Result<Event> {
        match self.parser.next() {
            Ok(event) => Ok(event),
            Err(problem) => Err(Failure::Syntax(problem)),
        }
    }

    fn documents(&mut self) -> Result<Vec<Node>> {
        let mut documents = Vec::new();
        loop {
            let event = self.next()?;
            match event.kind {
                Kind::Finish => return Ok(documents),
                Kind::Dots => self.is_one_list = false,
                _ => {
                    let (before, rest) = self.source.as_bytes().split_at(self.offset + event.start);
                    self.is_one_list &= documents.is_empty()
                        && matches!((before, rest), ([] | [.., b'\n'], [b'-', ..]));
                    documents.push(self.node(event, 0, Expect::Entries)?);
                }
            }
        }
    }

    /// Reads the node that starts with `event`.
    fn node(&mut self, event: Event, depth: usize, expect: Expect) -> Result<Node> {
        let Event { kind, anchor, start, end } = event;
        let node = match kind {
            Kind::Scalar(text, is_plain) => Node::Scalar(self.scalar(text, is_plain, end, expect)),
            Kind::Alias(name) => self.alias(&name, start, depth)?,
            _ if depth >= limits::YAML_DEPTH => return Err(Failure::TooDeep { at: start }),
            Kind::Map => Node::Map(self.fields(depth + 1, expect)?),
            _ => Node::List(self.items(depth + 1, expect)?),
        };
        if let Some(name) = anchor
            && let Some(slot) = self.anchors.get_mut(&name)
        {
            *slot = Some((node.clone(), measure(&node)));
        }
        Ok(node)
    }

    fn scalar(&mut self, mut text: String, is_plain: bool, end: usize, expect: Expect) -> Scalar {
        if is_plain
            && !matches!(expect, Expect::Text)
            && matches!(&*text, "~" | "null" | "Null" | "NULL")
        {
            text.clear();
        }
        let (source, len) = (self.source.as_bytes(), text.len());
        let is_quoted = !is_plain && matches!(source[self.offset + end - 1], b'"' | b'\'');
        let end = self.offset + end - is_quoted as usize;
        let verbatim = (is_plain || is_quoted)
            && len > 0
            && len <= end
            && source[end - len..end] == *text.as_bytes();
        if !verbatim {
            return Scalar { text, at: self.cursor, verbatim };
        }
        self.cursor = end;
        Scalar { text, at: end - len, verbatim }
    }

    fn alias(&mut self, name: &str, at: usize, depth: usize) -> Result<Node> {
        let Some(Some((node, size))) = self.anchors.get(name) else {
            // It is inside the node that it names.
            if self.source[..at].contains(&format!("&{name} ")) {
                return Err(Failure::TooDeep { at });
            }
            return Err(Failure::Syntax(Problem {
                at,
                message: "unknown anchor".to_owned(),
                context: None,
            }));
        };
        self.added.nodes += size.nodes;
        self.added.bytes += size.bytes;
        if self.added.nodes > limits::ALIAS_NODES || self.added.bytes > limits::ALIAS_BYTES {
            return Err(Failure::TooManyAliases);
        }
        if depth + size.depth > limits::YAML_DEPTH {
            Err(Failure::TooDeep { at })
        } else {
            Ok(node.clone())
        }
    }

    fn items(&mut self, depth: usize, expect: Expect) -> Result<Vec<Node>> {
        let (expect, mut items) =
            (if matches!(expect, Expect::Entries) { expect } else { Expect::Text }, Vec::new());
        loop {
            match self.next()? {
                Event { kind: Kind::End | Kind::Finish, .. } => return Ok(items),
                event => items.push(self.node(event, depth, expect)?),
            }
        }
    }

    fn fields(&mut self, depth: usize, expect: Expect) -> Result<Vec<Field>> {
        let mut fields = Vec::with_capacity(if depth == 2 { 6 } else { 0 });
        loop {
            let event = self.next()?;
            if matches!(event.kind, Kind::End | Kind::Finish) {
                return Ok(fields);
            }
            let at = event.start;
            let Node::Scalar(key) = self.node(event, depth, Expect::Text)? else {
                return Err(Failure::Syntax(Problem {
                    at,
                    message: "a key must be text".to_owned(),
                    context: None,
                }));
            };
            let inner = match key.text.as_bytes() {
                [b'<', b'<'] => Expect::Entries,
                b"BASED_ON" | b"CHOICES" | b"based_on" | b"choices" => Expect::Texts,
                _ => Expect::Text,
            };
            let event = self.next()?;
            let mut value = self.node(event, depth, inner)?;
            if depth == 2 || matches!(expect, Expect::Entries) {
                self.review(&key, &mut value);
            }
            fields.push(Field { key, value, layer: 0 });
        }
    }

    /// Places a value that follows `key` and checks that YAML read it as it was meant.
    fn review(&mut self, key: &Scalar, value: &mut Node) {
        let scalar = match value {
            Node::Scalar(scalar) => scalar,
            Node::List(items) => {
                let trap = items.iter().find_map(|item| pitfalls::inspect_entry(self.source, item));
                if let Some(trap) = trap {
                    self.traps.push(trap);
                    *value = Node::Invalid;
                }
                return;
            }
            _ => return,
        };
        if !self.blanked.is_empty() && self.blanked.contains(&scalar.at) {
            *value = Node::Invalid;
        } else if let Some(trap) = pitfalls::inspect(self.source, key, scalar) {
            self.traps.push(trap);
            *value = Node::Invalid;
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_yaml::Value;

    use super::*;

    fn plain(node: &Node) -> Value {
        match node {
            Node::Scalar(scalar) if scalar.text.is_empty() => Value::Null,
            Node::Scalar(scalar) => scalar.text.as_str().into(),
            Node::List(items) => items.iter().map(plain).collect(),
            Node::Map(fields) => Value::Mapping(
                fields
                    .iter()
                    .map(|it| (plain(&Node::Scalar(it.key.clone())), plain(&it.value)))
                    .collect(),
            ),
            Node::Invalid => "invalid".into(),
        }
    }

    #[test]
    fn it_reads_what_serde_yaml_reads() {
        let parts = [
            "\n- ", "\n- K: ", "\n  L: ", "\n  M: ", "\n    ", "é", "b c", "'q''r'", "\"s\\t\"",
            "[", "]", "{N: ", "}", ", ", "&x v", "*x", " # c", "|\n   t", ">\n   u",
        ];
        let (mut random, mut compared) = (fastrand::Rng::with_seed(19), 0);
        for _ in 0..20_000 {
            let text = String::from_iter(
                (0..random.usize(1..9)).map(|_| parts[random.usize(..parts.len())]),
            );
            let text = format!("- A: {text}");
            match (parse(&text, &[]), serde_yaml::from_str::<Value>(&text)) {
                (Ok((documents, traps)), Ok(theirs)) if traps.is_empty() => {
                    assert_eq!(plain(&documents[0]), theirs, "{text}");
                    compared += 1;
                }
                (Ok(_), Err(why)) => assert!(why.to_string().contains("duplicate"), "{text}"),
                (Err(Failure::Syntax(problem)), Ok(_)) => {
                    assert_eq!(problem.message, "a key must be text", "{text}")
                }
                _ => {}
            }
        }
        assert!(compared > 2000);
    }

    #[test]
    fn parts_give_what_the_whole_gives_wherever_the_cut_falls() {
        let filler = format!("- A: {}\n", "b".repeat(1000)).repeat(140);
        for middle in [
            "- C: |+\n   d\n\n- E: !f g\n",
            "- C: 'd\n- E: f'\n",
            "- {C: d,\n- E: f}\n",
            "- C: d\n...\n- E: f\n",
            "- C: d\n---\n- E: f\n",
        ] {
            let text = [&*filler, middle, &filler[10..].replacen('b', "- Z: ", 1)].concat();
            let show =
                |(nodes, traps): (Vec<Node>, Vec<Trap>)| format!("{nodes:?} {}", traps.len());
            let mut reader = Reader::new(&text, &[], 0..text.len());
            let whole = reader.documents().ok().map(|nodes| (nodes, reader.traps));
            assert!(parse(&text, &[]).ok().map(show) == whole.map(show), "{middle}");
        }
    }
}
