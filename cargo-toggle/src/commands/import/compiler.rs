//! Asks the C compiler: what a file defines, what macros and constants come to, and what `#if` makes
//! of them.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use toggle_model::Type;

use super::source::{Definition, Source, decode};
use crate::output::{Failure, Result};

/// Macros of the preprocessor's own, whose values belong to the place where they are used.
const CHANGING: &str = "__FILE__ __LINE__ __DATE__ __TIME__ __TIMESTAMP__ __COUNTER__ \
    __BASE_FILE__ __FILE_NAME__ __INCLUDE_LEVEL__ __STDC__ __STDC_VERSION__ __STDC_HOSTED__ _Pragma";

/// What a board's macros may use without defining it. `long` counts as 32 bits.
pub const USUAL: [(&str, &str); 12] = [
    ("TRUE", " true"),
    ("FALSE", " false"),
    ("INT8_C", "(n) n"),
    ("UINT8_C", "(n) n"),
    ("INT16_C", "(n) n"),
    ("UINT16_C", "(n) n"),
    ("INT32_C", "(n) n##L"),
    ("UINT32_C", "(n) n##UL"),
    ("INT64_C", "(n) n##LL"),
    ("UINT64_C", "(n) n##ULL"),
    ("INTMAX_C", "(n) n##LL"),
    ("UINTMAX_C", "(n) n##ULL"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cpp,
}

/// What starts each answer in the output.
const MARK: &str = "__toggle_answer";

/// `CC`, or `cc`.
pub fn command_line() -> String {
    std::env::var("CC").ok().filter(|line| !line.trim().is_empty()).unwrap_or("cc".to_owned())
}

/// Without a `path` it reads nothing.
fn run(path: Option<&Path>, language: Language, flags: &[&str]) -> Result<Output> {
    let line = command_line();
    let words =
        if Path::new(&line).is_file() { vec![&*line] } else { line.split_whitespace().collect() };
    let mut command = Command::new(words[0]);
    command
        .args(&words[1..])
        .args(["-x", if language == Language::C { "c" } else { "c++" }])
        .args(flags)
        .env("LC_ALL", "C");
    command.arg(path.map_or("-".into(), |path| Path::new(".").join(path)));
    command.stdin(Stdio::null()).output().map_err(|why| {
        Failure::wrong_use(
            format!("cannot run `{}`: {why}", words[0]),
            "install a C compiler, or name one in `CC`",
        )
    })
}

/// `dump` is `-dM` or `-dD`.
pub fn preprocess(path: Option<&Path>, language: Language, dump: &str) -> Result<String> {
    let output = run(path, language, &["-E", dump])?;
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
    let output =
        decode(&run(Some(&path), Language::C, &[&["-E", "-P", "-w"], flags].concat())?.stdout);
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
    let mut is_usual = false;
    while let Some(definition) = pending.pop() {
        let (body, words) = (&definition.body, definition.names().collect::<Vec<_>>());
        is_usual |= USUAL.iter().any(|(name, _)| words.contains(name));
        if body.matches('(').count() != body.matches(')').count()
            || words.iter().any(|word| CHANGING.split_whitespace().any(|name| name == *word))
        {
            return false;
        }
        let others = words.into_iter().filter_map(|word| Some((word, source.definition(word)?)));
        pending.extend(others.filter(|(word, _)| seen.insert(*word)).map(|(_, other)| other));
    }
    is_usual || !seen.is_empty()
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
                definition.parameters.is_empty()
                    && definition.declared.is_none()
                    && is_worth_expanding(source, definition)
            })
            .collect::<Vec<_>>();
        if wanted.is_empty() {
            continue;
        }
        questions
            .extend(USUAL.map(|(name, rest)| format!("#undef {name}\n#define {name}{rest}\n")));
        for (name, definition) in &all {
            let (parameters, body) = (&definition.parameters, definition.result());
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

/// The value and the type of each name after these statements, where that is an integer constant.
/// `true` marks an enumerator. A statement that the compiler refuses is left out.
pub fn evaluate(
    statements: &[&str],
    names: &[(&str, bool)],
    language: Language,
) -> Result<Vec<Option<(i128, Type)>>> {
    let mut values = vec![None; names.len()];
    if names.is_empty() {
        return Ok(values);
    }
    // The answers are arrays in the object file, since the firmware's compiler makes nothing that runs.
    let kind = if language == Language::C { "const" } else { "extern constexpr" };
    let mark: String = MARK.bytes().map(|byte| format!("{byte},")).collect();
    let mut lines: Vec<String> =
        statements.iter().map(|statement| statement.replace('\n', " ")).collect();
    lines.extend(names.iter().zip(0u32..).map(|(&(name, is_enumerator), index)| {
        let is_signed = if is_enumerator { format!("{name} <= 0x7fffffff") } else { format!("(__typeof__({name}))-1 < 0") };
        let index = index.to_le_bytes().map(|byte| format!("{byte},")).concat();
        let bytes: String = (0..8).map(|at| format!("(unsigned char)((unsigned long long){name} >> {}),", 8 * at)).collect();
        format!("{kind} unsigned char {MARK}{}[] = {{{mark}{index} sizeof({name}) + 0 * sizeof({name} | 0), {is_signed}, {bytes}}};", index.replace(',', "_"))
    }));
    let folder = tempfile::tempdir().map_err(Failure::file("create", &std::env::temp_dir()))?;
    let [path, object] = ["constants.c", "constants.o"].map(|name| folder.path().join(name));
    loop {
        std::fs::write(&path, lines.join("\n")).map_err(Failure::file("write", &path))?;
        let output =
            run(Some(&path), language, &["-c", "-w", "-fno-lto", "-o", &object.to_string_lossy()])?;
        if output.status.success() {
            break;
        }
        let errors = String::from_utf8_lossy(&output.stderr);
        let places = errors
            .lines()
            .filter(|line| line.contains("error: "))
            .filter_map(|line| line.split_once("constants.c:"));
        let numbers =
            places.filter_map(|(_, place)| place.split(':').next()?.parse::<usize>().ok());
        let dropped =
            numbers.filter_map(|number| lines.get_mut(number.wrapping_sub(1)).map(std::mem::take));
        if dropped.collect::<String>().is_empty() {
            return Ok(values);
        }
    }
    let object = std::fs::read(&object).map_err(Failure::file("read", &object))?;
    for answer in
        object.windows(MARK.len() + 14).filter_map(|bytes| bytes.strip_prefix(MARK.as_bytes()))
    {
        let [a, b, c, d, size, is_signed @ (0 | 1), ref bytes @ ..] = *answer else { continue };
        let number = bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
        let number = if is_signed == 1 { i128::from(number as i64) } else { i128::from(number) };
        let types = [
            [Type::Uint8, Type::Int8],
            [Type::Uint16, Type::Int16],
            [Type::Uint32, Type::Int32],
            [Type::Uint64, Type::Int64],
        ];
        let ty = types.get(size.trailing_zeros() as usize).map(|pair| pair[usize::from(is_signed)]);
        if let Some(value) = values.get_mut(u32::from_le_bytes([a, b, c, d]) as usize) {
            *value = ty.map(|ty| (number, ty));
        }
    }
    Ok(values)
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
