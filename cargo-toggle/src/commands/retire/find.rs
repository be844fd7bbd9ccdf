//! Finds where the gates of a file are written, and what each stands on.

use std::rc::Rc;

use proc_macro2::{Group, TokenTree};
use toggle_gate::syntax::{
    Attribute, Branch, Element, Enclosure, Form, Kind, List, Slot, ends_in_name, is_word,
    macro_call, split_comma, trees,
};

use super::scan::{Gate, Identifier, Level, Scan, Target, extent};
use crate::project::code::CodeFile;

/// What the items around some code carry.
#[derive(Clone, Copy, Default)]
struct Around {
    has_gate: bool,
    has_macro: bool,
}

pub fn scan(file: &CodeFile) -> Scan {
    let mut scan = Scan::default();
    walk(
        file.trees().unwrap_or_default().to_vec(),
        Enclosure::BLOCK,
        false,
        Around::default(),
        &mut scan,
    );
    let conditions = scan.gates.iter().flat_map(|gate| &gate.conditions).collect::<Vec<_>>();
    scan.identifiers
        .retain(|name| conditions.iter().all(|condition| !condition.contains(&name.span.start)));
    scan
}

fn walk(
    trees: Vec<TokenTree>,
    enclosure: Enclosure,
    follows_name: bool,
    around: Around,
    scan: &mut Scan,
) {
    let is_wanted = |at: usize| {
        Attribute::first(&trees[at..]).is_some_and(|it| !it.is_inert())
            || is_word(trees.get(at), Form::ToggleIf.name())
    };
    let list = (0..trees.len()).any(is_wanted).then(|| List::parse(&trees, enclosure)).flatten();
    let level = Rc::new(Level { trees, list, enclosure, follows_name });
    let mut elements = level.list.iter().flat_map(|list| &list.elements).peekable();
    // What the element being passed carries, and where it ends.
    let (mut inside, mut end, mut at) = (around, 0, 0);
    let mut listed = None;
    while at < level.trees.len() {
        if at >= end {
            inside = around;
        }
        let starting = elements.next_if(|element| element.trees.start == at);
        listed = starting.or(listed);
        let attributes = Attribute::leading(&level.trees[at..]);
        if attributes.is_empty() {
            visit(&level, at, listed, inside, scan);
            at += 1;
            continue;
        }
        let element = starting.cloned().or_else(|| unlisted(&level, at, &attributes));
        let target = element.map(|element| Target { level: level.clone(), element });
        let own = read_attributes(&level.trees[at..], &attributes, target.as_ref(), inside, scan);
        if let Some(target) = target.filter(|_| at >= end) {
            (inside, end) = (own, target.element.trees.end);
        }
        at += 2 * attributes.len();
    }
}

/// What a gate stands on where no element of the level's list starts.
fn unlisted(level: &Level, at: usize, attributes: &[Attribute]) -> Option<Element> {
    attributes.iter().find_map(Attribute::gate)?;
    List::parameter(&level.trees, at, level.enclosure)
        .or_else(|| level.list.is_none().then(|| List::statement(&level.trees, at)).flatten())
}

/// Notes the gates among the attributes that `trees` starts with.
fn read_attributes(
    trees: &[TokenTree],
    attributes: &[Attribute],
    target: Option<&Target>,
    mut around: Around,
    scan: &mut Scan,
) -> Around {
    for (attribute, trees) in attributes.iter().zip(trees.chunks(2)) {
        let input: Vec<_> = attribute.arguments.iter().flat_map(Group::stream).collect();
        match Form::named(&attribute.name).filter(|form| form.is_attribute()) {
            None => {
                around.has_macro |= !attribute.is_inert();
                walk(trees[1..].to_vec(), Enclosure::BLOCK, false, around, scan);
            }
            Some(Form::ToggleTest) => around.has_macro = true,
            Some(form) => {
                scan.gates.push(Gate {
                    form,
                    name: attribute.span.byte_range(),
                    span: extent(trees).unwrap_or_default(),
                    conditions: Vec::from_iter(extent(split_comma(&input).0)),
                    input: input.clone(),
                    is_nested: around.has_gate,
                    is_under_macro: around.has_macro,
                    target: target.cloned(),
                });
                around.has_macro |= form == Form::ToggleAttr;
                walk(input, Enclosure::BLOCK, false, around, scan);
                around.has_gate = true;
            }
        }
    }
    around
}

/// Goes into the tree at `at`. `element` is the last one that started.
fn visit(level: &Rc<Level>, at: usize, element: Option<&Element>, around: Around, scan: &mut Scan) {
    let so_far = &level.trees[..=at];
    if ends_in_name(so_far) {
        let slot = Slot::between(&so_far[..at], &level.trees[at + 1..]);
        scan.identifiers.push(Identifier { span: so_far[at].span().byte_range(), slot });
    }
    let TokenTree::Group(group) = &so_far[at] else { return };
    let (input, enclosure) = (trees(group.stream()), Enclosure::last_of(so_far));
    let name = macro_call(so_far).map(|call| call.0);
    let Some((name, form)) = name.and_then(|name| Some((name, Form::named(&name.to_string())?)))
    else {
        let last = so_far[..at].last().cloned();
        let follows_name = syn::parse2::<syn::Ident>(last.into_iter().collect()).is_ok();
        return walk(input, enclosure, follows_name, around, scan);
    };
    if form == Form::LinkerSymbols {
        return;
    }
    let is_branching = form == Form::ToggleIf;
    let branches = Branch::parse_all(&input).ok().filter(|_| is_branching).unwrap_or_default();
    let conditions = if is_branching {
        branches.iter().filter_map(|branch| extent(branch.condition.as_ref()?)).collect()
    } else {
        Vec::from_iter(extent(split_comma(&input).0))
    };
    let element =
        element.filter(|element| element.kind == Kind::Macro && element.trees.contains(&at));
    let name = name.span().byte_range();
    scan.gates.push(Gate {
        form,
        span: name.start..group.span().byte_range().end,
        name,
        input: input.clone(),
        conditions,
        is_nested: around.has_gate,
        is_under_macro: around.has_macro,
        target: element.map(|element| Target { level: level.clone(), element: element.clone() }),
    });
    if !is_branching {
        return walk(input, enclosure, false, around, scan);
    }
    for branch in branches {
        walk(
            trees(branch.body.stream()),
            Enclosure::BLOCK,
            false,
            Around { has_gate: true, ..around },
            scan,
        );
    }
}
