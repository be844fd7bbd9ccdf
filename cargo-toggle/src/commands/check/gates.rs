//! What the gates would say in a build of each board, and gates that are never on.

use std::collections::HashMap;

use toggle_gate::Remark;
use toggle_model::{Diagnostic, Resolved, Severity};

use super::kind::Kind;
use crate::expand::{Boards, Finding, Found, Spot, Trace};

const AS_CFG: &str = "give the option `FEATURES: [name]`, write `#[cfg(feature = \"name\")]`, and run `cargo toggle sync`";

/// In the order of the files. `is_sound` says that every value of every board is right.
pub fn check(trace: &Trace, boards: &[Resolved], is_sound: bool) -> Vec<(Kind, Diagnostic)> {
    let mut groups: HashMap<(&Spot, &Finding), Boards> = HashMap::new();
    for found in &trace.found {
        let group = groups.entry((&found.spot, &found.finding)).or_default();
        group.grow(boards.len());
        group.extend(found.reach.boards.ones().filter(|&board| counts(found, &boards[board])));
    }
    let mut groups = groups.into_iter().filter(|(_, group)| !group.is_clear()).collect::<Vec<_>>();
    groups.sort_by_key(|((spot, finding), group)| {
        (spot.file, spot.bytes.start, rank(finding), group.minimum())
    });
    // One gate may be misplaced in several ways.
    groups.dedup_by(|((spot, finding), _), ((earlier_spot, earlier), _)| {
        spot == earlier_spot
            && kind(finding) == Kind::MisplacedGate
            && kind(earlier) == Kind::MisplacedGate
    });

    let mut found = Vec::new();
    for ((spot, finding), group) in groups {
        let named = group.ones().map(|board| &boards[board]).collect::<Vec<_>>();
        let diagnostic =
            describe(finding, &boards[group.minimum().unwrap_or(0)]).at(trace.place(spot));
        let is_general = !matches!(finding, Finding::Remark(remark) if remark.is_error())
            && (group.is_full() || !diagnostic.is_error());
        let on_board = |name: Option<&str>| Diagnostic {
            characterization: name.map(Into::into),
            ..diagnostic.clone()
        };
        if is_general {
            found.push((spot, kind(finding), on_board(None)))
        } else {
            found.extend(
                named.iter().map(|board| (spot, kind(finding), on_board(Some(&board.label())))),
            )
        }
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
        let on_board = |&board: &usize| Diagnostic {
            characterization: Some(boards[board].label()),
            ..warning.clone()
        };
        found.extend(asked.unlike_c.iter().map(|board| (spot, Kind::Undefined, on_board(board))));
    }
    found.sort_by_key(|(spot, ..)| (spot.file, spot.bytes.start));
    found.into_iter().map(|(_, kind, diagnostic)| (kind, diagnostic)).collect()
}

/// Code that may not be compiled gives no error that depends on a board or on where it stands.
fn counts(Found { finding, reach, .. }: &Found, board: &Resolved) -> bool {
    match finding {
        Finding::Remark(remark) if board.is_broken && remark.leaves_a_name() => false,
        Finding::Remark(_) | Finding::Orphan(_) | Finding::OnFileModule(_) => reach.doubt.is_none(),
        Finding::HiddenModule => true,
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

fn describe(finding: &Finding, board: &Resolved) -> Diagnostic {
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
