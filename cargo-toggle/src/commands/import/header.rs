//! Reads a C header through the preprocessor.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use toggle_model::identifiers;

use super::compiler::{command_line, preprocess};
use super::source::{Definition, Source};
use crate::output::{Result, report};

#[derive(Default)]
pub struct Headers {
    /// What the preprocessor defines for an empty file.
    predefined: OnceLock<BTreeMap<String, Definition>>,
}

fn definition(line: &str) -> Option<(String, Definition)> {
    let line = line.strip_prefix("#define ")?;
    let (name, rest) = line.split_at(line.find([' ', '(']).unwrap_or(line.len()));
    let (parameters, body) =
        rest.split_at(if rest.starts_with('(') { rest.find(')')? + 1 } else { 0 });
    Some((name.to_owned(), Definition::new(parameters, body)))
}

fn definitions(path: Option<&Path>) -> Result<BTreeMap<String, Definition>> {
    Ok(preprocess(path, "-dM")?.lines().filter_map(definition).collect())
}

/// The names that system headers define last, and the other files that were read.
fn included(path: &Path) -> Result<(HashSet<String>, BTreeSet<PathBuf>)> {
    let (mut names, mut files, mut is_in_system) = (HashSet::new(), BTreeSet::new(), false);
    for line in preprocess(Some(path), "-dD")?.lines() {
        match (definition(line), line.strip_prefix("# ").and_then(|rest| rest.rsplit_once('"'))) {
            (Some((name, _)), _) if is_in_system => drop(names.insert(name)),
            (Some((name, _)), _) => drop(names.remove(&name)),
            (None, Some((place, flags))) => {
                is_in_system = flags.contains('3');
                let file = place.split_once('"').filter(|_| !is_in_system && flags.contains('1'));
                files.extend(file.map(|(_, file)| PathBuf::from(file.replace("\\\\", "\\"))));
            }
            (None, None) => {}
        }
    }
    Ok((names, files))
}

/// The words of each directive.
fn directives(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().filter_map(|line| line.trim().strip_prefix('#'));
    lines.map(|line| line.split_whitespace().collect()).collect()
}

impl Headers {
    /// The names that the preprocessor defines, if it has read a header.
    pub fn predefined(&self) -> Vec<&str> {
        self.predefined.get().into_iter().flat_map(BTreeMap::keys).map(String::as_str).collect()
    }

    pub fn read(&self, path: &Path, text: &str) -> Result<Source> {
        if self.predefined.get().is_none() {
            let _ = self.predefined.set(definitions(None)?);
        }
        let mut own = definitions(Some(path))?;
        own.retain(|name, ours| self.predefined.get().and_then(|all| all.get(name)) != Some(ours));
        let mut texts = vec![text.to_owned()];
        let includes =
            |words: &Vec<&str>| words.first().is_some_and(|word| word.starts_with("include"));
        if directives(text).iter().any(includes) {
            let (of_the_system, files) = included(path)?;
            own.retain(|name, _| !of_the_system.contains(name));
            let read = files.iter().filter_map(|file| std::fs::read(file).ok());
            texts.extend(read.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()));
        }
        let mut source = Source { path: path.to_owned(), ..Source::default() };
        let asked =
            texts.iter().flat_map(|text| asked_of_the_compiler(text)).collect::<BTreeSet<_>>();
        let asked = asked.iter().filter(|name| !own.contains_key(*name)).collect::<Vec<_>>();
        if !asked.is_empty() {
            source.warnings.push(format!(
                "{} tests {}, so the result is that of `{}`; name the firmware's compiler in `CC`",
                path.display(),
                report::list(&asked),
                command_line(),
            ));
        }
        for text in texts.iter().rev() {
            let directives = directives(text);
            if guard(&directives).is_some_and(|name| own.remove(name).is_some()) {
                source.notes.push("include guards are not carried over".to_owned());
            }
            source.comments.extend(directives.iter().filter_map(|words| comment(words, &own)));
        }
        source.definitions = own.into_iter().map(|(name, it)| (name, Some(it))).collect();
        Ok(source)
    }
}

/// The names in conditions that are a compiler's to define, unless `CC` does.
fn asked_of_the_compiler(text: &str) -> Vec<String> {
    const ALIKE: [&str; 5] =
        ["__cplusplus", "__ASSEMBLER__", "__ASSEMBLY__", "__has_include", "__STDC__"];
    let (text, given) = (text.replace("\\\r\n", " ").replace("\\\n", " "), command_line());
    let lines = text.lines().filter_map(|line| Some(line.trim().strip_prefix('#')?.trim_start()));
    let conditions = lines.filter(|line| line.starts_with("if") || line.starts_with("elif"));
    let names = conditions.flat_map(|line| identifiers(line).into_iter().map(|span| &line[span]));
    let is_reserved = |name: &str| {
        ["__", "_WIN", "_MSC_", "_M_", "_LP64", "_ILP32"].iter().any(|it| name.starts_with(it))
            || ["linux", "unix", "i386", "WIN32", "AVR"].contains(&name)
    };
    let is_given =
        |name: &str| given.split([' ', '=']).any(|it| it.trim_start_matches("-D") == name);
    let asked = names.filter(|name| is_reserved(name) && !ALIKE.contains(name) && !is_given(name));
    asked.map(str::to_owned).collect()
}

/// The name of a `#define` and the comment after it, if that line is the one in force.
fn comment(words: &[&str], own: &BTreeMap<String, Definition>) -> Option<(String, String)> {
    let ["define", name, rest @ ..] = words else { return None };
    let (line, body) = (rest.join(" "), own.get(*name)?.body.replace(' ', ""));
    let starts = line.match_indices("//").chain(line.match_indices("/*"));
    let (at, _) = starts.into_iter().find(|(at, _)| line[..*at].replace(' ', "") == body)?;
    let comment = line[at..].trim_matches([' ', '/', '*', '!', '<']);
    (!comment.is_empty()).then(|| ((*name).to_owned(), comment.to_owned()))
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
