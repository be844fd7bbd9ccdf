//! The cargo workspace: which package is meant, whose `toggles!` it uses, and who else uses that.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cargo_metadata::{CargoOpt, Dependency, DependencyKind, Edition, MetadataCommand, Package};

use toggle_model::synced::Manifest;
use toggle_model::{Config, FeatureEntry as Entry, Sources};

use super::code::{self, CodeFile};
use super::location::Location;
use crate::output::{Failure, Result, report};

pub struct Workspace {
    pub members: Vec<Member>,
    /// The member that the user means; `None` at the root of a workspace with no package there.
    pub selected: Option<usize>,
    /// The members that cargo builds here if none is named.
    pub defaults: Vec<usize>,
    pub root: PathBuf,
    pub target_dir: PathBuf,
    packages: OnceCell<Vec<Package>>,
}

pub struct Member {
    pub package: Package,
    code: OnceCell<Vec<Rc<CodeFile>>>,
    folders: OnceCell<Vec<PathBuf>>,
    synced: OnceCell<Manifest>,
}

impl Member {
    pub fn new(package: Package) -> Self {
        Self { package, code: OnceCell::new(), folders: OnceCell::new(), synced: OnceCell::new() }
    }

    /// Its manifest as the macros read it.
    pub fn synced(&self) -> &Manifest {
        self.synced.get_or_init(|| Manifest::read(self.dir()).unwrap_or_default())
    }

    pub fn code(&self) -> Result<&[Rc<CodeFile>]> {
        if self.code.get().is_none() {
            let mut code = code::read(self.dir())?;
            let is_before_2024 = self.package.edition < Edition::E2024;
            code.iter_mut().for_each(|file| file.is_before_2024 = is_before_2024);
            let _ = self.code.set(code.into_iter().map(Rc::new).collect());
        }
        Ok(self.code.get_or_init(Vec::new))
    }

    /// The folders that its `toggles!` calls name. Tests and examples may have toggles of their
    /// own, which count only if `src` has none.
    pub fn folders(&self) -> &[PathBuf] {
        self.folders.get_or_init(|| {
            let is_own = |path: &PathBuf| path.starts_with(self.dir().join("src"));
            let (own, others): (Vec<_>, Vec<_>) =
                code::paths(self.dir()).into_iter().partition(is_own);
            Some(self.folders_in(own))
                .filter(|it| !it.is_empty())
                .unwrap_or_else(|| self.folders_in(others))
        })
    }

    fn folders_in(&self, files: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
        let files = files
            .into_iter()
            .filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
        let calling = files.filter_map(|path| {
            let text =
                std::fs::read_to_string(&path).ok().filter(|text| text.contains("toggles"))?;
            Some(CodeFile::rust(&path, text))
        });
        calling
            .flat_map(|file| file.folders())
            .map(|folder| real(&self.dir().join(folder)))
            .collect()
    }

    /// The folders that its crates' first files name, which is where the call mostly is.
    fn root_folders(&self) -> Vec<PathBuf> {
        let roots = self.package.targets.iter().map(|target| PathBuf::from(&target.src_path));
        self.folders_in(roots.filter(|root| root.starts_with(self.dir().join("src"))))
    }

    /// Whether its `toggles!` gives plain constants.
    pub fn has_plain_constants(&self) -> bool {
        let mut roots = self.package.targets.iter().filter_map(|target| {
            let text = std::fs::read_to_string(&target.src_path).ok()?;
            let may_ask = text.contains("consts") || text.contains("toggle_macros");
            may_ask.then(|| CodeFile::rust(target.src_path.as_ref(), text))
        });
        (self.depends_on("toggle-macros") && !self.depends_on("toggle-rt"))
            || roots.any(|root| root.asks_for_constants())
    }

    /// One of its features and those that this turns on, but not through one at which it `stops`.
    pub fn turned_on_by(&self, feature: &str, stops: impl Fn(&str) -> bool) -> Vec<&str> {
        let features = &self.package.features;
        let first = features.get_key_value(feature).map(|(name, _)| name.as_str());
        let (mut reached, mut next) = (first.into_iter().collect::<Vec<_>>(), 0);
        while let Some(&name) = reached.get(next) {
            next += 1;
            for entry in
                features.get(name).into_iter().flatten().filter(|_| next == 1 || !stops(name))
            {
                if let Entry::Own(name) | Entry::Passed { dependency: name, is_weak: false, .. } =
                    Entry::parse(entry)
                    && !reached.contains(&name)
                {
                    reached.push(name);
                }
            }
        }
        reached
    }

