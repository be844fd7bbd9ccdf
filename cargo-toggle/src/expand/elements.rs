//! Things with attributes that decide whether, and as what, they are compiled.

use std::cell::OnceCell;

use proc_macro2::{Delimiter, Group, TokenTree};
use quote::quote;
use toggle_gate::Above;
use toggle_gate::syntax::{
    Attribute, Enclosure, Form, Kind, List, flattened, is_mark, likely_end, split_comma, stream,
    trees,
};

use super::context::{App, Context};
use super::rtic::is_for_app;
use super::trace::Finding;
use super::walk::{ModuleMarks, Walk};

/// An attribute, and its two trees.
type Marked = (Attribute, [TokenTree; 2]);

/// An element after its attributes.
#[derive(Clone, Copy)]
struct Body<'a> {
    trees: &'a [TokenTree],
    /// `None` among tokens that are no Rust.
    kind: Option<Kind>,
}

fn marked(trees: &[TokenTree]) -> Vec<Marked> {
    let pairs = trees.chunks_exact(2).map(|pair| [pair[0].clone(), pair[1].clone()]);
    Attribute::leading(trees).into_iter().zip(pairs).collect()
}

fn trees_of<'a>(attributes: impl IntoIterator<Item = &'a Marked>) -> Vec<TokenTree> {
    attributes.into_iter().flat_map(|(_, trees)| trees.clone()).collect()
}

