//! `RUST` templates.

use crate::syntax::{Enclosure, Kind, List, trees};
use toggle_model::{Decl, Diagnostic, Outcome, Resolved, ToggleId, rust_name};

/// The items that a toggle's `RUST` gives, and what stands for `@VALUE@` in them.
///
/// `None` if it has no template, or is `NONE`.
///
/// # Errors
/// If they are no items.
pub fn template(
    resolved: &Resolved,
    id: ToggleId,
) -> Option<Result<(String, String), Box<Diagnostic>>> {
    let toggle = &resolved.config.toggles[id];
    let (template, at) = resolved.config.declarations[id].templates.rust.as_ref()?;
    let value = match (resolved.outcome(id), toggle.decl) {
        (Outcome::Opaque | Outcome::Function, _) | (_, Decl::Custom) => {
            resolved.formula(id).text().to_owned()
        }
        (Outcome::Absent, _) => return None,
        (outcome, Decl::Symbol) => outcome.word()?.to_owned(),
        (outcome, decl) if decl.is_list() => outcome.text().unwrap_or_else(|| "[]".to_owned()),
        _ => resolved.value_or_stand_in(id).to_string(),
    };
    let items = template.replace("@NAME@", &rust_name(&toggle.name)).replace("@VALUE@", &value);
    let (what, help) = match items.parse().map(trees) {
        Ok(trees) if are_items(List::parse(&trees, Enclosure::BLOCK)) => {
            return Some(Ok((items, value)));
        }
        Ok(_) => ("no item", "write whole items, such as `pub const @NAME@: u32 = @VALUE@;`"),
        Err(_) => ("not Rust", "check that its brackets and quotes are closed"),
    };
    let error = Diagnostic::error(format!("with its value put in, this `RUST` template is {what}"));
    let place = resolved.config.sources.place(*at..at + template.len());
    Some(Err(Box::new(error.at(place).toggle(&toggle.name).help(help))))
}

/// What [`template`] refuses on a board whose values are right.
pub fn template_mistakes(resolved: &Resolved) -> Vec<Diagnostic> {
    let toggles = (0..resolved.config.toggles.len()).filter(|_| !resolved.is_broken);
    let mistakes = toggles.filter_map(|id| template(resolved, id)?.err());
    mistakes
        .map(|mistake| Diagnostic { characterization: Some(resolved.label()), ..*mistake })
        .collect()
}

fn are_items(list: Option<List>) -> bool {
    let is_item = |kind: Kind| kind.is_item() || kind == Kind::Macro;
    list.is_some_and(|list| list.elements.iter().all(|element| is_item(element.kind)))
}
