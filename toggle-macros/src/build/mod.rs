//! Compares the build that is going on with what the YAML asks of cargo.
//!
//! Cargo reads no YAML, so a board's features, target and variables reach it through files that
//! `cargo toggle sync` writes. Files that are out of date stop the build. A command that only leaves
//! something out gets a warning, since a test may do so on purpose.

mod expected;
mod invocation;
mod overlays;
mod stale;

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use toggle_model::synced::{aliases_file, Manifest};
use toggle_model::{
    CargoBuild, Cause, Config, Diagnostic, FeatureEntry, ALIAS_VARIABLE, FEATURES_VARIABLE,
};

pub(crate) use expected::Expected;
use invocation::Invocation;

/// Whether cargo compiles this crate only because another needs it.
pub(crate) fn is_dependency() -> bool {
    std::env::var_os("CARGO_PRIMARY_PACKAGE").is_none() && !Invocation::current().is_program
}

/// Whether cargo hides this crate's warnings, as it does for one from git or a registry.
pub(crate) fn hides_lints() -> bool {
    Invocation::current().hides_lints
}

/// Whether this is firmware, which must not take a lost `char_ids.yaml` for the sign of a library.
pub(crate) fn must_have_boards() -> bool {
    Invocation::current().is_program
        || own_manifest(true).is_some_and(|manifest| manifest.marked().next().is_some())
}

/// Where a mistake names the features of overlays, spells them as the manifest does.
pub(crate) fn respell_features(config: &Config, mistakes: &mut [Diagnostic]) {
    for mistake in mistakes.iter_mut().filter(|mistake| mistake.cause == Cause::Misfit) {
        let Some(manifest) = own_manifest(true) else { return };
        for (_, overlay) in config.overlays() {
            let Some(feature) = manifest.feature_of(&overlay.name) else { continue };
            for text in mistake.help.iter_mut().chain([&mut mistake.message]) {
                *text = text.replace(
                    &format!("`{}`", overlay.name.to_ascii_lowercase()),
                    &format!("`{feature}`"),
                );
            }
        }
    }
}

/// A variable can pick an overlay of a group, but cannot turn on the feature that `#[cfg]` asks for.
pub(crate) fn warn_of_picks_without_feature(config: &Config, board: &CargoBuild) {
    let picks = config.overlays().filter(|(_, overlay)| overlay.group.is_some());
    for (_, overlay) in picks.filter(|(_, overlay)| board.overlays.contains(&overlay.name)) {
        let invocation = Invocation::current();
        if !invocation.is_firmware || invocation.feature_of(&overlay.name).is_some() {
            continue;
        }
        if let Some(feature) = own_manifest(true).and_then(|own| own.feature_of(&overlay.name)) {
            eprintln!("warning: `{}` is selected, but `#[cfg]` sees its feature off", overlay.name);
            eprintln!("  = help: add `--features {feature}`");
        }
    }
}

/// That of the package being compiled. Unless it `is_needed`, `None` where `sync` has left no trace.
fn own_manifest(is_needed: bool) -> Option<Manifest> {
    let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR")?);
    let has_record = || {
        std::fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.contains("synced"))
    };
    let has_aliases =
        || folder.ancestors().any(|above| above.join(".cargo").join(aliases_file(None)).exists());
    (is_needed || has_record() || has_aliases()).then(|| Manifest::read(&folder))?
}

