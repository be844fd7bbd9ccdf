//! `each`: one cargo command for every characterization.

mod changed;
mod cover;
mod job;
mod programs;
mod summary;

use std::ffi::OsString;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Instant;

use clap::{Args, ValueEnum};
use toggle_model::{CargoKey, CharId, Declaration};

use crate::cargo::{Invocation, Words};
use crate::output::{Failure, Result, report};
use crate::project::{Location, Project, stop_at_errors};
use job::Job;
use programs::Program;
use summary::Outcome;
use toggle_model::CargoBuild;

#[derive(Args)]
pub struct Options {
    /// Only these characterizations; may be repeated
    #[arg(long, value_name = "CHAR", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave these out; may be repeated
    #[arg(long, value_name = "CHAR", value_delimiter = ',')]
    skip: Vec<String>,
    /// Only enough boards to compile all gated code, for every target
    #[arg(long)]
    cover: bool,
    /// Only the boards that the changes since this git revision reach
    #[arg(long, value_name = "REV")]
    changed: Option<String>,
    /// Print the chosen boards, and run nothing
    #[arg(long)]
    list: bool,
    /// Copy each board's programs into a folder of its own there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How to report
    #[arg(long, default_value = "text")]
    format: Format,
    /// The command, such as `build --release`
    #[arg(required_unless_present = "list", trailing_var_arg = true, value_name = "CARGO_ARGS")]
    cargo: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(location: &Location, options: &Options, out: &mut dyn Write) -> Result<()> {
    let words = Words::new(&options.cargo, location);
    let location = words.location(location);
    let project = crate::expand::open(&location)?;
    let boards = chosen(&project, options)?;
    let cover = options.cover.then(|| cover::choose(&project, &boards)).transpose()?;
    let alone = || boards.iter().map(|&id| Job::new(&project, id)).collect();
    let jobs: Vec<Job> = cover.as_ref().map_or_else(alone, |cover| cover.jobs.clone());
    let invoke = |words| {
        Invocation::new(&project, words, &project.boards().iter().flatten().collect::<Vec<_>>())
    };
    if options.list {
        let is_json = options.format == Format::Json;
        let mut keys = project.config.declarations.iter().filter_map(Declaration::cargo_key);
        let has_more = project.has_usual_overlays()
            || project.is_cfg_only()
            || keys.any(|key| *key == CargoKey::Toolchain);
        let invocation = (is_json && has_more).then(|| invoke(words)).transpose()?;
        return summary::list(&jobs, is_json, invocation.as_ref(), out);
    }
    let left_out = boards.iter().filter(|&&id| jobs.iter().all(|job| job.id != id));
    let covered =
        left_out.map(|&id| &*project.config.characterizations[id].name).collect::<Vec<_>>();
    let each = Each::new(invoke(words)?, options)?;
    jobs.iter()
        .filter_map(|job| job.board.as_ref().ok())
        .try_for_each(|board| each.check(board))?;

    let mut outcomes = Vec::new();
    for (index, Job { label: name, board, .. }) in jobs.iter().enumerate() {
        let start = Instant::now();
        let (result, programs) = match board {
            Ok(board) => each.build(board, &format!("[{}/{}]", index + 1, jobs.len()), out)?,
            Err(mistakes) => {
                let _ = stop_at_errors(mistakes);
                (Err("YAML".to_owned()), Vec::new())
            }
        };
        let programs = each.keep(name, if result.is_ok() { programs } else { Vec::new() })?;
        outcomes.push(Outcome {
            characterization: name.clone(),
            target: board.as_ref().ok().and_then(|board| each.invocation.target(board)),
            ok: result.is_ok(),
            result: result.map_or_else(|why| format!("FAILED ({why})"), |()| "ok".to_owned()),
            seconds: start.elapsed().as_secs_f64(),
            programs,
        });
    }
    match options.format {
        Format::Text => summary::text(&outcomes, out)?,
        Format::Json => summary::json(&outcomes, &covered, out)?,
    }
    let failed = outcomes.iter().filter(|outcome| !outcome.ok).count();
    if let Some(cover) = &cover {
        out.flush()?;
        cover.report(boards.len(), covered.len(), failed);
    }
    if failed == 0 { Ok(()) } else { Err(Failure::Findings) }
}

fn chosen(project: &Project, options: &Options) -> Result<Vec<CharId>> {
    let ids = |names: &[String]| {
        names.iter().map(|name| project.characterization(name)).collect::<Result<Vec<_>>>()
    };
    let (only, skip) = (ids(&options.only)?, ids(&options.skip)?);
    // A board that was asked for fails if the overlays do not fit it.
    let all = if only.is_empty() && !project.mix.overlays.is_empty() {
        project.fitting().iter().map(|(board, _)| board.id).collect::<Vec<_>>()
    } else {
        (0..project.config.characterizations.len()).collect::<Vec<_>>()
    };
    let all = all.into_iter();
    let ids: Vec<CharId> =
        all.filter(|id| (only.is_empty() || only.contains(id)) && !skip.contains(id)).collect();
    if ids.is_empty() {
        return Err(Failure::wrong_use("no characterization is left", "skip fewer"));
    }
    match &options.changed {
        Some(revision) => changed::reached(project, revision, options.out.as_deref(), ids),
        None => Ok(ids),
    }
}

struct Each<'a> {
    invocation: Invocation<'a>,
    options: &'a Options,
    /// The user's own `--message-format`s.
    formats: Vec<String>,
    /// Whether cargo will say which programs it has made.
    lists_programs: bool,
}

