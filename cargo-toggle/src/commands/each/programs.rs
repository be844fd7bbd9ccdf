//! The programs that a build made.

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};

use cargo_metadata::Message;
use object::{Object, ObjectSection, SectionKind};
use serde::Serialize;

#[derive(Serialize)]
pub struct Program {
    pub name: String,
    pub path: PathBuf,
    /// Bytes of code, constants and initial values; `None` for a library.
    pub flash: Option<u64>,
    /// Bytes of static variables.
    pub ram: Option<u64>,
}

/// Reads cargo's messages, and passes the other lines on; with `passes_all`, every line.
pub fn read(
    messages: impl BufRead,
    passes_all: bool,
    out: &mut dyn Write,
) -> io::Result<Vec<Program>> {
    let mut programs = Vec::new();
    for line in messages.split(b'\n') {
        let line = line?;
        let message = serde_json::from_slice::<Message>(&line);
        if passes_all || message.is_err() {
            out.write_all(&[&line[..], b"\n"].concat())?;
        }
        let Ok(Message::CompilerArtifact(artifact)) = message else { continue };
        let is_for_c = artifact.target.is_staticlib() || artifact.target.is_cdylib();
        let libraries = artifact.filenames.iter().filter(|filename| {
            is_for_c
                && matches!(
                    filename.extension(),
                    Some("a" | "so" | "dylib" | "dll" | "lib" | "wasm")
                )
        });
        for path in artifact.executable.iter().chain(libraries) {
            let (flash, ram) = sizes(path.as_std_path()).unzip();
            let name = path.file_name().unwrap_or_default().to_owned();
            programs.push(Program { name, path: path.into(), flash, ram });
        }
    }
    programs.sort_by(|a, b| a.path.cmp(&b.path));
    programs.dedup_by(|a, b| a.path == b.path);
    Ok(programs)
}

/// As `size` counts: text and data, and data and bss.
fn sizes(path: &Path) -> Option<(u64, u64)> {
    let bytes = std::fs::read(path).ok()?;
    let (mut flash, mut ram) = (0, 0);
    for section in object::File::parse(&*bytes).ok()?.sections() {
        let (is_loaded, is_written) = match section.flags() {
            object::SectionFlags::Elf { sh_flags, .. } => (
                sh_flags.contains(object::elf::SHF_ALLOC),
                sh_flags.contains(object::elf::SHF_WRITE),
            ),
            _ => {
                let is_written =
                    matches!(section.kind(), SectionKind::Data | SectionKind::UninitializedData);
                let is_read = matches!(
                    section.kind(),
                    SectionKind::Text | SectionKind::ReadOnlyData | SectionKind::ReadOnlyString
                );
                (is_written || is_read, is_written)
            }
        };
        let is_stored = !section.kind().is_bss();
        flash += if is_loaded && is_stored { section.size() } else { 0 };
        ram += if is_loaded && (is_written || !is_stored) { section.size() } else { 0 };
    }
    Some((flash, ram))
}
