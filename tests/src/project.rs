//! A user's crate in a temporary folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{Run, frozen, root};

/// An example's manifest, with whole paths to the crates of this repository.
fn with_paths(manifest: &str) -> String {
    ["toggle-rt", "toggle-macros"].iter().fold(manifest.to_owned(), |manifest, name| {
        manifest.replace(&format!("\"../../{name}\""), &format!("{:?}", root().join(name)))
    })
}

/// A crate that depends on `toggle-rt`. Its folder has a space in its name.
pub struct Project {
    dir: TempDir,
}

impl Project {
    /// A folder with nothing in it.
    pub fn empty() -> Self {
        Self { dir: TempDir::with_prefix("toggle project ").unwrap() }
    }

    /// A crate with these features and no source yet. Projects that may exist at the same time
    /// need different names, since they share a target folder.
    pub fn new(name: &str, features: &[&str]) -> Self {
        let project = Self::empty();
        let features: String = features.iter().map(|feature| format!("{feature} = []\n")).collect();
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[features]\n{features}\n[dependencies]\ntoggle-rt = {{ path = {:?} }}\n",
            root().join("toggle-rt")
        );
        project.write("Cargo.toml", manifest);
        project.write("Cargo.lock", fs::read(root().join("Cargo.lock")).unwrap());
        project
    }

    /// Depends on `toggle-macros` in place of `toggle-rt`.
    pub fn with_macros_alone(self) -> Self {
        self.replace("Cargo.toml", "toggle-rt", "toggle-macros");
        self
    }

    /// Adds `toggle-rt` with `std` for tests.
    pub fn with_test_support(self) -> Self {
        let section = format!(
            "\n[dev-dependencies]\ntoggle-rt = {{ path = {:?}, features = [\"std\"] }}\n",
            root().join("toggle-rt")
        );
        self.append("Cargo.toml", &section);
        self
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.dir().join(file)
    }

    pub fn write(&self, file: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn append(&self, file: &str, text: &str) -> &Self {
        self.write(file, self.read(file) + text)
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn replace(&self, file: &str, old: &str, new: &str) -> &Self {
        let text = self.read(file);
        assert!(text.contains(old), "no `{old}` in {file}");
        self.write(file, text.replace(old, new))
    }

    /// Writes the two files into `yaml/`.
    pub fn yaml(&self, defaults: &str, char_ids: &str) -> &Self {
        self.write("yaml/defaults.yaml", defaults).write("yaml/char_ids.yaml", char_ids)
    }

    /// Copies a folder, named from the root of this repository, to `to`. Build output is left out.
    pub fn copy(&self, from: impl AsRef<Path>, to: &str) -> &Self {
        for entry in fs::read_dir(root().join(from)).unwrap().map(Result::unwrap) {
            let to = Path::new(to).join(entry.file_name());
            if !entry.path().is_dir() {
                self.write(to.to_str().unwrap(), fs::read(entry.path()).unwrap());
            } else if entry.file_name() != "target" && entry.file_name() != "node_modules" {
                self.copy(entry.path(), to.to_str().unwrap());
            }
        }
        self
    }

    /// A copy of one of the examples that are workspaces of their own.
    pub fn example(name: &str) -> Self {
        let project = Self::empty();
        project.copy(Path::new("examples").join(name), "");
        project.write("Cargo.toml", with_paths(&project.read("Cargo.toml")));
        project
    }

    /// A copy of an example as an earlier release had it, with today's crates and lock file.
    pub fn frozen_example(release: &str, name: &str) -> Self {
        let project = Self::empty();
        project.copy(frozen(release).join("examples").join(name), "");
        for member in [".", "app", "board", "driver", "queue"] {
            let Ok(manifest) = fs::read_to_string(project.path(member).join("Cargo.toml.frozen"))
            else {
                continue;
            };
            project.write(&format!("{member}/Cargo.toml"), with_paths(&manifest));
        }
        let lock = root().join("examples").join(name).join("Cargo.lock");
        project.write("Cargo.lock", fs::read(lock).unwrap());
        project
    }

    /// A git repository that holds the crates as they are now, committed or not.
    pub fn repository() -> Self {
        let project = Self::empty();
        for entry in fs::read_dir(root()).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_file() {
                project.write(&name, fs::read(entry.path()).unwrap());
            } else if ![".git", "target"].contains(&&*name) {
                project.copy(&name, &name);
            }
        }
        project.commit();
        project
    }

    /// Commits every file, in a repository that it makes if need be.
    pub fn commit(&self) -> &Self {
        let identity = "-c user.name=tests -c user.email=tests@localhost -c commit.gpgsign=false";
        for arguments in ["init", "add .", &format!("{identity} commit --message=Copy")] {
            Command::new("git").args(arguments.split(' ')).current_dir(self.dir()).succeeds();
        }
        self
    }

    /// The `file:` URL of this folder.
    pub fn url(&self) -> String {
        format!("file://{}", self.dir().display()).replace(' ', "%20")
    }

    /// Cargo in this folder.
    pub fn cargo(&self, arguments: &str) -> Command {
        let mut command = crate::cargo(arguments);
        command.current_dir(self.dir());
        command
    }
}
