//! Whether the features that a board's overlays ask for are on.

use toggle_model::synced::Manifest;
use toggle_model::{FeatureEntry, FEATURES_VARIABLE};

use super::expected::Expected;
use super::invocation::Invocation;

/// Cargo gives an optional dependency a feature of its name, which may be an overlay's. The error, if
/// the board turns that on. If the user does, it is a warning.
pub(super) fn selected_by_dependency(
    expected: &Expected,
    manifest: &Manifest,
    invocation: &Invocation,
) -> Option<String> {
    expected.overlays.iter().find_map(|overlay| {
        let name = invocation.feature_of(overlay)?;
        let clash = format!("the optional dependency `{name}` selects the overlay `{overlay}` by its name");
        let board = manifest.feature_of(&expected.board).map(|board| manifest.entries(&board));
        let mut entries = board.into_iter().flatten().chain(&expected.features);
        if entries.any(|entry| manifest.is_selected_in_passing(&name, entry)) {
            return Some(format!("{clash}, and `{}` needs it\nhelp: rename the overlay", expected.board));
        } else if manifest.is_implicit(&name) && invocation.is_local {
            eprintln!("warning: {clash}\n  = help: rename the overlay, or declare the feature: `{name} = [\"dep:{name}\"]`");
        }
        None
    })
}

/// The error, if this package has one off, or one on that the YAML no longer asks for.
pub(super) fn wrong_features(
    expected: &Expected,
    manifest: &Manifest,
    invocation: &Invocation,
) -> Option<String> {
    let features: Vec<_> =
        expected.overlays.iter().filter_map(|overlay| invocation.feature_of(overlay)).collect();
    let is_wanted =
        |entry: &String| expected.features.contains(entry) || expected.added.contains(entry);
    for feature in &features {
        if let Some(entry) = manifest.synced(feature).find(|entry| !is_wanted(entry)) {
            return Some(format!(
                "the feature `{feature}` of `{}` turns on `{entry}`, which the YAML does not ask for here\n\
                help: run `cargo toggle sync`, or use {}",
                manifest.name(),
                expected.with_command()
            ));
        }
    }
    let by_command = std::env::var(FEATURES_VARIABLE).unwrap_or_default();
    let is_on = |entry: &str| {
        matches!(FeatureEntry::parse(entry), FeatureEntry::Own(name) if invocation.has_feature(name))
            || features.iter().any(|feature| manifest.entries(feature).iter().any(|on| on == entry))
            || by_command.split(',').any(|on| on == entry)
    };
    let off = expected
        .added
        .iter()
        .find(|entry| manifest.must_turn_on(&expected.board, entry) && !is_on(entry))?;
    Some(format!(
        "`{}` needs the feature `{off}`, which is off\nhelp: use {}; if the YAML has changed, run `cargo toggle sync`",
        expected.label(),
        expected.with_command()
    ))
}
