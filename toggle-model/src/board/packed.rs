//! A board as text, in which `toggles!` hands it to the gates.
//!
//! The text is never stored, and only the version that wrote it reads it.

use std::fmt::Write;
use std::sync::Arc;

use super::layered::Layered;
use super::{Slot, Source};
use crate::expr::{self, Operand, Referent, Scope};
use crate::names::BoardName;
use crate::names::toggle::Handle;
use crate::{
    Board, Constraints, Decl, Names, Outcome, PointerWidth, RecordField, Structure, Toggle, Type,
    Value,
};

/// What can be written as text, and read again from the start of some.
trait Packed: Sized {
    fn pack(&self, text: &mut String);
    fn unpack(text: &mut &str) -> Option<Self>;
}

/// Packs each of some things.
macro_rules! pack {
    ($text:ident: $($thing:expr),*) => {{ $($thing.pack($text);)* }};
}

fn next<T: Packed>(text: &mut &str) -> Option<T> {
    T::unpack(text)
}

/// One character, which tells the variant of an enum.
fn tag(text: &mut &str) -> Option<u8> {
    let (tag, rest) = text.split_at_checked(1)?;
    *text = rest;
    tag.bytes().next()
}

macro_rules! numbers {
    ($($ty:ty)*) => {$(
        impl Packed for $ty {
            fn pack(&self, text: &mut String) {
                let _ = write!(text, "{self} ");
            }

            fn unpack(text: &mut &str) -> Option<Self> {
                let (digits, rest) = text.split_once(' ')?;
                *text = rest;
                digits.parse().ok()
            }
        }
    )*};
}

numbers!(usize i128 f64);

impl Packed for bool {
    fn pack(&self, text: &mut String) {
        text.push(if *self { '+' } else { '-' });
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some(tag(text)? == b'+')
    }
}

impl Packed for String {
    fn pack(&self, text: &mut String) {
        self.len().pack(text);
        *text += self;
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        let len = next(text)?;
        let (own, rest) = text.split_at_checked(len)?;
        *text = rest;
        Some(own.to_owned())
    }
}

impl<T: Packed> Packed for Option<T> {
    fn pack(&self, text: &mut String) {
        self.is_some().pack(text);
        if let Some(thing) = self {
            thing.pack(text);
        }
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some(if next(text)? { Some(next(text)?) } else { None })
    }
}

impl<T: Packed> Packed for Vec<T> {
    fn pack(&self, text: &mut String) {
        self.len().pack(text);
        self.iter().for_each(|thing| thing.pack(text));
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        (0..next::<usize>(text)?).map(|_| next(text)).collect()
    }
}

impl<A: Packed, B: Packed> Packed for (A, B) {
    fn pack(&self, text: &mut String) {
        pack!(text: self.0, self.1);
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some((next(text)?, next(text)?))
    }
}

impl Packed for Decl {
    fn pack(&self, text: &mut String) {
        self.index().pack(text);
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Self::from_index(next(text)?)
    }
}

impl Packed for Value {
    fn pack(&self, text: &mut String) {
        (self.ty() as usize).pack(text);
        match self {
            Self::Int(n, _) => n.pack(text),
            Self::Float(x, _) => x.pack(text),
            Self::Text(own) => own.to_string().pack(text),
        }
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some(match Type::all().nth(next(text)?)? {
            Type::CharArray => Self::Text(next::<String>(text)?.into()),
            ty if ty.is_float() => Self::Float(next(text)?, ty),
            ty => Self::Int(next(text)?, ty),
        })
    }
}

impl Packed for Outcome {
    fn pack(&self, text: &mut String) {
        match self {
            Self::Value(value) => {
                text.push('v');
                value.pack(text);
            }
            Self::Symbol(word) => {
                text.push('s');
                word.as_deref().map(str::to_owned).pack(text);
            }
            Self::List(entries) => {
                text.push('l');
                entries.pack(text);
            }
            Self::Absent => text.push('a'),
            Self::Function => text.push('f'),
            Self::Opaque => text.push('c'),
            Self::Failed => text.push('x'),
        }
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some(match tag(text)? {
            b'v' => Self::Value(next(text)?),
            b's' => Self::Symbol(next::<Option<String>>(text)?.map(Into::into)),
            b'l' => Self::List(next(text)?),
            b'a' => Self::Absent,
            b'f' => Self::Function,
            b'c' => Self::Opaque,
            _ => Self::Failed,
        })
    }
}

impl Packed for Arc<Constraints> {
    fn pack(&self, text: &mut String) {
        let Constraints { min, max, choices, max_len } = &**self;
        pack!(text: min, max, choices, max_len);
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        let (min, max) = next(text)?;
        Some(Self::new(Constraints { min, max, choices: next(text)?, max_len: next(text)? }))
    }
}

