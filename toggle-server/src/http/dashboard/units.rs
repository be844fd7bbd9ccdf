//! The units of a board, and one unit.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::{layout, troubles, words};
use crate::domain::{CheckIn, Time, Wanted};
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::fleet::concern;
use crate::http::input::{Fields, unit_id};
use crate::http::reply::{Error, Result};

const PAGE: usize = 100;

/// With more environments, they are a list to choose from.
const TABS: usize = 12;

fn status(check_in: &CheckIn, wanted: &Wanted) -> Markup {
    let skipped: Vec<_> = check_in.skipped().filter(|name| *name != "*").collect();
    let more = if skipped.len() < check_in.skipped().count() { ", and more differ" } else { "" };
    html! {
        @match check_in.revision {
            None => small { "does not report" },
            Some(_) if wanted.is_met_by(check_in) => span.good { "up to date" },
            Some(it) if it > wanted.most => span.expired { "has a revision that this server never gave" },
            Some(_) if skipped.contains(&"@too-large") => span.expired { "its buffer or flash is too small for its snapshot" },
            Some(it) if it < wanted.least => span.expired { "behind" },
            Some(_) if skipped.is_empty() => span.expired { "has values that were changed on the unit" },
            Some(_) => span.expired { "its firmware skipped " (skipped.join(", ")) (more) },
        }
    }
}

fn search_form(id: &str) -> Markup {
    html! {
        form.bar #find-unit action="/units/find" {
            input type="search" name="id" value=(id) required placeholder="A unit's id, on any board" aria-label="A unit's id, or its start";
            button { "Find" }
        }
    }
}

/// The units on any board whose ids start so.
pub async fn find(app: State, login: Reader, query: Fields) -> Result<Markup> {
    const MOST: usize = 50;
    let id = unit_id(query.text("id").trim())?.to_owned();
    let (names, start) =
        (app.service.fleet().environments.keys().cloned().collect::<Vec<_>>(), id.clone());
    let found = app.service.query(move |store| {
        let mut found = BTreeSet::new();
        for name in names {
            let ids = store.find_units(&name, &start, MOST + 1)?;
            found.extend(ids.into_iter().map(|id| (id, name.clone())));
        }
        Ok(found)
    });
    let mut found = found.await?;
    let fleet = app.service.fleet();
    let special =
        fleet.environments.values().filter(|environment| environment.has_own_settings(&id));
    found.extend(special.map(|it| (id.clone(), it.name.clone())));
    let content = html! {
        .bar { h1 { "Units that start with " (id) } (search_form(&id)) }
        ul #found {
            @for (id, board) in found.iter().take(MOST) {
                li { a href=(layout::url("/unit", &[("env", board), ("id", id)])) { (words::scope(board, id)) } }
            }
        }
        @if found.len() > MOST { p { "There are more; type more of the id." } }
        @if found.is_empty() {
            p.warning { "No unit of this id has called. To set something for it beforehand, open it on its board:" }
            form.bar #open-unit action="/unit" {
                input type="hidden" name="id" value=(id);
                select name="env" aria-label="Board" { @for it in words::environments(&fleet) { option { (it.name) } } }
                button { "Open" }
            }
        }
    };
    Ok(layout::page(&login, "Units", content))
}

