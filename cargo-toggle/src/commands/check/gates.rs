//! What the gates would say in a build of each board, and gates that are never on.

use std::collections::HashMap;

use toggle_gate::Remark;
use toggle_model::{Diagnostic, Resolved, Severity};

use super::kind::Kind;
use crate::expand::{Finding, Found, Spot, Trace};
use crate::mixes::{Choice, Mixes, Space};
use crate::output::report;

const AS_CFG: &str = "give the option `FEATURES: [name]`, write `#[cfg(feature = \"name\")]`, and run `cargo toggle sync`";

/// In the order of the files. `is_sound` says that every value of every board is right.
pub fn check(trace: &Trace, space: &Space, is_sound: bool) -> Vec<(Kind, Diagnostic)> {
    let valid = space.valid();
    let (tried, refused) =
        (valid.minus(&space.untried()), space.boards_where(|board| !valid.has_board(board)));
    let (mut groups, mut indices) = (Vec::<((&Spot, &Finding), Mixes)>::new(), HashMap::new());
    for found in trace.found.iter().filter(|found| counts(found)) {
        let mixes = match found.finding {
            Finding::Refusal => found.reach.mixes.on(&refused),
            _ => found.reach.mixes.and(&tried),
        };
        let key = (&found.spot, &found.finding);
        let index = *indices.entry(key).or_insert(groups.len());
        groups.resize(groups.len().max(index + 1), (key, Mixes::default()));
        groups[index].1 = groups[index].1.or(&mixes);
    }
    groups.retain(|(_, mixes)| !mixes.is_empty());
    groups.sort_by_cached_key(|((spot, finding), mixes)| {
        (spot.file, spot.bytes.start, rank(finding), mixes.boards().minimum())
    });
    // One gate may be misplaced in several ways.
    groups.dedup_by(|((spot, finding), _), ((earlier_spot, earlier), _)| {
        spot == earlier_spot
            && kind(finding) == Kind::MisplacedGate
            && kind(earlier) == Kind::MisplacedGate
    });

    let mut found = Vec::new();
    for ((spot, finding), mixes) in groups {
        let mut examples = space.examples(&mixes);
        if matches!(finding, Finding::Remark(remark) if remark.leaves_a_name()) {
            // After an error in the YAML, a missing value says nothing new.
            examples.retain(|choice| !space.values(choice).0.is_broken);
        }
        let Some(first) = examples.first() else { continue };
        let mut diagnostic = describe(finding, &space.values(first).0, trace).at(trace.place(spot));
        let is_of_some = matches!(finding, Finding::Missing(..) | Finding::Refusal)
            || matches!(finding, Finding::Remark(remark) if remark.is_error())
            || (diagnostic.is_error() && mixes != tried);
        let mut kind = kind(finding);
        if diagnostic.is_error() && needs_two_overlays(space, first) {
            diagnostic.severity = Severity::Warning;
            kind = if kind == Kind::MissingName { kind } else { Kind::Combination };
        }
        let labels = examples.iter().map(|choice| Some(space.label(choice)));
        let labels: Vec<Option<String>> = if is_of_some { labels.collect() } else { vec![None] };
        found.extend(labels.into_iter().map(|characterization| {
            (spot, kind, Diagnostic { characterization, ..diagnostic.clone() })
        }));
    }
    let never_on = trace.conditions.iter().filter(|(_, asked)| is_sound && !asked.is_ever_on);
    found.extend(
        never_on.filter_map(|(spot, _)| Some((spot, Kind::NeverOn, never_on_at(trace, spot)?))),
    );
    for (spot, asked) in &trace.conditions {
        let warning = Diagnostic::warning(
            "C's `#if` decides this otherwise, since a name in it is undefined there",
        )
        .at(trace.place(spot))
        .help("replace `UNDEFINED` by `OPTIONAL: true`, and that value by `NONE`");
        found.extend(space.examples(&asked.unlike_c).iter().map(|choice| {
            (
                spot,
                Kind::Undefined,
                Diagnostic { characterization: Some(space.label(choice)), ..warning.clone() },
            )
        }));
    }
    found.sort_by_key(|(spot, ..)| (spot.file, spot.bytes.start));
    found.into_iter().map(|(_, kind, diagnostic)| (kind, diagnostic)).collect()
}

/// A mistake that needs two overlays outside groups is advice, since nobody need ever build that.
pub fn needs_two_overlays(space: &Space, choice: &Choice) -> bool {
    space.free_in(choice).count() > 1
}

/// Code that may not be compiled gives no error that depends on a board or on where it stands.
fn counts(Found { finding, reach, .. }: &Found) -> bool {
    match finding {
        Finding::Remark(_) | Finding::Orphan(_) | Finding::OnFileModule(_) => reach.doubt.is_none(),
        Finding::HiddenModule | Finding::Refusal | Finding::Missing(..) => true,
        Finding::Unreadable(_) | Finding::Below(..) | Finding::InApp | Finding::Uncovered(_) => {
            true
        }
    }
}

