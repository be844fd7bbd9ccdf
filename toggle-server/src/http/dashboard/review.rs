//! Says what a change will reach, and makes it once that is confirmed.

use axum::response::Response;
use maud::{Markup, html};

use super::{layout, words};
use crate::domain::{self, Change, Layer, Order, Place, Plan, Refusal, Skipped, Slot, Target};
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
        let slots = Vec::from_iter(plan.changes.iter().filter_map(|change| match change {
            Change::PutSlot(place, slot) => Some((place.clone(), slot.clone())),
            _ => None,
        }));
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
    let mut lines = Vec::new();
    for slots in slots.chunk_by(|a, b| a.0.environment == b.0.environment) {
        let (place, slot) = &slots[0];
        let Ok(environment) = plan.fleet.environment(&place.environment) else { continue };
        let toggle = plan.fleet.toggle(&place.toggle)?;
        let draft =
            slots.iter().map(|(place, slot)| Ok((place.clone(), environment.serve(toggle, slot)?)));
        let draft = draft.collect::<domain::Result<Vec<_>>>()?;
        let say = |draft| {
            let in_bucket = |bucket: u8| {
                let bucket = Some(bucket).filter(|_| place.layer != Layer::Unit);
                words::given(
                    environment,
                    toggle,
                    &environment.answer_with(toggle, &place.unit, bucket, plan.now, draft).given,
                )
            };
            let first = in_bucket(1);
            match (2..=100).find(|&bucket| in_bucket(bucket) != first) {
                Some(bucket) => format!("{first} for {}%, others {}", bucket - 1, in_bucket(100)),
                None => first,
            }
        };
        let share = slot
            .setting
            .as_ref()
            .map(|it| (it.phase(plan.now), it.on_at()))
            .filter(|it| !matches!(it.0, domain::Phase::Split { .. }));
        let schedule = share
            .and_then(|(phase, end)| Some(words::share(phase, end).split_once(", ")?.1.to_owned()));
        let is_masked = environment.setting(toggle).0.is_some_and(|top| top < place.layer);
        lines.push(html! {
            (words::scope(&place.environment, &place.unit)) ": " (say(&[])) " → " strong { (say(&draft)) }
            @if is_masked { small { "its own setting comes first" } } @else if let Some(schedule) = schedule { small { (schedule) } }
        });
    }
    Ok(html! {
        ul {
            @for line in lines.iter().take(MOST) { li { (line) } }
            @if lines.len() > MOST { li { "and " (lines.len() - MOST) " more" } }
            @for it in skipped.iter().take(MOST) { li.expired { (it.environment) " is left out: " (it.reason) } }
            @if skipped.len() > MOST { li.expired { "and " (skipped.len() - MOST) " more are left out" } }
        }
    })
}

pub async fn switch(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let message = format!(
        "{} is changed for {}.",
        form.text("toggle"),
        words::scope(form.text("env"), unit_id(form.text("unit"))?)
    );
    let seen = form.number("seen", 0)?;
    let switched =
        app.service.change(&login.username, move |plan| match decide(plan, &form)?.1 == seen {
            true => Ok(()),
            false => Err(Refusal::Conflict(
                "someone has changed this meanwhile; review it again".to_owned(),
            )),
        });
    Ok(switched.await.map(|()| layout::done(&message))?)
}
