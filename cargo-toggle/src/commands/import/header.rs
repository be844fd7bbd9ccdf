//! Reads a C header through the preprocessor.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use toggle_model::identifiers;

use super::compiler::{Language, command_line, preprocess};
use super::constants;
use super::meaning::unwrapped;
use super::source::{Definition, Source};
use crate::output::Result;

#[derive(Default)]
pub struct Headers {
    /// What the preprocessor defines for an empty file, in each language.
    predefined: [OnceLock<BTreeMap<String, Definition>>; 2],
}

fn definition(line: &str) -> Option<(String, Definition)> {
    let line = line.strip_prefix("#define ")?;
    let (name, rest) = line.split_at(line.find([' ', '(']).unwrap_or(line.len()));
    let (parameters, body) =
        rest.split_at(if rest.starts_with('(') { rest.find(')')? + 1 } else { 0 });
    Some((name.to_owned(), Definition::new(parameters, body)))
}

fn definitions(path: Option<&Path>, language: Language) -> Result<BTreeMap<String, Definition>> {
    Ok(preprocess(path, language, "-dM")?.lines().filter_map(definition).collect())
}

/// What the preprocessor passes through.
#[derive(Default)]
struct Passed {
    /// The names that system headers define last.
    of_the_system: HashSet<String>,
    /// The other files that were read.
    files: BTreeSet<PathBuf>,
    system_code: String,
    own_code: String,
}

fn passed(path: &Path, language: Language) -> Result<Passed> {
    let (mut passed, mut is_in_system) = (Passed::default(), false);
    // A system header's macro leaves a marker of that header in the board's own code.
    let (mut depth, mut system_depth) = (0usize, None);
    for line in preprocess(Some(path), language, "-dD")?.lines() {
        match (definition(line), line.strip_prefix("# ").and_then(|rest| rest.rsplit_once('"'))) {
            (Some((name, _)), _) if is_in_system => drop(passed.of_the_system.insert(name)),
            (Some((name, _)), _) => drop(passed.of_the_system.remove(&name)),
            (None, Some((place, flags))) => {
                is_in_system = flags.contains('3');
                if flags.contains('1') {
                    system_depth = system_depth.or(is_in_system.then_some(depth));
                    depth += 1;
                } else if flags.contains('2') {
                    depth = depth.saturating_sub(1);
                    system_depth.take_if(|outside| *outside >= depth);
                }
                let file = place.split_once('"').filter(|_| !is_in_system && flags.contains('1'));
                passed
                    .files
                    .extend(file.map(|(_, file)| PathBuf::from(file.replace("\\\\", "\\"))));
            }
            (None, None) if line.starts_with('#') => {}
            (None, None) if system_depth.is_some() => passed.system_code.extend([line, " "]),
            (None, None) => passed.own_code.extend([line, " "]),
        }
    }
    Ok(passed)
}

/// The words of each directive.
fn directives(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().filter_map(|line| line.trim().strip_prefix('#'));
    lines.map(|line| line.split_whitespace().collect()).collect()
}

impl Headers {
    /// The names that the preprocessor defines, if it has read a header.
    pub fn predefined(&self) -> Vec<&str> {
        self.predefined
            .iter()
            .filter_map(OnceLock::get)
            .flat_map(BTreeMap::keys)
            .map(String::as_str)
            .collect()
    }

    pub fn read(&self, path: &Path, text: &str) -> Result<Source> {
        let is_cpp = ["constexpr", "<cstd", "namespace ", "enum class"].iter().any(|sign| {
            text.lines()
                .any(|line| line.split(['/', '*']).next().is_some_and(|code| code.contains(sign)))
        });
        let language = if is_cpp { Language::Cpp } else { Language::C };
        let predefined = &self.predefined[language as usize];
        if predefined.get().is_none() {
            let _ = predefined.set(definitions(None, language)?);
        }
        let mut own = definitions(Some(path), language)?;
        own.retain(|name, ours| predefined.get().and_then(|all| all.get(name)) != Some(ours));
        let has_more = text.contains(';') || text.contains("include");
        let passed = if has_more { passed(path, language)? } else { Passed::default() };
        own.retain(|name, _| !passed.of_the_system.contains(name));
        let read = passed.files.iter().filter_map(|file| std::fs::read(file).ok());
        let mut texts = vec![text.to_owned()];
        texts.extend(read.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()));
        let mut source = Source { path: path.to_owned(), ..Source::default() };
        let bodies = own.values().map(|definition| unwrapped(&definition.body));
        let is_of_the_system = |body: &&str| {
            passed.of_the_system.contains(*body) || ["NULL", "nullptr"].contains(body)
        };
        source.of_the_system.extend(bodies.filter(is_of_the_system).map(str::to_owned));
        let asked = texts.iter().flat_map(|text| asked_of_the_compiler(text));
        source.asked_of_the_compiler = asked.filter(|name| !own.contains_key(name)).collect();
        for text in texts.iter().rev() {
            let directives = directives(text);
            if let Some(name) = guard(&directives, &own) {
                own.remove(name);
                source.notes.push("include guards are not carried over".to_owned());
            }
            source.comments.extend(directives.iter().filter_map(|words| comment(words, &own)));
        }
        source.definitions = own.into_iter().map(|(name, it)| (name, Some(it))).collect();
        constants::read(&mut source, (&passed.system_code, &passed.own_code), &texts, language)?;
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
fn guard<'a>(directives: &[Vec<&'a str>], own: &BTreeMap<String, Definition>) -> Option<&'a str> {
    let directives: Vec<_> =
        directives.iter().filter(|words| words.first() != Some(&"pragma")).collect();
    let [first, second, ..] = directives[..] else { return None };
    let ["define", name, ..] = second[..] else { return None };
    let name = name.split('/').next()?;
    let test = first.concat().split('/').next()?.replace(['(', ')'], "");
    let tested = test.strip_prefix("ifndef").or(test.strip_prefix("if!defined"))?;
    // Otherwise it may be the default of an option.
    let is_header =
        name.to_ascii_uppercase().split('_').any(|word| ["H", "HPP", "INCLUDED"].contains(&word))
            || (own.get(name)?.body.is_empty()
                && (directives.len() > 3 || name.ends_with(['_', 'h'])));
    let mut depth = 0;
    let end = directives.iter().position(|words| {
        depth += words
            .first()
            .map_or(0, |it| i32::from(it.starts_with("if")) - i32::from(it.starts_with("endif")));
        depth == 0
    });
    (tested == name && is_header && end == Some(directives.len() - 1)).then_some(name)
}
