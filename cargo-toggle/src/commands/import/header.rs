//! Reads a C header through the preprocessor.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use super::source::{Definition, Source, decode};
use crate::output::{Failure, Result};

#[derive(Default)]
pub struct Preprocessor {
    /// What it defines for an empty file.
    predefined: OnceLock<BTreeMap<String, Definition>>,
}

/// `dump` is `-dM` or `-dD`. Without a `path` it reads nothing.
fn preprocess(path: Option<&Path>, dump: &str) -> Result<String> {
    let line =
        std::env::var("CC").ok().filter(|it| !it.trim().is_empty()).unwrap_or("cc".to_owned());
    let words =
        if Path::new(&line).is_file() { vec![&*line] } else { line.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command
        .args(&words[1..])
        .args(["-E", dump, "-x", "c"])
        .arg(path.map_or("-".into(), |it| Path::new(".").join(it)));
    let output = command.stdin(Stdio::null()).output().map_err(|why| {
        Failure::wrong_use(
            format!("cannot run `{}`: {why}", words[0]),
            "install a C compiler, or name one in `CC`",
        )
    })?;
    if !output.status.success() {
        let (file, why) =
            (path.unwrap_or("-".as_ref()).display(), String::from_utf8_lossy(&output.stderr));
        let help =
            "give it what it needs, as in `CC='cc -I include -D NAME'`, or leave the file out";
        return Err(Failure::wrong_use(
            format!("the preprocessor refuses `{file}`:\n{}", why.trim()),
            help,
        ));
    }
    Ok(decode(&output.stdout))
}

fn definition(line: &str) -> Option<(String, Definition)> {
    let line = line.strip_prefix("#define ")?;
    let (name, rest) = line.split_at(line.find([' ', '(']).unwrap_or(line.len()));
    let (parameters, body) =
        rest.split_at(if rest.starts_with('(') { rest.find(')')? + 1 } else { 0 });
    Some((
        name.to_owned(),
        Definition { parameters: parameters.to_owned(), body: body.trim().to_owned() },
    ))
}

fn definitions(path: Option<&Path>) -> Result<BTreeMap<String, Definition>> {
    Ok(preprocess(path, "-dM")?.lines().filter_map(definition).collect())
}

/// The names that system headers define last.
fn of_the_system(path: &Path) -> Result<HashSet<String>> {
    let (mut names, mut is_in_system) = (HashSet::new(), false);
    for line in preprocess(Some(path), "-dD")?.lines() {
        match (definition(line), line.strip_prefix("# ").and_then(|it| it.rsplit_once('"'))) {
            (Some((name, _)), _) if is_in_system => drop(names.insert(name)),
            (Some((name, _)), _) => drop(names.remove(&name)),
            (None, Some((_, flags))) => is_in_system = flags.contains('3'),
            (None, None) => {}
        }
    }
    Ok(names)
}

impl Preprocessor {
    pub fn read(&self, path: &Path, text: &str) -> Result<Source> {
        if self.predefined.get().is_none() {
            let _ = self.predefined.set(definitions(None)?);
        }
        let (mut own, mut source) =
            (definitions(Some(path))?, Source { path: path.to_owned(), ..Source::default() });
        own.retain(|name, it| self.predefined.get().and_then(|all| all.get(name)) != Some(it));
        // Every system header has a name of this kind.
        if own.keys().any(|name| name.starts_with('_')) {
            let theirs = of_the_system(path)?;
            own.retain(|name, _| !theirs.contains(name));
        }
        let directives = Vec::from_iter(
            text.lines()
                .filter_map(|it| it.trim().strip_prefix('#'))
                .map(|it| Vec::from_iter(it.split_whitespace())),
        );
        if guard(&directives).is_some_and(|name| own.remove(name).is_some()) {
            source.notes.push("include guards are not carried over".to_owned());
        }
        for words in directives.iter().filter(|it| it.first() == Some(&"define") && it.len() > 2) {
            let line = words[2..].join(" ");
            let comment = line
                .split_once("//")
                .or(line.strip_suffix("*/").and_then(|it| it.split_once("/*")));
            if let Some((_, comment)) = comment.filter(|it| !it.0.contains(['"', '\''])) {
                source.comments.insert(
                    words[1].to_owned(),
                    comment.trim_matches([' ', '/', '*', '!', '<']).to_owned(),
                );
            }
        }
        source.definitions = own.into_iter().map(|(name, it)| (name, Some(it))).collect();
        Ok(source)
    }
}

/// The name that the first two directives test and define, if the last closes that.
fn guard<'a>(directives: &[Vec<&'a str>]) -> Option<&'a str> {
    let [first, second, ..] = directives else { return None };
    let (["ifndef", tested, ..], ["define", name, ..]) = (&first[..], &second[..]) else {
        return None;
    };
    let is_header =
        name.to_ascii_uppercase().split('_').any(|it| ["H", "HPP", "INCLUDED"].contains(&it));
    let mut depth = 0;
    let end = directives.iter().position(|words| {
        depth += words
            .first()
            .map_or(0, |it| i32::from(it.starts_with("if")) - i32::from(it.starts_with("endif")));
        depth == 0
    });
    (tested == name && is_header && end == Some(directives.len() - 1)).then_some(name)
}
