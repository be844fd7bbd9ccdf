//! Simplifies a gate's condition, keeping the text of the parts that stay.

use proc_macro2::{Delimiter, Spacing, TokenTree};
use toggle_gate::syntax::is_mark;
use toggle_model::{Kind, Outcome, Resolved, ToggleId, Type, Value, identifiers};

use super::scan::extent;

pub enum Folded {
    /// It does not name the toggle, or is not understood.
    Unchanged,
    Known(bool),
    Simpler(String),
}

/// A toggle and its value from now on.
pub struct Retired<'a> {
    pub name: &'a str,
    pub id: ToggleId,
    pub outcome: &'a Outcome,
    /// A value, spelt so that both Rust's lexer and the value language take it.
    spelling: Option<String>,
    /// Any characterization; only what is the same in all is read from it.
    pub resolved: &'a Resolved,
}

impl<'a> Retired<'a> {
    pub fn new(resolved: &'a Resolved, id: ToggleId, text: &str, outcome: &'a Outcome) -> Self {
        let name = &resolved.config.toggles[id].name;
        let mut retired = Self { name, id, outcome, spelling: None, resolved };
        let Outcome::Value(value) = outcome else { return retired };
        let named = resolved.config.toggle(text).filter(|&named| named != id);
        let is_named = named.is_some_and(|named| resolved.value(named) == Some(value))
            && retired.is_constant(text);
        retired.spelling = Some(if is_named { text.to_owned() } else { spell(value, resolved) });
        retired
    }

    pub fn is_list(&self) -> bool {
        self.resolved.config.toggles[self.id].decl.is_list()
    }

    /// Whether a gate with this condition is an `if` rather than a `#[cfg]`.
    pub fn reads_var(&self, source: &str) -> bool {
        let condition = as_value(source).and_then(|text| self.resolved.condition(&text, &[]).ok());
        condition.is_some_and(|condition| condition.var.is_some())
    }

    /// Whether an expression has the same value on every board, also on those not yet described.
    fn is_constant(&self, text: &str) -> bool {
        let config = &self.resolved.config;
        let (mut pending, mut seen) = (vec![text], std::collections::HashSet::new());
        while let Some(text) = pending.pop() {
            for name in identifiers(text).into_iter().map(|span| &text[span]) {
                match config.toggle(name) {
                    Some(id)
                        if config.declarations[id].kind() == Kind::Option
                            || config.toggles[id].decl.is_var() =>
                    {
                        return false;
                    }
                    Some(id) if seen.insert(name) => {
                        pending.push(config.declarations[id].default.text())
                    }
                    None if matches!(name, "CHAR_ID" | "CHAR_NAME" | "NUM_CHAR_IDS") => {
                        return false;
                    }
                    _ => {}
                }
            }
        }
        true
    }