    /// Whether its own code, and not only its tests, can use a package.
    pub fn depends_on(&self, package: &str) -> bool {
        let mut dependencies = self.package.dependencies.iter();
        dependencies.any(|dependency| {
            dependency.name == package && dependency.kind == DependencyKind::Normal
        })
    }

    pub fn is_library(&self) -> bool {
        self.package
            .targets
            .iter()
            .any(|target| !target.is_bin() && target.src_path.ends_with("lib.rs"))
    }

    pub fn name(&self) -> &str {
        &self.package.name
    }

    pub fn manifest(&self) -> &Path {
        self.package.manifest_path.as_std_path()
    }

    pub fn dir(&self) -> &Path {
        self.manifest().parent().unwrap_or(Path::new("."))
    }

    /// Its dependency on another member.
    pub fn dependency_on(&self, other: &Self) -> Option<&Dependency> {
        let mut dependencies = self.package.dependencies.iter();
        dependencies
            .find(|dependency| dependency.path.as_ref().is_some_and(|dir| dir == other.dir()))
    }
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Workspace {
    pub fn open(location: &Location) -> Result<Self> {
        let mut command = MetadataCommand::new();
        if let Some(path) = &location.manifest_path {
            command.manifest_path(path);
        }
        let metadata = command.no_deps().exec().map_err(|error| {
            let message = match error {
                cargo_metadata::Error::CargoMetadata { stderr } => stderr,
                other => other.to_string(),
            };
            let help = "run this in a cargo package, or name the YAML's folder with `--dir`";
            Failure::wrong_use(message.trim().trim_start_matches("error: "), help)
        })?;
        let is_default = |index: &usize| {
            metadata.workspace_default_members.contains(&metadata.packages[*index].id)
        };
        let defaults = (0..metadata.packages.len()).filter(is_default).collect();
        let members: Vec<Member> = metadata.packages.into_iter().map(Member::new).collect();
        let selected = match &location.package {
            Some(name) => Some(find(&members, name)?),
            None => {
                let here = location.manifest_path.as_deref().unwrap_or(Path::new("."));
                real(here)
                    .ancestors()
                    .find_map(|dir| members.iter().position(|member| real(member.dir()) == dir))
            }
        };
        let (root, target_dir) = (metadata.workspace_root.into(), metadata.target_directory.into());
        Ok(Self { members, selected, defaults, root, target_dir, packages: OnceCell::new() })
    }

    /// Every package that some build has, which takes cargo a while. None if it cannot tell, as
    /// without a network.
    pub fn all_packages(&self) -> &[Package] {
        self.packages.get_or_init(|| {
            // Looking must change no file.
            let lock = self.root.join("Cargo.lock");
            let had_lock = lock.exists();
            let metadata = MetadataCommand::new()
                .manifest_path(self.root.join("Cargo.toml"))
                .features(CargoOpt::AllFeatures)
                .other_options(Vec::from_iter(had_lock.then(|| "--locked".to_owned())))
                .exec();
            if !had_lock {
                let _ = std::fs::remove_file(lock);
            }
            metadata.map(|metadata| metadata.packages).unwrap_or_default()
        })
    }

    /// The selected member, for commands that change a manifest.
    pub fn selected_member(&self) -> Result<&Member> {
        match (self.selected, &self.members[..]) {
            (Some(index), members) => Ok(&members[index]),
            (None, [only]) => Ok(only),
            _ => Err(Failure::wrong_use("this is the root of a workspace", self.choose_package())),
        }
    }

    fn choose_package(&self) -> String {
        let names: Vec<&str> = self.members.iter().map(|member| &**member.package.name).collect();
        format!("choose a package with `-p`: {}", report::list(&names))
    }

    /// The folders whose toggles a member sees: its own, or else those of its dependencies.
    pub fn folders_of<'a>(&'a self, member: &'a Member) -> Vec<&'a Path> {
        let (mut pending, mut folders) = (vec![member], Vec::new());
        let mut unseen: Vec<&Member> = self.members.iter().collect();
        while let Some(member) = pending.pop() {
            folders.extend(member.folders().iter().map(PathBuf::as_path));
            if member.folders().is_empty() {
                pending
                    .extend(unseen.extract_if(.., |other| member.dependency_on(other).is_some()));
            }
        }
        folders
    }

    /// The one folder that the user means.
    pub fn folder(&self) -> Result<PathBuf> {
        let meant: Vec<&Member> = match self.selected {
            Some(index) => vec![&self.members[index]],
            None => self.members.iter().collect(),
        };
        let mut folders = if let [only] = meant[..] { only.root_folders() } else { Vec::new() };
        if folders.is_empty() {
            folders.extend(meant.iter().flat_map(|member| self.folders_of(member)).map(Into::into));
        }
        if folders.is_empty() {
            // As `init` leaves it, before the call is written.
            let usual = meant.iter().map(|member| real(&member.dir().join("yaml")));
            folders.extend(usual.filter(|folder| folder.is_dir()));
            folders.extend(
                Some(real(&self.root.join("yaml")))
                    .filter(|root| folders.is_empty() && root.is_dir()),
            );
        }
        if folders.iter().any(|folder| has_boards(folder)) {
            folders.retain(|folder| has_boards(folder));
        }
        folders.sort();
        folders.dedup();
        let names: Vec<_> =
            folders.iter().map(|folder| report::shown(folder).display().to_string()).collect();
        match folders.len() {
            1 => Ok(folders.remove(0)),
            0 => Err(Failure::wrong_use(
                "found no call of `toggles!`",
                "start with `cargo toggle init`, or name the YAML's folder with `--dir`",
            )),
            _ => Err(Failure::wrong_use(
                format!("`toggles!` is called with several folders: {}", report::list(&names)),
                format!("name one with `--dir`, or {}", self.choose_package()),
            )),
        }
    }

    /// The members, and all that they depend on.
    pub fn with_dependencies<'a>(&'a self, mut members: Vec<&'a Member>) -> Vec<&'a Member> {
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            for other in self.members.iter().filter(|other| member.dependency_on(other).is_some()) {
                if !members.contains(&other) {
                    members.push(other);
                }
            }
            next += 1;
        }
        members
    }

