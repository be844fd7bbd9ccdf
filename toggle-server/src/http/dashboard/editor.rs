//! The panel in which one setting is changed.

use maud::{Markup, html};

use super::{troubles, words};
use crate::domain::{Environment, Layer, Phase, Role, Scope, Time, Toggle, Variable};
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::input::{Fields, unit_id};
use crate::http::reply::{Error, Result};

pub async fn panel(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (fleet, now, unit) = (app.service.fleet(), Time::now(), unit_id(query.text("unit"))?);
    let (toggle, scope) = (
        fleet.toggle(query.text("toggle"))?,
        fleet.scope(query.text("env"), Some(unit).filter(|it| !it.is_empty()))?,
    );
    let (place, is_for_all) = (scope.place(toggle), matches!(scope, Scope::EveryBoard));
    let environment = match scope {
        Scope::Unit(environment, _) | Scope::Environment(environment) => environment,
        Scope::EveryBoard => {
            fleet.boards().next().ok_or_else(|| Error::invalid("the YAML has no boards"))?
        }
    };
    let own = fleet.slots.get(&place).and_then(|slot| slot.setting.as_ref());
    let phase = own.map(|setting| setting.phase(now));
    let can_revert =
        fleet.slots.get(&place).is_some_and(|slot| own.is_some() || slot.cleared.is_some());
    let mut conflicts: Vec<_> =
        fleet.reached_from(&place).flat_map(|it| fleet.conflicts_in(it, now)).collect();
    conflicts.retain(|conflict| conflict.mistake.contains(&toggle.name));
    let hidden = html! {
        input type="hidden" name="toggle" value=(toggle.name);
        input type="hidden" name="env" value=(place.environment);
        input type="hidden" name="unit" value=(unit);
    };
    let action = |state: &str, label: &str| html! { button name="state" value=(state) { (label) } };
    Ok(html! {
        h2 #panel-title { (toggle.name) " " small { "for " (words::scope(&place.environment, unit)) } }
        @if let Some(declared) = words::declaration(&fleet, toggle) { p { (declared.brief) } }
        dl {
            dt { "Now" }
            dd {
                @if is_for_all { (words::for_every_board(&fleet, toggle, now)) }
                @else if unit.is_empty() { (words::summary(environment, toggle, now)) }
                @else {
                    @let answer = environment.answer(toggle, unit, now);
                    (words::given(environment, toggle, &answer.given)) small { (words::source(answer.layer, toggle)) }
                }
            }
            @if let Some(variable) = environment.variable(toggle) { (facts(variable, is_for_all.then_some(&environment.name))) }
            @if let Some(why) = fleet.stranded.get(&place) { dt { "Not served" } dd.expired { (why) } }
        }
        @if !is_for_all { (troubles::left_out(environment, toggle, unit)) }
        @if unit.is_empty() { (troubles::own_settings(fleet.reached_from(&place), toggle)) }
        (troubles::conflicts(&conflicts))
        @if login.role != Role::ReadOnly {
            form.stack #change hx-post="/ui/review" hx-target="#review" {
                (hidden)
                (value_field(environment, toggle, unit, if is_for_all { own.and_then(|it| it.value.as_deref()) } else { None }, now))
                @if place.layer != Layer::Unit { (reach_fields(phase)) }
                button.primary { "Review the change" }
            }
            @if can_revert {
                form.bar #actions hx-post="/ui/review" hx-target="#review" {
                    (hidden)
                    @if let Some(Phase::Rolling { .. }) = phase { (action("PAUSE", "Pause for 48 h")) }
                    @if let Some(Phase::Paused { .. }) = phase { (action("RESUME", "Resume")) }
                    (action("REVERT", "Take back"))
                    @if own.is_some() { (action("DEFAULT", "Clear")) }
                }
            }
            #review {}
        }
    })
}

/// `board` is named if others may differ.
fn facts(variable: Variable, board: Option<&String>) -> Markup {
    let (declared, constraints) =
        (variable.declaration(), variable.resolved.constraints(variable.id));
    let limits = constraints.into_iter().flat_map(|it| {
        let bounds = [("at least", &it.min), ("at most", &it.max)]
            .map(|(word, bound)| bound.as_ref().map(|bound| format!("{word} {bound}")));
        bounds.into_iter().chain([it.max_len.map(|len| format!("up to {len} bytes"))]).flatten()
    });
    let limits = declared.decl.ty().map(|ty| ty.name().to_owned()).into_iter().chain(limits);
    html! {
        dt { "Initial" } dd { (words::value(variable, &variable.initial())) @if let Some(board) = board { small { "on " (board) "; other boards may differ" } } }
        dt { "Limits" } dd { (limits.collect::<Vec<_>>().join(", ")) }
    }
}

/// A number has no switch: nothing sets it to zero unless zero is typed.
fn value_field(
    environment: &Environment,
    toggle: &Toggle,
    unit: &str,
    stored: Option<&str>,
    now: Time,
) -> Markup {
    let answer = match unit {
        "" => environment.answer_in(toggle, 1, now),
        unit => environment.answer(toggle, unit, now),
    };
    let current =
        stored.map(str::to_owned).or_else(|| answer.given.value.as_ref().map(Variable::write));
    let options = match environment.variable(toggle) {
        Some(variable) if !variable.is_bool() => variable
            .choices()
            .iter()
            .map(|(_, it)| (words::value(variable, it), Variable::write(it)))
            .collect::<Vec<_>>(),
        _ => [("On", "true"), ("Off", "false")]
            .map(|(label, value)| (label.to_owned(), value.to_owned()))
            .to_vec(),
    };
    let current = current.unwrap_or_else(|| answer.given.is_on.to_string());
    html! {
        label for="value" { "Value" }
        @if options.is_empty() { input #value name="value" value=(current) autocomplete="off" autofocus; }
        @else { select #value name="value" autofocus { @for (label, value) in options { option value=(value) selected[value == current] { (label) } } } }
    }
}

/// A share that is under way stays selected, so that a new value does not go to all by a slip.
fn reach_fields(phase: Option<Phase>) -> Markup {
    let (state, percent, days) = match phase {
        Some(Phase::Split { percent }) => ("AB", percent, 7),
        Some(Phase::Rolling { days, .. }) => ("ROLL", 10, days),
        Some(Phase::Paused { percent, .. }) => ("PAUSE", percent, 7),
        _ => ("ON", 10, 7),
    };
    let choice = |value: &str| html! { input type="radio" name="state" value=(value) checked[state == value]; };
    html! {
        fieldset {
            legend { "Reach" }
            @if state == "PAUSE" { label { (choice("PAUSE")) " The paused rollout, at " (percent) " %" } }
            label { (choice("ON")) " All units" }
            label { (choice("AB")) " A share of " input name="percent" type="number" min="0" max="100" value=(percent) aria-label="Percentage"; " %" }
            label { (choice("ROLL")) " A rollout over " input name="days" type="number" min="1" max="365" value=(days) aria-label="Days"; " days" }
        }
    }
}
