//! Deletes what a gate that is always off stands on.

use toggle_gate::syntax::Kind;

use super::edit::Edit;
use super::pass::Pass;
use super::scan::Target;

impl Pass<'_> {
    /// `is_if` says that the gate left an `if` in the program, rather than nothing.
    pub fn remove(&self, target: &Target, is_if: bool) -> Option<Edit> {
        let (Target { level, element }, mut span) = (target, target.span());
        if element.has_comma {
            span.end = level.span(element.trees.end..element.trees.end + 1).end;
        }
        let listed = level.list.as_ref().and_then(|list| {
            Some((list, list.elements.iter().position(|other| other == element)?))
        });
        let Some((list, index)) = listed else {
            // A generic parameter, or something among tokens that are no Rust.
            return (element.kind == Kind::Part).then(|| Edit::delete(self.text, span));
        };
        if list.needs_stand_in(level.enclosure) {
            return None;
        }
        let count = list.elements.len();
        let previous = index.checked_sub(1).map(|previous| &list.elements[previous]);
        let end_of = |index: usize| level.span(list.elements[index].trees.clone()).end;
        let ends_in_comma = if level.follows_name {
            list.elements[count - 1].has_comma
        } else {
            list.ends_in_comma(&level.trees, level.enclosure, count - 1)
        };
        // Commas depend on what else is left, so such a list loses one element at a time.
        if matches!(element.kind, Kind::Operand | Kind::Part) {
            let whole = level.span(0..level.trees.len());
            let is_sibling = |edit: &Edit| edit.list == Some(whole.start);
            if self.edits.iter().any(is_sibling) {
                return None;
            }
        }
        let edit = match previous {
            None if count == 2 && ends_in_comma && !list.elements[1].has_comma => {
                let deleted = Edit::delete(self.text, span).span;
                let kept = &self.text[deleted.end..end_of(1)];
                Edit::new(deleted.start..end_of(1), format!("{kept},"))
            }
            Some(previous) if index + 1 == count && previous.has_comma && !element.has_comma => {
                let between = end_of(index - 1)..span.start;
                let is_plain = self.text[between.clone()].trim() == ",";
                let is_one_line = !self.text[between.clone()].contains('\n');
                match (is_plain, ends_in_comma, level.enclosure.is_macro_input()) {
                    (true, false, is_macro) if is_macro || is_one_line => {
                        Edit::new(between.start..span.end, "")
                    }
                    // A macro may refuse the comma, and a comment stands in the way.
                    (false, _, true) => return None,
                    _ => Edit::delete(self.text, span),
                }
            }
            // The statement before would become the block's value.
            Some(previous)
                if is_if
                    && index + 1 == count
                    && previous.kind == Kind::Block
                    && self.keeps_last_temporaries =>
            {
                let deleted = Edit::delete(self.text, span).span;
                let kept = &self.text[end_of(index - 1)..deleted.start];
                Edit::new(end_of(index - 1)..deleted.end, format!(";{kept}"))
            }
            _ => Edit::delete(self.text, span),
        };
        Some(Edit { list: Some(level.span(0..level.trees.len()).start), ..edit })
    }
}
