//! Folds `#[toggle]` and `#[toggle_attr]`.

use std::ops::Range;

use proc_macro2::TokenTree;
use toggle_gate::syntax::{
    Attribute, Form, Function, Kind, declares_nothing, is_mark, macro_call, split_comma, stream,
};
use toggle_model::identifiers;

use super::condition::Folded;
use super::edit::{self, Edit};
use super::pass::{Pass, statements};
use super::scan::{Gate, Target, extent};

impl Pass<'_> {
    pub fn fold_attribute(&self, gate: &Gate) -> Option<Edit> {
        let (condition, rest) = split_comma(&gate.input);
        let written = extent(condition)?;
        let folded = self.retired.fold(self.text, condition);
        // Such a gate is an `if`, and a function exists either way.
        let is_if = gate.form == Form::Toggle
            && !matches!(folded, Folded::Unchanged)
            && (!rest.is_empty() || self.retired.reads_var(&self.text[written.clone()]));
        let running = gate.target.as_ref().filter(|_| is_if);
        let function = running.and_then(|target| Function::parse(target.body()));
        match folded {
            Folded::Unchanged => None,
            _ if is_if && running.is_none() => None,
            Folded::Simpler(simpler) if !rest.is_empty() || self.retired.reads_var(&simpler) => {
                Some(Edit::new(written, simpler))
            }
            Folded::Simpler(simpler) if function.is_some() => {
                Some(Edit::new(written, simpler + ", else = ()"))
            }
            Folded::Simpler(_) if running.is_some_and(|it| self.needs_the_if(it)) => None,
            Folded::Simpler(simpler) => Some(Edit::new(written, simpler)),
            Folded::Known(false) if gate.form == Form::Toggle => match function {
                Some(function) => self.replace_body(gate, &function, rest),
                None => self.remove(gate.target.as_ref()?, is_if),
            },
            Folded::Known(holds) => match running.filter(|it| self.needs_the_if(it)) {
                Some(statement) => self.keep_in_braces(gate, statement),
                None => self.drop_gate(gate, holds, written, rest),
            },
        }
    }

    /// Whether a statement would mean something else outside the `if` that its gate makes.
    fn needs_the_if(&self, statement: &Target) -> bool {
        let body = statement.body();
        match statement.element.kind {
            Kind::Macro => {
                let call = macro_call(&body[..body.len() - usize::from(is_mark(body.last(), ';'))]);
                !call.is_some_and(|(name, _)| declares_nothing(&name.to_string()))
            }
            Kind::Block => {
                self.keeps_last_temporaries
                    && statement.element.trees.end == statement.level.trees.len()
            }
            _ => false,
        }
    }

    fn keep_in_braces(&self, gate: &Gate, statement: &Target) -> Option<Edit> {
        let code = extent(statement.body())?;
        let between = &self.text[gate.span.end..code.start];
        let kept = match statement.element.kind {
            Kind::Block => format!("{};", &self.text[code.clone()]),
            _ => format!("{{ {} }}", &self.text[code.clone()]),
        };
        Some(Edit::new(gate.span.start..code.end, between.trim_start().to_owned() + &kept))
    }

    /// Drops a gate that keeps its code, unless other gates or symbols work only while the item has one.
    fn drop_gate(
        &self,
        gate: &Gate,
        holds: bool,
        condition: Range<usize>,
        attributes: &[TokenTree],
    ) -> Option<Edit> {
        let gives_attributes = gate.form == Form::ToggleAttr && holds;
        let bare = match gate.form {
            Form::Toggle => Edit::new(gate.name.end..gate.span.end, "]"),
            _ => Edit::new(condition, holds.to_string()),
        };
        if !gate.is_nested {
            let inside = gate.span.end..gate.target.as_ref()?.span().end;
            let mut conditions =
                self.dependants(inside.clone()).flat_map(|dependant| &dependant.conditions);
            if conditions.any(|condition| names(&self.text[condition.clone()], self.retired.name)) {
                // Those go first, since none may be left.
                return None;
            }
            if self.needs_cover(inside) && (gives_attributes || !self.has_successor(gate)) {
                return Some(bare);
            }
        }
        if !gives_attributes {
            return Some(Edit::delete(self.text, gate.span.clone()).or(Some(bare)));
        }
        let attributes = attributes.split(|tree| is_mark(Some(tree), ',')).filter_map(extent);
        let attributes: Vec<_> =
            attributes.map(|attribute| format!("#[{}]", &self.text[attribute])).collect();
        let attributes = attributes.join(edit::separator(self.text, gate.span.start));
        Some(Edit::new(gate.span.clone(), attributes).or(Some(bare)))
    }

    /// Whether the next macro on the item is a gate that needs no other import.
    fn has_successor(&self, gate: &Gate) -> bool {
        let Some(Target { level, element }) = &gate.target else { return false };
        let trees = &level.trees[element.trees.start..element.body];
        let mut later = (Attribute::leading(trees).into_iter().zip(trees.chunks(2)))
            .filter_map(|(attribute, trees)| Some((attribute, extent(trees)?.start)))
            .filter(|(attribute, start)| *start >= gate.span.end && !attribute.is_inert());
        later.next().is_some_and(|(next, start)| {
            self.text[start..next.span.byte_range().end]
                == self.text[gate.span.start..gate.name.end]
        })
    }

    /// Drops the gate and makes its `else` the function's body.
    fn replace_body(&self, gate: &Gate, function: &Function, rest: &[TokenTree]) -> Option<Edit> {
        let trees = gate.target.as_ref()?.body();
        let braces = function.body.as_ref()?.span().byte_range();
        let fallback = rest.get(2..).unwrap_or_default();
        let fallback = &fallback[..fallback.len() - usize::from(is_mark(fallback.last(), ','))];
        // A later gate's `else` would come to act first, and those in the signature need this one.
        let later = gate.span.end..braces.start;
        let is_needed = !gate.is_nested && self.needs_cover(gate.name.end..braces.start);
        if is_needed || self.dependants(later).next().is_some() {
            return None;
        }
        let mut text = extent(fallback).map_or("", |span| &self.text[span]).to_owned();
        if statements(stream(fallback)).is_none_or(|statements| statements.len() > 1) {
            text = format!("({text})");
        }
        let uses_all = parameters(&trees[function.parameters])
            .is_some_and(|all| all.iter().all(|it| it.starts_with('_') || names(&text, it)));
        let dropped = if uses_all {
            Edit::delete(self.text, gate.span.clone())
        } else {
            Edit::new(gate.span.clone(), "#[allow(unused_variables, unused_mut)]")
        };
        let old = &self.text[braces.clone()];
        let body = match (&*text, old.strip_suffix('}')?.trim_end().len()) {
            ("" | "()", _) => "{}".to_owned(),
            (_, len) if old[len..].contains('\n') => {
                let closing = &old[len + old[len..].rfind('\n')?..];
                let line_break = if old.contains("\r\n") { "\r\n" } else { "\n" };
                let indentation = closing.trim_matches(['\n', '}']);
                format!("{{{line_break}{indentation}    {text}{line_break}{indentation}}}")
            }
            _ => format!("{{ {text} }}"),
        };
        let signature = &self.text[dropped.span.end..braces.start];
        Some(Edit::new(dropped.span.start..braces.end, dropped.text + signature + &body))
    }
}

/// The patterns in a function's parentheses, as written.
fn parameters(parentheses: &TokenTree) -> Option<Vec<String>> {
    let signature: syn::Signature = syn::parse2(quote::quote!(fn f #parentheses)).ok()?;
    let patterns = signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(parameter) => syn::spanned::Spanned::span(&parameter.pat).source_text(),
        syn::FnArg::Receiver(_) => None,
    });
    Some(patterns.collect())
}

fn names(code: &str, name: &str) -> bool {
    identifiers(code).into_iter().any(|span| code[span] == *name)
}
