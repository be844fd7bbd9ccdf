//! Adds to rustc's errors where the symbols in them come from.
//!
//! Cargo runs this program in rustc's place, as its `RUSTC_WRAPPER`. So cargo keeps its terminal, a
//! note stands in the message that it belongs to, and nothing is compiled twice.

use std::env;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use serde_json::{Value, json};
use toggle_model::{PointerWidth, Resolved};

use crate::project::{FromEnvironment, Location, Project, describe};
use crate::toolchain::hand_over;

const BOARD: &str = "CARGO_TOGGLE_BOARD";
const FOLDER: &str = "CARGO_TOGGLE_FOLDER";
/// The user's own wrapper, such as sccache.
const NEXT: &str = "CARGO_TOGGLE_RUSTC_WRAPPER";

/// A longer stretch of code is no error "at" the symbols in it.
const MOST_LINES: usize = 12;

/// Makes cargo call this program, and that then call `own_wrapper`.
pub fn install(cargo: &mut Command, folder: &Path, board: &str, own_wrapper: Option<PathBuf>) {
    let Ok(program) = env::current_exe() else { return };
    // A program that `with` runs may use `with` again.
    if own_wrapper.as_ref() != Some(&program) {
        cargo.env(NEXT, own_wrapper.unwrap_or_default());
    }
    let is_in_variable = env::var_os("RUSTC_WRAPPER").is_some();
    cargo.env(if is_in_variable { "RUSTC_WRAPPER" } else { "CARGO_BUILD_RUSTC_WRAPPER" }, program);
    cargo.env(BOARD, board).env(FOLDER, std::path::absolute(folder).unwrap_or_default());
}

/// Whether [`install`] may be why this program runs.
pub fn is_installed() -> bool {
    env::var_os(BOARD).is_some()
}

/// Runs the compiler whose command line is `words`.
pub fn wrap(words: Vec<OsString>) -> io::Result<ExitCode> {
    let own_wrapper = env::var_os(NEXT).filter(|wrapper| !wrapper.is_empty());
    let mut line = own_wrapper.iter().chain(&words);
    let mut rustc = Command::new(line.next().ok_or(io::ErrorKind::InvalidInput)?);
    rustc.args(line);
    let has = |flag: &str| words.iter().any(|word| word == flag);
    if !has("--error-format=json") || has("--cap-lints") {
        return Err(hand_over(&mut rustc));
    }
    let mut rustc = rustc.stderr(Stdio::piped()).spawn()?;
    let board = std::cell::LazyCell::new(board);
    for line in rustc.stderr.take().into_iter().flat_map(|pipe| BufReader::new(pipe).split(b'\n')) {
        let mut line = line?;
        if let Ok(mut message) = serde_json::from_slice::<Value>(&line)
            && message["level"] == "error"
            && let Some(board) = &*board
        {
            add_notes(&mut message, board);
            line = message.to_string().into_bytes();
        }
        line.push(b'\n');
        io::stderr().write_all(&line)?;
    }
    let status = rustc.wait()?;
    if status.code().is_none() {
        eprintln!("error: rustc ended with {status}");
    }
    Ok(status
        .code()
        .and_then(|code| u8::try_from(code).ok())
        .map_or(ExitCode::FAILURE, ExitCode::from))
}

fn board() -> Option<Resolved> {
    let folder = PathBuf::from(env::var_os(FOLDER)?);
    let location = Location {
        dir: Some(folder),
        from_environment: FromEnvironment::OverlaysAndValues,
        ..Location::default()
    };
    let (project, _) = Project::load(&location).ok()?;
    let id = project.config.characterization(&env::var(BOARD).ok()?)?;
    Some(project.config.resolve_with(id, PointerWidth::default(), &project.mix).0)
}

fn add_notes(message: &mut Value, board: &Resolved) {
    let spans = message["spans"].as_array().into_iter().flatten();
    let stretches =
        spans.filter_map(|span| span["text"].as_array()).filter(|lines| lines.len() <= MOST_LINES);
    let code = stretches.flatten().filter_map(highlighted).collect::<Vec<_>>().join(" ");
    let mut ids = Vec::new();
    for word in code.split(|c: char| !c.is_alphanumeric() && c != '_') {
        ids.extend(board.config.symbol_or_list(word).filter(|id| !ids.contains(id)));
    }
    for id in ids {
        let [source, place] = describe::origin(board, id);
        let note = format!(
            "`{}` is `{}` in `{}`: {place} ({source})",
            board.config.toggles[id].name,
            describe::value(board, id),
            board.label(),
        );
        let rendered = message["rendered"].as_str().unwrap_or_default().trim_end();
        message["rendered"] = json!(format!("{rendered}\nnote: {note}\n\n"));
        let child = json!({"message": note, "code": null, "level": "note", "spans": [], "children": [], "rendered": null});
        message["children"]
            .as_array_mut()
            .into_iter()
            .for_each(|children| children.push(child.clone()));
    }
}

/// The part of a line that a span covers.
fn highlighted(line: &Value) -> Option<String> {
    let [start, end] =
        ["highlight_start", "highlight_end"].map(|key| line[key].as_u64().unwrap_or(1) as usize);
    Some(
        line["text"]
            .as_str()?
            .chars()
            .take(end.saturating_sub(1))
            .skip(start.saturating_sub(1))
            .collect(),
    )
}
