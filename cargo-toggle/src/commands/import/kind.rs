//! Chooses the `DECL` that serves the most boards.

use std::collections::HashMap;

use toggle_model::{Decl, PointerWidth, Storage, Type, Value};

use super::meaning::{Meaning, Reader};

pub const FLAG: Decl = Decl::Typed(Storage::Macro, Type::Bool);

/// The commonest of some things; of several, the first.
pub fn commonest<T: Clone + Eq + std::hash::Hash>(things: &[T]) -> Option<T> {
    let mut counts: HashMap<&T, usize> = HashMap::new();
    things.iter().for_each(|thing| *counts.entry(thing).or_default() += 1);
    things.iter().rev().max_by_key(|thing| counts[thing]).cloned()
}

/// The word that a symbol has for a meaning. A symbol is true, so it cannot be 0.
pub fn word(meaning: &Meaning, may_be_zero: bool, reader: &Reader) -> Option<String> {
    match (meaning, meaning.value()) {
        (Meaning::Word(word, _), _) => Some(word.replace(',', ", ")),
        (_, Some(value)) if value.is_on() || may_be_zero => {
            Some(value.to_string()).filter(|word| reader.is_symbol(word))
        }
        _ => None,
    }
}

/// Whether Rust can have a meaning in an option of this `DECL`.
pub fn holds(decl: Decl, meaning: &Meaning, reader: &Reader) -> bool {
    match (decl, meaning, meaning.value()) {
        (FLAG, Meaning::Empty, _) => true,
        (Decl::Untyped, _, Some(value)) => !value.ty().is_text(),
        (Decl::Symbol, ..) => word(meaning, false, reader).is_some(),
        (Decl::SymbolList, Meaning::List(entries), _) => {
            entries.iter().all(|entry| word(entry, true, reader).is_some())
        }
        (Decl::List(..), Meaning::List(entries), _) => {
            entries.iter().all(|entry| holds(decl.entry(), entry, reader))
        }
        (Decl::Typed(_, ty), _, Some(value)) => match value {
            Value::Text(_) => ty.is_text(),
            Value::Float(_, own) => ty == Type::Double || ty == *own,
            Value::Int(number, _) if ty.is_float() => number.abs() < 1 << 24,
            Value::Int(number, _) => {
                let (least, most) = ty.range(PointerWidth::default());
                !ty.is_text() && (least..=most).contains(number)
            }
        },
        _ => false,
    }
}

/// The types to try for some constants. First come those that keep the commonest type in C.
fn types<'a>(constants: impl Iterator<Item = &'a Meaning>) -> Vec<Type> {
    use Type::*;
    let own = constants.filter_map(|meaning| Some(meaning.value()?.ty())).collect::<Vec<_>>();
    let integers = own.iter().filter(|ty| !ty.is_float() && !ty.is_text());
    let first: &[Type] = match commonest(&integers.map(|ty| ty.name()).collect::<Vec<_>>()) {
        None => &[],
        Some("INT32") => &[Uint8, Int8, Uint16, Int16, Int32, Uint32, Int64, Uint64],
        Some("UINT32") => &[Uint32, Int32, Int64, Uint64],
        Some("INT64") => &[Int64, Uint64],
        Some(_) => &[Uint64, Int64],
    };
    let others = [Float, Double, CharArray].into_iter().filter(|ty| own.contains(ty));
    first.iter().copied().chain(others).collect()
}

/// `meanings` are those of the boards that define the name. `Decl::Custom` if Rust can have none.
pub fn choose(meanings: &[&Meaning], is_switch: bool, reader: &Reader) -> Decl {
    let known =
        meanings.iter().copied().filter(|meaning| **meaning != Meaning::Other).collect::<Vec<_>>();
    let entries = known.iter().flat_map(|meaning| match meaning {
        Meaning::List(entries) => &entries[..],
        _ => &[],
    });
    let may_be_flag = is_switch || known.contains(&&Meaning::Empty);
    // `80 / 3` is not `80.0 / 3`, so beside a float each board keeps its own type.
    let has_integer = known.iter().any(|meaning| meaning.integer().is_some());
    let scalars =
        types(known.iter().copied()).into_iter().filter(|ty| !(ty.is_float() && has_integer));
    let scalars = scalars.map(|ty| Decl::Typed(Storage::Macro, ty)).chain([Decl::Untyped]);
    let lists = types(entries).into_iter().map(|ty| Decl::List(Storage::Macro, ty));
    let candidates = may_be_flag.then_some(FLAG).into_iter().chain(scalars).chain(lists);
    // For each, the numbers that it loses, which `#if` would decide otherwise, and all that it loses.
    let losses = |decl| {
        let lost = known.iter().filter(|meaning| !holds(decl, meaning, reader)).collect::<Vec<_>>();
        let is_number = |meaning: &&&&Meaning| meaning.integer().is_some_and(|number| number != 0);
        (lost.iter().filter(is_number).count(), lost.len())
    };
    let best = |decls: &mut dyn Iterator<Item = Decl>| {
        decls.map(|decl| (losses(decl), decl)).min_by_key(|(losses, _)| *losses)
    };
    let typed = best(&mut candidates.into_iter());
    let symbols = best(&mut [Decl::Symbol, Decl::SymbolList].into_iter());
    let chosen = match (typed, symbols) {
        // A few odd boards do not turn the numbers of all the others into symbols.
        (Some(((0, lost), _)), _)
            if lost <= (known.len() / 10).max(1) && 3 * lost <= known.len() =>
        {
            typed
        }
        (Some((ours, _)), Some((theirs, _))) if ours <= theirs => typed,
        _ => symbols,
    };
    match chosen {
        Some(((_, lost), decl)) if lost < known.len() || meanings.is_empty() => decl,
        _ => Decl::Custom,
    }
}
