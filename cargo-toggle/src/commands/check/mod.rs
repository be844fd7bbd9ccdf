//! `check`: every characterization, and the code that uses the toggles.

mod gates;
mod kind;
mod libraries;
mod lifetime;
mod substitution;
mod symbols;

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::json;
use toggle_model::{Diagnostic, Resolved, Severity};

use crate::cargo::Plan;
use crate::expand::{self, Purpose, Trace};
use crate::mixes::{Mixes, Space};
use crate::output::{Failure, Result, report};
use crate::project::describe::without_repeats;
use crate::project::{Location, Project, code};
pub use kind::Kind;
use toggle_model::CargoBuild;

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

struct Finding {
    kind: Kind,
    diagnostic: Diagnostic,
    /// The further characterizations in which the same is found.
    others: Vec<String>,
}

pub fn run(location: &Location, format: Format, allow: &[Kind], out: &mut dyn Write) -> Result<()> {
    let (project, diagnostics) = Project::load(location)?;
    let (mut found, coverage) = find(&project, diagnostics)?;
    let is_allowed =
        |kind| allow.contains(&kind) || (kind == Kind::NearMiss && allow.contains(&Kind::Yaml));
    found.retain(|(kind, diagnostic)| {
        (diagnostic.is_error() && *kind != Kind::MissingName) || !is_allowed(*kind)
    });
    let findings = merge(found);
    match format {
        Format::Json => {
            let findings: Vec<_> = findings.iter().map(to_json).collect();
            writeln!(out, "{:#}", json!({ "version": 1, "findings": findings }))?;
        }
        Format::Text => {
            for finding in &findings {
                report::labelled(&finding.diagnostic, Some(&finding.kind.name()), &finding.others);
            }
            let summary = format!(
                "{}, {} and {}: {}",
                report::count(project.config.declared().count(), "toggle"),
                report::count(project.config.characterizations.len(), "characterization"),
                report::count(project.code()?.len(), "source file"),
                report::count(findings.len(), "finding"),
            );
            report::status("Checked", &summary);
            coverage.iter().for_each(|coverage| report::status("Looked", coverage));
        }
    }
    let has_c =
        findings.iter().any(|finding| finding.kind == Kind::Substitution) && may_have_c(&project);
    if findings
        .iter()
        .all(|finding| finding.kind.is_advice(has_c) && !finding.diagnostic.is_error())
    {
        Ok(())
    } else {
        Err(Failure::Findings)
    }
}

/// Unless the toggles belong to packages that have only Rust, and templates for no other language.
fn may_have_c(project: &Project) -> bool {
    let Some(workspace) = project.workspace() else { return true };
    let users = workspace.users(&project.folder);
    let is_c = |path: &PathBuf| path.extension().is_some_and(|extension| extension != "rs");
    let mut templates =
        project.config.declarations.iter().map(|declaration| &declaration.templates);
    users.is_empty()
        || templates.any(|templates| templates.h.is_some() || templates.c.is_some())
        || users.iter().any(|user| code::paths(user.dir()).iter().any(is_c))
}

/// Cargo adds the default features to every board.
fn default_misfits(project: &Project) -> Vec<Diagnostic> {
    let (config, mut warnings) = (&project.config, Vec::new());
    for overlay in
        project.default_overlays(config).into_iter().filter(|&id| !project.is_swappable(config, id))
    {
        let entry = config.entry(overlay);
        let warning = Diagnostic::warning(format!(
            "the overlay `{}` is among the default features, and the build stops where it does not fit",
            entry.name
        ));
        let warning = warning
            .at(config.sources.place(entry.at..entry.at + entry.name.len()))
            .help("take it out of `default`, or build with `--no-default-features`");
        let misfits = project.space().boards().filter(|board| !board.fits(overlay));
        warnings.extend(
            misfits.map(|board| Diagnostic {
                characterization: Some(board.label()),
                ..warning.clone()
            }),
        );
    }
    warnings
}

