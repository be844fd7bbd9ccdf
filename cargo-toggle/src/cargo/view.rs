//! The workspace with a further feature in some manifests, without a change to any file of the user's.
//!
//! To leave out a default board, cargo must be given the other default features one by one, and its
//! command line has no word for a `dep:` among them. So it builds a view: copies of the manifests,
//! beside links to the rest of the workspace. The view is gone once the build is over.

use std::io;
use std::path::{Component, Path, PathBuf};

use toml_edit::{Array, Item};

use super::toml::TomlFile;
use crate::output::{Failure, Result};
use crate::project::workspace::{Member, Workspace, real};

/// The feature that the copies get.
pub const STAND_IN: &str = "toggle-default-dependencies";

pub struct View {
    /// Each path in the view is the real one with this before it.
    home: PathBuf,
}

impl View {
    /// `entries` are what each member's stand-in turns on, and `yaml` is the toggles' folder.
    pub fn new(
        workspace: &Workspace,
        name: &str,
        entries: &[(&Member, String)],
        yaml: &Path,
    ) -> Result<Self> {
        // Cargo builds anew what it finds at another path.
        let view = Self { home: workspace.target_dir.join("toggle").join(name) };
        let mut paths =
            workspace.members.iter().map(|member| member.manifest().to_owned()).collect::<Vec<_>>();
        paths.push(workspace.root.join("Cargo.toml"));
        let mut manifests = Vec::new();
        for path in paths {
            let mut file = TomlFile::read(&path)?;
            let own = entries
                .iter()
                .filter(|(member, _)| member.manifest() == path)
                .map(|(_, entry)| entry)
                .collect::<Array>();
            if !own.is_empty() {
                file.table("features")[STAND_IN] = toml_edit::value(own);
            }
            anchor(
                file.document.as_item_mut(),
                path.parent().unwrap_or(&path),
                &workspace.root,
                false,
            );
            manifests.push((path, file.text()));
        }
        view.make(&workspace.root, &manifests, &real(yaml))
            .map_err(Failure::file("write", &view.home))?;
        Ok(view)
    }

    fn make(&self, root: &Path, manifests: &[(PathBuf, String)], yaml: &Path) -> io::Result<()> {
        if self.home.exists() {
            std::fs::remove_dir_all(&self.home)?;
        }
        let mut folders = Vec::new();
        for (path, text) in manifests {
            let folder = path.parent().unwrap_or(path);
            std::fs::create_dir_all(self.path_of(folder))?;
            std::fs::write(self.path_of(path), text)?;
            folders.extend(
                folder.ancestors().filter(|above| *above == folder || above.starts_with(root)),
            );
        }
        let entries =
            folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
        for real in entries.map(|entry| entry.path()).chain([yaml.to_owned()]) {
            let seen = self.path_of(&real);
            if seen.symlink_metadata().is_err() && !self.home.starts_with(&real) {
                std::fs::create_dir_all(seen.parent().unwrap_or(&seen))?;
                link(&real, &seen)?;
            }
        }
        Ok(())
    }

    pub fn path_of(&self, real: &Path) -> PathBuf {
        self.home.join(
            real.components()
                .skip_while(|component| !matches!(component, Component::Normal(_)))
                .collect::<PathBuf>(),
        )
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // This removes links, and not what they lead to.
        let _ = std::fs::remove_dir_all(&self.home);
    }
}

/// Makes the path of each dependency absolute that leads out of the workspace.
fn anchor(item: &mut Item, folder: &Path, root: &Path, is_in_dependencies: bool) {
    for (key, value) in item.as_table_like_mut().into_iter().flat_map(|table| table.iter_mut()) {
        let path = value
            .as_str()
            .filter(|_| is_in_dependencies && key == "path")
            .map(|path| real(&folder.join(path)));
        match path {
            Some(path) if !path.starts_with(real(root)) => {
                *value = toml_edit::value(&*path.to_string_lossy())
            }
            _ => {
                let holds_dependencies =
                    key.ends_with("dependencies") || key == "patch" || key == "replace";
                anchor(value, folder, root, is_in_dependencies || holds_dependencies);
            }
        }
    }
}

#[cfg(unix)]
use std::os::unix::fs::symlink as link;

#[cfg(windows)]
fn link(real: &Path, view: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if real.is_dir() { symlink_dir(real, view) } else { symlink_file(real, view) }
}
