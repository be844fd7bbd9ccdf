//! The files of a commit.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Child, Command, Stdio};

use toggle_model::Disk;

use crate::project::workspace::real;

pub(super) struct Tree {
    /// The object of each file, by its whole path.
    objects: BTreeMap<PathBuf, String>,
    /// Those of them that are links.
    links: HashSet<PathBuf>,
    root: PathBuf,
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
        let links = listing.split_terminator('\0').filter(|line| line.starts_with("120000 "));
        let links = links.filter_map(|line| Some(root.join(line.split_once('\t')?.1))).collect();
        let mut git = Command::new("git");
        git.args(["cat-file", "--batch"])
            .current_dir(root)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        Ok(Self {
            objects: files.collect(),
            links,
            root: root.to_owned(),
            reader: RefCell::new(git.spawn()?),
        })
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

    fn identity(&self, path: &Path) -> PathBuf {
        // As many as Linux follows, which ends a circle.
        let mut links_left = 40;
        self.follow(PathBuf::new(), &std::path::absolute(path).unwrap_or_default(), &mut links_left)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut names = self
            .under(folder)
            .filter_map(|path| path.iter().next())
            .map(PathBuf::from)
            .collect::<Vec<_>>();
        names.dedup();
        Ok(names)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.contents(&self.identity(path))
    }
}

impl Tree {
    /// Goes along `path` from `start`. A link in the repository leads where it did then, and the rest
    /// of the path need not exist any more.
    fn follow(&self, start: PathBuf, path: &Path, links_left: &mut usize) -> PathBuf {
        path.components().fold(start, |so_far, part| match (part, so_far.join(part)) {
            (Component::ParentDir, _) => so_far.parent().unwrap_or(&so_far).to_owned(),
            (Component::CurDir, _) => so_far,
            (_, next) if self.links.contains(&next) && *links_left > 0 => {
                *links_left -= 1;
                let target = self.contents(&next).unwrap_or_default();
                self.follow(so_far, Path::new(&*String::from_utf8_lossy(&target)), links_left)
            }
            (_, next) if next.starts_with(&self.root) => next,
            (_, next) => real(&next),
        })
    }

    fn contents(&self, path: &Path) -> io::Result<Vec<u8>> {
        let object = self.objects.get(path).ok_or(io::ErrorKind::NotFound)?;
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
