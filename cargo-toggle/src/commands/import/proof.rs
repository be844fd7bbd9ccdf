//! Reads the YAML back before it is written, and holds each value against what C had.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toggle_model::{
    Config, Decl, Diagnostic, Disk, Outcome, PointerWidth, Resolved, Sources, Value, identifiers,
};

use super::compiler;
use super::kind;
use super::layout::Files;
use super::meaning::{Meaning, Reader, is_particular, is_same_word};
use super::option::{Cell, Form, Imported};
use super::source::Source;
use crate::commands::export_c;
use crate::output::Result;

/// What is wrong with the value of an option on a board.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The model refuses it, or Rust would get another value.
    InRust,
    /// The export would differ.
    InC,
}

/// An option and a board, by their indices.
pub type Faults = Vec<(usize, usize, Fault)>;

/// The model computes with 32 bits and `#if` with 64. A number on which they differ is left to C.
pub fn disown_disputed(sources: &[Source], reader: &Reader) -> Result<()> {
    // Such as `NULL`, which would be true as a symbol.
    for word in sources.iter().flat_map(|source| &source.of_the_system) {
        if matches!(reader.meaning(word), Meaning::Word(..)) {
            [word.clone(), format!("({word})")].iter().for_each(|text| reader.disown(text));
        }
    }
    let headers = sources.iter().filter(|source| source.switches.is_none());
    let definitions = headers.flat_map(|source| source.definitions.values().flatten());
    let mut texts = definitions.map(|definition| definition.result()).collect::<Vec<_>>();
    texts.sort_unstable();
    texts.dedup();
    // `#if` knows no casts, so it has no number of its own for those.
    let has_cast = |text: &str| {
        let is_value = |name: &str| ["true", "false"].contains(&name) || name.contains("_M");
        !identifiers(text).into_iter().all(|span| is_value(&text[span]))
    };
    let numbers =
        texts.into_iter().filter_map(|text| Some((text, reader.meaning(text).integer()?)));
    let claims = numbers.filter(|(text, _)| !has_cast(text)).collect::<Vec<_>>();
    for ((text, _), _) in
        claims.iter().zip(compiler::agrees(&claims)?).filter(|(_, agrees)| !agrees)
    {
        reader.disown(text);
    }
    Ok(())
}

/// The faults in `files`, and the model's errors.
pub fn faults(
    files: &Files,
    options: &[Imported],
    boards: &[String],
    reader: &Reader,
) -> (Faults, Vec<Diagnostic>) {
    let here = Path::new(ROOT);
    let read = Sources::read_from(&Unwritten(files), here, here);
    let (config, mut errors) = read.map_or_else(|errors| (Config::default(), errors), Config::load);
    errors.retain(Diagnostic::is_error);
    let indices: HashMap<&str, usize> = boards.iter().map(String::as_str).zip(0..).collect();
    let ids = options.iter().map(|option| config.toggle(&option.name)).collect::<Vec<_>>();
    let (config, mut faults) = (Arc::new(config), Vec::new());
    // After an error in loading, the values are not to be trusted.
    let all = errors.is_empty().then(|| config.resolve_all(PointerWidth::default()));
    for (resolved, found) in all.into_iter().flatten() {
        errors.extend(found.into_iter().filter(Diagnostic::is_error));
        let board = indices[resolved.name()];
        for (index, (option, id)) in options.iter().zip(&ids).enumerate() {
            let cell = option.cells[board].as_ref();
            let fault = id.map_or(Some(Fault::InRust), |id| {
                fault(&resolved, id, (cell, &option.tail), reader)
            });
            faults.extend(fault.map(|fault| (index, board, fault)));
        }
    }
    (faults, errors)
}

fn fault(
    resolved: &Resolved,
    id: usize,
    (cell, tail): (Option<&Cell>, &str),
    reader: &Reader,
) -> Option<Fault> {
    if resolved.config.toggles[id].decl == Decl::Custom {
        return None;
    }
    let (outcome, exported) = (resolved.outcome(id), export_c::definition(id, resolved));
    let is_there = outcome.is_there() && *outcome != Outcome::List(Vec::new());
    let is_right = match cell.filter(|cell| cell.form != Form::OnlyC) {
        Some(cell) => gives(outcome, &cell.meaning, reader),
        None => is_there == cell.is_some_and(|cell| !cell.says_none()),
    };
    let is_exported = match (cell, exported) {
        // Its declaration gives it its type.
        (Some(cell), Some(_)) if cell.definition.declared.is_some() => true,
        (Some(cell), Some(value)) => {
            let has_own_text = cell.needs_own_text || cell.form == Form::OnlyC;
            let text = if has_own_text && !tail.is_empty() {
                value
            } else {
                tail.trim_start().replace("@VALUE@", &value)
            };
            text == cell.definition.body
                || (cell.form != Form::OnlyC
                    && !cell.is_spelt
                    && !is_particular(cell.definition.result(), &cell.meaning)
                    && !matches!(cell.meaning, Meaning::Loose(_))
                    && reader.meaning(&text) == cell.meaning)
        }
        (cell, text) => cell.is_none() && text.is_none(),
    };
    (!is_right).then_some(Fault::InRust).or((!is_exported).then_some(Fault::InC))
}

/// Whether Rust gets what C had.
fn gives(outcome: &Outcome, meaning: &Meaning, reader: &Reader) -> bool {
    let is_word = |word: &str, meaning| {
        kind::word(meaning, true, reader).is_some_and(|text| is_same_word(word, &text))
    };
    let is_value = |value: &Value, meaning: &Meaning| match (value, meaning.value()) {
        (_, None) => *meaning == Meaning::Empty && value.is_on(),
        (Value::Int(ours, _), Some(Value::Int(theirs, _))) => ours == theirs,
        (Value::Float(ours, _), Some(Value::Int(theirs, _))) => *ours == *theirs as f64,
        (Value::Float(ours, _), Some(Value::Float(theirs, _))) => ours == theirs,
        (ours, Some(theirs)) => ours == theirs,
    };
    match (outcome, meaning) {
        (Outcome::Value(value), _) => is_value(value, meaning),
        (Outcome::Symbol(Some(word)), _) => is_word(word, meaning),
        (Outcome::List(entries), Meaning::List(meanings)) => {
            entries.len() == meanings.len()
                && entries.iter().zip(meanings).all(|(entry, meaning)| match entry {
                    Outcome::Value(value) => is_value(value, meaning),
                    Outcome::Symbol(Some(word)) => is_word(word, meaning),
                    _ => false,
                })
        }
        _ => false,
    }
}

/// The folder that [`Unwritten`] has.
const ROOT: &str = "imported";

struct Unwritten<'a>(&'a Files);

impl Disk for Unwritten<'_> {
    fn is_file(&self, path: &Path) -> bool {
        path.strip_prefix(ROOT).is_ok_and(|path| self.0.contains_key(path))
    }

    fn is_folder(&self, path: &Path) -> bool {
        !self.is_file(path) && self.list(path).is_ok_and(|names| !names.is_empty())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let folder = folder.strip_prefix(ROOT).map_err(io::Error::other)?;
        Ok(self.0.keys().filter_map(|path| Some(path.strip_prefix(folder).ok()?.into())).collect())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let text = path.strip_prefix(ROOT).ok().and_then(|path| self.0.get(path));
        Ok(text.ok_or(io::ErrorKind::NotFound)?.clone().into_bytes())
    }
}
