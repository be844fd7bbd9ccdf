//! The only user of serde_yaml: builds a tree of untyped text.
//!
//! serde_yaml gives a scalar's raw text only when asked for a string, and fails if the node is a
//! collection instead. So the first pass guesses each node's shape from its key. If a guess is
//! wrong, one pass surveys the shapes and another reads with them known.
//!
//! Positions come from borrowed strings, which point into the source.

use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::pitfalls::{self, Trap};
use super::{Field, Node, Scalar};
use crate::limits;

pub(super) enum Failure {
    Syntax { at: usize, message: String },
    TooDeep { at: usize },
    TooManyAliases,
}

#[derive(Clone, Copy)]
enum Pass {
    Guess,
    Survey,
    Known,
}

struct Reader<'s> {
    source: &'s str,
    blanked: &'s [usize],
    pass: Pass,
    /// For each value in the order met, whether it is a collection.
    shapes: Vec<bool>,
    next_shape: usize,
    /// The end of the last text met, and of the furthest. They differ inside an alias.
    cursor: usize,
    furthest: usize,
    alias_nodes: usize,
    bytes: usize,
    traps: Vec<Trap>,
    limit: Option<Failure>,
}

/// Parses every document. Values that start at a `blanked` offset become [`Node::Invalid`].
pub(super) fn parse(source: &str, blanked: &[usize]) -> Result<(Vec<Node>, Vec<Trap>), Failure> {
    let mut reader = Reader::new(source, blanked, Pass::Guess, Vec::new());
    let documents = match reader.run() {
        Err(Failure::Syntax { message, .. }) if message.contains("invalid type") => {
            reader = Reader::new(source, blanked, Pass::Survey, Vec::new());
            reader.run()?;
            reader = Reader::new(source, blanked, Pass::Known, reader.shapes);
            reader.run()?
        }
        result => result?,
    };
    Ok((documents, reader.traps))
}

impl<'s> Reader<'s> {
    fn new(source: &'s str, blanked: &'s [usize], pass: Pass, shapes: Vec<bool>) -> Self {
        Self {
            source,
            blanked,
            pass,
            shapes,
            next_shape: 0,
            cursor: 0,
            furthest: 0,
            alias_nodes: 0,
            bytes: 0,
            traps: Vec::new(),
            limit: None,
        }
    }

    fn run(&mut self) -> Result<Vec<Node>, Failure> {
        let mut documents = Vec::new();
        for document in serde_yaml::Deserializer::from_str(self.source) {
            let seed = Seed { reader: self, depth: 0, expect: Expect::Entries };
            match seed.deserialize(document) {
                Ok(node) => documents.push(node),
                Err(error) => {
                    return Err(self.limit.take().unwrap_or_else(|| self.failure(&error)));
                }
            }
        }
        Ok(documents)
    }

    fn failure(&self, error: &serde_yaml::Error) -> Failure {
        let message = error.to_string();
        if message.contains("repetition limit") {
            return Failure::TooManyAliases;
        }
        let at = error.location().map_or(self.cursor, |location| location.index());
        Failure::Syntax { at: self.source.floor_char_boundary(at), message }
    }

