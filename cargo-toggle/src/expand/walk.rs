//! The walk's state, and its way along one level of tokens.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Span, TokenTree};
use toggle_gate::syntax::{Attribute, Enclosure, Owner, ends_in_name, inner_attributes_len, trees};
use toggle_model::Config;

use super::answers::Answers;
use super::cfg::Cfg;
use super::context::{Context, Purpose};
use super::definitions::Definitions;
use super::features::Features;
use super::files::Spot;
use super::sightings::Sightings;
use super::trace::{Finding, Found, Trace};
use crate::mixes::{Mixes, Space};
use crate::project::Project;
use crate::project::code::CodeFile;
use crate::project::workspace::Workspace;

pub(super) struct Walk<'a> {
    pub(super) project: &'a Project<'a>,
    pub(super) workspace: &'a Workspace,
    pub(super) config: &'a Config,
    pub(super) space: &'a Space,
    pub(super) purpose: Purpose,
    pub(super) answers: Answers<'a>,
    pub(super) cfg: Cfg<'a>,
    pub(super) definitions: Definitions,
    /// The macros of each member that lead to a gate.
    pub(super) wrappers: Vec<BTreeSet<String>>,
    pub(super) progress: Progress,
    pub(super) sightings: Sightings,
    pub(super) trace: Trace,
}

#[derive(Default)]
pub(super) struct Progress {
    /// The files that have been entered.
    pub(super) entered: HashSet<usize>,
    /// Calls of macros that were not in scope, to be expanded once all are known.
    pub(super) postponed: Vec<(Vec<TokenTree>, Context)>,
    pub(super) knows_all_macros: bool,
    /// Whether the crates are done, so that no further file is followed.
    pub(super) is_astray: bool,
    /// How many gates have been run.
    pub(super) gates: usize,
    /// How many bytes the project's macros have written.
    pub(super) expanded: usize,
    /// Where gates have met a symbol's name, and in which mixes.
    pub(super) filled: HashMap<Spot, Mixes>,
}

/// What the attributes on a `mod` say.
#[derive(Default)]
pub(super) struct ModuleMarks {
    pub(super) path: Option<String>,
    pub(super) keeps_macros: bool,
}

