//! The cargo workspace: which package is meant, whose `toggles!` it uses, and who else uses that.

use std::path::{Path, PathBuf};

use cargo_metadata::{Dependency, Edition, MetadataCommand, Package};

use super::code::{self, CodeFile};
use super::location::Location;
use crate::output::{Failure, Result, report};

pub struct Workspace {
    pub members: Vec<Member>,
    /// The member that the user means; `None` at the root of a workspace with no package there.
    pub selected: Option<usize>,
}

pub struct Member {
    pub package: Package,
    pub code: Vec<CodeFile>,
    /// The folders that its `toggles!` calls name, first those under `src`.
    pub folders: Vec<PathBuf>,
}

impl Member {
    fn read(package: Package) -> Result<Self> {
        let mut member = Self { package, code: Vec::new(), folders: Vec::new() };
        member.code = code::read(member.dir())?;
        let is_before_2024 = member.package.edition < Edition::E2024;
        member.code.iter_mut().for_each(|file| file.is_before_2024 = is_before_2024);
        let (mut own, mut others) = (Vec::new(), Vec::new());
        for file in &member.code {
            let is_own = file.source.path.starts_with(member.dir().join("src"));
            let named = file.scan().into_iter().flat_map(|scan| &scan.folders);
            let folders = named.map(|folder| real(&member.dir().join(folder)));
            if is_own { own.extend(folders) } else { others.extend(folders) }
        }
        // Tests and examples may have toggles of their own.
        member.folders = if own.is_empty() { others } else { own };
        Ok(member)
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
        let members: Vec<Member> =
            metadata.packages.into_iter().map(Member::read).collect::<Result<_>>()?;
        let selected = match &location.package {
            Some(name) => Some(find(&members, name)?),
            None => {
                let here = location.manifest_path.as_deref().unwrap_or(Path::new("."));
                real(here)
                    .ancestors()
                    .find_map(|dir| members.iter().position(|member| real(member.dir()) == dir))
            }
        };
        Ok(Self { members, selected })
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
            folders.extend(member.folders.iter().map(PathBuf::as_path));
            if member.folders.is_empty() {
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
        let mut folders: Vec<PathBuf> =
            meant.iter().flat_map(|member| self.folders_of(member)).map(Into::into).collect();
        if folders.is_empty() {
            // As `init` leaves it, before the call is written.
            let usual = meant.iter().map(|member| real(&member.dir().join("yaml")));
            folders.extend(usual.filter(|folder| folder.is_dir()));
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

    /// The members whose code sees the toggles in `folder`.
    pub fn users(&self, folder: &Path) -> Vec<&Member> {
        let folder = real(folder);
        self.members.iter().filter(|member| self.folders_of(member).contains(&&*folder)).collect()
    }
}

fn find(members: &[Member], name: &str) -> Result<usize> {
    members.iter().position(|member| member.package.name == name).ok_or_else(|| {
        let mut names = members.iter().map(|member| &**member.package.name);
        let help = toggle_model::did_you_mean(name, &mut names, "name a member of the workspace");
        Failure::wrong_use(format!("there is no package `{name}`"), help)
    })
}

/// The path without links and `..`, so that two names of one folder are equal.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
