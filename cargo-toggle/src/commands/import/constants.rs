//! The integer constants that a header declares without `#define`, with values from the compiler.

use toggle_model::{PointerWidth, Type, identifiers};

use super::compiler::{self, Language};
use super::meaning::marks;
use super::source::{Declared, Definition, Source};
use crate::output::Result;

/// The words of the integer types that the export can name too.
const TYPE_WORDS: &str = "signed unsigned char short int long bool _Bool size_t \
    int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t intptr_t uintptr_t";
const QUALIFIERS: [&str; 5] = ["static", "const", "constexpr", "inline", "extern"];

/// A name that may be such a constant.
struct Candidate<'a> {
    name: &'a str,
    /// The words of its type. `None` for an enumerator.
    ty: Option<Vec<&'a str>>,
    initializer: &'a str,
}

fn words(text: &str) -> Vec<&str> {
    identifiers(text).into_iter().map(|span| &text[span]).collect()
}

/// The parts between the commas that stand in no brackets.
fn parts(text: &str) -> Vec<&str> {
    let ends = marks(text).filter(|&(_, mark, depth)| mark == ',' && depth == 0).map(|(at, ..)| at);
    let mut start = 0;
    ends.chain([text.len()]).map(|end| &text[std::mem::replace(&mut start, end + 1)..end]).collect()
}

/// The declarations of preprocessed code. Those in `extern "C" { .. }` count as its own.
fn statements(code: &str) -> Vec<&str> {
    let (mut statements, mut start, mut open) = (Vec::new(), 0, 0);
    for (at, mark, depth) in marks(code) {
        match (mark, depth) {
            ('{', 1) => open = at,
            (';', 0) => statements.push(code[std::mem::replace(&mut start, at + 1)..=at].trim()),
            ('}', 0) if open >= start => {
                let head = code[start..open].trim();
                if head.starts_with("extern") && head.ends_with('"') {
                    statements.extend(self::statements(&code[open + 1..at]));
                    start = at + 1;
                } else if head.contains("namespace")
                    || (head.contains(')') && !head.contains('=') && !words(head).contains(&"enum"))
                {
                    statements.push(code[std::mem::replace(&mut start, at + 1)..=at].trim());
                }
            }
            _ => {}
        }
    }
    statements.retain(|statement| !words(statement).is_empty());
    statements
}

/// What stands before a declaration's parameters, size, body or value.
fn head(statement: &str) -> &str {
    statement.split(['(', '[', '{', '=', ';']).next().unwrap_or_default()
}

fn candidates(statement: &str) -> Vec<Candidate<'_>> {
    let first = words(head(statement));
    let rest = &statement[head(statement).len()..];
    let one = |part, ty: Option<Vec<_>>| {
        let initializer =
            str::get(part, head(part).len()..)?.trim_start_matches('=').trim_end_matches(';');
        Some(Candidate { name: words(head(part)).pop()?, ty, initializer: initializer.trim() })
    };
    if first.contains(&"enum") && rest.starts_with('{') {
        let is_plain = !first.contains(&"class") && !first.contains(&"struct");
        let inside =
            rest[1..].rsplit_once('}').filter(|_| is_plain).map_or("", |(inside, _)| inside);
        parts(inside).into_iter().filter_map(|part| one(part, None)).collect()
    } else if (first.contains(&"const") || first.contains(&"constexpr"))
        && rest.starts_with(['=', '{'])
    {
        let ty = first[..first.len() - 1].iter().copied().filter(|word| !QUALIFIERS.contains(word));
        parts(statement)
            .into_iter()
            .filter_map(|part| one(part, Some(ty.clone().collect())))
            .collect()
    } else {
        Vec::new()
    }
}

/// The initializer as the files have it, with the names of macros, if only one line gives it.
fn as_written<'a>(name: &str, texts: &'a [String]) -> Option<&'a str> {
    let lines = texts.iter().flat_map(|text| text.lines()).filter(|line| line.contains(name));
    let mut found = lines.filter_map(|line| {
        let (left, right) = line.split("//").next()?.split_once('=')?;
        (words(left).last() == Some(&name))
            .then(|| right.split([';', ',']).next().map(str::trim))?
    });
    found.next().filter(|text| found.next().is_none() && !text.contains("/*"))
}

