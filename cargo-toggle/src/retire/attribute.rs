//! Folds `#[toggle]` and `#[toggle_attr]`.

use std::ops::Range;

use proc_macro2::TokenTree;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Signature};
use toggle_model::identifiers;

use super::condition::Folded;
use super::edit::Edit;
use super::rewrite::{Pass, name, span};
use crate::rust::{self, Gate, is_mark};

/// Something that may carry a gate.
pub struct Node {
    /// With its attributes.
    pub span: Range<usize>,
    is_item: bool,
    function: Option<Function>,
}

struct Function {
    parameters: Vec<String>,
    signature_start: usize,
    body: Range<usize>,
}

impl Node {
    pub fn part(node: &impl Spanned) -> Self {
        Self { span: span(node), is_item: false, function: None }
    }

    pub fn item(node: &impl Spanned, function: Option<(&Signature, &Block)>) -> Self {
        let function = function.map(|(signature, body)| {
            let patterns = signature.inputs.iter().filter_map(|input| match input {
                syn::FnArg::Typed(parameter) => parameter.pat.span().source_text(),
                syn::FnArg::Receiver(_) => None,
            });
            Function {
                parameters: patterns.collect(),
                signature_start: span(signature).start,
                body: span(body),
            }
        });
        Self { span: span(node), is_item: true, function }
    }
}

impl Pass<'_> {
    pub fn fold_attribute(&self, attribute: &Attribute) -> Option<Edit> {
        let name = name(attribute.path());
        let list = attribute
            .meta
            .require_list()
            .ok()
            .filter(|_| matches!(&*name, "toggle" | "toggle_attr"))?;
        let trees = rust::trees(list.tokens.clone());
        let (condition, rest) = rust::split_comma(&trees);
        let (at, written) = (span(attribute), rust::extent(condition)?);
        let node = self.nodes.last()?;
        // On a function such a gate is an `if`, and the function exists either way.
        let is_if = name == "toggle" && self.retired.reads_var(&self.text[written.clone()]);
        let function = node.function.as_ref().filter(|_| is_if || !rest.is_empty());

        let holds = match self.retired.fold(self.text, condition) {
            Folded::Unchanged => return None,
            Folded::Simpler(simpler) => {
                let must_stay =
                    function.is_some() && rest.is_empty() && !self.retired.reads_var(&simpler);
                return Some(Edit::new(
                    written,
                    simpler + if must_stay { ", else = ()" } else { "" },
                ));
            }
            Folded::Known(holds) => holds,
        };
        if name == "toggle" && !holds {
            return match function {
                Some(function) => self.replace_body(at, function, rest),
                None => {
                    // The attributes of `a = b;` belong to `a` in the tree, but gate the statement.
                    let whole =
                        self.nodes.iter().find(|outer| outer.span.start == node.span.start)?;
                    Some(Edit::delete_element(self.text, whole.span.clone()))
                }
            };
        }

        // Gates inside an item work only while the item carries one.
        let own = self.scan.gates.iter().find(|gate| at.contains(&gate.name.start))?;
        // A gate beside it takes over, if it is spelt the same and so needs no other import.
        let takes_over = |gate: &Gate| {
            gate.attributes_end == own.attributes_end
                && self.text[gate.name.clone()] == self.text[at.start + 2..own.name.end]
        };
        let nested: Vec<&Gate> = (self.scan.gates.iter())
            .filter(|gate| node.is_item && (at.end..node.span.end).contains(&gate.name.start))
            .filter(|gate| gate.attributes_end.is_some() && !takes_over(gate))
            .collect();
        let mut conditions = nested.iter().flat_map(|gate| &gate.conditions);
        if conditions.any(|condition| names(&self.text[condition.clone()], self.retired.name)) {
            // Those go first, since none may be left.
            return None;
        }
        let is_covered = self.scan.gates.iter().any(|above| {
            above.attributes_end == own.attributes_end
                && above.name.start < at.start
                && self.text[above.name.clone()] == *"toggle"
        });
        Some(match (&*name, nested.is_empty() || (is_covered && name == "toggle_attr")) {
            ("toggle", false) => Edit::new(own.name.end..at.end, "]"),
            (_, false) => Edit::new(written, holds.to_string()),
            ("toggle_attr", true) if holds => {
                let attributes = rest.split(|tree| is_mark(tree, ',')).filter_map(rust::extent);
                let attributes: Vec<_> =
                    attributes.map(|span| format!("#[{}]", &self.text[span])).collect();
                let text = attributes.join(self.separator(at.start));
                Edit::new(at, text)
            }
            _ => Edit::delete(self.text, at),
        })
    }

    /// What starts a new line under the offset if that begins its line, and else a space.
    fn separator(&self, at: usize) -> &str {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        match before.strip_suffix('\n') {
            Some(before) => &self.text[before.trim_end_matches('\r').len()..at],
            None => " ",
        }
    }

    /// Drops the gate at `at` and makes its `else` the function's body.
    fn replace_body(
        &self,
        at: Range<usize>,
        function: &Function,
        fallback: &[TokenTree],
    ) -> Option<Edit> {
        // A later gate's `else` would come to act first.
        let later = at.end..function.signature_start;
        if self.scan.gates.iter().any(|gate| later.contains(&gate.name.start)) {
            return None;
        }
        let fallback = fallback.get(2..).unwrap_or_default();
        let len =
            fallback.len() - usize::from(fallback.last().is_some_and(|tree| is_mark(tree, ',')));
        let fallback = rust::extent(&fallback[..len]).map_or("", |span| &self.text[span]);
        let is_used = |parameter: &String| parameter.starts_with('_') || names(fallback, parameter);
        let gate = match function.parameters.iter().all(is_used) {
            true => Edit::delete(self.text, at),
            false => Edit::new(at, "#[allow(unused_variables, unused_mut)]"),
        };
        let old = &self.text[function.body.clone()];
        let body = match (fallback, old.strip_suffix('}')?.trim_end().len()) {
            ("" | "()", _) => "{}".to_owned(),
            (_, len) if old[len..].contains('\n') => {
                let closing = &old[len + old[len..].rfind('\n')?..];
                let line_break = if old.contains("\r\n") { "\r\n" } else { "\n" };
                let indentation = closing.trim_matches(['\n', '}']);
                format!("{{{line_break}{indentation}    {fallback}{line_break}{indentation}}}")
            }
            _ => format!("{{ {fallback} }}"),
        };
        let signature = &self.text[gate.span.end..function.body.start];
        Some(Edit::new(gate.span.start..function.body.end, gate.text + signature + &body))
    }
}

fn names(code: &str, name: &str) -> bool {
    identifiers(code).into_iter().any(|span| code[span] == *name)
}