/// Checks the crate that calls `toggles!`. Gives what that has to say, and what to expect of the
/// crates that use its toggles.
pub(crate) fn check_source(
    board: &CargoBuild,
    describes_builds: bool,
    site: Span,
) -> (TokenStream, Expected) {
    let invocation = Invocation::current();
    // A test or an example may have toggles of its own, which the manifest is not about.
    let is_in_src =
        site.unwrap().local_file().is_some_and(|file| file.iter().any(|part| part == "src"));
    let is_synced_to = describes_builds || (is_in_src && !invocation.is_rustdoc);
    let manifest = own_manifest(describes_builds).filter(|_| is_synced_to && invocation.is_local);
    let workspace = manifest.as_ref().map(Manifest::workspace);
    let mut expected = Expected::new(board, workspace.as_deref());
    let stale = manifest.as_ref().zip(workspace).and_then(|(manifest, workspace)| {
        stale::feature(manifest, &expected)
            .or_else(|| stale::workspace(manifest, &expected, &workspace))
            .or_else(|| stale::aliases(&workspace, manifest.name(), board.plain()))
    });
    let output = finish(stale, &expected, manifest.as_ref(), &invocation, site);
    expected.is_checked = invocation.is_program;
    (output, expected)
}

/// Checks a crate that calls `use_toggles!`.
pub(crate) fn check_user(input: TokenStream) -> TokenStream {
    let Some(expected) = Expected::receive(input).filter(|expected| !expected.is_checked) else {
        return TokenStream::new();
    };
    let is_same_package =
        std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == expected.package);
    if let Some(error) = expected.passed_over.as_ref().filter(|_| !is_same_package) {
        return syn::Error::new(Span::call_site(), error).to_compile_error();
    }
    let invocation = Invocation::current();
    // `sync` writes only to the members of one workspace.
    let manifest = own_manifest(!expected.features.is_empty() || !expected.added.is_empty())
        .filter(|manifest| expected.is_of(&manifest.workspace()));
    let stale = manifest.as_ref().and_then(|manifest| stale::feature(manifest, &expected));
    finish(stale, &expected, manifest.as_ref(), &invocation, Span::call_site())
}

