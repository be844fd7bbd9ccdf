//! The files that a walk has read, and the way from a token back to its file.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::Span;

use crate::project::code::CodeFile;
use crate::project::workspace::real;

/// Some bytes of a file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Spot {
    pub file: usize,
    pub bytes: Range<usize>,
}

#[derive(Default)]
pub(super) struct Files {
    all: Vec<Rc<CodeFile>>,
    by_path: HashMap<PathBuf, usize>,
    /// By the name that proc-macro2 has for each text that it has lexed.
    by_lexer: HashMap<String, usize>,
}

impl Files {
    pub(super) fn add(&mut self, file: Rc<CodeFile>) -> usize {
        let index = self.all.len();
        self.by_path.insert(real(&file.source.path), index);
        self.by_lexer
            .extend(file.trees().and_then(<[_]>::first).map(|it| (it.span().file(), index)));
        self.all.push(file);
        index
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn get(&self, index: usize) -> &Rc<CodeFile> {
        &self.all[index]
    }

    /// Reads the file unless it is known. `None` if it cannot be read.
    pub(super) fn open(&mut self, path: &Path) -> Option<usize> {
        let path = dunce::canonicalize(path).ok().filter(|path| path.is_file())?;
        if let Some(&index) = self.by_path.get(&path) {
            return Some(index);
        }
        let text = std::fs::read_to_string(&path).ok()?;
        Some(self.add(Rc::new(CodeFile::rust(&path, text))))
    }

    /// `None` for a token that a gate has made.
    pub(super) fn spot(&self, span: Span) -> Option<Spot> {
        Some(Spot { file: *self.by_lexer.get(&span.file())?, bytes: span.byte_range() })
    }
}
