//! What a person should know before deciding: conflicts, and what does not follow a setting.

use maud::{Markup, html};

use super::{layout, words};
use crate::domain::{Conflict, Environment, Fleet, Toggle};

/// Past this many, the API lists them.
const MOST: usize = 10;

pub fn conflicts(conflicts: &[Conflict]) -> Markup {
    html! {
        @if !conflicts.is_empty() {
            .warning.conflicts {
                "These settings break the YAML's rules together, and are served all the same:"
                (layout::short_list(MOST, conflicts.iter().map(|conflict| html! {
                    (words::scope(&conflict.environment, &conflict.unit)) ": " (conflict.mistake)
                })))
            }
        }
    }
}

/// What holds for the whole server.
pub fn of_the_server(fleet: &Fleet) -> Markup {
    html! {
        @if fleet.is_behind() {
            p.warning { "Another server has other YAML in service, so this one takes no changes. " a href="/admin#yaml" { "Read it again" } }
        }
        @if !fleet.stranded.is_empty() {
            p.warning { "The YAML has no place for some stored settings, so they are not served. " a href="/admin#yaml" { "See them" } }
        }
    }
}

/// The units in these environments whose own setting comes before any other.
pub fn own_settings<'a>(
    environments: impl IntoIterator<Item = &'a Environment>,
    toggle: &'a Toggle,
) -> Markup {
    let units = environments.into_iter().flat_map(|environment| {
        environment
            .units_with_own(&toggle.name)
            .map(move |unit| (&environment.name, unit, environment))
    });
    let mut units: Vec<_> = units.collect();
    units.sort_by_key(|unit| (unit.0, unit.1));
    let now = crate::domain::Time::now();
    html! {
        @if !units.is_empty() {
            .warning.own {
                "A unit's own setting comes first, whatever is set for its board:"
                (layout::short_list(MOST, units.iter().map(|(board, unit, environment)| html! {
                    a href=(layout::url("/unit", &[("env", board), ("id", unit)])) { (words::scope(board, unit)) }
                    ": " (words::given(environment, toggle, &environment.answer(toggle, unit, now).given))
                })))
            }
        }
    }
}

/// For a cell: how many units have their own setting.
pub fn count_own<'a>(
    environments: impl IntoIterator<Item = &'a Environment>,
    toggle: &Toggle,
) -> Markup {
    let count: usize = environments
        .into_iter()
        .map(|environment| environment.units_with_own(&toggle.name).count())
        .sum();
    html! { @if count > 0 { small.own { "own setting on " (words::units(count as u64)) } } }
}

/// For a cell: why a board, or a unit on it, does not get what it inherits.
pub fn left_out(environment: &Environment, toggle: &Toggle, unit: &str) -> Markup {
    html! {
        @for (layer, served) in environment.layers(toggle, unit, &[]).filter(|layer| layer.0.is_inherited()) {
            @let what = words::inherited(layer);
            @if let Some(why) = &served.left_out { small.expired { "left out of " (what) ": " (why) } }
            @else if served.slot.is_legacy { small { "keeps what it had, until " (what) " is changed" } }
        }
    }
}
