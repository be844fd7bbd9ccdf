//! One toggle in one environment, with its controls.

use maud::{Markup, html};
use serde_json::json;

use crate::domain::{Environment, Fleet, Phase, Role, Time, Toggle};

pub const HEADINGS: [&str; 3] = ["On", "Reach", "Change"];

/// The cells under [`HEADINGS`]. A change replaces them and leaves the rest of the row.
pub fn cells(environment: &Environment, toggle: &Toggle, role: Role, now: Time) -> Markup {
    let setting = environment.setting(toggle);
    let (phase, is_locked) = (setting.phase(now), role == Role::ReadOnly);
    let variable = environment.variable(toggle);
    let value = variable.filter(|it| !it.is_bool()).map(|variable| variable.shown(&setting));
    // A split or a rollout takes the value typed beside it.
    let value_field = value.is_some().then_some("previous [name=value]");
    let post =
        |state: &str| json!({ "env": environment.name, "toggle": toggle.name, "state": state });
    html! {
        td.controls colspan=(HEADINGS.len()) hx-target="this" hx-swap="outerHTML" {
            fieldset disabled[is_locked] {
                button.switch role="switch" aria-checked=(phase != Phase::Off) aria-label={ (toggle.name) " in " (environment.name) }
                    hx-post="/ui/switch" hx-vals=(post(if phase == Phase::Off { "ON" } else { "OFF" })) {}
                .reach {
                    span.state { (describe(phase, setting.on_at())) }
                    @if phase.is_partial() { progress max="100" value=(phase.percent()) {} }
                }
                .actions {
                    @if let Some(value) = value {
                        form.value hx-post="/ui/switch" hx-vals=(post("ON")) {
                            input name="value" value=(value) aria-label="Value";
                            button { "Set" }
                        }
                    }
                    form.split hx-post="/ui/switch" hx-include=[value_field] hx-vals=(post("AB")) {
                        input name="number" type="number" min="0" max="100" required placeholder="%" aria-label="Percentage";
                        button { "Split" }
                    }
                    @if phase == Phase::Off {
                        form.roll hx-post="/ui/switch" hx-include=[value_field] hx-vals=(post("ROLL")) {
                            input name="number" type="number" min="1" max="365" required placeholder="days" aria-label="Days";
                            button { "Roll out" }
                        }
                    }
                    @if let Phase::Rolling { .. } = phase {
                        button.pause hx-post="/ui/switch" hx-vals=(post("PAUSE")) { "Pause 48 h" }
                    }
                    @if phase.is_partial() {
                        button.all hx-post="/ui/switch" hx-vals=(post("ON")) { "On for all" }
                    }
                    @if variable.is_some() && environment.settings.contains_key(&toggle.name) {
                        button.reset hx-post="/ui/switch" hx-vals=(post("DEFAULT")) title="Follow the YAML again" { "Reset" }
                    }
                }
            }
        }
    }
}

fn describe(phase: Phase, end: Time) -> String {
    let day = |time: Time| time.local().strftime("%b %-d, %H:%M").to_string();
    match phase {
        Phase::Off => "Off".to_owned(),
        Phase::On => "On".to_owned(),
        Phase::Split { percent } => format!("A/B at {percent}%"),
        Phase::Rolling { percent, .. } => format!("{percent}%, all by {}", day(end)),
        Phase::Paused { percent, until } => format!("{percent}%, paused to {}", day(until)),
    }
}

pub fn declaration<'a>(fleet: &'a Fleet, toggle: &Toggle) -> Option<&'a toggle_model::Toggle> {
    Some(&fleet.catalog.as_ref()?.defaults.config.toggles[toggle.id?])
}

/// How long the server has known it, and its `EXPIRES`.
pub fn age(fleet: &Fleet, toggle: &Toggle, now: Time) -> Markup {
    let days = now.since(toggle.created).as_secs() / 86_400;
    html! {
        @match days { 0 => "new today", 1 => "1 day old", _ => { (days) " days old" } }
        @if let Some(date) = declaration(fleet, toggle).and_then(|declared| declared.expires.as_ref()) {
            @if *date < now.date().to_string() { small.expired { "expired " (date) } } @else { small { "expires " (date) } }
        }
    }
}
