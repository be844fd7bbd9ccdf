//! Writes a symbol's value where its name stands, and a list's copies in place of `#[toggle_each]`.

use toggle_gate::syntax::Form;
use toggle_model::{Outcome, Value};

use super::edit::{self, Edit};
use super::pass::Pass;
use super::scan::{Gate, Identifier, Target};

impl Pass<'_> {
    pub fn put_symbol(&self) -> Vec<Edit> {
        match self.retired.outcome.word() {
            Some(word) if word == self.retired.name => Vec::new(),
            Some(word) => self.uses().map(|name| self.put(word, name)).collect(),
            None => {
                let repeats = self.scan.gates.iter().filter(|gate| gate.form == Form::ToggleEach);
                repeats.filter_map(|each| self.unroll(each)).collect()
            }
        }
    }

    /// Where the code names the toggle, outside conditions and strings.
    fn uses(&self) -> impl Iterator<Item = &Identifier> {
        let names = self.scan.identifiers.iter();
        names.filter(|name| {
            self.text[name.span.clone()].trim_start_matches("r#") == self.retired.name
        })
    }

    fn put(&self, word: &str, name: &Identifier) -> Edit {
        // `a<-1` would be read as an arrow.
        let space = if word.starts_with('-') && self.text[..name.span.start].ends_with('<') {
            " "
        } else {
            ""
        };
        Edit::new(name.span.clone(), format!("{space}{}", name.slot.fit(word)))
    }

    fn unroll(&self, each: &Gate) -> Option<Edit> {
        let target @ Target { level, element } = each.target.as_ref()?;
        let whole = target.span();
        let uses = self.uses().filter(|name| whole.contains(&name.span.start)).collect::<Vec<_>>();
        let is_needed = !each.is_nested && self.needs_cover(each.span.end..whole.end);
        if uses.is_empty() || is_needed || !self.retired.is_list() {
            return None;
        }
        let entries = self.retired.outcome.entries();
        if entries.is_empty() {
            return self.remove(target, false);
        }
        let copy = |entry: &Outcome| {
            let word = entry.value().map(Value::suffixed).or(entry.text()).unwrap_or_default();
            let mut edits = vec![Edit::new(each.span.start..self.after_space(each.span.end), "")];
            edits.extend(uses.iter().map(|name| self.put(&word, name)));
            edits.sort_by_key(|edit| std::cmp::Reverse(edit.span.start));
            let mut text = self.text[whole.clone()].to_owned();
            for Edit { span, text: new, .. } in edits {
                text.replace_range(span.start - whole.start..span.end - whole.start, &new);
            }
            text
        };
        let is_alone = element.trees.len() == level.trees.len() && entries.len() == 1;
        let end = if is_alone && level.enclosure.may_be_tuple() && !level.follows_name {
            ","
        } else {
            ""
        };
        let mut between = String::from_iter(element.between_copies(&level.trees));
        between += edit::separator(self.text, whole.start);
        Some(Edit::new(
            whole.clone(),
            entries.iter().map(copy).collect::<Vec<_>>().join(&between) + end,
        ))
    }

    fn after_space(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start().len()
    }
}
