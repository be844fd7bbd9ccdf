//! No two files of a crate depend on each other, directly or through others.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, UseTree, Visibility};

/// Such as `["load", "defaults"]`.
type ModulePath = Vec<String>;

#[derive(Default)]
struct Module {
    /// Each name that it passes on with `pub use`, and the path as written.
    exports: BTreeMap<String, ModulePath>,
    /// The paths in its code and its private `use`s, as written.
    paths: Vec<ModulePath>,
}

fn leaves(tree: &UseTree, mut path: ModulePath) -> Vec<ModulePath> {
    match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            return leaves(&step.tree, path);
        }
        UseTree::Group(group) => {
            return group.items.iter().flat_map(|tree| leaves(tree, path.clone())).collect();
        }
        UseTree::Name(name) => path.push(name.ident.to_string()),
        UseTree::Rename(rename) => path.push(rename.ident.to_string()),
        UseTree::Glob(_) => {}
    }
    vec![path]
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            // Unit tests may use anything.
            Item::Mod(_) => {}
            Item::Use(import) => {
                for path in leaves(&import.tree, Vec::new()) {
                    match import.vis {
                        Visibility::Inherited => self.paths.push(path),
                        _ => drop(self.exports.insert(path.last().unwrap().clone(), path)),
                    }
                }
            }
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths
                .push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<ModulePath, Module>);

impl Crate {
    fn add(&mut self, path: ModulePath, source: &str) {
        self.0.entry(path).or_default().visit_file(&syn::parse_file(source).unwrap());
    }

    fn read(&mut self, folder: &Path, parent: &[String]) {
        for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let stem = file.file_stem().unwrap().to_str().unwrap();
            let mut path = parent.to_vec();
            path.extend((!["mod", "lib", "main"].contains(&stem)).then(|| stem.to_owned()));
            if file.is_dir() {
                self.read(&file, &path);
            } else if file.extension().is_some_and(|extension| extension == "rs") {
                self.add(path, &std::fs::read_to_string(&file).unwrap());
            }
        }
    }

    /// The module that defines what `path` names in `from`.
    fn home(&self, from: &[String], path: &[String]) -> ModulePath {
        let mut module = from.to_vec();
        for name in path {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ => match self.0[&module].exports.get(name) {
                    Some(export) if export != path => return self.home(&module, export),
                    _ => break,
                },
            }
        }
        module
    }

    /// Each module on a circle, with those on one that it uses.
    fn circles(&self) -> Vec<String> {
        let mut uses = BTreeMap::new();
        for (name, module) in &self.0 {
            let homes = module.paths.iter().map(|path| self.home(name, path));
            uses.insert(name, homes.filter(|home| home != name).collect::<BTreeSet<_>>());
        }
        let reaches = |from: &ModulePath, goal: &ModulePath| {
            let mut seen = BTreeSet::new();
            let mut pending = vec![from];
            while let Some(next) = pending.pop() {
                pending.extend(uses[next].iter().filter(|used| seen.insert(*used)));
            }
            seen.contains(goal)
        };
        let edges = uses.iter().flat_map(|(name, used)| used.iter().map(move |used| (*name, used)));
        let closing = edges.filter(|(name, used)| reaches(used, name));
        closing.map(|(name, used)| format!("{} -> {}", name.join("::"), used.join("::"))).collect()
    }
}

#[test]
fn no_modules_depend_on_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for name in
        "toggle-model toggle-gate toggle-macros toggle-rt cargo-toggle toggle-server toggle-client"
            .split(' ')
    {
        let mut modules = Crate::default();
        modules.read(&tests::root().join(name).join("src"), &[]);
        circles.extend(modules.circles().into_iter().map(|edge| format!("{name}: {edge}")));
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let mut modules = Crate::default();
    modules.add(Vec::new(), "mod a; mod b; pub use a::A;");
    modules.add(vec!["a".to_owned()], "pub struct A(super::b::B);");
    modules.add(vec!["b".to_owned()], "use crate::A;");
    assert_eq!(modules.circles(), ["a -> b", "b -> a"]);
}