/// `stale` says what is out of date.
fn finish(
    stale: Option<String>,
    expected: &Expected,
    manifest: Option<&Manifest>,
    invocation: &Invocation,
    site: Span,
) -> TokenStream {
    let board = &expected.board;
    let obstacles = invocation.obstacles_to_alias(board);
    let with = expected.with_command();
    let variables = wrong_variables(expected);
    let error = match (stale, &obstacles) {
        (Some(stale), _) => Some(format!("{stale}\nhelp: run `cargo toggle sync`")),
        (None, Some(obstacles)) => {
            let set = obstacles.iter().filter(|name| std::env::var_os(name).is_some());
            let mut why = set.map(|name| format!("`{name}` is set")).chain(variables.clone());
            why.next().map(|why| {
                format!("the alias cannot build `{board}` here: {why}\nhelp: use {with}")
            })
        }
        (None, None) => None,
    };
    let error = error.or_else(|| overlays::wrong_features(expected, manifest?, invocation));
    let error = error.or_else(|| disagreeing_cfg(expected, manifest?, invocation));
    let error = error.or_else(|| {
        let manifest = (!expected.overlays.is_empty()).then(|| own_manifest(true))??;
        overlays::selected_by_dependency(expected, &manifest, invocation)
    });
    if error.is_none() && invocation.is_firmware {
        let alias = board.to_ascii_lowercase();
        let aliases = if expected.overlays.is_empty() {
            format!("`cargo build-{alias}`, `cargo run-{alias}` or ")
        } else {
            String::new()
        };
        let board = expected.label();
        let settings = variables.into_iter().chain(wrong_settings(expected, invocation));
        for difference in settings {
            eprintln!("warning: this is not `{board}` as the YAML has it: {difference}");
            eprintln!("  = help: use {aliases}{with}");
        }
        for (difference, help) in wrong_features(expected, manifest, invocation) {
            eprintln!(
                "warning: this is not `{board}` as the YAML has it: {difference}\n  = help: {help}"
            );
        }
    }
    let error = error.map(|message| syn::Error::new(site, message).to_compile_error());
    // Cargo compiles the crate again when one of these changes.
    let of_alias = expected.has_settings.then(|| ALIAS_VARIABLE.to_owned());
    let tracked = expected
        .env
        .iter()
        .map(|(name, _)| name.clone())
        .chain(expected.cleared.iter().cloned())
        .chain(of_alias)
        .chain((!expected.added.is_empty()).then(|| FEATURES_VARIABLE.to_owned()))
        .chain(obstacles.unwrap_or_default());
    quote!(#error #(const _: ::core::option::Option<&str> = ::core::option_env!(#tracked);)*)
}

/// The error, if a feature that `sync` declared for an option is on or off against that option.
fn disagreeing_cfg(
    expected: &Expected,
    manifest: &Manifest,
    invocation: &Invocation,
) -> Option<String> {
    let is_wanted =
        |name: &str| expected.features.iter().chain(&expected.added).any(|entry| entry == name);
    let mut features = manifest.of_options().filter(|_| invocation.shows_features);
    let name = features.find(|name| is_wanted(name) != invocation.has_feature(name))?;
    let (label, with) = (expected.label(), expected.with_command());
    if is_wanted(name) {
        let board = expected.board.to_ascii_lowercase();
        return Some(format!(
            "`{label}` needs the feature `{name}`, which is off\nhelp: use `--features {board}`, or {with}"
        ));
    }
    let mut options = expected.unwanted.iter().zip(&expected.unwanted_by);
    let option = options.find(|(entry, _)| *entry == name);
    let option = option.map_or("its option".to_owned(), |(_, option)| format!("`{option}`"));
    Some(format!(
        "the feature `{name}` is on, but {option} is off in `{label}`\nhelp: leave the feature out, and set the option in the YAML"
    ))
}

fn wrong_variables(expected: &Expected) -> Vec<String> {
    let wrong = expected.env.iter().filter_map(|(name, value)| match std::env::var_os(name) {
        None => Some(format!("`{name}` is not set, and should be `{value}`")),
        Some(actual) if actual != **value => Some(format!("`{name}` is not `{value}`")),
        Some(_) => None,
    });
    wrong.collect()
}

fn wrong_settings(expected: &Expected, invocation: &Invocation) -> Vec<String> {
    let target = expected.target.as_ref().filter(|target| !invocation.is_for(target));
    let target =
        target.map(|target| format!("the target is `{}`, not `{target}`", invocation.target));
    let flags = (!invocation.has_flags(&expected.flags))
        .then(|| format!("the flags `{}` are missing", expected.flags.join(" ")));
    let left = expected.cleared.iter().filter(|name| std::env::var_os(name).is_some());
    let left = left.map(|name| format!("`{name}` is set, though an overlay clears it"));
    target.into_iter().chain(flags).chain(left).collect()
}

/// Each with its remedy.
fn wrong_features(
    expected: &Expected,
    manifest: Option<&Manifest>,
    invocation: &Invocation,
) -> Vec<(String, String)> {
    let board = &expected.board;
    let Some(feature) = invocation.feature_of(board) else {
        let is_on = |entry: &&String| matches!(FeatureEntry::parse(entry), FeatureEntry::Own(name) if invocation.has_feature(name));
        let off =
            expected.features.iter().filter(|_| manifest.is_some() || !expected.is_by_feature);
        let off: Vec<_> =
            off.filter(|entry| !is_on(entry)).map(|entry| format!("`{entry}`")).collect();
        let help = format!("select it by its feature: `--features {}`", board.to_ascii_lowercase());
        let difference = format!("its feature is off, and so is {}", off.join(", "));
        return Vec::from_iter((!off.is_empty()).then_some((difference, help)));
    };
    let entries = manifest.map(|manifest| manifest.entries(&feature)).unwrap_or_default();
    let unwanted = expected.unwanted.iter().filter(|entry| entries.contains(entry));
    let describe = |entry| {
        let difference = format!("the feature `{feature}` turns on `{entry}`, whose option is off");
        (difference, "take that entry out of `Cargo.toml`".to_owned())
    };
    unwanted.map(describe).collect()
}
