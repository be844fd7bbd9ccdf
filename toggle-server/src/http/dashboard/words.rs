//! Values, settings and their reasons, as an operator would say them.

use maud::{Markup, html};

use crate::domain::{EVERY_BOARD, Environment, Fleet, Given, Layer, Phase, Time, Toggle, Variable};

pub fn scope(environment: &str, unit: &str) -> String {
    match (environment, unit) {
        (EVERY_BOARD, _) => "every board".to_owned(),
        (_, "") => environment.to_owned(),
        _ => format!("{unit} on {environment}"),
    }
}

pub fn value(variable: Variable, value: &toggle_model::Value) -> String {
    match variable.choice(value) {
        _ if variable.is_bool() => if value.is_on() { "On" } else { "Off" }.to_owned(),
        Some(name) => name.to_owned(),
        None => value.to_string(),
    }
}

pub fn given(environment: &Environment, toggle: &Toggle, given: &Given) -> String {
    match environment.variable(toggle).zip(given.value.as_ref()) {
        Some((variable, it)) => value(variable, it),
        None => if given.is_on { "On" } else { "Off" }.to_owned(),
    }
}

pub fn source(layer: Option<Layer>, toggle: &Toggle) -> &'static str {
    match layer {
        Some(Layer::Unit) => "set for this unit",
        Some(Layer::Environment) => "set here",
        Some(Layer::Fleet) => "set for every board",
        Some(Layer::Production) => "follows production",
        None if toggle.id.is_some() => "from the YAML",
        None => "never set",
    }
}

pub fn inherited(layer: Layer) -> &'static str {
    if layer == Layer::Fleet { "the setting for every board" } else { "production's setting" }
}

pub fn moment(time: Time) -> String {
    time.local().strftime("%b %-d, %H:%M").to_string()
}

pub fn share(phase: Phase, end: Time) -> String {
    match phase {
        Phase::Off | Phase::On => String::new(),
        Phase::Split { percent } => format!("for {percent}%"),
        Phase::Rolling { percent, .. } => format!("for {percent}%, all by {}", moment(end)),
        Phase::Paused { percent, until } => format!("for {percent}%, paused to {}", moment(until)),
    }
}

/// What the units from a bucket on get. Shares of several layers may give them different values.
pub fn from_bucket(environment: &Environment, toggle: &Toggle, first: u8, now: Time) -> String {
    let in_bucket =
        |bucket| given(environment, toggle, &environment.answer_in(toggle, bucket, now).given);
    // Only the shares' edges can differ, and a page may have many cells.
    let shares = environment.layers(toggle, "", &[]).filter_map(|(_, served)| served.setting());
    let of_yaml = environment.variable(toggle).and_then(Variable::rollout);
    let mut ends: Vec<u8> =
        shares.map(|share| share.phase(now).percent()).chain(of_yaml).chain([100]).collect();
    ends.retain(|&end| end >= first.min(100));
    ends.sort_unstable();
    let mut runs: Vec<(String, u8)> =
        ends.into_iter().rev().map(|end| (in_bucket(end), end)).collect();
    runs.dedup_by(|lower, higher| lower.0 == higher.0);
    let (mut text, mut start) = (String::new(), first);
    for (value, end) in runs.into_iter().rev() {
        text += &match (end, text.is_empty()) {
            (100, true) => value,
            (100, false) if first == 1 => format!("others {value}"),
            (100, false) => format!("the rest {value}"),
            _ => format!("{value} for {}%, ", end + 1 - start),
        };
        start = end + 1;
    }
    text
}

/// What the units of an environment get, and why.
pub fn summary(environment: &Environment, toggle: &Toggle, now: Time) -> Markup {
    let (layer, setting) = environment.setting(toggle);
    let phase = setting.phase(now);
    let in_bucket = |bucket| environment.answer_in(toggle, bucket, now).given.into_owned();
    let (first, rest) =
        (in_bucket(phase.percent().clamp(1, 100)), in_bucket(phase.percent().min(100) + 1));
    let first = if phase.is_partial() { &first } else { &rest };
    html! {
        span.value.set[layer.is_some()] { (given(environment, toggle, first)) }
        @if phase.is_partial() && phase.percent() > 0 {
            " " span.share { (share(phase, setting.on_at())) }
            progress max="100" value=(phase.percent()) {}
            small { "others " @if phase.percent() < 100 { (from_bucket(environment, toggle, phase.percent() + 1, now)) } @else { (given(environment, toggle, &rest)) } }
        }
        small { (source(layer, toggle)) }
    }
}

/// What is set for every board.
pub fn for_every_board(fleet: &Fleet, toggle: &Toggle, now: Time) -> Markup {
    let setting = fleet
        .slots
        .get(&crate::domain::Scope::EveryBoard.place(toggle))
        .and_then(|slot| slot.setting.as_ref());
    let variable = fleet.boards().next().and_then(|board| board.variable(toggle));
    let named = |text: &str| Some(variable?.choice(&variable?.parse(text).ok()?)?.to_owned());
    let off = variable.map_or("Off".to_owned(), |variable| value(variable, &variable.off_value()));
    html! {
        @if let Some(setting) = setting {
            @let phase = setting.phase(now);
            span.value.set {
                @match setting.value.as_deref() {
                    _ if phase == Phase::Off => (off),
                    None | Some("true") => "On",
                    Some("false") => "Off",
                    Some(text) => (named(text).unwrap_or_else(|| text.to_owned())),
                }
            }
            " " span.share { (share(phase, setting.on_at())) }
        } @else { span.value { "–" } small { "not set" } }
    }
}

pub fn declaration<'a>(fleet: &'a Fleet, toggle: &Toggle) -> Option<&'a toggle_model::Declaration> {
    Some(fleet.catalog.as_ref()?.declaration(toggle.id?))
}

pub fn expiry(fleet: &Fleet, toggle: &Toggle, now: Time) -> Markup {
    html! {
        @if let Some(date) = declaration(fleet, toggle).and_then(|declared| declared.lifetime.expires.as_ref()) {
            @if *date < now.date().to_string() { small.expired { "expired " (date) } } @else { small { "expires " (date) } }
        }
    }
}

/// `1 unit` or `12,345 units`.
pub fn units(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    format!("{} unit{}", groups.collect::<Vec<_>>().join(","), if count == 1 { "" } else { "s" })
}

/// Boards first.
pub fn environments(fleet: &Fleet) -> Vec<&Environment> {
    fleet
        .boards()
        .chain(fleet.environments.values().filter(|environment| !environment.is_characterization))
        .collect()
}
