//! `import`: one file for each board becomes the YAML.
//!
//! `header`, `constants` and `kconfig` read the files. `meaning` says what each definition is to C, `kind` and
//! `option` make an option of each name, and `layout` writes the text. `settle` repeats that until
//! `proof` finds that Rust and the C export both get what the files had.

mod bases;
mod boards;
mod compiler;
mod constants;
mod header;
mod kconfig;
mod kind;
mod layout;
mod meaning;
mod option;
mod proof;
mod reserved;
mod settle;
mod source;
mod summary;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::output::{Failure, Result, Staging, report};
use meaning::Reader;
use option::Imported;
use reserved::{BUILT_IN, TAKEN};
use source::Source;

#[derive(clap::Args)]
pub struct Options {
    /// The folder to put the YAML in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Put every board in char_ids.yaml, with no BASED_ON, named after one file or folder
    #[arg(long)]
    flat: bool,
    /// A header, .config or defconfig for each board
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(given: &Options) -> Result<()> {
    let refuse_to_replace = |name: &str| match given.out.join(name) {
        path if path.symlink_metadata().is_ok() => Err(Failure::wrong_use(
            format!("`{}` exists", path.display()),
            "choose another `--out`",
        )),
        _ => Ok(()),
    };
    ["defaults.yaml", "char_ids.yaml", "defaults.yml", "char_ids.yml"]
        .into_iter()
        .try_for_each(refuse_to_replace)?;
    let sources = read(&given.files);
    report::progress("");
    let (sources, reader) = (sources?, Reader::new());
    proof::disown_disputed(&sources, &reader)?;
    let mut notes = sources.iter().flat_map(|source| source.notes.clone()).collect::<Vec<_>>();
    let mut options = options(&sources, &reader, &mut notes);
    if options.is_empty() {
        return Err(Failure::wrong_use(
            "these files define no option",
            "give C or C++ headers with `#define`s or constants, or Kconfig files with lines such as `CONFIG_X=y`",
        ));
    }
    let names = boards::names(&sources, &options, given.flat, &mut notes);
    let files = settle::settle(&mut options, (&names, &sources), given.flat, &reader, &mut notes);
    report::progress("");
    let (files, mut staging) = (files?, Staging::default());
    if files.keys().any(|path| path.starts_with(layout::FOLDER)) {
        refuse_to_replace(layout::FOLDER)?;
    }
    files
        .iter()
        .try_for_each(|(path, text)| staging.add(&given.out.join(path), text.as_bytes()))?;
    staging.commit()?;

    sources.iter().flat_map(|source| &source.warnings).for_each(|warning| report::warning(warning));
    summary::compiler_warning(&sources).inspect(|warning| report::warning(warning));
    notes.extend(summary::notes(&options, &sources));
    let mut seen = BTreeSet::new();
    notes.iter().filter(|note| seen.insert(*note)).for_each(|note| report::status("Note", note));
    let (boards, count) =
        (report::count(names.len(), "board"), report::count(options.len(), "option"));
    let (out, share) = (given.out.display(), summary::share_for_rust(&options, &sources));
    report::status("Imported", &format!("{boards} with {count} into {out}; {share}"));
    Ok(())
}

fn read(files: &[PathBuf]) -> Result<Vec<Source>> {
    let (headers, done) = (header::Headers::default(), AtomicUsize::new(0));
    let one = |path: &PathBuf| {
        let count = done.fetch_add(1, Ordering::Relaxed) + 1;
        report::progress(&format!("{:>12} {count} of {} files", "Reading", files.len()));
        let bytes = std::fs::read(path).map_err(Failure::file("read", path))?;
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_start_matches('\u{feff}');
        if kconfig::is_one(path, text) {
            Ok(kconfig::read(path, &bytes))
        } else {
            headers.read(path, text)
        }
    };
    let share = files.len().div_ceil(std::thread::available_parallelism().map_or(1, usize::from));
    let mut sources = std::thread::scope(|scope| {
        let read_all = |files: &[PathBuf]| files.iter().map(one).collect::<Vec<_>>();
        let workers = files
            .chunks(share)
            .map(|chunk| scope.spawn(move || read_all(chunk)))
            .collect::<Vec<_>>();
        let results = workers.into_iter().map(|worker| worker.join());
        results
            .flat_map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect::<Result<Vec<_>>>()
    })?;
    kconfig::settle_hex(&mut sources);
    compiler::expand(&mut sources, &headers.predefined())?;
    Ok(sources)
}

fn options<'a>(
    sources: &'a [Source],
    reader: &Reader,
    notes: &mut Vec<String>,
) -> Vec<Imported<'a>> {
    let names = sources.iter().flat_map(|source| source.definitions.keys());
    let mut names = names.map(String::as_str).collect::<BTreeSet<_>>();
    for name in BUILT_IN.into_iter().filter(|name| names.remove(name)) {
        notes.push(format!("`{name}` is not carried over: the export defines that name itself"));
    }
    let mut given = BTreeSet::new();
    let spelt: Vec<_> = sources.iter().map(Source::spelt_names).collect();
    let option = |&original: &&'a str| {
        let mut name = original.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if TAKEN.contains(&original)
            || name != original
            || name.starts_with("__toggle")
            || toggle_model::rust_name(&name) == format!("{name}_")
        {
            name = format!("OPTION_{name}");
            while names.contains(&*name) || !given.insert(name.clone()) {
                name.push('_');
            }
            notes.push(format!("`{original}` is renamed `{name}`; in C it keeps its name"));
        }
        Imported::new(name, original, (sources, &spelt), reader)
    };
    let mut options = names.iter().map(option).collect::<Vec<_>>();
    option::keep_formulas(&mut options, sources);
    options
}
