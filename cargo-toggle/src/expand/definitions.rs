//! The project's own macros.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Group, Ident, TokenTree};
use toggle_gate::syntax::{Form, is_mark, is_word, trees};
use toggle_model::Config;

use super::context::Reach;
use super::macro_rules::{Rules, sides};
use crate::project::code::CodeFile;

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) name: String,
    /// Its rules as they are written, which tell it from a namesake.
    pub(super) text: Rc<str>,
    pub(super) rules: Rc<Rules>,
    pub(super) reach: Rc<Reach>,
}

#[derive(Default)]
pub(super) struct Definitions {
    /// Those that the text so far has in scope, the latest last.
    pub(super) in_scope: Vec<Definition>,
    /// All that the walk has met, for calls that find theirs by a path or an import.
    pub(super) met: HashMap<String, Vec<Definition>>,
    /// The names of all that the files have.
    pub(super) names: HashSet<String>,
    /// The other names that imports give to gates.
    pub(super) renamed: HashMap<String, Form>,
    /// Those for which it matters which word a symbol is.
    steered: HashSet<String>,
}

/// The name and the body of the `macro_rules!` that `trees` starts with.
pub(super) fn starting(trees: &[TokenTree]) -> Option<(&Ident, &Group)> {
    match trees {
        [keyword, bang, TokenTree::Ident(name), TokenTree::Group(body), ..]
            if is_mark(Some(bang), '!') && is_word(Some(keyword), "macro_rules") =>
        {
            Some((name, body))
        }
        _ => None,
    }
}

/// Calls `visit` for each tree, at any depth, with the trees of its level and its index.
fn each_tree(level: &[TokenTree], visit: &mut dyn FnMut(&[TokenTree], usize)) {
    for (at, tree) in level.iter().enumerate() {
        visit(level, at);
        if let TokenTree::Group(group) = tree {
            each_tree(&trees(group.stream()), visit);
        }
    }
}

fn words(group: &Group) -> HashSet<String> {
    let mut words = HashSet::new();
    each_tree(&trees(group.stream()), &mut |level, at| {
        let is_variable = |back: usize| at >= back && is_mark(level.get(at - back), '$');
        let is_kind = is_variable(3) && is_mark(level.get(at - 1), ':');
        if matches!(level[at], TokenTree::Ident(_) | TokenTree::Literal(_))
            && !is_variable(1)
            && !is_kind
        {
            words.insert(level[at].to_string());
        }
    });
    words
}

impl Definitions {
    pub(super) fn new(files: &[Rc<CodeFile>], wrappers: &BTreeSet<String>) -> Self {
        let mut definitions = Self::default();
        definitions.steered.extend(wrappers.iter().cloned());
        definitions.steered.extend(["mod", "include", "macro_rules"].map(str::to_owned));
        let mut bodies = Vec::new();
        for file in files {
            let renamed = toggle_gate::gate_named(&file.source.text);
            definitions.renamed.extend(renamed.map(|(name, form)| (name.to_owned(), form)));
            let code = file.trees().filter(|_| file.source.text.contains("macro_rules"));
            each_tree(code.unwrap_or_default(), &mut |level, at| {
                let Some((name, body)) = starting(&level[at..]) else { return };
                if sides(body).iter().any(|(matcher, _)| !words(matcher).is_empty()) {
                    definitions.steered.insert(name.to_string());
                }
                bodies.push((name.to_string(), words(body)));
            });
        }
        while let Some((name, _)) = bodies.iter().find(|(name, words)| {
            !definitions.steered.contains(name) && !words.is_disjoint(&definitions.steered)
        }) {
            definitions.steered.insert(name.clone());
        }
        definitions.names.extend(bodies.into_iter().map(|(name, _)| name));
        definitions
    }

    pub(super) fn define(&mut self, name: &Ident, body: &Group, reach: &Rc<Reach>) {
        let name = name.to_string();
        let definition = Definition {
            name: name.clone(),
            text: body.to_string().into(),
            rules: Rc::new(Rules::new(body)),
            reach: reach.clone(),
        };
        self.in_scope.push(definition.clone());
        self.met.entry(name).or_default().push(definition);
    }

    /// The gate that a macro's name stands for.
    pub(super) fn form(&self, name: &str) -> Option<Form> {
        Form::named(name).or_else(|| self.renamed.get(name).copied())
    }

    /// Whether a symbol's word may decide which code is compiled, as in `mod SENSOR;`. Elsewhere
    /// any word is as good as another.
    pub(super) fn is_steered(&self, level: &[TokenTree], config: &Config, is_inside: bool) -> bool {
        level.iter().enumerate().any(|(at, tree)| {
            let before = |back: usize| at.checked_sub(back).map(|at| &level[at]);
            let is_steering =
                |back| matches!(before(back), Some(TokenTree::Ident(name)) if self.steers(name));
            match tree {
                TokenTree::Ident(name) => {
                    (is_inside
                        || is_steering(1)
                        || is_word(before(2), "path")
                        || is_mark(level.get(at + 1), '!'))
                        && config.symbol_or_list(&name.to_string()).is_some()
                }
                TokenTree::Group(group) => {
                    let is_input = is_steering(1)
                        || (is_mark(before(1), '!') && is_steering(2))
                        || is_word(before(3), "macro_rules");
                    self.is_steered(&trees(group.stream()), config, is_inside || is_input)
                }
                _ => false,
            }
        })
    }

    /// Whether the macro of this name may lead to a gate or to a file.
    pub(super) fn leads_on(&self, name: &str) -> bool {
        self.steered.contains(name)
    }

    fn steers(&self, name: &Ident) -> bool {
        let name = name.to_string();
        self.steered.contains(&name) || name.starts_with("cfg")
    }
}