/// The mistakes in the values of mixes with several overlays outside groups, as warnings.
fn combinations(space: &Space) -> Vec<Diagnostic> {
    let builds = space.combinations(|free| free > 1).into_iter().map(|choice| space.build(&choice));
    let errors = builds.flat_map(|(_, mistakes)| mistakes).filter(Diagnostic::is_error);
    errors.map(|error| Diagnostic { severity: Severity::Warning, ..error }).collect()
}

/// A `PICKS` that its own board cannot have.
fn wrong_picks(project: &Project) -> Vec<Diagnostic> {
    let config = &project.config;
    let boards = project.space().boards().zip(&config.characterizations);
    let picks =
        boards.flat_map(|(board, entry)| entry.picks.iter().map(move |&pick| (board, entry, pick)));
    let errors = picks.filter(|(board, _, pick)| !board.fits(*pick)).map(|(_, entry, pick)| {
        Diagnostic::error(format!(
            "`{}` picks `{}`, which does not fit it",
            entry.name,
            config.entry(pick).name
        ))
        .at(config.sources.place(entry.at..entry.at + entry.name.len()))
        .help("pick another, or widen its `FITS`")
    });
    errors.collect()
}

/// How many mixes the code was checked in, and what could not be seen.
fn coverage(space: &Space, trace: &Trace) -> String {
    let mixes = |mixes: &Mixes| match mixes.count() {
        1.0 => "1 mix".to_owned(),
        count if count < 1e15 => format!("{count} mixes"),
        count => format!("{count:.1e} mixes"),
    };
    let (valid, undecided) = (space.valid(), trace.undecided.iter().collect::<Vec<_>>());
    let untried = valid.and(&space.untried());
    let unseen = [
        (!untried.is_empty())
            .then(|| format!("{} in which too many overlays decide one thing", mixes(&untried))),
        (!undecided.is_empty()).then(|| format!("code under {}", report::list(&undecided))),
        (trace.unread > 0)
            .then(|| format!("{} that could not be read", report::count(trace.unread, "module"))),
        (trace.open_modules > 0).then(|| {
            format!(
                "what macros and other crates bring into {}",
                report::count(trace.open_modules, "module")
            )
        }),
        Some("types, fields and methods".to_owned()),
    ];
    let unseen: Vec<String> = unseen.into_iter().flatten().collect();
    format!("at the names in {}; unseen: {}", mixes(&valid.minus(&untried)), unseen.join("; "))
}

type Findings = Vec<(Kind, Diagnostic)>;