/// Whether a 32-bit microcontroller's compiler may come to another number than a desktop's.
fn depends_on_the_compiler(ty: &[&str], initializer: &str, number: i128) -> bool {
    let is_of_the_machine = ty.iter().filter(|word| **word == "long").count() == 1
        || ty.iter().any(|word| ["size_t", "intptr_t", "uintptr_t"].contains(word));
    words(initializer).contains(&"sizeof")
        || (is_of_the_machine && !(i32::MIN.into()..=u32::MAX.into()).contains(&number))
        || (ty == ["char"] && !(0..128).contains(&number))
}

/// Declares the standard types that `code` lacks. A board's header often counts on its includer
/// for `<stdint.h>`.
fn missing_types(code: &[&str]) -> String {
    let typedefs = code.iter().flat_map(|code| code.split(';'));
    let declared: Vec<&str> = typedefs
        .filter(|statement| statement.contains("typedef"))
        .filter_map(|statement| words(statement).pop())
        .collect();
    let missing = TYPE_WORDS.split(' ').filter(|word| !declared.contains(word));
    missing
        .filter_map(|word| word.strip_suffix("_t"))
        .map(|stem| format!("typedef __{}_TYPE__ {stem}_t;", stem.to_ascii_uppercase()))
        .collect()
}

/// Adds the constants in a header's `own` code, which follows that of the `system`'s headers, and
/// names all else that it declares. `texts` are its files.
pub fn read(
    source: &mut Source,
    (system, own): (&str, &str),
    texts: &[String],
    language: Language,
) -> Result<()> {
    let statements = statements(own);
    let all: Vec<Candidate<'_>> =
        statements.iter().flat_map(|statement| candidates(statement)).collect();
    let asked: Vec<(&str, bool)> =
        all.iter().map(|candidate| (candidate.name, candidate.ty.is_none())).collect();
    let types = missing_types(&[system, own]);
    let prelude = [types.as_str(), system];
    let values = compiler::evaluate(&[&prelude, &statements[..]].concat(), &asked, language)?;
    for (Candidate { name, ty: words, initializer }, value) in all.iter().zip(values) {
        let as_macro = source.definition(name).map(|definition| definition.body == *name);
        let Some((number, ty)) = value.filter(|_| as_macro != Some(false)) else {
            source.lost_constants.push((*name).to_owned());
            continue;
        };
        if depends_on_the_compiler(words.as_deref().unwrap_or_default(), initializer, number) {
            source.warnings.push(format!(
                "`{name}` of {} is {number} with `{}`; name the firmware's compiler in `CC`",
                source.path.display(),
                compiler::command_line(),
            ));
        }
        let is_standard = |words: &&Vec<&str>| {
            words.iter().all(|word| TYPE_WORDS.split(' ').any(|known| known == *word))
        };
        let mut template = match words {
            None => "enum { @NAME@ = @VALUE@ };".to_owned(),
            Some(words) => {
                let spelt = Some(words)
                    .filter(is_standard)
                    .map_or(ty.c().to_owned(), |words| words.join(" "));
                format!("static const {spelt} @NAME@ = @VALUE@;")
            }
        };
        template.extend(as_macro.map(|_| "\n#define @NAME@ @NAME@"));
        let body = as_written(name, texts).or(Some(*initializer).filter(|text| !text.is_empty()));
        let suffix = if ty.bits(PointerWidth::default()) < 64 {
            ""
        } else if ty == Type::Int64 {
            "LL"
        } else {
            "ULL"
        };
        let definition = Definition {
            expanded: Some(format!("(({}){number}{suffix})", ty.c())),
            declared: Some(Declared {
                template,
                ty: words.is_some().then_some(ty),
                number: format!("{number}{suffix}"),
            }),
            ..Definition::new("", &body.map_or(number.to_string(), str::to_owned))
        };
        source.definitions.insert((*name).to_owned(), Some(definition));
    }
    for statement in statements.into_iter().filter(|statement| candidates(statement).is_empty()) {
        let mut first = words(head(statement));
        let has_attribute =
            first.len() > 1 && first.pop_if(|word| *word == "__attribute__").is_some();
        let is_constant = first.contains(&"const")
            && (has_attribute || statement[head(statement).len()..].starts_with('['))
            && statement.contains('=');
        let name = if first.first() == Some(&"typedef") {
            words(statement).pop()
        } else {
            first.last().copied()
        };
        let list =
            if is_constant { &mut source.lost_constants } else { &mut source.other_declarations };
        list.extend(name.map(str::to_owned));
    }
    Ok(())
}