    /// `trees` are the condition's tokens, lexed from `text`.
    pub fn fold(&self, text: &str, trees: &[TokenTree]) -> Folded {
        let Some(span) = extent(trees) else { return Folded::Unchanged };
        let is_conditional = trees.iter().any(|tree| is_mark(Some(tree), '?'));
        for (mark, decisive) in [('|', true), ('&', false)] {
            let operands = split(trees, mark);
            if operands.len() > 1 && !is_conditional {
                return self.fold_operands(text, &operands, decisive);
            }
        }
        match trees {
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
                match self.fold(text, &toggle_gate::syntax::trees(group.stream())) {
                    Folded::Simpler(inside) if !toggle_model::is_identifier(&inside) => {
                        Folded::Simpler(format!("({inside})"))
                    }
                    other => other,
                }
            }
            [not, operand @ TokenTree::Group(_)] if is_mark(Some(not), '!') => {
                match self.fold(text, std::slice::from_ref(operand)) {
                    Folded::Unchanged => Folded::Unchanged,
                    Folded::Known(holds) => Folded::Known(!holds),
                    Folded::Simpler(operand) => Folded::Simpler(format!("!{operand}")),
                }
            }
            _ => self.substitute(&text[span]),
        }
    }

    /// An operand that is `decisive` decides the whole; one that is not drops out.
    fn fold_operands(&self, text: &str, operands: &[&[TokenTree]], decisive: bool) -> Folded {
        let (mut kept, mut is_changed, mut previous_end) = (String::new(), false, 0);
        for operand in operands {
            let Some(span) = extent(operand) else { return Folded::Unchanged };
            let operator = if kept.is_empty() { "" } else { &text[previous_end..span.start] };
            previous_end = span.end;
            let folded = self.fold(text, operand);
            is_changed |= !matches!(folded, Folded::Unchanged);
            match folded {
                Folded::Known(holds) if holds == decisive => return Folded::Known(holds),
                Folded::Known(_) => {}
                Folded::Simpler(operand) => kept.extend([operator, &operand]),
                Folded::Unchanged => kept.extend([operator, &text[span]]),
            }
        }
        match (is_changed, kept.is_empty()) {
            (false, _) => Folded::Unchanged,
            (true, true) => Folded::Known(!decisive),
            (true, false) => Folded::Simpler(kept),
        }
    }

    /// The condition without the toggle's name.
    fn replaced(&self, source: &str) -> Option<String> {
        let settled = as_value(source).filter(|text| text.contains(self.name));
        let settled = settled
            .and_then(|text| self.resolved.config.settle_condition(&text, self.id, self.outcome));
        let Some(spelling) = &self.spelling else { return settled };
        // Of a number or text, only `DEFINED` is settled that way.
        let source = settled.as_deref().filter(|_| source.contains("DEFINED")).unwrap_or(source);
        let mut replaced = source.to_owned();
        for name in identifiers(source).into_iter().rev() {
            let before = &source[..name.start];
            if source[name.clone()] == *self.name && !before.ends_with('$') {
                replaced.replace_range(before.trim_end_matches("r#").len()..name.end, spelling);
            }
        }
        Some(replaced)
    }

    fn substitute(&self, source: &str) -> Folded {
        let Some(replaced) = self.replaced(source) else { return Folded::Unchanged };
        if replaced == source {
            return Folded::Unchanged;
        }
        let Some(text) = as_value(&replaced) else { return Folded::Simpler(replaced) };
        match self.resolved.condition(&text, &[]) {
            Ok(condition) if self.is_constant(&text) => Folded::Known(condition.initially),
            Ok(_) => Folded::Simpler(replaced),
            Err(_) => Folded::Unchanged,
        }
    }
}

/// The operands of `||` or `&&`, whichever `mark` doubles to.
fn split(trees: &[TokenTree], mark: char) -> Vec<&[TokenTree]> {
    let (mut operands, mut start) = (Vec::new(), 0);
    for (at, pair) in trees.windows(2).enumerate() {
        let is_joint =
            matches!(&pair[0], TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
        if at >= start && is_joint && pair.iter().all(|tree| is_mark(Some(tree), mark)) {
            operands.push(&trees[start..at]);
            start = at + 2;
        }
    }
    operands.push(&trees[start..]);
    operands
}

fn spell(value: &Value, resolved: &Resolved) -> String {
    match value {
        Value::Text(text) => {
            let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
            format!("\"{}\"", escaped.replace('\n', "\\n").replace('\r', "\\r"))
        }
        Value::Int(_, Type::Bool) => value.to_string(),
        _ => crate::commands::export_c::literal(value, resolved),
    }
}

/// A gate's condition in the value language; `None` if it has a part that a macro fills in.
fn as_value(source: &str) -> Option<String> {
    let (mut condition, mut copied) = (String::new(), 0);
    for name in identifiers(source) {
        if source[..name.start].ends_with('$') {
            return None;
        }
        if source[name.start..].starts_with("r#") && name.len() == 1 {
            // Blanked rather than cut, so that offsets stay.
            condition = condition + &source[copied..name.start] + "  ";
            copied = name.start + 2;
        }
    }
    Some(condition + &source[copied..])
}