/// Also gives the [`coverage`], if there is code.
fn find(project: &Project, mut in_yaml: Vec<Diagnostic>) -> Result<(Findings, Option<String>)> {
    // This comes first, since the code may rule some mixes out.
    let space = &*project.space_to_check();
    let trace = (!project.config.incomplete)
        .then(|| expand::project(project, space, Purpose::Check))
        .transpose()?;
    let (boards, in_values) = project.all_values();
    let all: Vec<&Resolved> = boards.iter().collect();
    // Where the YAML has errors, what is on or unused is not known.
    let is_read_whole = !in_yaml.iter().any(Diagnostic::is_error);
    in_yaml.extend(in_values);
    let is_sound = !in_yaml.iter().any(Diagnostic::is_error);

    let mut found = Vec::new();
    let mut add = |kind, diagnostics: Vec<Diagnostic>| {
        found.extend(diagnostics.into_iter().map(|diagnostic| (kind, diagnostic)));
    };
    let code = project.code()?;
    add(Kind::Yaml, in_yaml);
    add(Kind::Expired, lifetime::expired(&project.config, jiff::ZonedDateTime::now().date()));
    add(Kind::Substitution, all.iter().copied().flat_map(substitution::differences).collect());
    add(Kind::Undone, project.config.undone_settings());
    add(Kind::Null, symbols::nulls(&project.config));
    add(Kind::NearMiss, symbols::near_misses(&project.config));
    add(Kind::Yaml, boards.iter().flat_map(toggle_gate::template_mistakes).collect());
    if is_read_whole && !code.is_empty() && !project.is_cfg_only() {
        add(Kind::Unused, lifetime::unused(all[0], &code));
        add(Kind::Undefined, lifetime::absent_only_in_rust(&all, &code));
    }
    if is_sound {
        if project.mix.overlays.is_empty() {
            add(Kind::Unshared, Resolved::needless_sharing(&all));
            add(Kind::Combination, combinations(space));
            add(Kind::Yaml, wrong_picks(project));
            add(Kind::DefaultMisfit, default_misfits(project));
        }
        let builds = all.iter().filter(|_| project.describes_builds());
        add(
            Kind::Yaml,
            builds.filter_map(|resolved| Some(*CargoBuild::of(resolved).err()?)).collect(),
        );
        if project.sets_dependencies() {
            add(Kind::Yaml, project.libraries().mistakes(&all));
            for library in &project.libraries().with_toggles {
                add(Kind::InvalidGate, libraries::gates(library, &all));
            }
            let warning = Diagnostic::warning(
                "cargo cannot list the dependencies, so their options are not checked",
            );
            let is_unchecked = project.libraries().is_unknown() && project.workspace().is_some();
            add(
                Kind::Unchecked,
                Vec::from_iter(is_unchecked.then(|| warning.help("run `cargo fetch`"))),
            );
        }
        // A private overlay is no reason for a tracked file to change.
        if !code.is_empty() && project.config.private_overlays().next().is_none() {
            let plan =
                Plan::new(project, &project.boards().iter().flatten().collect::<Vec<_>>(), false)?;
            add(Kind::UnwantedFeature, plan.unwanted.clone());
            let counts = plan.is_in_use() && plan.mistakes.is_empty();
            let stale = plan.changes.iter().filter(|_| counts);
            add(
                Kind::Manifest,
                stale.map(|it| it.as_error()).chain(plan.mistakes.clone()).collect(),
            );
        }
    }
    // With one mix alone, it is no surprise that a gate is off.
    let is_whole = is_sound && project.mix.overlays.is_empty();
    found.extend(trace.iter().flat_map(|trace| gates::check(trace, space, is_whole)));
    Ok((found, trace.filter(|_| !code.is_empty()).map(|trace| coverage(space, &trace))))
}

/// Makes one finding of a mistake that shows in several characterizations.
fn merge(found: Vec<(Kind, Diagnostic)>) -> Vec<Finding> {
    let (mut findings, mut indices) = (Vec::<Finding>::new(), HashMap::new());
    for (kind, diagnostic) in found {
        let key = (diagnostic.place.clone(), diagnostic.message.clone());
        let index = *indices.entry(key).or_insert(findings.len());
        match findings.get_mut(index) {
            Some(first) => first.others.extend(diagnostic.characterization),
            None => findings.push(Finding { kind, diagnostic, others: Vec::new() }),
        }
    }
    for Finding { diagnostic, others, .. } in &mut findings {
        if let Some(first) = &diagnostic.characterization {
            let labels = without_repeats([std::slice::from_ref(first), others].concat());
            *others = labels.into_iter().skip_while(|label| label == first).collect();
        }
    }
    findings
}

fn to_json(Finding { kind, diagnostic, others }: &Finding) -> serde_json::Value {
    let place = diagnostic.place.as_ref();
    json!({
        "kind": kind.name(),
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "help": diagnostic.help,
        "file": place.map(|place| &place.file),
        "line": place.map(|place| place.line),
        "column": place.map(|place| place.column),
        "toggle": diagnostic.toggle,
        "characterizations": diagnostic.characterization.iter().chain(others).collect::<Vec<_>>(),
        "inherited_from": diagnostic.inherited_from,
    })
}
