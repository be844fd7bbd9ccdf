//! Asks the gates whether an edit leaves every board the code that it had.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenTree};
use toggle_gate::syntax::{is_mark, trees};
use toggle_model::Resolved;

use super::edit::{self, Edit, Kind};
use crate::expand::{self, Finding, Reach};
use crate::project::Project;
use crate::project::code::CodeFile;

/// What an edit writes in place of a gate's own scaffolding.
const SCAFFOLDING: [&str; 14] = [
    ";",
    ",",
    "#",
    ":",
    "$",
    "true",
    "false",
    "if",
    "else",
    "Some",
    "None",
    "allow",
    "unused_variables",
    "unused_mut",
];

/// One file, and the boards as they are from now on.
pub struct Comparison<'a> {
    pub project: &'a Project<'a>,
    pub boards: &'a [Resolved],
    /// The files whose macros it calls, and those that call its own.
    pub related: Vec<Rc<CodeFile>>,
}

/// What the gates make of some files.
struct Output {
    words: Vec<(String, Rc<Reach>)>,
    mistakes: Vec<Rc<Reach>>,
}

impl Comparison<'_> {
    /// The edits that change no board's code, each as it is or else in its more careful form.
    pub fn harmless(&self, file: &CodeFile, edits: Vec<Edit>) -> Vec<Edit> {
        if edits.is_empty() {
            return edits;
        }
        let before = self.output(file, &[]);
        let (of_gates, of_rust): (Vec<_>, Vec<_>) =
            edits.into_iter().partition(|edit| edit.kind == Kind::Gate);
        let accepted = [of_gates, of_rust].map(|edits| {
            let mut accepted = Vec::new();
            self.sift(file, &before, &edits, &mut accepted);
            edit::outermost(accepted)
        });
        accepted.concat()
    }

    /// Takes all the edits if it can, and else looks into each half.
    fn sift(&self, file: &CodeFile, before: &Output, edits: &[Edit], accepted: &mut Vec<Edit>) {
        let Some(first) = edits.first() else { return };
        let after = self.output(file, &[accepted, edits].concat());
        if (0..self.boards.len()).all(|board| is_same(before, &after, board, first.kind)) {
            accepted.extend_from_slice(edits);
        } else if let [only] = edits {
            self.sift(
                file,
                before,
                only.otherwise.as_deref().map_or(&[], std::slice::from_ref),
                accepted,
            );
        } else {
            let (left, right) = edits.split_at(edits.len() / 2);
            self.sift(file, before, left, accepted);
            self.sift(file, before, right, accepted);
        }
    }

    fn output(&self, file: &CodeFile, edits: &[Edit]) -> Output {
        let edited = Rc::new(file.clone_with(edit::apply(&file.source.text, edits.to_vec())));
        let trace =
            expand::files(self.project, self.boards, &[&[edited], &self.related[..]].concat());
        let tokens =
            trace.tokens.iter().filter(|(_, reach)| !reach.is_definition).collect::<Vec<_>>();
        let words = tokens.iter().enumerate().filter_map(|(at, (tree, reach))| {
            Some((word(tree, at.checked_sub(1).map(|before| &tokens[before].0))?, reach.clone()))
        });
        let is_mistake = |finding: &Finding| match finding {
            Finding::Remark(remark) => remark.is_error(),
            _ => true,
        };
        let mistakes = trace.found.iter().filter(|found| is_mistake(&found.finding));
        Output {
            words: words.collect(),
            mistakes: mistakes.map(|found| found.reach.clone()).collect(),
        }
    }
}

/// The token as it is compared. Of brackets only this counts: `(a,)` is a tuple, and `(a)` is not.
fn word(tree: &TokenTree, previous: Option<&TokenTree>) -> Option<String> {
    let is_the_gates = |tree: &TokenTree| tree.span().byte_range() == (0..0);
    let TokenTree::Group(group) = tree else {
        return Some(tree.to_string())
            .filter(|word| !is_the_gates(tree) && !SCAFFOLDING.contains(&&**word));
    };
    let is_call = previous.is_some_and(|name| {
        !is_the_gates(name) && syn::parse2::<syn::Ident>(name.clone().into()).is_ok()
    });
    let contents =
        (group.delimiter() == Delimiter::Parenthesis && !is_call).then(|| trees(group.stream()))?;
    let comma = contents.iter().position(|tree| is_mark(Some(tree), ','))?;
    (comma + 1 == contents.len()).then(|| "(,)".to_owned())
}

fn is_same(before: &Output, after: &Output, board: usize, kind: Kind) -> bool {
    let [old, new] = [before, after].map(|output| {
        let words = output.words.iter().filter(|(_, reach)| reach.mixes.has_board(board));
        words.map(|(word, _)| word).collect::<Vec<_>>()
    });
    let mistakes = |output: &Output| {
        output.mistakes.iter().filter(|reach| reach.mixes.has_board(board)).count()
    };
    let is_within = |part: &[&String], whole: &[&String]| {
        let mut rest = whole.iter();
        part.iter().all(|word| rest.any(|other| other == word))
    };
    mistakes(after) <= mistakes(before)
        && match kind {
            Kind::Gate => old == new,
            Kind::Rust => is_within(&new, &old) || is_within(&old, &new),
        }
}

/// The other files that take part in what becomes of one: by calling its macros, or defining theirs.
pub fn related(files: &[Rc<CodeFile>], index: usize) -> Vec<Rc<CodeFile>> {
    let calls = |caller: usize, owner: usize| {
        let definitions = files[owner].source.text.split("macro_rules!").skip(1);
        let mut names = definitions.filter_map(|rest| {
            rest.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next()
        });
        names.any(|name| files[caller].source.text.contains(&format!("{name}!")))
    };
    let mut found = vec![index];
    let mut close = |is_next: &dyn Fn(usize, usize) -> bool| {
        let mut next = 0;
        while let Some(&known) = found.get(next) {
            let new = (0..files.len())
                .filter(|other| !found.contains(other) && is_next(known, *other))
                .collect::<Vec<_>>();
            found.extend(new);
            next += 1;
        }
    };
    close(&|known, other| calls(other, known));
    close(&calls);
    found[1..].iter().map(|&index| files[index].clone()).collect()
}
