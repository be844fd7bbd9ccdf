//! Drops the imports of gates that a file no longer uses, which would be warnings.

use std::rc::Rc;

use syn::visit::Visit;
use syn::{ItemUse, UseTree, Visibility};
use toggle_gate::syntax::Form;

use super::edit::{self, Edit};
use super::find;
use super::pass::{parse, span};
use crate::project::code::CodeFile;

pub fn drop_unused(before: &[Rc<CodeFile>], after: &mut [Rc<CodeFile>]) {
    for gate in Form::ALL.map(Form::name) {
        let has_lost_it =
            |index: &usize| is_used(&before[*index], gate) && !is_used(&after[*index], gate);
        let losers: Vec<usize> = (0..after.len()).filter(has_lost_it).collect();
        // Another file may have the gate from this import, by `use super::*` or by name.
        let borrows = |file: &Rc<CodeFile>| {
            let found = imports(file, gate);
            found.is_borrowed || (is_used(file, gate) && found.edits.is_empty())
        };
        if losers.is_empty() || after.iter().any(borrows) {
            continue;
        }
        for index in losers {
            let file = &after[index];
            after[index] =
                Rc::new(file.clone_with(edit::apply(&file.source.text, imports(file, gate).edits)));
        }
    }
}

/// Whether the file needs an import of the gate.
fn is_used(file: &CodeFile, gate: &str) -> bool {
    let text = &file.source.text;
    text.contains(gate)
        && find::scan(file).gates.iter().any(|it| {
            it.form.name() == gate
                && !(it.form.is_attribute() && it.is_nested)
                && !text[..it.name.start].ends_with("::")
        })
}

fn imports<'a>(file: &'a CodeFile, gate: &'a str) -> Finder<'a> {
    let mut finder =
        Finder { text: &file.source.text, gate, edits: Vec::new(), is_borrowed: false };
    if let Some(tree) = parse(file) {
        finder.visit_file(&tree);
    }
    finder
}

struct Finder<'a> {
    text: &'a str,
    gate: &'a str,
    /// What would remove the file's private imports of the gate.
    edits: Vec<Edit>,
    /// Whether it names the gate by a path into its own crate.
    is_borrowed: bool,
}

impl Finder<'_> {
    fn note_path(&mut self, root: &syn::Ident, rest: &impl syn::spanned::Spanned) {
        let rest = &self.text[span(rest)];
        self.is_borrowed |= ["crate", "self", "super"].iter().any(|own| root == own)
            && toggle_model::identifiers(rest).into_iter().any(|name| rest[name] == *self.gate);
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_path(&mut self, path: &syn::Path) {
        if let Some(root) = path.segments.first() {
            self.note_path(&root.ident, path);
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        if let UseTree::Path(path) = &item.tree {
            self.note_path(&path.ident, &path.tree);
        }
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
