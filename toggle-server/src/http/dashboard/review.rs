//! Says what a change will reach, and makes it once that is confirmed.

use axum::response::Response;
use maud::{Markup, html};

use super::{layout, troubles, words};
use crate::domain::{
    self, Environment, Order, Place, Plan, Refusal, Skipped, Slot, Target, Toggle,
};
use crate::http::app::State;
use crate::http::auth::Writer;
use crate::http::input::{Fields, Form, unit_id};
use crate::http::reply::Result;
use crate::service::Reach;

const FIELDS: [&str; 7] = ["toggle", "env", "unit", "state", "value", "percent", "days"];

/// Gives the boards that were left out, and the revision that the setting had.
fn decide(plan: &mut Plan, form: &Fields) -> domain::Result<(Vec<Skipped>, i64)> {
    let (fleet, state) = (plan.fleet, form.text("state"));
    let (toggle, scope) = (
        fleet.toggle(form.text("toggle"))?,
        fleet.scope(form.text("env"), form.get("unit").filter(|it| !it.is_empty()))?,
    );
    let mut target = Target::parse(&match state {
        "AB" => format!("AB:{}", form.text("percent")),
        "ROLL" => format!("ROLL:{}", form.text("days")),
        "" => "ON".to_owned(),
        other => other.to_owned(),
    })?;
    if toggle.id.is_none() && form.text("value") == "false" {
        if target != Target::On {
            return Err(Refusal::Invalid(
                "this toggle can be switched on for a share, but off only for all".to_owned(),
            ));
        }
        target = Target::Off;
    }
    let skipped = plan.switch(
        scope,
        Order { toggle, target, value: form.get("value").filter(|_| toggle.id.is_some()) },
    )?;
    Ok((skipped, fleet.slots.get(&scope.place(toggle)).map_or(0, |slot| slot.revision)))
}

pub async fn review(app: State, login: Writer, Form(form): Form) -> Result<Markup> {
    unit_id(form.text("unit"))?;
    let drafted = app.service.blocking(move |service| {
        let fleet = service.fleet();
        let mut plan = Plan::new(&fleet, &login.username, jiff::Timestamp::now());
        let (skipped, seen) = decide(&mut plan, &form)?;
        let slots = plan.slots();
        Ok((effects(&plan, &slots, &skipped)?, slots, form, seen))
    });
    let (effects, slots, form, seen) = drafted.await?;
    let Reach { known, now, in_the_end } = app.service.reach(slots).await?;
    Ok(html! {
        form.confirm #confirmation hx-post="/ui/switch" {
            @for name in FIELDS { @if let Some(value) = form.get(name) { input type="hidden" name=(name) value=(value); } }
            input type="hidden" name="seen" value=(seen);
            p #reach tabindex="-1" autofocus {
                strong { "This reaches " (words::units(now)) } " of " (words::units(known)) " known"
                @if in_the_end != now { ", and " (words::units(in_the_end)) " by the end" } "."
            }
            (effects)
            button.primary #confirm { "Confirm" }
        }
    })
}

/// What each environment gets before and after.
fn effects(plan: &Plan, slots: &[(Place, Slot)], skipped: &[Skipped]) -> domain::Result<Markup> {
    const MOST: usize = 12;
    let (fleet, now, (place, slot)) = (plan.fleet, plan.now, &slots[0]);
    let (toggle, unit) = (fleet.toggle(&place.toggle)?, &*place.unit);
    let say = |environment: &Environment, toggle: &Toggle| match unit {
        "" => words::from_bucket(environment, toggle, 1, now),
        unit => words::given(environment, toggle, &environment.answer(toggle, unit, now).given),
    };
    let schedule = slot.setting.as_ref().and_then(|setting| {
        Some(words::share(setting.phase(now), setting.on_at()).split_once(", ")?.1.to_owned())
    });
    let previews = fleet.preview(slots);
    let lines = previews.iter().map(|(before, after)| {
        let layer = place.heir().filter(|_| after.is_characterization).unwrap_or(place.layer);
        let is_masked = after.setting(toggle).0.is_some_and(|top| top < layer);
        // Settings that it inherits, and that this one makes room for.
        let others = before.left_out(unit).into_keys().filter(|it| it.0 != toggle.name);
        let others = others.filter(|it| toggle.id.is_some() && !after.left_out(unit).contains_key(it));
        html! {
            (words::scope(&after.name, unit)) ": " (say(before, toggle)) " → " strong { (say(after, toggle)) }
            @if is_masked { small { "a setting of a higher layer comes first" } }
            @else if let Some(schedule) = schedule.as_ref().filter(|_| after.phase(toggle, now).is_partial()) { small { (schedule) } }
            @for other in others.filter_map(|it| fleet.toggles.get(it.0)) {
                small.expired { "and so " (other.name) ": " (say(before, other)) " → " (say(after, other)) }
            }
        }
    });
    Ok(html! {
        (layout::short_list(MOST, lines))
        @if !skipped.is_empty() {
            .expired { (layout::short_list(MOST, skipped.iter().map(|it| html! { (words::scope(&it.environment, &it.unit)) " is left out: " (it.reason) }))) }
        }
        @if unit.is_empty() { (troubles::own_settings(previews.iter().map(|preview| preview.0), toggle)) }
    })
}

pub async fn switch(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let message = format!(
        "{} is changed for {}.",
        form.text("toggle"),
        words::scope(form.text("env"), unit_id(form.text("unit"))?)
    );
    let seen = form.number("seen", 0)?;
    let switched = app.service.change(&login.username, move |plan| {
        if decide(plan, &form)?.1 == seen {
            Ok(())
        } else {
            Err(Refusal::Conflict("someone has changed this meanwhile; review it again".to_owned()))
        }
    });
    Ok(switched.await.map(|()| layout::done(&message))?)
}
