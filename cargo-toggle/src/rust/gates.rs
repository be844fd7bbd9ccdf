//! Finds the gates of a file, what each stands on, and which macro sees it first.

use std::rc::Rc;

use proc_macro2::{Group, TokenTree};
use toggle_syntax::{
    Attribute, Branch, Element, Enclosure, Form, Kind, List, is_word, macro_call, split_comma,
    trees,
};

use super::scan::{Gate, Level, Misplaced, Scan, Target, extent};

/// What the items around some code carry.
#[derive(Clone, Copy, Default)]
struct Around {
    is_covered: bool,
    is_under_macro: bool,
    /// An `#[app]` that no gate precedes.
    is_in_app: bool,
    /// An attribute that such an `#[app]` reads.
    is_read_by_app: bool,
}

pub fn find(file: Vec<TokenTree>, scan: &mut Scan) {
    walk(file, Enclosure::BLOCK, false, Around::default(), scan);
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
    let (mut above, is_in_app) = (None, around.is_in_app);
    around.is_read_by_app |= is_in_app && trees[..2 * attributes.len()].iter().any(is_for_app);
    for (attribute, trees) in attributes.iter().zip(trees.chunks(2)) {
        let input = attribute.arguments.iter().flat_map(Group::stream).collect::<Vec<_>>();
        let form = Form::named(&attribute.name);
        let span = extent(trees).unwrap_or_default();
        if let (Some(form), Some(target)) = (form, target) {
            scan.covers.push(span.start..target.span().end);
            if form == Form::ToggleTest {
                scan.identifiers.retain(|name| !span.contains(&name.span.start));
            }
        }
        if form == Some(Form::ToggleEach) {
            scan.repeats.push((span, target.cloned()));
            around.is_covered = true;
            continue;
        }
        let Some(form @ (Form::Toggle | Form::ToggleAttr)) = form else {
            if attribute.acts_before_gates() && !around.is_covered {
                above = Some(attribute.name.clone());
                around.is_in_app |= attribute.name == "app";
            }
            around.is_under_macro |= !attribute.is_inert();
            walk(input, Enclosure::BLOCK, false, around, scan);
            continue;
        };
        let misplaced = match above.take() {
            _ if around.is_read_by_app => Some(Misplaced::InApp),
            above => above.map(Misplaced::Below),
        };
        scan.gates.push(Gate {
            form,
            name: attribute.span.byte_range(),
            span,
            conditions: Vec::from_iter(extent(split_comma(&input).0)),
            input: input.clone(),
            is_covered: around.is_covered,
            is_under_macro: around.is_under_macro,
            misplaced,
            target: target.cloned(),
        });
        around.is_under_macro |= form == Form::ToggleAttr;
        walk(input, Enclosure::BLOCK, false, around, scan);
        around.is_covered = true;
    }
    around
}

/// Whether the tree holds an attribute of RTIC's, also as an argument of `toggle_attr`.
fn is_for_app(tree: &TokenTree) -> bool {
    let TokenTree::Group(group) = tree else { return false };
    let is_name = |tree: &TokenTree| {
        ["task", "init", "idle", "shared", "local"].iter().any(|name| is_word(Some(tree), name))
    };
    match &trees(group.stream())[..] {
        [name, TokenTree::Group(arguments)] if is_word(Some(name), Form::ToggleAttr.name()) => {
            split_comma(&trees(arguments.stream())).1.iter().any(is_name)
        }
        meta => meta.first().is_some_and(is_name),
    }
}

/// Goes into the tree at `at`. `element` is the last one that started.
fn visit(level: &Rc<Level>, at: usize, element: Option<&Element>, around: Around, scan: &mut Scan) {
    let (before, TokenTree::Group(group)) = (&level.trees[..=at], &level.trees[at]) else { return };
    let (input, enclosure) = (trees(group.stream()), Enclosure::last_of(before));
    let name = macro_call(before).map(|call| call.0);
    if name.is_some_and(|name| name == "toggles") {
        let path = syn::parse2::<syn::LitStr>(input.iter().take(1).cloned().collect());
        return scan.folders.extend(path.map(|path| path.value()));
    }
    let Some((name, form)) = name.and_then(|name| Some((name, Form::named(&name.to_string())?)))
    else {
        let last = before[..at].last().cloned();
        let follows_name = syn::parse2::<syn::Ident>(last.into_iter().collect()).is_ok();
        return walk(input, enclosure, follows_name, around, scan);
    };
    if form == Form::LinkerSymbols {
        return;
    }
    let is_branching = form == Form::ToggleIf;
    let branches = Branch::parse_all(&input).ok().filter(|_| is_branching).unwrap_or_default();
    let conditions = match is_branching {
        true => branches.iter().filter_map(|it| extent(it.condition.as_ref()?)).collect(),
        false => Vec::from_iter(extent(split_comma(&input).0)),
    };
    let holds_task = |branch: &Branch| {
        trees(branch.body.stream())
            .windows(2)
            .any(|it| Attribute::first(it).is_some() && is_for_app(&it[1]))
    };
    let element = element.filter(|it| it.kind == Kind::Macro && it.trees.contains(&at));
    let name = name.span().byte_range();
    scan.covers.push(group.span().byte_range());
    scan.gates.push(Gate {
        form,
        span: name.start..group.span().byte_range().end,
        name,
        input: input.clone(),
        conditions,
        is_covered: around.is_covered,
        is_under_macro: around.is_under_macro,
        misplaced: (around.is_in_app && branches.iter().any(holds_task))
            .then_some(Misplaced::InApp),
        target: element.map(|element| Target { level: level.clone(), element: element.clone() }),
    });
    if !is_branching {
        return walk(input, enclosure, false, around, scan);
    }
    let around = Around { is_covered: true, is_in_app: false, ..around };
    for branch in branches {
        walk(trees(branch.body.stream()), Enclosure::BLOCK, false, around, scan);
    }
}
