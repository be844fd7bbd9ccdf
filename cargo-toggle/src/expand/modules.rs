//! Crates, and the files that they bring in.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use cargo_metadata::Edition;
use proc_macro2::{Delimiter, Group, Span, TokenTree};
use quote::quote;
use toggle_gate::syntax::{
    Enclosure, Owner, flattened, group, is_mark, is_word, macro_call, trees,
};

use super::context::{App, Context, Folders, Purpose, Reach, Under};
use super::sightings::Site;
use super::walk::{ModuleMarks, Walk, member_of};
use crate::project::workspace::real;

impl Walk<'_> {
    pub(super) fn root(&self, member: usize) -> Context {
        // What a required option comes to is known only when a variable sets it.
        let is_unset = |id| {
            self.config.may_come_from_variable(id)
                && self.space.boards().any(|board| board.is_unset(id))
        };
        let doubt = (0..self.config.toggles.len()).any(is_unset).then_some(0);
        let mixes = self.space.allowed().clone();
        Context {
            reach: Rc::new(Reach {
                mixes,
                under: Under::Nothing,
                route: 0,
                doubt,
                is_definition: false,
            }),
            member,
            folders: Rc::default(),
            holds_items: true,
            app: App::Outside,
            depth: 0,
        }
    }

    pub(super) fn crates(&mut self) {
        let users = self.workspace.users(&self.project.folder);
        let members = self.workspace.members.iter().enumerate();
        for (index, member) in members.filter(|(_, member)| users.contains(member)) {
            for target in &member.package.targets {
                let path = target.src_path.as_std_path();
                let Some(file) = self.trace.files.open(path) else { continue };
                let folders = self.trace.files.get(file).folders();
                let is_ours = |folder: &String| {
                    real(&member.dir().join(folder)) == real(&self.project.folder)
                };
                if !folders.is_empty() && !folders.iter().any(is_ours) {
                    self.progress.entered.insert(file);
                    continue;
                }
                // `cargo test` is what builds the others.
                let is_plain = !(target.is_test() || target.is_bench() || target.is_example());
                let features = target.required_features.iter().map(|name| {
                    if name.contains('/') {
                        quote!(of_a_dependency = #name)
                    } else {
                        quote!(feature = #name)
                    }
                });
                let predicates = features.chain((!is_plain).then(|| quote!(test)));
                for context in self.cfg.under(predicates, &self.root(index)) {
                    self.definitions.in_scope.clear();
                    // A build script and a procedural macro are not compiled for the board.
                    let is_for_board = !target.is_custom_build() && !target.is_proc_macro();
                    let site = Site::of_crate(index, file);
                    let is_read = is_for_board && target.edition > Edition::E2015;
                    self.sightings.crates.extend(is_read.then(|| (index, site.clone())));
                    self.file(path, None, site, &context);
                }
            }
        }
    }

    /// Walks the files that have not been entered. Whether any board compiles them is not known.
    pub(super) fn stray_files(&mut self) {
        for index in 0..self.trace.files.len() {
            let file = self.trace.files.get(index).clone();
            if self.progress.entered.contains(&index) {
                continue;
            }
            let context = self.root(member_of(self.workspace, &file)).through(index);
            let context =
                if self.purpose == Purpose::Compare { context } else { context.in_doubt("stray") };
            let gates_before = self.progress.gates;
            self.definitions.in_scope.clear();
            self.progress.is_astray = true;
            self.level(file.trees().unwrap_or_default(), Enclosure::BLOCK, &context);
            self.trace.stray_files += usize::from(self.progress.gates > gates_before);
        }
    }

    /// Walks a file. Its own modules are in the folder `below` it, or else beside it.
    fn file(&mut self, path: &Path, below: Option<&str>, site: Site, context: &Context) {
        let index = self.trace.files.open(path);
        let file = index.map(|index| self.trace.files.get(index).clone());
        let code = file.as_ref().and_then(|file| file.trees());
        let key = real(path);
        let Some(code) =
            code.filter(|_| !context.folders.open.contains(&key) && !context.is_too_deep())
        else {
            return self.give_up(context);
        };
        self.progress.entered.extend(index);
        let of_paths = path.parent().unwrap_or(path).to_owned();
        let folders = Folders {
            of_names: below.map_or_else(|| of_paths.clone(), |name| of_paths.join(name)),
            of_paths,
            open: [&context.folders.open[..], &[key]].concat(),
        };
        let inside =
            Context { folders: Rc::new(folders), app: App::Outside, ..context.through(index) };
        if self.purpose == Purpose::Check {
            self.sightings.enter(site, Some(code.iter().cloned().collect()), &inside.reach);
        }
        self.level(code, Enclosure::BLOCK, &inside);
    }

    fn follows_files(&self, context: &Context) -> bool {
        !self.progress.is_astray && !context.reach.is_definition
    }

    /// If `trees` starts with `mod name`, walks the module and gives its length.
    pub(super) fn module(
        &mut self,
        trees: &[TokenTree],
        marks: &ModuleMarks,
        context: &Context,
    ) -> Option<usize> {
        let [keyword, TokenTree::Ident(name), end, ..] = trees else { return None };
        let items = group(Some(end), Delimiter::Brace);
        if !is_word(Some(keyword), "mod") || (items.is_none() && !is_mark(Some(end), ';')) {
            return None;
        }
        self.verbatim(&trees[..2], context);
        let site = Site::new(context.reach.route, self.trace.files.spot(name.span()));
        let inside = Context { holds_items: true, ..context.through(&site) };
        let name = name.to_string().replace("r#", "");
        let Folders { of_names, of_paths, open } = &*context.folders;
        let by_path = marks.path.as_ref().map(|path| of_paths.join(path));
        let macros_before = self.definitions.in_scope.len();
        match (items, by_path) {
            (Some(items), by_path) => {
                let folder = by_path.unwrap_or_else(|| of_names.join(&name));
                let folders = Rc::new(Folders {
                    of_names: folder.clone(),
                    of_paths: folder,
                    open: open.clone(),
                });
                let enclosure = Enclosure { owner: Owner::Items, ..Enclosure::BLOCK };
                self.sightings.enter(site, None, &inside.reach);
                self.level(&self::trees(items.stream()), enclosure, &Context { folders, ..inside });
            }
            _ if !self.follows_files(context) => {}
            (None, Some(path)) => self.file(&path, None, site, &inside),
            (None, None) => match of_names.join(format!("{name}.rs")) {
                path if path.is_file() => self.file(&path, Some(&name), site, &inside),
                _ => self.file(&of_names.join(&name).join("mod.rs"), None, site, &inside),
            },
        }
        // `#![macro_use]` in the file keeps them too; those are then found by their name.
        if !marks.keeps_macros {
            self.definitions.in_scope.truncate(macros_before);
        }
        Some(3)
    }

    /// `site` is the name of the `include!`.
    pub(super) fn include(&mut self, site: Span, input: &Group, context: &Context) {
        self.verbatim(&trees(input.stream()), context);
        if !self.follows_files(context) {
            return;
        }
        let here: Option<PathBuf> =
            context.folders.open.last().and_then(|file| Some(file.parent()?.into()));
        match here.zip(self.text_of(&flattened(input.stream()), context)) {
            Some((here, name)) => {
                let site = Site::of_call(context.reach.route, self.trace.files.spot(site), input);
                self.file(&here.join(name), None, site.clone(), &context.through(site));
            }
            None => self.give_up(context),
        }
    }

    /// The text that a literal, `concat!`, `stringify!` or `env!("CARGO_MANIFEST_DIR")` gives.
    pub(super) fn text_of(&self, expression: &[TokenTree], context: &Context) -> Option<String> {
        let expression = toggle_gate::syntax::split_comma(expression).0;
        let Some((name, input)) = macro_call(expression) else {
            return match syn::parse2(toggle_gate::syntax::stream(expression)).ok()? {
                syn::Lit::Str(text) => Some(text.value()),
                syn::Lit::Int(number) => Some(number.base10_digits().to_owned()),
                _ => None,
            };
        };
        let input = flattened(input.stream());
        match &*name.to_string() {
            "concat" => {
                let parts =
                    input.split(|tree| is_mark(Some(tree), ',')).filter(|part| !part.is_empty());
                parts.map(|part| self.text_of(part, context)).collect()
            }
            "stringify" => Some(toggle_gate::syntax::stream(&input).to_string()),
            "env" if self.text_of(&input, context)? == "CARGO_MANIFEST_DIR" => {
                self.workspace.members[context.member].dir().to_str().map(str::to_owned)
            }
            _ => None,
        }
    }
}
