//! The only user of serde_yaml: turns text into a tree whose scalars are all text.
//!
//! Asked for any node, serde_yaml reads `0x10` as 16. Asked for a string, it gives `0x10`, but fails
//! at a list or a map. So the first pass guesses each node's shape from the text ahead. If a guess
//! is wrong, one pass surveys the shapes and another reads with them known.
//!
//! Positions come from borrowed strings, which point into the source.

use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::nesting;
use super::node::{Field, Node, Scalar};
use super::pitfalls::{self, Trap};
use crate::{keys, limits};

/// How serde starts the error of a node with another shape than was asked for.
const WRONG_SHAPE: &str = "invalid type";

pub(super) enum Failure {
    Syntax {
        at: usize,
        problem: String,
        /// Such as "while parsing a flow mapping at line 3 column 3".
        context: Option<String>,
    },
    TooDeep {
        at: usize,
    },
    TooManyAliases,
}

pub(super) struct Parsed {
    pub(super) documents: Vec<Node>,
    pub(super) traps: Vec<Trap>,
    pub(super) aliased: Aliased,
}

/// What aliases have added to the files.
#[derive(Clone, Copy, Default)]
pub(crate) struct Aliased {
    nodes: usize,
    bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Guess,
    Survey,
    Known,
}

struct Reader<'s> {
    source: &'s str,
    blanked: &'s [usize],
    pass: Pass,
    /// For each value in the order met, whether it is a list or a map.
    shapes: Vec<bool>,
    next_shape: usize,
    /// The end of the last text met.
    cursor: usize,
    /// The end of the furthest text met. Inside an alias, the cursor is before it.
    furthest: usize,
    aliased: Aliased,
    /// Bytes of nodes that the file can yet account for without an alias.
    own_bytes: usize,
    traps: Vec<Trap>,
    /// The reason for an error of our own, which serde can only carry as text.
    failure: Option<Failure>,
}

/// Parses every document. Values that start at a `blanked` offset become [`Node::Invalid`].
/// `aliased` is that of the files before this one.
pub(super) fn parse(source: &str, blanked: &[usize], aliased: Aliased) -> Result<Parsed, Failure> {
    if let Some(at) = nesting::too_deep(source) {
        return Err(Failure::TooDeep { at });
    }
    let reader = |pass, shapes| Reader {
        source,
        blanked,
        pass,
        shapes,
        next_shape: 0,
        cursor: 0,
        furthest: 0,
        aliased,
        own_bytes: source.len(),
        traps: Vec::new(),
        failure: None,
    };
    match reader(Pass::Guess, Vec::new()).run() {
        Err(Failure::Syntax { problem, .. }) if problem.contains(WRONG_SHAPE) => {
            let mut survey = reader(Pass::Survey, Vec::new());
            survey.run()?;
            reader(Pass::Known, survey.shapes).run()
        }
        result => result,
    }
}

