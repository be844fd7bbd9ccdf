//! Asks the C preprocessor: what a file defines, what macros come to, and what `#if` makes of them.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use toggle_model::identifiers;

use super::source::{Definition, Source, decode};
use crate::output::{Failure, Result};

/// Macros of the preprocessor's own, whose values belong to the place where they are used.
const CHANGING: &str = "__FILE__ __LINE__ __DATE__ __TIME__ __TIMESTAMP__ __COUNTER__ \
    __BASE_FILE__ __FILE_NAME__ __INCLUDE_LEVEL__ __STDC__ __STDC_VERSION__ __STDC_HOSTED__ _Pragma";

/// What starts each answer in the output.
const MARK: &str = "__toggle_answer";

/// `CC`, or `cc`.
pub fn command_line() -> String {
    std::env::var("CC").ok().filter(|line| !line.trim().is_empty()).unwrap_or("cc".to_owned())
}

/// Without a `path` it reads nothing.
fn run(path: Option<&Path>, flags: &[&str]) -> Result<Output> {
    let line = command_line();
    let words =
        if Path::new(&line).is_file() { vec![&*line] } else { line.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).args(["-E", "-x", "c"]).args(flags);
    command.arg(path.map_or("-".into(), |path| Path::new(".").join(path)));
    command.stdin(Stdio::null()).output().map_err(|why| {
        Failure::wrong_use(
            format!("cannot run `{}`: {why}", words[0]),
            "install a C compiler, or name one in `CC`",
        )
    })
}

/// `dump` is `-dM` or `-dD`.
pub fn preprocess(path: Option<&Path>, dump: &str) -> Result<String> {
    let output = run(path, &[dump])?;
    if !output.status.success() {
        let file = path.unwrap_or("-".as_ref()).display();
        let why = String::from_utf8_lossy(&output.stderr);
        return Err(Failure::wrong_use(
            format!("the preprocessor refuses `{file}`:\n{}", why.trim()),
            "give it what it needs, as in `CC='cc -I include -D NAME'`, or leave the file out",
        ));
    }
    Ok(decode(&output.stdout))
}

/// The text after each `MARK N` in the result, by `N`. A question that is an error may have none.
fn ask(questions: &str, count: usize, flags: &[&str]) -> Result<Vec<Option<String>>> {
    let mut answers = vec![None; count];
    if count == 0 {
        return Ok(answers);
    }
    let folder = tempfile::tempdir().map_err(Failure::file("create", &std::env::temp_dir()))?;
    let path = folder.path().join("questions.c");
    std::fs::write(&path, questions).map_err(Failure::file("write", &path))?;
    let output = decode(&run(Some(&path), &[&["-P", "-w"], flags].concat())?.stdout);
    for answer in output.split(MARK).skip(1) {
        let answer = answer.trim();
        let (index, text) = answer.split_once(char::is_whitespace).unwrap_or((answer, ""));
        if let Some(slot) = index.parse().ok().and_then(|index: usize| answers.get_mut(index)) {
            *slot = Some(text.trim().replace('\n', " "));
        }
    }
    Ok(answers)
}

/// Whether expanding a macro changes it, and stays within its own line.
fn is_worth_expanding(source: &Source, definition: &Definition) -> bool {
    let (mut pending, mut seen) = (vec![definition], HashSet::new());
    while let Some(Definition { body, .. }) = pending.pop() {
        let words = identifiers(body).into_iter().map(|span| &body[span]).collect::<Vec<_>>();
        if body.matches('(').count() != body.matches(')').count()
            || words.iter().any(|word| CHANGING.split_whitespace().any(|name| name == *word))
        {
            return false;
        }
        let others = words.into_iter().filter_map(|word| Some((word, source.definition(word)?)));
        pending.extend(others.filter(|(word, _)| seen.insert(*word)).map(|(_, other)| other));
    }
    !seen.is_empty()
}

/// Fills in [`Definition::expanded`]. Only a board's own macros are put in, never the host's.
pub fn expand(sources: &mut [Source], of_the_host: &[&str]) -> Result<()> {
    let mut questions =
        of_the_host.iter().map(|name| format!("#undef {name}\n")).collect::<String>();
    let mut asked = Vec::new();
    for (board, source) in sources.iter().enumerate() {
        let names = source.definitions.keys();
        let all =
            names.filter_map(|name| Some((name, source.definition(name)?))).collect::<Vec<_>>();
        let wanted = all
            .iter()
            .filter(|(_, definition)| {
                definition.parameters.is_empty() && is_worth_expanding(source, definition)
            })
            .collect::<Vec<_>>();
        if wanted.is_empty() {
            continue;
        }
        for (name, Definition { parameters, body, .. }) in &all {
            let _ = writeln!(questions, "#undef {name}\n#define {name}{parameters} {body}");
        }
        for (name, _) in wanted {
            let _ = writeln!(questions, "{MARK} {} {name}", asked.len());
            asked.push((board, (*name).clone()));
        }
        questions.extend(all.iter().map(|(name, _)| format!("#undef {name}\n")));
    }
    let answers = ask(&questions, asked.len(), &[])?;
    for ((board, name), answer) in asked.into_iter().zip(answers) {
        if let Some(Some(definition)) = sources[board].definitions.get_mut(&name) {
            definition.expanded = answer;
        }
    }
    Ok(())
}

/// For each text and number, whether `#if` takes the text for that number.
pub fn agrees(claims: &[(&str, i128)]) -> Result<Vec<bool>> {
    let mut questions = "#include <stdbool.h>\n#include <stdint.h>\n".to_owned();
    for (index, (text, number)) in claims.iter().enumerate() {
        let literal = if *number < 0 {
            format!("(-{} - 1)", -number - 1)
        } else {
            format!("{number}{}", if *number > i64::MAX.into() { "u" } else { "" })
        };
        let (is_on, is_negative) = (u8::from(*number != 0), u8::from(*number < 0));
        // Without parentheses, as the name of the macro would stand.
        let _ = writeln!(
            questions,
            "#if ({text} == {literal}) == 1 && ({text} != {literal}) == 0 \
             && !!({text}) == {is_on} && (({text}) < 0) == {is_negative}\n{MARK} {index}\n#endif"
        );
    }
    let answers = ask(&questions, claims.len(), &["-ffreestanding"])?;
    Ok(answers.iter().map(Option::is_some).collect())
}
