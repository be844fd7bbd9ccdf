//! Reads a file as a list of entries whose scalars are all text.

pub(crate) mod disk;
pub(crate) mod encoding;
mod explain;
mod folder;
mod include;
mod nesting;
mod node;
mod parser;
mod pitfalls;
mod salvage;
pub(crate) mod source;
pub(crate) mod sources;

use std::collections::HashMap;
use std::ops::Range;

pub(crate) use node::{Field, Node, Scalar};
pub(crate) use parser::Aliased;
use salvage::salvage;

use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::{Diagnostic, SourceFile, limits};

/// What a file may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    List,
    /// One entry needs no dash.
    ListOrEntry,
}

/// The entries of a file, or `None` if it cannot be read as a list.
pub(crate) fn entries(
    file: &SourceFile,
    layout: Layout,
    aliased: &mut Aliased,
    report: &mut Report,
) -> Option<Vec<Vec<Field>>> {
    let mut entries = Vec::new();
    let mut readable = true;
    if let Some(warning) = file.doubt() {
        report.push(warning);
    }
    for document in documents(file, aliased, report)? {
        let items = match document {
            Node::List(items) => items,
            Node::Map(_) if layout == Layout::ListOrEntry => vec![document],
            Node::Scalar(scalar) if scalar.text.is_empty() => continue,
            other => {
                let error = Diagnostic::error("the file must be a list of entries");
                report.push(
                    error.at(file.place(first_span(&other))).help("start each entry with `- `"),
                );
                return None;
            }
        };
        for item in items {
            match item {
                Node::Map(fields) => {
                    let mut fields = merge(fields, file, report);
                    fields
                        .iter_mut()
                        .for_each(|field| merge_within(&mut field.value, file, report));
                    entries.push(fields);
                }
                Node::Scalar(scalar) if matches!(scalar.text.trim(), "" | "~" | "null") => {}
                other => {
                    let help = "write an entry as `- FIELD: value`, with a space after the colon";
                    report.push(
                        Diagnostic::error("this entry has no fields")
                            .at(file.place(first_span(&other)))
                            .help(help),
                    );
                    readable = false;
                }
            }
        }
    }
    entries.retain(|fields| !fields.is_empty());
    readable.then_some(entries)
}

/// Parses the file. A value that YAML mistakes for its own syntax is reported and blanked, so
/// that the mistakes after it are found too.
fn documents(file: &SourceFile, aliased: &mut Aliased, report: &mut Report) -> Option<Vec<Node>> {
    /// Bytes that may be parsed again after syntax errors.
    const RETRY_BYTES: usize = 1 << 20;
    let mut patched: Option<String> = None;
    let mut blanked = Vec::new();
    loop {
        let text = patched.as_deref().unwrap_or(&file.text);
        let failure = match parser::parse(text, &blanked, *aliased) {
            Ok(parser::Parsed { documents, traps, aliased: total }) => {
                *aliased = total;
                for trap in traps.into_iter().take(limits::DIAGNOSTICS + 1) {
                    report.push(trap.diagnostic(file));
                }
                return Some(documents);
            }
            Err(failure) => failure,
        };
        let (diagnostic, value) = explain::failure(file, &failure);
        let value = value.filter(|value| !blanked.contains(&value.start));
        report.push(diagnostic);
        let value = value
            .filter(|_| (blanked.len() + 1) * text.len() <= RETRY_BYTES && !report.is_full())?;
        let mut text = text.to_owned();
        text.replace_range(value.clone(), &"_".repeat(value.len()));
        blanked.push(value.start);
        patched = Some(text);
    }
}

/// Replaces `<<` keys by the fields they name.
fn merge(mut fields: Vec<Field>, file: &SourceFile, report: &mut Report) -> Vec<Field> {
    let is_merge = |field: &mut Field| field.key.text == "<<";
    if !fields.iter_mut().any(is_merge) {
        return fields;
    }
    let mut pending: Vec<_> =
        fields.extract_if(.., is_merge).map(|field| (field.key.span(), field.value)).collect();
    pending.reverse();
    let mut layer = 0;
    while let Some((span, node)) = pending.pop() {
        match node {
            Node::List(maps) => {
                pending.extend(maps.into_iter().rev().map(|map| (span.clone(), map)))
            }
            Node::Map(merged) => {
                layer += 1;
                for mut field in merged {
                    if is_merge(&mut field) {
                        pending.push((field.key.span(), field.value));
                    } else {
                        fields.push(Field { layer, ..field });
                    }
                }
            }
            Node::Scalar(scalar) => {
                let error = Diagnostic::error(format!(
                    "`<<` cannot merge the text `{}`",
                    clip(&scalar.text)
                ));
                report.push(
                    error
                        .at(file.place(span))
                        .help("give it an alias of an entry, as in `<<: *base`"),
                );
            }
            Node::Invalid => {}
        }
    }
    fields
}

/// The same for the maps in a value, such as records. A key hides those that are merged after it.
fn merge_within(node: &mut Node, file: &SourceFile, report: &mut Report) {
    match node {
        Node::List(items) => items.iter_mut().for_each(|item| merge_within(item, file, report)),
        Node::Map(fields) => {
            let mut layers = HashMap::new();
            *fields = merge(std::mem::take(fields), file, report);
            fields.retain(|field| {
                *layers.entry(field.key.text.clone()).or_insert(field.layer) == field.layer
            });
            fields.iter_mut().for_each(|field| merge_within(&mut field.value, file, report));
        }
        Node::Scalar(_) | Node::Invalid => {}
    }
}

fn first_span(node: &Node) -> Range<usize> {
    match node {
        Node::Scalar(scalar) => scalar.span(),
        Node::List(items) => items.first().map_or(0..0, first_span),
        Node::Map(fields) => fields.first().map_or(0..0, |field| field.key.span()),
        Node::Invalid => 0..0,
    }
}

/// The YAML of a list, on one line.
pub(crate) fn flow_list(entries: impl Iterator<Item = String>) -> String {
    let quoted = entries.map(|entry| {
        let is_plain = entry.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c));
        if is_plain { entry } else { format!("'{}'", entry.replace('\'', "''")) }
    });
    format!("[{}]", quoted.collect::<Vec<_>>().join(", "))
}
