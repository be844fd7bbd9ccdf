//! Writes a symbol's value where its name stands, and a list's copies in place of `#[toggle_each]`.

use std::ops::Range;

use proc_macro2::Delimiter;
use toggle_model::{Entry, ToggleId};
use toggle_syntax::{Kind, is_mark};

use super::edit::{self, Edit};
use super::pass::Pass;
use crate::rust::{Identifier, Target};

impl Pass<'_> {
    pub fn put_symbol(&self) -> Vec<Edit> {
        let Some(word) = self.retired.outcome.word() else {
            let repeats = self.scan.repeats.iter();
            return repeats
                .filter_map(|(each, target)| self.unroll(each, target.as_ref()?))
                .collect();
        };
        let uses = self.symbols.iter().filter(|(id, name)| {
            *id == self.retired.id
                && word != self.retired.name
                && self.scan.is_covered(name.span.start)
        });
        uses.map(|(_, name)| Edit::new(name.span.clone(), name.suffix.fit(word))).collect()
    }

    /// `None` unless the retired list is the only one, and a plain copy means the same.
    fn unroll(&self, each: &Range<usize>, target: &Target) -> Option<Edit> {
        let (Target { level, element }, whole) = (target, target.span());
        let is_list = |id: ToggleId| self.retired.resolved.config.toggles[id].decl.is_list();
        let uses =
            self.symbols.iter().filter(|it| is_list(it.0) && whole.contains(&it.1.span.start));
        let (own, others): (Vec<_>, Vec<_>) = uses.partition(|it| it.0 == self.retired.id);
        let is_nested =
            self.scan.repeats.iter().any(|it| it.0 != *each && whole.contains(&it.0.start));
        let is_covered = self.scan.is_covered(whole.start.saturating_sub(1));
        if own.is_empty()
            || !others.is_empty()
            || is_nested
            || (!is_covered && self.has_others(&whole))
        {
            return None;
        }
        let entries = self.retired.outcome.entries();
        if entries.is_empty() {
            return self.remove(target, false);
        }
        let copy = |entry| {
            let mut edits = vec![Edit::new(each.start..self.after_space(each.end), "")];
            for (_, name) in &own {
                edits.push(Edit::new(name.span.clone(), self.spell(entry, name)?));
            }
            let mut text = self.text[whole.clone()].to_owned();
            edits.sort_by_key(|edit| std::cmp::Reverse(edit.span.start));
            for Edit { span, text: new, .. } in edits {
                text.replace_range(span.start - whole.start..span.end - whole.start, &new);
            }
            Some(text)
        };
        let mark = match element.kind {
            _ if is_mark(target.body().last(), ';') => "",
            Kind::Operand | Kind::Part => ",",
            Kind::Tail => return None,
            _ => "",
        };
        let copies: Vec<String> = entries.iter().map(copy).collect::<Option<_>>()?;
        let is_lone_in_tuple = level.enclosure.delimiter == Delimiter::Parenthesis
            && !level.enclosure.is_macro_input()
            && !level.follows_name
            && element.trees.len() == level.trees.len()
            && copies.len() == 1;
        let between = format!("{mark}{}", edit::separator(self.text, whole.start));
        Some(Edit::new(whole, copies.join(&between) + if is_lone_in_tuple { "," } else { "" }))
    }

    /// Whether the code has gates or other symbols.
    fn has_others(&self, code: &Range<usize>) -> bool {
        self.dependants(code.clone()).next().is_some()
            || self
                .symbols
                .iter()
                .any(|it| it.0 != self.retired.id && code.contains(&it.1.span.start))
    }

    fn after_space(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start().len()
    }

    fn spell(&self, entry: &Entry, name: &Identifier) -> Option<String> {
        let before = self.text[..name.span.start].trim_end();
        let is_in_attribute = before.rfind("#[").is_some_and(|at| !before[at..].contains(']'));
        match entry {
            Entry::Word(word) => Some(name.suffix.fit(word)),
            Entry::Value(_)
                if before.ends_with("::") || before.ends_with('.') || is_in_attribute =>
            {
                None
            }
            Entry::Value(value) => Some(name.suffix.fit(&value.suffixed())),
        }
    }
}
