//! Finds gates and names in Rust source, also inside macros.

mod gates;
mod names;

use std::ops::Range;

use proc_macro2::TokenTree;
use toggle_syntax::trees;

pub use gates::{Gate, Misplaced, Target};
pub use names::Identifier;

#[derive(Default)]
pub struct Scan {
    /// The paths in `toggles!` calls.
    pub folders: Vec<String>,
    /// In the order of the text.
    pub gates: Vec<Gate>,
    /// Identifiers, and names in strings: `"{BAUD}"`, or `"BAUD=9600"` as the registry takes it.
    pub names: Vec<Range<usize>>,
    /// The identifiers that a gate would replace if they were symbols.
    pub identifiers: Vec<Identifier>,
    /// The code in which symbols are replaced.
    covers: Vec<Range<usize>>,
    /// Each `#[toggle_each]`, and what it stands on.
    pub repeats: Vec<(Range<usize>, Option<Target>)>,
}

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

    /// Whether a gate replaces the symbols at this offset.
    pub fn is_covered(&self, at: usize) -> bool {
        self.covers.iter().any(|cover| cover.contains(&at))
    }
}

/// The bytes from the first tree to the last.
pub fn extent(trees: &[TokenTree]) -> Option<Range<usize>> {
    Some(trees.first()?.span().byte_range().start..trees.last()?.span().byte_range().end)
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
