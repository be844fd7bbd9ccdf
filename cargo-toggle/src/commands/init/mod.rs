//! `init`: what a package needs before it calls `toggles!`.

mod features;

use std::path::Path;

use toggle_model::{Config, Sources};
use toml_edit::{DocumentMut, InlineTable, Item};

use crate::cargo::{Manifest, mark_of};
use crate::output::{Failure, Result, Staging, report};
use crate::project::Location;
use crate::project::workspace::{Workspace, real};
use crate::schema;

const DEFAULTS: &[u8] = include_bytes!("../../../starter/defaults.yaml");
const CHAR_IDS: &[u8] = include_bytes!("../../../starter/char_ids.yaml");

#[derive(clap::Args)]
pub struct Options {
    /// Depend on toggle-macros alone: options are plain constants, and nothing is linked
    #[arg(long)]
    macros_only: bool,
    /// Only write char_ids.yaml, for code with #[cfg]: these features, or patterns, are its boards
    #[arg(long, value_name = "FEATURE", num_args = 0.., value_delimiter = ',', conflicts_with = "macros_only")]
    boards: Option<Vec<String>>,
    /// With --boards: a build has exactly one of these features; may be repeated
    #[arg(long, value_name = "NAME=FEATURE,..", requires = "boards")]
    group: Vec<String>,
}

pub fn run(location: &Location, options: &Options) -> Result<()> {
    let workspace = Workspace::open(location)?;
    if let Some(boards) = &options.boards {
        return features::describe(&workspace, location, boards, &options.group);
    }
    let member = workspace.selected_member()?;
    let folder = location.dir.clone().or(member.folders().first().cloned());
    let folder = folder.unwrap_or_else(|| member.dir().join("yaml"));
    let mut staging = Staging::default();
    let mut done = Vec::new();

    let names = ["defaults.yaml", "char_ids.yaml", "defaults.yml", "char_ids.yml"];
    let has_yaml = names.iter().any(|name| folder.join(name).symlink_metadata().is_ok());
    let sources = if has_yaml {
        done.push(("Kept", format!("the YAML in {}", report::shown(&folder).display())));
        Sources::read(&folder, &report::shown(&folder))
    } else {
        for (name, contents) in names.iter().zip([DEFAULTS, CHAR_IDS]) {
            staging.add(&folder.join(name), contents)?;
            done.push(("Created", report::shown(&folder.join(name)).display().to_string()));
        }
        Sources::from_bytes(DEFAULTS, CHAR_IDS)
    };
    let sources = sources.map_err(|mut errors| Failure::WrongUse(Box::new(errors.remove(0))))?;
    if sources.is_library && !member.is_library() {
        let message =
            format!("cannot find `{}`", report::shown(&folder.join("char_ids.yaml")).display());
        return Err(Failure::wrong_use(message, "only a library can do without it"));
    }
    let (config, diagnostics) = Config::load(sources);
    crate::project::stop_at_errors(&diagnostics)?;
    let config = std::sync::Arc::new(config);
    if !has_yaml {
        let all = config.resolve_all(Default::default()).map(|it| it.0).collect::<Vec<_>>();
        for (name, text) in schema::NAMES.iter().zip(schema::texts(&all, &[])) {
            let path = folder.join("schema").join(name);
            schema::is_stale(&path, &text).and_then(|_| staging.add(&path, text.as_bytes()))?;
            done.push(("Created", report::shown(&path).display().to_string()));
        }
    }

    let mut manifest = Manifest::read(member)?;
    let mut added = Vec::new();
    let is_alone = options.macros_only
        || (member.depends_on("toggle-macros") && !member.depends_on("toggle-rt"));
    let package = if is_alone { "toggle-macros" } else { "toggle-rt" };
    if !member.depends_on(package) {
        manifest.file.table("dependencies")[package] = dependency(package);
        added.push(format!("the dependency `{package}`"));
    }
    let boards = config.characterization_names().filter(|_| !config.sources.is_library);
    let missing = boards.chain(config.overlays().map(|(_, entry)| entry.name.as_str()));
    let missing = missing.filter(|name| member.synced().feature_of(name).is_none());
    let features: Vec<String> = missing.map(str::to_ascii_lowercase).collect();
    features.iter().for_each(|feature| manifest.add_feature(feature, mark_of(&config, feature)));
    if !features.is_empty() {
        added.push(format!("the features {}", report::list(&features)));
    }
    if !added.is_empty() {
        manifest.file.stage(&mut staging)?;
    }
    staging.commit()?;

    done.extend(added.into_iter().map(|what| ("Added", what)));
    if member.folders().is_empty() {
        let (folder, name) = (real(&folder), package.replace('-', "_"));
        let path = folder.strip_prefix(real(member.dir())).unwrap_or(&folder).join("");
        done.push(("Next", format!("put `{name}::toggles!({path:?});` in main.rs or lib.rs")));
    }
    done.iter().for_each(|(verb, message)| report::status(verb, message));
    Ok(())
}

/// The package that came with this command: from the same repository, folder or registry.
fn dependency(package: &str) -> Item {
    let sibling = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(package);
    let source = match git_source() {
        Some((url, commit)) => vec![("git", url), ("rev", commit)],
        None if sibling.join("Cargo.toml").exists() => {
            vec![("path", sibling.display().to_string())]
        }
        None => return env!("CARGO_PKG_VERSION").into(),
    };
    InlineTable::from_iter(source).into()
}

/// The repository and commit that `cargo install --git` built this command from.
fn git_source() -> Option<(String, String)> {
    let record = std::env::current_exe().ok()?.parent()?.with_file_name(".crates.toml");
    let record: DocumentMut = std::fs::read_to_string(record).ok()?.parse().ok()?;
    let mut installed = record.get("v1")?.as_table()?.iter().map(|(id, _)| id);
    let id = installed.find(|id| id.starts_with("cargo-toggle "))?;
    let (url, commit) = id.split_once("(git+")?.1.strip_suffix(')')?.rsplit_once('#')?;
    Some((url.split('?').next()?.to_owned(), commit.to_owned()))
}