    /// Counts a node of `bytes` against the limits on aliases.
    fn charge(&mut self, bytes: usize) -> Result<(), &'static str> {
        self.bytes += bytes;
        if self.cursor < self.furthest {
            self.alias_nodes += 1;
        }
        if self.alias_nodes > limits::ALIAS_NODES
            || self.bytes > self.source.len() + limits::ALIAS_BYTES
        {
            self.limit = Some(Failure::TooManyAliases);
            return Err("limit");
        }
        Ok(())
    }

    fn scalar(&mut self, text: &str, borrowed: bool) -> Result<Node, &'static str> {
        // An empty plain scalar is borrowed from an arbitrary place.
        let verbatim = borrowed && !text.is_empty();
        let mut at = self.cursor;
        if verbatim {
            at = text.as_ptr() as usize - self.source.as_ptr() as usize;
            self.cursor = at + text.len();
            if self.cursor > self.furthest {
                self.furthest = self.cursor;
            }
        }
        // Every node takes at least a byte of the file, unless it comes from an alias.
        self.charge(text.len() + 1)?;
        Ok(Node::Scalar(Scalar { text: text.to_owned(), at, verbatim }))
    }

    /// Whether a list seems to follow `key`. A right guess saves two passes.
    fn opens_list(&self, key: &Scalar) -> bool {
        let Some(after) = self.source.as_bytes().get(key.at + key.text.len()..) else {
            return false;
        };
        match after {
            [b':', b' ', b'[', ..] => true,
            [b':', b' ', b' ', rest @ ..] if rest.trim_ascii_start().starts_with(b"[") => true,
            [b':', b'\n', rest @ ..] => rest.trim_ascii_start().starts_with(b"- "),
            _ => false,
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

/// What a node is guessed to be.
#[derive(Clone, Copy)]
enum Expect {
    Key,
    Text,
    /// Text, or a list of it.
    Texts,
    /// An entry, or a list of them.
    Entries,
}

struct Seed<'r, 's> {
    reader: &'r mut Reader<'s>,
    depth: usize,
    expect: Expect,
}

impl Seed<'_, '_> {
    fn enter(&mut self) -> Result<(), &'static str> {
        if let (Pass::Survey, Some(shape)) = (self.reader.pass, self.reader.shapes.last_mut()) {
            *shape = true;
        }
        if self.depth >= limits::YAML_DEPTH {
            self.reader.limit = Some(Failure::TooDeep { at: self.reader.cursor });
            return Err("limit");
        }
        self.reader.charge(8)
    }

    /// A scalar that YAML has typed: its text is lost, so only a survey can accept it.
    fn typed<E: de::Error>(self) -> Result<Node, E> {
        match self.reader.pass {
            Pass::Survey => self.reader.scalar("", false).map_err(E::custom),
            Pass::Guess | Pass::Known => Err(E::custom("invalid type")),
        }
    }
}

impl<'s> DeserializeSeed<'s> for Seed<'_, 's> {
    type Value = Node;

    fn deserialize<D: Deserializer<'s>>(self, deserializer: D) -> Result<Node, D::Error> {
        let reader = &mut *self.reader;
        let collection = match (self.expect, reader.pass) {
            (Expect::Key, _) | (Expect::Text, Pass::Guess) => false,
            (_, Pass::Guess) => true,
            (_, Pass::Survey) => {
                reader.shapes.push(false);
                true
            }
            (_, Pass::Known) => {
                reader.next_shape += 1;
                self.depth == 0 || reader.shapes.get(reader.next_shape - 1) == Some(&true)
            }
        };
        if collection {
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

    typed_scalars!(visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128) visit_f64(f64));

    fn visit_borrowed_str<E: de::Error>(self, text: &'s str) -> Result<Node, E> {
        self.reader.scalar(text, true).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.reader.scalar(text, false).map_err(E::custom)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.visit_str("")
    }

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
        self.enter().map_err(de::Error::custom)?;
        let expect =
            if matches!(self.expect, Expect::Entries) { Expect::Entries } else { Expect::Text };
        let mut items = Vec::new();
        while let Some(item) =
            seq.next_element_seed(Seed { reader: self.reader, depth: self.depth + 1, expect })?
        {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'s>>(mut self, mut map: A) -> Result<Node, A::Error> {
        self.enter().map_err(de::Error::custom)?;
        let depth = self.depth + 1;
        let mut fields = Vec::with_capacity(if depth == 2 { 6 } else { 0 });
        while let Some(Node::Scalar(key)) =
            map.next_key_seed(Seed { reader: self.reader, depth, expect: Expect::Key })?
        {
            let expect = match key.text.as_bytes() {
                [b'<', b'<'] => Expect::Entries,
                b"BASED_ON" | b"CHOICES" | b"based_on" | b"choices" => Expect::Texts,
                _ if self.reader.opens_list(&key) => Expect::Texts,
                _ => Expect::Text,
            };
            let mut value = map.next_value_seed(Seed { reader: self.reader, depth, expect })?;
            if depth == 2 || matches!(self.expect, Expect::Entries) {
                self.reader.review(&key, &mut value);
            }
            fields.push(Field { key, value, layer: 0 });
        }
        Ok(Node::Map(fields))
    }
}
