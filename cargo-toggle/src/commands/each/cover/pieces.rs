//! Who compiles each piece of gated code, with the gates around it, also in other files.
//!
//! Modules, included files and macros are matched by name. A wrong match only asks for more boards.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;

use proc_macro2::TokenTree;
use toggle_model::Resolved;
use toggle_syntax::{is_mark, is_word, trees};

use super::regions::{Boards, Compiled, Finder, Region, both, those};
use crate::project::code::CodeFile;
use crate::project::describe;

/// What brings code in from elsewhere.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Name {
    /// The name of a file without `.rs`, or of the folder of a `mod.rs`.
    Module(String),
    Macro(String),
}

/// A `mod`, a path or a call.
struct Mention {
    file: usize,
    span: Range<usize>,
    /// The boards on which it has this name, if a symbol decides that.
    boards: Option<Boards>,
}

struct Map<'a> {
    all: &'a [&'a Resolved],
    code: &'a [&'a CodeFile],
    roots: &'a [&'a Path],
    regions: Vec<Vec<Region>>,
    mentions: HashMap<Name, Vec<Mention>>,
    /// The file and body of each `macro_rules!`.
    macros: Vec<(usize, Range<usize>, Name)>,
    known: HashMap<Name, BTreeSet<Boards>>,
}

/// For each piece, the indices of the boards that compile it.
pub fn find(code: &[&CodeFile], roots: &[&Path], all: &[&Resolved]) -> BTreeSet<Vec<usize>> {
    let mut finder = Finder { all, known: HashMap::new() };
    let regions = code.iter().map(|file| finder.regions(file)).collect();
    let (mentions, macros, known) = Default::default();
    let mut map = Map { all, code, roots, regions, mentions, macros, known };
    for (index, file) in code.iter().enumerate().filter(|it| it.1.scan().is_some()) {
        map.walk(index, &trees(file.source.text.parse().unwrap_or_default()));
    }
    let mut pieces = BTreeSet::new();
    for file in 0..code.len() {
        for span in
            Vec::from_iter(map.regions[file].iter().map(|it| it.span.clone()).chain(Some(0..0)))
        {
            pieces.extend(map.contexts(file, &span));
        }
    }
    pieces.extend(map.passed_conditions());
    let best = |boards: Boards| {
        let level = boards.iter().copied().max().filter(|it| *it != Compiled::No);
        (0..boards.len()).filter(|&index| Some(boards[index]) == level).collect()
    };
    pieces.into_iter().map(best).collect()
}

fn module(path: &Path) -> Name {
    let named = if path.ends_with("mod.rs") { path.parent().unwrap_or(path) } else { path };
    Name::Module(
        named.file_stem().unwrap_or_default().to_string_lossy().trim_start_matches("r#").to_owned(),
    )
}

