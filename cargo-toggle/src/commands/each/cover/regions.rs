//! The stretches of one file that only some boards compile.

use std::collections::HashMap;
use std::ops::Range;

use toggle_model::{Resolved, identifiers};
use toggle_syntax::{Branch, Form, split_comma};

use crate::project::code::CodeFile;
use crate::rust::{self, Gate, extent};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compiled {
    No,
    /// Only because tests can set the condition.
    ForTests,
    Yes,
}

/// How each board has some code.
pub type Boards = Vec<Compiled>;

pub struct Region {
    pub span: Range<usize>,
    pub boards: Boards,
}

pub fn both(a: &Boards, b: &Boards) -> Boards {
    a.iter().zip(b).map(|(a, b)| *a.min(b)).collect()
}

pub fn those(all: &[&Resolved], has: impl Fn(&Resolved) -> bool) -> Boards {
    all.iter().map(|it| if has(it) { Compiled::Yes } else { Compiled::No }).collect()
}

pub struct Finder<'a> {
    pub all: &'a [&'a Resolved],
    /// For each condition, who compiles the code for where it holds, and for where it does not.
    pub known: HashMap<String, [Boards; 2]>,
}

impl Finder<'_> {
    fn sides(&mut self, text: &str) -> [Boards; 2] {
        let all = self.all;
        let sides = self.known.entry(text.to_owned()).or_insert_with(|| {
            let conditions =
                Vec::from_iter(all.iter().map(|it| it.condition(&rust::condition(text)?).ok()));
            // A board on which the condition is a mistake must be built, if there are others.
            let is_mixed =
                conditions.iter().any(Option::is_some) && conditions.iter().any(Option::is_none);
            [true, false].map(|side| {
                Vec::from_iter(conditions.iter().map(|condition| match condition {
                    None => Compiled::Yes,
                    Some(_) if is_mixed && !side => Compiled::No,
                    Some(it) if it.initially == side || (it.live.is_some() && it.var.is_some()) => {
                        Compiled::Yes
                    }
                    Some(it) if it.live.is_some() => Compiled::ForTests,
                    Some(_) => Compiled::No,
                }))
            })
        });
        sides.clone()
    }

    pub fn regions(&mut self, file: &CodeFile) -> Vec<Region> {
        let (Some(scan), text) = (file.scan(), &file.source.text) else { return Vec::new() };
        let mut regions = Vec::new();
        for gate in &scan.gates {
            let (mut rest, mut conditions) = (those(self.all, |_| true), gate.conditions.iter());
            for span in branches(gate) {
                let [on, off] = match conditions.next() {
                    Some(condition) => self.sides(&text[condition.clone()]),
                    None => [rest.clone(), rest.clone()],
                };
                regions.push(Region { span, boards: both(&rest, &on) });
                rest = both(&rest, &off);
            }
        }
        for span in scan.repeats.iter().filter_map(|(_, target)| Some(target.as_ref()?.span())) {
            let lists = |resolved: &Resolved| {
                let named = identifiers(&text[span.clone()])
                    .into_iter()
                    .filter_map(|it| resolved.config.toggle(&text[span.clone()][it]));
                Vec::from_iter(named.filter(|&id| resolved.config.toggles[id].decl.is_list()))
            };
            for list in self.all.first().map(|it| lists(it)).unwrap_or_default() {
                regions.push(Region {
                    span: span.clone(),
                    boards: those(self.all, |it| it.outcome(list).is_on()),
                });
            }
        }
        regions
    }
}

/// The code for each condition of a gate, and then any code for none of them.
fn branches(gate: &Gate) -> Vec<Range<usize>> {
    let rest = split_comma(&gate.input).1;
    let whole = gate.target.as_ref().map_or(gate.span.clone(), |it| it.span());
    match gate.form {
        _ if gate.conditions.is_empty() => Vec::new(),
        Form::ToggleIf => Branch::parse_all(&gate.input)
            .into_iter()
            .flatten()
            .map(|it| it.body.span().byte_range())
            .collect(),
        Form::Toggle => match extent(rest) {
            Some(otherwise) => vec![gate.span.end..whole.end, otherwise],
            None => vec![whole],
        },
        Form::ToggleAttr => vec![gate.span.clone()],
        Form::WhenActive => {
            let (first, second) = split_comma(rest);
            [first, second].into_iter().filter_map(extent).collect()
        }
        _ => Vec::new(),
    }
}