/// The attributes that a `#[cfg_attr]` gives.
fn given_by(attribute: &Attribute) -> Vec<Marked> {
    let arguments = attribute.arguments.as_ref().filter(|_| attribute.name == "cfg_attr");
    let arguments = arguments.map(|arguments| trees(arguments.stream())).unwrap_or_default();
    let metas = split_comma(&arguments).1.split(|tree| is_mark(Some(tree), ','));
    let metas = metas.filter(|meta| !meta.is_empty()).map(stream);
    marked(&trees(quote!(#(#[#metas])*)))
}

impl Walk<'_> {
    /// If an element with such an attribute starts at `at`, walks it and gives its length.
    pub(super) fn attributed(
        &mut self,
        trees: &[TokenTree],
        at: usize,
        enclosure: Enclosure,
        list: &OnceCell<Option<List>>,
        context: &Context,
    ) -> Option<usize> {
        let attributes = is_mark(trees.get(at), '#').then(|| marked(&trees[at..]))?;
        if !attributes.iter().any(|(attribute, _)| self.is_decisive(attribute, context)) {
            return None;
        }
        let list = list.get_or_init(|| List::parse(trees, enclosure));
        let listed = list.as_ref().and_then(|list| {
            let index = list.elements.binary_search_by_key(&at, |element| element.trees.start);
            Some(list.elements[index.ok()?].clone())
        });
        let element = listed
            .or_else(|| List::parameter(trees, at, enclosure))
            .or_else(|| List::statement(trees, at));
        let end =
            element.as_ref().map_or_else(|| likely_end(trees, at), |element| element.trees.end);
        let start = at + 2 * attributes.len();
        let body = Body {
            trees: &trees[start..end.max(start)],
            kind: element.map(|element| element.kind),
        };
        self.configure(attributes, body, context);
        Some(end.max(start) - at)
    }

    fn is_decisive(&self, attribute: &Attribute, context: &Context) -> bool {
        matches!(&*attribute.name, "cfg" | "test" | "path" | "macro_use" | "app")
            || self.gate(attribute).is_some()
            || context.app == App::Inside
            || given_by(attribute).iter().any(|(given, _)| self.is_decisive(given, context))
    }

    fn gate(&self, attribute: &Attribute) -> Option<Form> {
        self.definitions.form(&attribute.name).filter(|form| form.is_attribute())
    }

    /// Applies `#[cfg]` and `#[cfg_attr]`, which act first wherever they stand.
    fn configure(&mut self, mut attributes: Vec<Marked>, body: Body<'_>, context: &Context) {
        let has_path = attributes.iter().any(|(attribute, _)| attribute.name == "path");
        let is_conditional = |(attribute, _): &Marked| {
            // Only the first path counts.
            let counts = |(given, _): &Marked| {
                self.is_decisive(given, context) && !(has_path && given.name == "path")
            };
            attribute.name == "cfg" || given_by(attribute).iter().any(counts)
        };
        let Some(index) = attributes.iter().position(is_conditional) else {
            let is_test = |(attribute, _): &Marked| {
                attribute.name == "test" || self.gate(attribute) == Some(Form::ToggleTest)
            };
            let test = attributes.iter().any(is_test).then(|| quote!(test));
            for context in self.cfg.under(test, context) {
                self.expand(&attributes, body, &context);
            }
            return;
        };
        let (attribute, _) = attributes.remove(index);
        let arguments = attribute.arguments.iter().flat_map(Group::stream).collect::<Vec<_>>();
        let predicate = stream(split_comma(&arguments).0);
        if attribute.name == "cfg_attr" {
            for context in self.cfg.under([quote!(not(#predicate))], context) {
                self.configure(attributes.clone(), body, &context);
            }
        }
        attributes.splice(index..index, given_by(&attribute));
        for context in self.cfg.under([predicate], context) {
            self.configure(attributes.clone(), body, &context);
        }
    }

    /// Hands an item to its first gate. Other attribute macros are taken to pass it on.
    fn expand(&mut self, attributes: &[Marked], body: Body<'_>, context: &Context) {
        let is_read =
            context.app == App::Inside && attributes.iter().any(|(_, [_, meta])| is_for_app(meta));
        let context =
            &Context { app: if is_read { App::Read } else { context.app }, ..context.clone() };
        let first_gate =
            attributes.iter().enumerate().find_map(|(at, (it, _))| Some((at, self.gate(it)?)));
        let Some((index, form)) = first_gate else {
            return self.ungated(attributes, body, context);
        };
        let (above, [(gate, _), below @ ..]) = attributes.split_at(index) else { return };
        let is_item = |kind: Kind| kind.is_item() || (kind == Kind::Macro && context.holds_items);
        if !body.kind.is_some_and(is_item) {
            match context.app {
                App::Read => self.find(gate.span, Finding::InApp, context),
                _ if body.kind.is_some() => {
                    self.find(gate.span, Finding::Orphan(form.name()), context)
                }
                _ => self.give_up(context),
            }
            // What it was meant to do shows the other mistakes.
            let context = context.in_doubt("orphan");
            return self.attribute_gate(
                form,
                gate,
                &[trees_of(below), body.trees.to_vec()].concat(),
                &Above::default(),
                &context,
            );
        }
        let last_macro = above.iter().rposition(|(attribute, _)| !attribute.is_inert());
        let (macros, inert) = above.split_at(last_macro.map_or(0, |last| last + 1));
        self.verbatim(&trees_of(macros), context);
        let item = [trees_of(inert), trees_of(below), body.trees.to_vec()].concat();
        let attributes = above.iter().rev().map(|(attribute, _)| attribute.clone()).collect();
        self.attribute_gate(form, gate, &item, &Above { attributes, is_in_app: is_read }, context);
    }

    fn ungated(&mut self, attributes: &[Marked], body: Body<'_>, context: &Context) {
        let mut marks = ModuleMarks::default();
        let mut inside = context.clone();
        for (attribute, [hash, brackets]) in attributes {
            let TokenTree::Group(meta) = brackets else { continue };
            self.verbatim(std::slice::from_ref(hash), context);
            self.brackets(
                meta,
                Enclosure { delimiter: Delimiter::Bracket, ..Enclosure::BLOCK },
                context,
            );
            match &*attribute.name {
                "path" if marks.path.is_none() => {
                    marks.path = self
                        .text_of(flattened(meta.stream()).get(2..).unwrap_or_default(), context);
                }
                "macro_use" => marks.keeps_macros = true,
                "app" => inside.app = App::Inside,
                _ => {}
            }
        }
        self.sequence(body.trees, Enclosure::BLOCK, &marks, &inside);
    }
}
