//! `import`: one file for each board becomes the two YAML files.

mod boards;
mod header;
mod kconfig;
mod option;
mod reserved;
mod source;
mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, PointerWidth, Resolved, Sources};

use crate::output::{Failure, Result, Staging, report};
use crate::project::stop_at_errors;
use option::{Column, Imported};
use reserved::{BUILT_IN, TAKEN};
use source::Source;

pub fn run(files: &[PathBuf], out: &Path) -> Result<()> {
    let paths =
        ["defaults.yaml", "char_ids.yaml", "defaults.yml", "char_ids.yml"].map(|it| out.join(it));
    if let Some(path) = paths.iter().find(|it| it.symlink_metadata().is_ok()) {
        return Err(Failure::wrong_use(
            format!("`{}` exists", path.display()),
            "choose another `--out`",
        ));
    }
    let sources = read(files)?;
    let mut notes = Vec::from_iter(sources.iter().flat_map(|it| it.notes.clone()));
    let columns = columns(&sources, &mut notes);
    let names = boards::names(&sources, &columns, &mut notes);
    let mut options = options(&columns, &names, &mut notes);
    let texts = settle(&mut options, &names, &sources, &mut notes)?;
    let mut staging = Staging::default();
    paths.iter().zip(&texts).try_for_each(|(path, text)| staging.add(path, text.as_bytes()))?;
    staging.commit()?;

    let c_only = Vec::from_iter(options.iter().filter(|it| it.is_c_only()).map(|it| &it.name));
    notes.extend(
        (!c_only.is_empty())
            .then(|| format!("C-only, with their text, are {}", report::list(&c_only))),
    );
    let marked = Vec::from_iter(options.iter().filter(|it| it.has_marker()).map(|it| &it.name));
    notes.extend((!marked.is_empty()).then(|| {
        format!("a value, named in `UNDEFINED`, stands for absent in {}", report::list(&marked))
    }));
    let mixed = options.iter().filter(|it| it.has_mixed_signs && !it.is_c_only());
    notes.extend(
        mixed.map(|it| {
            format!("`{}` was signed on some boards only, and is now {}", it.name, it.decl)
        }),
    );
    let mut seen = BTreeSet::new();
    notes.iter().filter(|it| seen.insert(*it)).for_each(|note| report::status("Note", note));
    let (boards, options) =
        (report::count(names.len(), "board"), report::count(options.len(), "option"));
    report::status("Imported", &format!("{boards} with {options} into {}", out.display()));
    Ok(())
}

fn read(files: &[PathBuf]) -> Result<Vec<Source>> {
    let preprocessor = header::Preprocessor::default();
    let one = |path: &PathBuf| {
        let bytes = std::fs::read(path).map_err(Failure::file("read", path))?;
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_start_matches('\u{feff}');
        if kconfig::is_one(path, text) {
            Ok(kconfig::read(path, &bytes))
        } else {
            preprocessor.read(path, text)
        }
    };
    let share = files.len().div_ceil(std::thread::available_parallelism().map_or(1, usize::from));
    std::thread::scope(|scope| {
        let workers = Vec::from_iter(
            files
                .chunks(share)
                .map(|files| scope.spawn(move || Vec::from_iter(files.iter().map(one)))),
        );
        workers
            .into_iter()
            .flat_map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

fn columns<'a>(sources: &'a [Source], notes: &mut Vec<String>) -> BTreeMap<&'a str, Column<'a>> {
    let mut columns: BTreeMap<&str, Column> = BTreeMap::new();
    for (board, source) in sources.iter().enumerate() {
        for (name, definition) in &source.definitions {
            let column = columns.entry(name).or_insert_with(|| Column {
                definitions: vec![None; sources.len()],
                comment: None,
            });
            column.definitions[board] = definition.as_ref();
            column.comment = column.comment.or(source.comments.get(name).map(String::as_str));
        }
    }
    for name in BUILT_IN {
        notes.extend(
            columns.remove(name).map(|_| {
                format!("`{name}` is not carried over: the export defines that name itself")
            }),
        );
    }
    columns
}

fn options<'a>(
    columns: &'a BTreeMap<&str, Column>,
    boards: &[String],
    notes: &mut Vec<String>,
) -> Vec<Imported<'a>> {
    let blank = Sources::from_bytes(b"", b"- {CHAR_ID: A, BRIEF: .}").unwrap_or_default();
    let calculator = Arc::new(Config::load(blank).0).resolve_defaults(PointerWidth::default());
    let mut given = BTreeSet::from_iter(boards.iter().cloned());
    let option = |(&original, column): (&&'a str, &'a Column)| {
        let mut name = original.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if TAKEN.contains(&original)
            || name != original
            || name.starts_with("__toggle")
            || toggle_model::rust_name(&name) == format!("{name}_")
        {
            name = format!("OPTION_{name}");
            while columns.contains_key(&*name) || !given.insert(name.clone()) {
                name.push('_');
            }
            notes.push(format!("`{original}` is renamed `{name}`; in C it keeps its name"));
        }
        Imported::new(name, original, column, &calculator)
    };
    columns.iter().map(option).collect()
}

/// The two texts, once the model reads them as they are meant. An option that it does not becomes
/// C-only or, failing that, is left out.
fn settle(
    options: &mut Vec<Imported>,
    boards: &[String],
    sources: &[Source],
    notes: &mut Vec<String>,
) -> Result<[String; 2]> {
    loop {
        let texts = text::write(options, boards, sources);
        let read = Sources::from_bytes(texts[0].as_bytes(), texts[1].as_bytes());
        let (config, mut errors) =
            read.map_or_else(|errors| (Config::default(), errors), Config::load);
        let (all, found): (Vec<Resolved>, Vec<_>) =
            Arc::new(config).resolve_all(PointerWidth::default()).unzip();
        errors.extend(found.into_iter().flatten());
        errors.retain(Diagnostic::is_error);
        let mut is_settled = true;
        options.retain_mut(|option| {
            let error = errors.iter().find(|it| it.toggle.as_ref() == Some(&option.name));
            if error.is_none()
                && (!errors.is_empty()
                    || all.iter().zip(sources).all(|(board, source)| option.is_kept(board, source)))
            {
                return true;
            }
            is_settled = false;
            let lost = error.filter(|_| option.is_c_only());
            notes.extend(
                lost.map(|it| format!("`{}` is not carried over: {}", option.original, it.message)),
            );
            option.make_c_only();
            lost.is_none()
        });
        if is_settled {
            return stop_at_errors(&errors).map(|()| texts);
        }
    }
}
