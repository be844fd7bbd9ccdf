//! Messages for people, on standard error, in the style of cargo and rustc.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use toggle_model::Diagnostic;

pub fn diagnostic(diagnostic: &Diagnostic) {
    labelled(diagnostic, None, &[]);
}

/// A diagnostic with the name of its kind, and the other characterizations it holds for.
pub fn labelled(diagnostic: &Diagnostic, kind: Option<&str>, others: &[String]) {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut title = level.primary_title(&diagnostic.message);
    if let Some(kind) = kind {
        title = title.id(kind);
    }
    let mut group = Group::with_title(title);
    if let Some(place) = &diagnostic.place {
        // The column is counted from the text, so what was clipped from a long line is made up.
        let clipped = place.column - 1 - place.excerpt[..place.highlight.start].chars().count();
        let highlight = place.highlight.start + clipped..place.highlight.end + clipped;
        group = group.element(
            Snippet::source(" ".repeat(clipped) + &place.excerpt)
                .path(&place.file)
                .line_start(place.line)
                .annotation(AnnotationKind::Primary.span(highlight)),
        );
    }
    if let Some(context) = diagnostic.context() {
        group = group.element(Level::NOTE.message(format!("in {context}")));
    }
    if !others.is_empty() {
        group = group.element(Level::NOTE.message(format!("also in {}", list(others))));
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(help));
    }
    print(&(Renderer::styled().render(&[group]) + "\n"));
}

/// A line such as `    Finished 3 files`.
pub fn status(verb: &str, message: &str) {
    const STYLE: Style = AnsiColor::BrightGreen.on_default().bold();
    print(&format!("{STYLE}{verb:>12}{STYLE:#} {message}"));
}

/// A line such as `     Warning ..`, for what is about no place in the YAML.
pub fn warning(message: &str) {
    const STYLE: Style = AnsiColor::BrightYellow.on_default().bold();
    print(&format!("{STYLE}{:>12}{STYLE:#} {message}", "Warning"));
}

/// On a terminal, a line that the next one replaces. An empty one clears it.
pub fn progress(line: &str) {
    if std::io::stderr().is_terminal() {
        let _ = write!(std::io::stderr(), "\r{line:<60}\r");
    }
}

fn print(line: &str) {
    // With standard error closed there is nobody to tell.
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// The first few names, for a message.
pub fn list(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 8;
    let first: Vec<_> =
        names.iter().take(MOST).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.len() - first.len() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// `1 file` or `2 files`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// A path as the user would type it: from the current folder, if it is inside that.
pub fn shown(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    match path.strip_prefix(here) {
        Ok(inside) if inside.as_os_str().is_empty() => ".".into(),
        Ok(inside) => inside.into(),
        Err(_) => path.into(),
    }
}

/// A path as a file that every system reads has it.
pub fn with_slashes(path: &Path) -> String {
    path.display().to_string().replace(std::path::MAIN_SEPARATOR, "/")
}

/// A change of one file, as `git apply` takes it.
pub fn diff(path: &Path, old: &str, new: &str) -> String {
    let (path, diff) = (with_slashes(path), similar::TextDiff::from_lines(old, new));
    diff.unified_diff().header(&format!("a/{path}"), &format!("b/{path}")).to_string()
}