pub async fn list(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let names: Vec<_> = words::environments(&app.service.fleet())
        .iter()
        .map(|environment| environment.name.clone())
        .collect();
    let Some(name) = query.get("env").or(names.first().map(String::as_str)) else {
        return Err(Error::invalid("there is no environment"));
    };
    let (name, concern) = concern(&app.service.fleet(), name, &query)?;
    let (feature, only_behind) = (query.text("feature"), query.is_true("behind"));
    let units = app
        .service
        .units(name.clone(), concern, only_behind, query.text("after").to_owned(), PAGE + 1)
        .await?;
    let link = |after| {
        layout::url(
            "/units",
            &[
                ("env", &name),
                ("feature", feature),
                ("behind", query.text("behind")),
                ("after", after),
            ],
        )
    };
    let content = html! {
        .bar {
            h1 { "Units of " (name) @if only_behind { " that are behind" } @if !feature.is_empty() { " on " (feature) } }
            (search_form(""))
        }
        @if names.len() <= TABS {
            p.tabs { @for other in &names { a href=(layout::url("/units", &[("env", other)])) aria-current=[(*other == name).then_some("page")] { (other) } " " } }
        } @else {
            form.bar #board action="/units" {
                select name="env" aria-label="Board" { @for other in &names { option selected[*other == name] { (other) } } }
                button { "Show" }
            }
        }
        div hx-get=(layout::url("/ui/arrival", &[("env", &name), ("feature", feature)])) hx-trigger="load" {}
        table.grid {
            thead { tr { th.name { "Unit" } th { "Last contact" } th { "Firmware" } th { "Settings" } } }
            tbody {
                @for unit in units.iter().take(PAGE) {
                    tr data-unit=(unit.id) {
                        th scope="row" { a href=(layout::url("/unit", &[("env", &name), ("id", &unit.id)])) { (unit.id) } }
                        td data-label="last contact" { (words::moment(unit.check_in.seen)) }
                        td data-label="firmware" { (unit.check_in.firmware.as_deref().unwrap_or("–")) }
                        td data-label="settings" { (status(&unit.check_in, &unit.wanted)) }
                    }
                }
            }
        }
        @if units.len() > PAGE { p.pager { a href=(link(&units[PAGE - 1].id)) { "Next" } } }
    };
    Ok(layout::page(&login, "Units", content))
}

pub async fn page(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (name, id) = (
        app.service.fleet().environment(query.text("env"))?.name.clone(),
        unit_id(query.text("id"))?,
    );
    if id.is_empty() {
        return Err(Error::invalid("name a unit"));
    }
    let (own_name, own_id) = (name.clone(), id.to_owned());
    let check_in = app.service.query(move |store| store.unit(&own_name, &own_id)).await?;
    let (fleet, now) = (app.service.fleet(), Time::now());
    let environment = fleet.environment(&name)?;
    let mut conflicts = fleet.conflicts_in(environment, now);
    conflicts.retain(|conflict| conflict.unit.is_empty() || conflict.unit == id);
    let content = html! {
        .bar { h1 { (id) } a.tag href=(layout::url("/units", &[("env", &name)])) { (name) } }
        @if let Some(it) = &check_in {
            p #contact {
                "Last contact " (words::moment(it.seen)) ", firmware " (it.firmware.as_deref().unwrap_or("unknown")) ", "
                (status(it, &fleet.wanted(environment, id, None, now))) "."
            }
        } @else { p.warning { "No unit of this id has called on " (name) ". Check its spelling and its board." } }
        (troubles::conflicts(&conflicts))
        table.grid {
            thead { tr { th.name { "Toggle" } th { "Gets" } th { "Has it arrived?" } } }
            tbody {
                @for toggle in fleet.listed().filter(|it| it.id.is_some() || environment.answer(it, id, now).layer.is_some()) {
                    @let answer = environment.answer(toggle, id, now);
                    tr data-toggle=(toggle.name) {
                        th scope="row" { a href=(layout::url("/toggle", &[("name", &toggle.name)])) { (toggle.name) } }
                        td data-label="gets" { (layout::edit_button(&toggle.name, &name, id, html! {
                            span.value.set[answer.layer.is_some()] { (words::given(environment, toggle, &answer.given)) }
                            small { (words::source(answer.layer, toggle).replace("here", &format!("for {name}"))) @if answer.is_shared { ", by its bucket" } }
                        })) (troubles::left_out(environment, toggle, id)) }
                        td data-label="arrived" { @if let Some(it) = check_in.as_ref().filter(|_| answer.revision > 0 && toggle.id.is_some()) { (status(it, &fleet.wanted(environment, id, Some(toggle), now))) } }
                    }
                }
            }
        }
    };
    Ok(layout::page(&login, id, content))
}
