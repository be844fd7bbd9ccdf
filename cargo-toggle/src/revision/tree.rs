//! The files of a commit.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Child, Command, Stdio};

use toggle_model::Disk;

use crate::project::workspace::real;

pub(super) struct Tree {
    /// The object of each file, by its whole path.
    objects: BTreeMap<PathBuf, String>,
    /// One `git cat-file` answers for all files.
    reader: RefCell<Child>,
}

impl Tree {
    /// `listing` is what `git ls-tree -r -z` says in `root`.
    pub(super) fn new(root: &Path, listing: &str) -> io::Result<Self> {
        let files = listing.split_terminator('\0').filter_map(|line| {
            let (facts, name) = line.split_once('\t')?;
            Some((root.join(name), facts.split_once(" blob ")?.1.to_owned()))
        });
        let mut git = Command::new("git");
        git.args(["cat-file", "--batch"])
            .current_dir(root)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        Ok(Self { objects: files.collect(), reader: RefCell::new(git.spawn()?) })
    }

    fn under(&self, folder: &Path) -> impl Iterator<Item = &Path> {
        let folder = self.identity(folder);
        let from = self.objects.range(folder.clone()..);
        from.map_while(move |(path, _)| path.strip_prefix(&folder).ok())
    }
}

impl Disk for Tree {
    fn is_file(&self, path: &Path) -> bool {
        self.objects.contains_key(&self.identity(path))
    }

    fn is_folder(&self, path: &Path) -> bool {
        !self.is_file(path) && self.under(path).next().is_some()
    }

    /// Links lead where they do now. The rest of the path need not exist any more.
    fn identity(&self, path: &Path) -> PathBuf {
        let whole = std::path::absolute(path).unwrap_or_default();
        whole.components().fold(PathBuf::new(), |so_far, part| match part {
            Component::ParentDir => so_far.parent().unwrap_or(&so_far).to_owned(),
            _ => real(&so_far.join(part)),
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut names = Vec::from_iter(
            self.under(folder).filter_map(|path| path.iter().next()).map(PathBuf::from),
        );
        names.dedup();
        Ok(names)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let object = self.objects.get(&self.identity(path)).ok_or(io::ErrorKind::NotFound)?;
        let git = &mut *self.reader.borrow_mut();
        let (Some(questions), Some(answers)) = (&mut git.stdin, &mut git.stdout) else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        writeln!(questions, "{object}")?;
        let mut answer = BufReader::new(answers);
        let mut header = String::new();
        answer.read_line(&mut header)?;
        let size = header.split_whitespace().nth(2).and_then(|size| size.parse::<usize>().ok());
        // A line break follows the contents.
        let mut bytes = vec![0; size.ok_or_else(|| io::Error::other(header))? + 1];
        answer.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(bytes)
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // This closes its input, at which it ends.
        let _ = self.reader.get_mut().wait();
    }
}