impl Map<'_> {
    fn walk(&mut self, file: usize, level: &[TokenTree]) {
        for (at, tree) in level.iter().enumerate() {
            let (before, span) =
                (|n: usize| at.checked_sub(n).map(|it| &level[it]), tree.span().byte_range());
            match tree {
                TokenTree::Group(group) => {
                    if let (Some(name), true) = (before(1), is_word(before(3), "macro_rules")) {
                        self.macros.push((file, span.clone(), Name::Macro(name.to_string())));
                    } else if let (Some(name), true) = (before(2), is_mark(before(1), '!')) {
                        self.mention(
                            Name::Macro(name.to_string()),
                            Mention { file, span, boards: None },
                        );
                    }
                    self.walk(file, &trees(group.stream()));
                }
                TokenTree::Punct(_) => {}
                word => {
                    let is_module = is_word(before(1), "mod") && is_mark(level.get(at + 1), ';');
                    for (text, boards) in self.meanings(word.to_string()) {
                        if is_module || text.ends_with(".rs\"") {
                            self.mention(
                                module(Path::new(text.trim_matches('"'))),
                                Mention { file, span: span.clone(), boards },
                            );
                        }
                    }
                }
            }
        }
    }

    /// The word, or each value of the symbol that it names with the boards that have it.
    fn meanings(&self, word: String) -> Vec<(String, Option<Boards>)> {
        let config = self.all.first().map(|it| &it.config);
        match config.and_then(|config| {
            Some((config, config.toggle(&word).filter(|&id| config.toggles[id].decl.has_words())?))
        }) {
            Some((config, id)) => Vec::from_iter(config.words_of(id).into_iter().map(|word| {
                (word.to_owned(), Some(those(self.all, |it| it.outcome(id).word() == Some(word))))
            })),
            None => vec![(word, None)],
        }
    }

    fn mention(&mut self, name: Name, mention: Mention) {
        self.mentions.entry(name).or_default().push(mention);
    }

    /// For each way in which this stretch comes to be compiled, the boards that do so.
    fn contexts(&mut self, file: usize, span: &Range<usize>) -> BTreeSet<Boards> {
        let holds = |outer: &Range<usize>| {
            outer.start <= span.start && span.end <= outer.end && !span.is_empty()
        };
        let around = self.regions[file].iter().filter(|it| holds(&it.span));
        let own = around.fold(those(self.all, |_| true), |boards, it| both(&boards, &it.boards));
        let path = &self.code[file].source.path;
        let in_macro =
            self.macros.iter().rfind(|it| it.0 == file && holds(&it.1)).map(|it| it.2.clone());
        let mut outer = in_macro.map(|name| self.users(name)).unwrap_or_default();
        if outer.is_empty() && !self.roots.contains(&&**path) {
            outer = self.users(module(path));
        }
        if outer.is_empty() {
            BTreeSet::from([own])
        } else {
            outer.iter().map(|it| both(it, &own)).collect()
        }
    }

    /// The contexts of the mentions of a name. Within a circle it has none.
    fn users(&mut self, name: Name) -> BTreeSet<Boards> {
        if let Some(known) = self.known.get(&name) {
            return known.clone();
        }
        self.known.insert(name.clone(), BTreeSet::new());
        let mut found = BTreeSet::new();
        for index in 0..self.mentions.get(&name).map_or(0, Vec::len) {
            let Mention { file, span, boards } = &self.mentions[&name][index];
            let (file, span, boards) = (*file, span.clone(), boards.clone());
            found.extend(
                self.contexts(file, &span)
                    .into_iter()
                    .map(|it| boards.as_ref().map_or(it.clone(), |own| both(own, &it))),
            );
        }
        self.known.insert(name, found.clone());
        found
    }

    /// A macro whose gates take their conditions from its caller is compiled with each mix of values
    /// of the toggles that it or a call names.
    fn passed_conditions(&mut self) -> Vec<Boards> {
        let (Some(config), code) = (self.all.first().map(|it| &it.config), self.code) else {
            return Vec::new();
        };
        let mut pieces = Vec::new();
        for (home, body, name) in self.macros.clone() {
            let mut conditions = code[home]
                .scan()
                .into_iter()
                .flat_map(|it| &it.gates)
                .flat_map(|it| &it.conditions);
            if !conditions.any(|it| {
                body.contains(&it.start) && code[home].source.text[it.clone()].contains('$')
            }) {
                continue;
            }
            for (file, call) in Vec::from_iter(
                self.mentions.get(&name).into_iter().flatten().map(|it| (it.file, it.span.clone())),
            ) {
                let text =
                    [&code[home].source.text[body.clone()], &code[file].source.text[call.clone()]]
                        .join(" ");
                let names = Vec::from_iter(text.split(|c: char| !c.is_alphanumeric() && c != '_'));
                let is_personal = names.iter().any(|it| ["CHAR_ID", "CHAR_NAME"].contains(it));
                let ids = Vec::from_iter(names.iter().filter_map(|it| config.toggle(it)));
                let mix = |it: &Resolved| {
                    (
                        is_personal.then_some(it.id),
                        Vec::from_iter(ids.iter().map(|&id| describe::value(it, id))),
                    )
                };
                let contexts = self.contexts(file, &call);
                for own in BTreeSet::from_iter(self.all.iter().map(|it| mix(it))) {
                    let boards = those(self.all, |it| mix(it) == own);
                    pieces.extend(contexts.iter().map(|it| both(it, &boards)));
                }
            }
        }
        pieces
    }
}