impl<'a> Each<'a> {
    fn new(invocation: Invocation<'a>, options: &'a Options) -> Result<Self> {
        let words = &invocation.words;
        let formats = words.values("--message-format");
        let builds =
            matches!(&*words.subcommand(), "build" | "b" | "rustc") || words.has("--no-run");
        let lists_programs = builds && formats.iter().all(|format| format.starts_with("json"));
        if options.out.is_some() && !lists_programs {
            let help = "use it with `build`, and with no `--message-format` but `json`";
            return Err(Failure::wrong_use(
                "with `--out`, cargo must say which programs it made",
                help,
            ));
        }
        Ok(Self { invocation, options, formats, lists_programs })
    }

    fn check(&self, board: &CargoBuild) -> Result<()> {
        let asked = self.invocation.words.values("--target");
        match &board.target {
            Some(own) if !asked.is_empty() && !asked.contains(own) => Err(Failure::wrong_use(
                format!(
                    "`{}` has the target `{own}`, so `--target` would not build it",
                    board.name
                ),
                "leave out `--target`, or the board with `--skip`",
            )),
            _ => self.invocation.check(board),
        }
    }

    fn build(
        &self,
        board: &CargoBuild,
        step: &str,
        out: &mut dyn Write,
    ) -> Result<(std::result::Result<(), String>, Vec<Program>)> {
        if let Err(Failure::WrongUse(missing)) = self.invocation.require_toolchain(board) {
            report::diagnostic(&missing);
            return Ok((Err("toolchain".to_owned()), Vec::new()));
        }
        let asks = self.lists_programs && self.formats.is_empty();
        let extra = Vec::from_iter(asks.then_some("--message-format=json-render-diagnostics"));
        let (mut cargo, _view) = self.invocation.command(board, &extra)?;
        let line = cargo
            .get_args()
            .map(|word| word.to_string_lossy())
            .filter(|it| !extra.contains(&&**it));
        report::status(
            "Running",
            &format!("{step} {}: cargo {}", board.label(), line.collect::<Vec<_>>().join(" ")),
        );
        // With JSON, standard output holds nothing else.
        let (is_json, mut stderr) = (self.options.format == Format::Json, std::io::stderr());
        if self.lists_programs {
            cargo.stdout(Stdio::piped());
        } else if is_json {
            cargo.stdout(std::io::stderr());
        }
        let failure = Failure::file("run", "cargo".as_ref());
        let mut child = cargo.spawn().map_err(&failure)?;
        let passed_to = if is_json { &mut stderr } else { out };
        let programs = child
            .stdout
            .take()
            .map(|stdout| programs::read(BufReader::new(stdout), !asks, passed_to));
        let status = child.wait().map_err(&failure)?;
        passed_to.flush()?;
        let result = if status.success() { Ok(()) } else { Err(status.to_string()) };
        Ok((result, programs.transpose()?.unwrap_or_default()))
    }

    /// Copies the programs to `--out`. Those of an earlier build must not pass for this one's.
    fn keep(&self, board: &str, mut programs: Vec<Program>) -> Result<Vec<Program>> {
        let Some(folder) = self.options.out.as_ref().map(|it| it.join(board.to_ascii_lowercase()))
        else {
            return Ok(programs);
        };
        let targets = self.invocation.roots.iter().flat_map(|root| &root.package.targets);
        for target in targets.filter(|target| target.is_bin() && programs.is_empty()) {
            let _ = std::fs::remove_file(folder.join(&target.name));
        }
        for program in &mut programs {
            let is_example =
                program.path.parent().and_then(Path::file_name).is_some_and(|it| it == "examples");
            let folder = if is_example { folder.join("examples") } else { folder.clone() };
            let copy = folder.join(&program.name);
            let copied =
                std::fs::create_dir_all(&folder).and_then(|()| std::fs::copy(&program.path, &copy));
            copied.map_err(Failure::file("write", &copy))?;
            program.path = copy;
        }
        Ok(programs)
    }
}
