//! Finds gates and names in Rust source, also inside macros.

mod gates;
mod names;
mod scan;

use toggle_syntax::trees;

pub use names::Identifier;
pub use scan::{Gate, Misplaced, Scan, Target, extent};

impl Scan {
    /// `None` if the text is not made of Rust's tokens.
    pub fn new(text: &str) -> Option<Self> {
        let (trees, mut scan) = (trees(text.parse().ok()?), Self::default());
        names::find(text, &trees, &mut scan.names, &mut scan.identifiers);
        if text.contains("toggle") || text.contains("_active") {
            gates::find(trees, &mut scan);
            let mut conditions =
                Vec::from_iter(scan.gates.iter().flat_map(|gate| &gate.conditions));
            conditions.sort_by_key(|condition| condition.start);
            scan.identifiers.retain(|name| {
                let before = conditions.partition_point(|it| it.start <= name.span.start);
                conditions[..before].last().is_none_or(|it| it.end <= name.span.start)
            });
        }
        Some(scan)
    }
}

/// A gate's condition in the value language; `None` if it has a part that a macro fills in.
pub fn condition(source: &str) -> Option<String> {
    let (mut condition, mut copied) = (String::new(), 0);
    for name in toggle_model::identifiers(source) {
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