impl Reader<'_> {
    fn run(&mut self) -> Result<Parsed, Failure> {
        let mut documents = Vec::new();
        for document in serde_yaml::Deserializer::from_str(self.source) {
            match (Seed { reader: self, depth: 0, role: Role::Entries }).deserialize(document) {
                Ok(node) => documents.push(node),
                Err(error) => return Err(self.failure.take().unwrap_or_else(|| self.sort(&error))),
            }
        }
        Ok(Parsed { documents, traps: std::mem::take(&mut self.traps), aliased: self.aliased })
    }

    fn sort(&self, error: &serde_yaml::Error) -> Failure {
        let message = error.to_string();
        if message.contains("repetition limit") {
            return Failure::TooManyAliases;
        }
        let at = error.location().map_or(self.cursor, |location| location.index());
        let (problem, context) = match message.split_once(", while ") {
            Some((problem, rest)) => (problem, Some(format!("while {rest}"))),
            None => (message.as_str(), None),
        };
        let problem = match problem.split(" at line ").next().unwrap_or(problem) {
            shape if self.pass != Pass::Guess && shape.contains(WRONG_SHAPE) => {
                "a key must be text"
            }
            other => other.split(" at position ").next().unwrap_or(other),
        };
        Failure::Syntax { at, problem: problem.to_owned(), context }
    }

    fn fail<E: de::Error>(&mut self, failure: Failure) -> E {
        self.failure = Some(failure);
        E::custom("past a limit")
    }

    /// Counts a node of `bytes` against the limits on aliases.
    fn charge<E: de::Error>(&mut self, bytes: usize) -> Result<(), E> {
        let own = bytes.min(self.own_bytes);
        self.own_bytes -= own;
        self.aliased.bytes += bytes - own;
        if self.cursor < self.furthest {
            self.aliased.nodes += 1;
        }
        if self.aliased.nodes > limits::ALIAS_NODES || self.aliased.bytes > limits::ALIAS_BYTES {
            return Err(self.fail(Failure::TooManyAliases));
        }
        Ok(())
    }

    fn scalar<E: de::Error>(&mut self, text: &str, is_borrowed: bool) -> Result<Node, E> {
        // An empty scalar is borrowed from an arbitrary place.
        let verbatim = is_borrowed && !text.is_empty();
        let mut at = self.cursor;
        if verbatim {
            at = text.as_ptr().addr() - self.source.as_ptr().addr();
            self.cursor = at + text.len();
            self.furthest = self.furthest.max(self.cursor);
        }
        self.charge(text.len() + 1)?;
        Ok(Node::Scalar(Scalar { text: text.to_owned(), at, verbatim }))
    }

    /// Whether the next node is to be asked for as a list or a map.
    fn expects_collection(&mut self, role: Role) -> bool {
        match (self.pass, role) {
            (_, Role::Key) => false,
            (Pass::Guess, Role::Entries) => true,
            (Pass::Guess, _) => seems_collection(&self.source[self.cursor..], role),
            (Pass::Survey, _) => {
                self.shapes.push(false);
                true
            }
            (Pass::Known, _) => {
                self.next_shape += 1;
                self.shapes.get(self.next_shape - 1) == Some(&true)
            }
        }
    }

    /// Places a value that follows `key` and checks that YAML read it as it was meant.
    fn review(&mut self, key: &Scalar, value: &mut Node) {
        let trap = match value {
            Node::Scalar(scalar) if self.blanked.contains(&scalar.at) => {
                *value = Node::Invalid;
                None
            }
            Node::Scalar(scalar) => {
                if is_null(self.source, scalar) && takes_null(&key.text) {
                    *scalar = Scalar { at: scalar.at, ..Scalar::default() };
                }
                pitfalls::inspect(self.source, key, scalar)
            }
            Node::List(items) => {
                items.iter().find_map(|item| pitfalls::inspect_entry(self.source, item))
            }
            Node::Map(_) | Node::Invalid => None,
        };
        if let Some(trap) = trap {
            self.traps.push(trap);
            *value = Node::Invalid;
        }
    }
}

/// `ahead` is the text after the last key or scalar. A wrong guess only costs time.
fn seems_collection(ahead: &str, role: Role) -> bool {
    if role == Role::Value
        && let Some(value) = ahead.strip_prefix(": ")
        && value.starts_with(char::is_alphanumeric)
    {
        return false;
    }
    let marks = [' ', '\n', ':', ',', ']', '}'];
    let mut next = ahead.strip_prefix(['"', '\'']).unwrap_or(ahead).trim_start_matches(marks);
    while next.starts_with('#') {
        next = next.split_once('\n').map_or("", |(_, rest)| rest).trim_start_matches(marks);
    }
    let is_below = ahead[..ahead.len() - next.len()].contains('\n');
    match (role, next.strip_prefix("- ")) {
        (Role::Value, Some(_)) => return true,
        (Role::FirstItem, None) => next = next.strip_prefix('[').unwrap_or(next).trim_start(),
        (_, Some(item)) => next = item.trim_start(),
        _ => {}
    }
    let after_word = next.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_key = after_word.starts_with(": ") || after_word.starts_with(":\n");
    next.starts_with(['[', '{']) || (is_below && is_key)
}

fn is_null(source: &str, scalar: &Scalar) -> bool {
    matches!(scalar.text.as_str(), "~" | "null" | "Null" | "NULL")
        && !source[..scalar.at].ends_with(['"', '\''])
}

/// Whether YAML's null is an empty value of this field. Elsewhere it is the text, as `NULL` in C.
fn takes_null(key: &str) -> bool {
    keys::entry::BASED_ON.is(key) || keys::toggle::CHOICES.is(key)
}

/// Where a node stands.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Key,
    Value,
    FirstItem,
    Item,
    /// Where an entry, or a list of them, belongs.
    Entries,
}

struct Seed<'r, 's> {
    reader: &'r mut Reader<'s>,
    depth: usize,
    role: Role,
}

impl<'s> Seed<'_, 's> {
    /// Starts a list or a map.
    fn enter<E: de::Error>(&mut self) -> Result<(), E> {
        if let (Pass::Survey, Some(shape)) = (self.reader.pass, self.reader.shapes.last_mut()) {
            *shape = true;
        }
        if self.depth >= limits::YAML_DEPTH {
            return Err(self.reader.fail(Failure::TooDeep { at: self.reader.cursor }));
        }
        self.reader.charge(1)
    }

    fn inner(&mut self, role: Role) -> Seed<'_, 's> {
        Seed { reader: self.reader, depth: self.depth + 1, role }
    }

    /// A scalar that YAML has typed. Its text is lost, so only a survey can accept it.
    fn typed<E: de::Error>(self) -> Result<Node, E> {
        match self.reader.pass {
            Pass::Survey => self.reader.scalar("", false),
            Pass::Guess | Pass::Known => Err(E::custom(WRONG_SHAPE)),
        }
    }
}

