//! Folds `toggle_if!`.

use syn::{Item, Macro, Stmt};
use toggle_gate::syntax::{Branch, Form, Shape};

use super::condition::Folded;
use super::edit::{self, Edit};
use super::expression::{Position, Site};
use super::pass::{Pass, span, statements};
use super::scan::extent;

impl Pass<'_> {
    /// Folds the first branch that changes. `None` for another macro.
    pub fn fold_toggle_if(&self, call: &Macro, site: &Site) -> Option<Edit> {
        let code = span(call);
        let mut gates = self.scan.gates.iter();
        let gate = gates.find(|gate| gate.form == Form::ToggleIf && gate.span.end == code.end)?;
        let branches = Branch::parse_all(&gate.input).ok()?;
        let (index, condition, folded) =
            branches.iter().enumerate().find_map(|(index, branch)| {
                let condition = branch.condition.as_ref()?;
                match self.retired.fold(self.text, condition) {
                    Folded::Unchanged => None,
                    folded => Some((index, extent(condition)?, folded)),
                }
            })?;
        let start = |branch: &Branch| branch.span.byte_range().start;
        let braces = |branch: &Branch| branch.body.span().byte_range();
        let (branch, next) = (&branches[index], branches.get(index + 1));
        let chosen = match (folded, index, next) {
            (Folded::Simpler(simpler), ..) => return Some(Edit::new(condition, simpler)),
            (Folded::Known(true), 0, _) => branch,
            (Folded::Known(true), ..) => {
                let end = braces(branches.last()?).end;
                return Some(Edit::new(start(branch)..end, &self.text[braces(branch)]));
            }
            (_, 0, None) => return Some(self.nothing(code, site)),
            (_, _, None) => {
                return Some(Edit::new(braces(&branches[index - 1]).end..braces(branch).end, ""));
            }
            (_, 0, Some(last)) if last.condition.is_none() => last,
            (_, _, Some(next)) => return Some(Edit::new(start(branch)..start(next), "")),
        };

        let (braces, body) = (braces(chosen), statements(chosen.body.stream()));
        let mut conditions = self.dependants(braces.clone()).flat_map(|gate| &gate.conditions);
        let name = self.retired.name;
        if !gate.is_nested
            && conditions.any(|condition| self.text[condition.clone()].contains(name))
        {
            // Those go first, since none may be left.
            return None;
        }
        let is_bare = Shape::of(&branches) == Shape::Bare && site.position != Position::Expression;
        // The call stays where the branch needs it, or where attributes apply to all that it holds.
        let stays = if gate.is_nested {
            body.iter().flatten().any(is_file_module)
        } else {
            self.needs_cover(braces.clone())
        };
        let kept =
            Edit::new(extent(&gate.input)?, format!("if true {}", &self.text[braces.clone()]));
        if stays || (is_bare && site.whole.start != code.start) {
            return Some(kept);
        }
        let inside = edit::inside(self.text, braces.clone(), site.whole.end);
        let unwrapped = match is_bare {
            true if inside.is_empty() => self.nothing(code, site),
            true => Edit::new(site.whole.clone(), edit::moved(self.text, inside, code.start)),
            false => self.splice(braces, &body?, code, site)?,
        };
        Some(unwrapped.or(Some(kept)))
    }
}

/// rustc refuses `mod file;` in the input of an attribute macro.
fn is_file_module(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Item(Item::Mod(module)) if module.content.is_none())
}
