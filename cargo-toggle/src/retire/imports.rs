//! Drops the imports of gates that a file no longer uses, which would be warnings.

use syn::visit::Visit;
use syn::{ItemUse, UseTree, Visibility};

use super::edit::{self, Edit};
use super::rewrite::span;
use crate::code::CodeFile;

const GATES: [&str; 5] = ["toggle", "toggle_attr", "toggle_if", "is_active", "when_active"];

pub fn drop_unused(before: &[&CodeFile], after: &mut [CodeFile]) {
    for gate in GATES {
        let has_lost_it =
            |index: &usize| is_used(before[*index], gate) && !is_used(&after[*index], gate);
        let losers: Vec<usize> = (0..after.len()).filter(has_lost_it).collect();
        // A file that uses the gate without importing it may have it from `use super::*`.
        let borrows = |file: &CodeFile| is_used(file, gate) && imports(file, gate).is_empty();
        if losers.is_empty() || after.iter().any(borrows) {
            continue;
        }
        for index in losers {
            let file = &after[index];
            after[index] = file.clone_with(edit::apply(&file.source.text, imports(file, gate)));
        }
    }
}

/// Whether the file uses the gate without a path.
fn is_used(file: &CodeFile, gate: &str) -> bool {
    let (text, mut gates) =
        (&file.source.text, file.scan().into_iter().flat_map(|scan| &scan.gates));
    gates.any(|it| text[it.name.clone()] == *gate && !text[..it.name.start].ends_with("::"))
}

/// The edits that would remove the file's private imports of the gate.
fn imports(file: &CodeFile, gate: &str) -> Vec<Edit> {
    let mut finder = Finder { text: &file.source.text, gate, edits: Vec::new() };
    if let Some(tree) = super::rewrite::parse(file) {
        finder.visit_file(&tree);
    }
    finder.edits
}

struct Finder<'a> {
    text: &'a str,
    gate: &'a str,
    edits: Vec<Edit>,
}

impl Visit<'_> for Finder<'_> {
    fn visit_item_use(&mut self, item: &ItemUse) {
        let (UseTree::Path(path), Visibility::Inherited) = (&item.tree, &item.vis) else { return };
        let is_gate =
            |tree: &UseTree| matches!(tree, UseTree::Name(name) if name.ident == self.gate);
        let names: Vec<&UseTree> = match &*path.tree {
            UseTree::Group(group) => group.items.iter().collect(),
            only => vec![only],
        };
        let Some(index) = names.iter().position(|name| is_gate(name)) else { return };
        self.edits.push(match names.len() {
            1 => Edit::delete(self.text, span(item)),
            2 => Edit::new(span(&path.tree), &self.text[span(names[1 - index])]),
            _ if index == 0 => Edit::new(span(names[0]).start..span(names[1]).start, ""),
            _ => Edit::new(span(names[index - 1]).end..span(names[index]).end, ""),
        });
    }
}
