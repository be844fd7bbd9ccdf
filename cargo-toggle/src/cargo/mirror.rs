//! A view of the workspace with other manifests, made of links, so that no file of the user's changes.

use std::io;
use std::path::{Path, PathBuf};

/// Builds the view under `home`, where each path is the real one with `home` before it. So relative
/// paths lead where they did, also out of the workspace.
pub fn make(home: &Path, manifests: &[(PathBuf, String)]) -> io::Result<()> {
    if home.exists() {
        std::fs::remove_dir_all(home)?;
    }
    let folders: Vec<&Path> =
        manifests.iter().flat_map(|(path, _)| path.ancestors().skip(1)).collect();
    for folder in &folders {
        std::fs::create_dir_all(inside(home, folder))?;
    }
    for (path, text) in manifests {
        std::fs::write(inside(home, path), text)?;
    }
    for entry in folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten() {
        let (real, view) = (entry.path(), inside(home, &entry.path()));
        if view.symlink_metadata().is_err() && !home.starts_with(&real) {
            link(&real, &view)?;
        }
    }
    Ok(())
}

pub fn inside(home: &Path, path: &Path) -> PathBuf {
    home.join(
        path.components()
            .skip_while(|it| !matches!(it, std::path::Component::Normal(_)))
            .collect::<PathBuf>(),
    )
}

#[cfg(unix)]
use std::os::unix::fs::symlink as link;

#[cfg(windows)]
fn link(real: &Path, view: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if real.is_dir() { symlink_dir(real, view) } else { symlink_file(real, view) }
}