impl<'s> DeserializeSeed<'s> for Seed<'_, 's> {
    type Value = Node;

    fn deserialize<D: Deserializer<'s>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.reader.expects_collection(self.role) || self.depth == 0 {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_str(self)
        }
    }
}

macro_rules! typed_scalars {
    ($($visit:ident($ty:ty))*) => {$(
        fn $visit<E: de::Error>(self, _: $ty) -> Result<Node, E> {
            self.typed()
        }
    )*};
}

impl<'s> Visitor<'s> for Seed<'_, 's> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text")
    }

    typed_scalars! {
        visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128) visit_f64(f64)
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'s str) -> Result<Node, E> {
        self.reader.scalar(text, true)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.reader.scalar(text, false)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        if self.depth == 0 { self.visit_str("") } else { self.typed() }
    }

    /// An empty file.
    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.visit_str("")
    }

    /// A tagged node. The tag is passed over here and reported by [`pitfalls::inspect`].
    fn visit_enum<A: EnumAccess<'s>>(self, tagged: A) -> Result<Node, A::Error> {
        let (de::IgnoredAny, node) = tagged.variant()?;
        match self.reader.pass {
            Pass::Guess => return self.typed(),
            Pass::Survey => drop(self.reader.shapes.pop()),
            Pass::Known => self.reader.next_shape -= 1,
        }
        node.newtype_variant_seed(self)
    }

    fn visit_seq<A: SeqAccess<'s>>(mut self, mut seq: A) -> Result<Node, A::Error> {
        self.enter()?;
        let mut items = Vec::new();
        loop {
            let role = match self.role {
                Role::Entries => Role::Entries,
                _ if items.is_empty() => Role::FirstItem,
                _ => Role::Item,
            };
            match seq.next_element_seed(self.inner(role))? {
                Some(item) => items.push(item),
                None => return Ok(Node::List(items)),
            }
        }
    }

    fn visit_map<A: MapAccess<'s>>(mut self, mut map: A) -> Result<Node, A::Error> {
        self.enter()?;
        let mut fields = Vec::new();
        while let Some(Node::Scalar(key)) = map.next_key_seed(self.inner(Role::Key))? {
            let role = if key.text == "<<" { Role::Entries } else { Role::Value };
            let mut value = map.next_value_seed(self.inner(role))?;
            // `{1, 2}` is C's braces, not a map, and is reported where one value is wanted.
            if self.role == Role::Entries || pitfalls::has_colon(self.reader.source, &key) {
                self.reader.review(&key, &mut value);
            }
            fields.push(Field { key, value, layer: 0 });
        }
        Ok(Node::Map(fields))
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
            Node::Map(fields) => {
                let key = |field: &Field| plain(&Node::Scalar(field.key.clone()));
                Value::Mapping(
                    fields.iter().map(|field| (key(field), plain(&field.value))).collect(),
                )
            }
            Node::Invalid => "invalid".into(),
        }
    }

    #[test]
    fn guesses_do_not_change_what_is_read() {
        let parts = [
            "\n- ", "\n- K: ", "\n  L: ", "\n  M: ", "\n    ", "é", "b c", "'q''r'", "\"s\\t\"",
            "[", "]", "{N: ", "}", ", ", "&x v", "*x", " # c", "|\n   t", ">\n   u",
        ];
        let mut random = fastrand::Rng::with_seed(19);
        let mut compared = 0;
        for _ in 0..20_000 {
            let text = (0..random.usize(1..9))
                .map(|_| parts[random.usize(..parts.len())])
                .collect::<String>();
            let text = format!("- A: {text}");
            match (parse(&text, &[], Aliased::default()), serde_yaml::from_str::<Value>(&text)) {
                (Ok(ours), Ok(theirs)) if ours.traps.is_empty() => {
                    assert_eq!(plain(&ours.documents[0]), theirs, "{text}");
                    compared += 1;
                }
                (Ok(_), Err(why)) => assert!(why.to_string().contains("duplicate"), "{text}"),
                (Err(Failure::Syntax { problem, .. }), Ok(_)) => {
                    assert_eq!(problem, "a key must be text", "{text}")
                }
                _ => {}
            }
        }
        assert!(compared > 2000);
    }

    #[test]
    fn scalars_stay_text_at_any_depth() {
        let text = "- A: &a {B: 0x10, C: [1e3, {D: null}, [010]]}\n  E:\n    - F: true\n  G: *a";
        let record = "{B: '0x10', C: ['1e3', {D: 'null'}, ['010']]}";
        let quoted = format!("- A: {record}\n  E: [{{F: 'true'}}]\n  G: {record}");
        let ours = parse(text, &[], Aliased::default()).ok().unwrap();
        assert_eq!(plain(&ours.documents[0]), serde_yaml::from_str::<Value>(&quoted).unwrap());
    }
}