    /// The members that call `toggles!` with `folder`.
    pub fn callers(&self, folder: &Path) -> Vec<&Member> {
        let folder = real(folder);
        self.members.iter().filter(|member| member.folders().contains(&folder)).collect()
    }

    /// The members whose code sees the toggles in `folder`, or has the features that it names.
    pub fn users(&self, folder: &Path) -> Vec<&Member> {
        let folder = real(folder);
        let members = self.members.iter();
        let users: Vec<&Member> =
            members.filter(|member| self.folders_of(member).contains(&&*folder)).collect();
        if users.is_empty() { self.described_by(&folder) } else { users }
    }

    /// For a folder that no `toggles!` names: the package or workspace that it lies in, if that has
    /// not begun to use the macros and the YAML is about its features.
    fn described_by(&self, folder: &Path) -> Vec<&Member> {
        let is_around = |dir: &Path| folder.parent() == Some(&real(dir));
        let owners =
            self.members.iter().filter(|member| is_around(&self.root) || is_around(member.dir()));
        let owners = self.with_dependencies(owners.collect());
        let has_macros =
            |member: &&Member| member.depends_on("toggle-rt") || member.depends_on("toggle-macros");
        let is_about_features = || {
            Sources::read(folder, folder).is_ok_and(|sources| {
                let config = Config::load(sources).0;
                let has_feature = |name: &str| {
                    owners.iter().any(|member| member.synced().feature_of(name).is_some())
                };
                config.declared().next().is_none()
                    || config.entries().any(|(_, entry)| has_feature(&entry.name))
            })
        };
        let is_described = !owners.is_empty()
            && has_boards(folder)
            && !owners.iter().any(has_macros)
            && is_about_features();
        if is_described { owners } else { Vec::new() }
    }
}

fn find(members: &[Member], name: &str) -> Result<usize> {
    members.iter().position(|member| member.package.name == name).ok_or_else(|| {
        let mut names = members.iter().map(|member| &**member.package.name);
        let help = toggle_model::did_you_mean(name, &mut names, "name a member of the workspace");
        Failure::wrong_use(format!("there is no package `{name}`"), help)
    })
}

/// Whether a folder of toggles is no library's.
pub fn has_boards(folder: &Path) -> bool {
    let has = |stem: &str| {
        ["yaml", "yml"].iter().any(|end| folder.join(stem).with_extension(end).exists())
    };
    has("char_ids") || !has("defaults")
}

/// The path without links and `..`, so that two names of one folder are equal.
pub fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