/// The member that a file belongs to.
pub(super) fn member_of(workspace: &Workspace, file: &CodeFile) -> usize {
    let members = workspace.members.iter().enumerate();
    let around = members.filter(|(_, member)| file.source.path.starts_with(member.dir()));
    around.max_by_key(|(_, member)| member.dir().as_os_str().len()).map_or(0, |(index, _)| index)
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        project: &'a Project<'a>,
        workspace: &'a Workspace,
        space: &'a Space,
        purpose: Purpose,
        files: &[Rc<CodeFile>],
    ) -> Self {
        let config = &*project.config;
        let files = files.iter().filter(|file| file.trees().is_some()).cloned().collect::<Vec<_>>();
        let mut texts = vec![Vec::new(); workspace.members.len()];
        let mut trace = Trace::default();
        for file in &files {
            texts[member_of(workspace, file)].push(&file.source.text);
            trace.files.add(file.clone());
        }
        let features = Features { project, workspace, space, purpose, selected: OnceCell::new() };
        Self {
            project,
            workspace,
            config,
            space,
            purpose,
            answers: Answers::new(space),
            cfg: Cfg::new(features),
            sightings: Sightings::default(),
            definitions: Definitions::new(&files, &toggle_gate::wrappers(&texts.concat())),
            wrappers: texts.iter().map(|texts| toggle_gate::wrappers(texts)).collect(),
            progress: Progress::default(),
            trace,
        }
    }

    pub(super) fn finish(mut self) -> Trace {
        self.finish_calls();
        self.trace.undecided = self.cfg.undecided.take();
        let filled = self.progress.filled;
        // A name that is still there may be its own value, or be reported as `NONE`.
        self.trace.found.retain(|found| match (&found.finding, filled.get(&found.spot)) {
            (Finding::Uncovered(_), Some(mixes)) => {
                found.reach.doubt.is_none() && !found.reach.mixes.minus(mixes).is_empty()
            }
            _ => true,
        });
        self.trace
    }

    pub(super) fn find(&mut self, span: Span, finding: Finding, context: &Context) {
        if let Some(spot) = self.trace.files.spot(span) {
            self.trace.found.push(Found { spot, finding, reach: context.reach.clone() });
        }
    }

    /// Notes that nothing is known of what these boards compile here.
    pub(super) fn give_up(&mut self, context: &Context) {
        if self.purpose == Purpose::Reach {
            let each = self.answers.split(&context.reach.mixes, &[None]);
            self.trace.blind.extend(each);
        }
    }

    /// A file, or what stands between a pair of brackets.
    pub(super) fn level(&mut self, trees: &[TokenTree], enclosure: Enclosure, context: &Context) {
        let (inner, rest) = trees.split_at(inner_attributes_len(trees));
        let predicates = Attribute::inner(inner).into_iter().filter_map(|inner| inner.predicate());
        for context in self.cfg.under(predicates, context) {
            self.sequence(inner, enclosure, &ModuleMarks::default(), &context);
            self.sequence(rest, enclosure, &ModuleMarks::default(), &context);
        }
    }

    /// Some trees in a row. `marks` are for a module among them.
    pub(super) fn sequence(
        &mut self,
        trees: &[TokenTree],
        enclosure: Enclosure,
        marks: &ModuleMarks,
        context: &Context,
    ) {
        let list = OnceCell::new();
        let mut at = 0;
        while at < trees.len() {
            let taken = match &trees[at] {
                TokenTree::Ident(_) => self
                    .module(&trees[at..], marks, context)
                    .or_else(|| self.call(&trees[at..], context)),
                TokenTree::Punct(_) => self.attributed(trees, at, enclosure, &list, context),
                _ => None,
            };
            at += taken.unwrap_or_else(|| {
                self.token(&trees[..=at], context);
                if let TokenTree::Group(group) = &trees[at] {
                    self.brackets(group, Enclosure::last_of(&trees[..=at]), context);
                }
                1
            });
        }
    }

    pub(super) fn brackets(&mut self, group: &Group, enclosure: Enclosure, context: &Context) {
        let contents = trees(group.stream());
        if group.delimiter() == Delimiter::None {
            return self.level(&contents, enclosure, context);
        }
        let macros_before = self.definitions.in_scope.len();
        let holds_items = matches!(enclosure.owner, Owner::Items | Owner::Macro);
        self.level(&contents, enclosure, &Context { holds_items, ..context.clone() });
        self.definitions.in_scope.truncate(macros_before);
    }

    /// Notes that the last of `trees` is compiled.
    pub(super) fn token(&mut self, trees: &[TokenTree], context: &Context) {
        let tree = &trees[trees.len() - 1];
        if self.purpose != Purpose::Check {
            self.trace.tokens.push((tree.clone(), context.reach.clone()));
        } else if matches!(tree, TokenTree::Ident(_) | TokenTree::Literal(_))
            && !context.reach.is_definition
        {
            self.sightings.note(self.trace.files.spot(tree.span()), &context.reach);
        }
        if self.config.has_symbols
            && ends_in_name(trees)
            && let Some(id) = self.config.symbol_or_list(&tree.to_string())
            && self.config.toggles[id].decl.has_words()
            // A template defines an item of that name.
            && self.config.declarations[id].templates.rust.is_none()
        {
            self.find(tree.span(), Finding::Uncovered(id), context);
        }
    }

    /// [`Self::token`] for each tree, at any depth, in code that no macro is expanded in.
    pub(super) fn verbatim(&mut self, level: &[TokenTree], context: &Context) {
        for (at, tree) in level.iter().enumerate() {
            self.token(&level[..=at], context);
            if let TokenTree::Group(group) = tree {
                self.verbatim(&trees(group.stream()), context);
            }
        }
    }
}