impl Packed for Structure {
    fn pack(&self, text: &mut String) {
        match self {
            Self::Single => text.push('s'),
            Self::Function(parameters) => {
                text.push('p');
                parameters.pack(text);
            }
            Self::Record(fields) => {
                text.push('r');
                fields.pack(text);
            }
            Self::Field(RecordField { record, decl, is_in_list }) => {
                text.push('f');
                pack!(text: record, decl, is_in_list);
            }
            Self::Dependency => text.push('d'),
        }
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        Some(match tag(text)? {
            b's' => Self::Single,
            b'p' => Self::Function(next(text)?),
            b'r' => Self::Record(next(text)?),
            b'f' => {
                let (record, decl) = next(text)?;
                Self::Field(RecordField { record, decl, is_in_list: next(text)? })
            }
            _ => Self::Dependency,
        })
    }
}

impl Packed for Names {
    fn pack(&self, text: &mut String) {
        pack!(text: self.incomplete, self.boards.len());
        for BoardName { name, is_in_folder } in &self.boards {
            pack!(text: name, is_in_folder);
        }
        self.toggles.len().pack(text);
        for (id, toggle) in self.toggles.iter().enumerate() {
            // No `..`: a new field does not compile until it is packed.
            let Toggle {
                name,
                decl,
                structure,
                is_optional,
                deprecated,
                handle,
                follows_var,
                operands,
            } = toggle;
            pack!(text: name, decl, structure, is_optional, deprecated, (*handle as usize), follows_var);
            let words = (!operands.is_empty()).then(|| self.words_of(id));
            words.map(|words| words.into_iter().map(str::to_owned).collect::<Vec<_>>()).pack(text);
        }
    }

    fn unpack(text: &mut &str) -> Option<Self> {
        let mut names = Self { incomplete: next(text)?, ..Self::default() };
        for ((name, is_in_folder), number) in
            next::<Vec<(String, bool)>>(text)?.into_iter().zip(1..)
        {
            names.referents.insert(name.clone(), Referent::Number(number));
            names.boards.push(BoardName { name, is_in_folder });
        }
        names.declare_built_ins();
        for _ in 0..next::<usize>(text)? {
            let mut toggle = Toggle::new(next(text)?, next(text)?, next(text)?);
            (toggle.is_optional, toggle.deprecated) = next(text)?;
            toggle.handle =
                *[Handle::No, Handle::Own, Handle::Follower].get(next::<usize>(text)?)?;
            toggle.follows_var = next(text)?;
            if let Some(words) = next::<Option<Vec<String>>>(text)? {
                toggle.operands =
                    words.into_iter().map(|word| Operand::Word(word.into())).collect();
            }
            names.push_toggle(toggle);
        }
        Some(names)
    }
}

impl Board {
    /// All of it, as text.
    pub fn pack(&self) -> String {
        let Self { names, id, width, testing, production, is_broken, is_frozen, slots, hidden } =
            self;
        let mut hidden: Vec<(usize, String)> = hidden.clone().into_iter().collect();
        hidden.sort();
        let mut packed = String::new();
        let text = &mut packed;
        pack!(text: names, id, (*width as usize), testing, production, is_broken, is_frozen, hidden);
        for id in 0..names.toggles.len() {
            let Slot { outcome, constraints, source, is_mask, is_derived } = &slots[id];
            let source =
                source.as_ref().map(|source| (source.text.clone(), source.parameters.clone()));
            pack!(text: outcome, constraints, source, is_mask, is_derived);
        }
        packed
    }

    /// The reverse of [`Self::pack`].
    pub fn unpack(mut packed: &str) -> Option<Self> {
        let text = &mut packed;
        let names: Arc<Names> = Arc::new(next(text)?);
        let id = next(text).filter(|id| *id < names.boards.len())?;
        let width = PointerWidth::parse(&next::<usize>(text)?.to_string())?;
        let ((testing, production), (is_broken, is_frozen)) = next(text)?;
        let hidden = next::<Vec<_>>(text)?.into_iter().collect();
        let slots = names.toggles.iter().map(|_| unpack_slot(text, &names));
        let slots = Layered::new(slots.collect::<Option<_>>()?);
        Some(Self { names, id, width, testing, production, is_broken, is_frozen, slots, hidden })
    }
}

fn unpack_slot(text: &mut &str, names: &Names) -> Option<Slot> {
    let (outcome, constraints) = next(text)?;
    let source = next::<Option<(String, Vec<String>)>>(text)?.map(|(text, parameters)| {
        let scope = Scope { parameters: &parameters, ..Scope::of(names) };
        let body = (outcome == Outcome::Function).then(|| expr::parse(&text, scope).ok());
        Arc::new(Source { body: body.flatten(), text, parameters })
    });
    Some(Slot { outcome, constraints, source, is_mask: next(text)?, is_derived: next(text)? })
}