fn kind(finding: &Finding) -> Kind {
    match finding {
        Finding::Remark(Remark::Preceded(_) | Remark::MayBePreceded)
        | Finding::Below(..)
        | Finding::InApp => Kind::MisplacedGate,
        Finding::Remark(Remark::Deprecated(_)) => Kind::Deprecated,
        Finding::Remark(_)
        | Finding::Unreadable(_)
        | Finding::Orphan(_)
        | Finding::OnFileModule(_) => Kind::InvalidGate,
        Finding::HiddenModule => Kind::HiddenModule,
        Finding::Refusal => Kind::NoValidMix,
        Finding::Missing(..) => Kind::MissingName,
        Finding::Uncovered(_) => Kind::UncoveredSymbol,
    }
}

/// Of several findings at one place, errors come first and the vaguest last.
fn rank(finding: &Finding) -> u8 {
    match finding {
        Finding::Remark(Remark::MayBePreceded) => 2,
        Finding::Remark(remark) if remark.is_error() => 0,
        _ => 1,
    }
}

fn describe(finding: &Finding, board: &Resolved, trace: &Trace) -> Diagnostic {
    let config = &board.config;
    match finding {
        Finding::Remark(remark) | Finding::Unreadable(remark) => {
            let (message, help) = remark.describe(config, board.name());
            let severity = if remark.is_error() { Severity::Error } else { Severity::Warning };
            let toggle = match remark {
                Remark::Absent(id, _)
                | Remark::Deprecated(id)
                | Remark::OutOfStep([_, (id, _)]) => Some(config.toggles[*id].name.clone()),
                _ => None,
            };
            Diagnostic { severity, help, toggle, ..Diagnostic::error(message) }
        }
        Finding::Orphan(gate) => Diagnostic::error(format!(
            "no `#[toggle]` is around this `#[{gate}]`"
        ))
        .help("only an item can carry a gate by itself, so put `#[toggle]` on the item around it"),
        Finding::Refusal => Diagnostic::error(
            "this `compile_error!` helps to refuse every mix of the board",
        )
        .help("turn on what it asks for in the board's feature, or declare that as an overlay"),
        Finding::Missing(name, definitions) => {
            let mut places: Vec<String> =
                definitions.iter().map(|spot| trace.place(spot).to_string()).collect();
            places.dedup();
            let off = match places.len() {
                0 => "no crate or item of that name is on".to_owned(),
                1 => format!("its definition at {} is off", places[0]),
                _ => format!("its definitions at {} are off", report::list(&places)),
            };
            let overlays =
                board.overlays.iter().map(|&id| format!(" --overlay {}", config.entry(id).name));
            let command = format!(
                "cargo toggle with {}{} -- check",
                board.name(),
                overlays.collect::<String>()
            );
            let command = if config.sources.is_library { "cargo check" } else { &command };
            Diagnostic::error(format!("this code is compiled, but `{name}` is not there"))
                .help(format!("{off}; `{command}` shows the error"))
        }
        Finding::OnFileModule(gate) => {
            Diagnostic::error(format!("rustc takes no `#[{gate}]` on or around `mod file;`"))
                .help(AS_CFG)
        }
        Finding::HiddenModule => {
            Diagnostic::warning("rustfmt does not follow a module into `toggle_if!`").help(AS_CFG)
        }
        Finding::Below(gate, above) => {
            Diagnostic::warning(format!("`#[{gate}]` stands below `#[{above}]`"))
                .help(format!("move it above, or `#[{above}]` acts even where the gate is off"))
        }
        Finding::InApp => {
            Diagnostic::warning("`#[app]` sees this task or resource before its gate does")
                .help("put `#[toggle]` above `#[app]`")
        }
        Finding::Uncovered(id) => {
            let name = &config.toggles[*id].name;
            Diagnostic::warning(format!("no `#[toggle]` covers this use of `{name}`"))
                .toggle(name)
                .help("put `#[toggle]` on the item around it; a symbol needs no import")
        }
    }
}

fn never_on_at(trace: &Trace, condition: &Spot) -> Option<Diagnostic> {
    let after = &trace.source(condition).text[condition.bytes.end..];
    let code = after.trim_start_matches([' ', '\t', '\r', '\n', ')', ']', '{']);
    // Rejecting every board but the known ones is what a `compile_error!` is gated for.
    (!code.starts_with("compile_error!")).then(|| {
        Diagnostic::warning("this gate is on in no characterization")
            .at(trace.place(condition))
            .help("no build compiles its code; turn it on in one, or delete the code")
    })
}
