//! The units of a board, and one unit.

use maud::{Markup, html};

use super::{layout, words};
use crate::domain::{CheckIn, Time};
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::fleet::concern;
use crate::http::input::{Fields, unit_id};
use crate::http::reply::{Error, Result};

const PAGE: usize = 100;

fn status(check_in: &CheckIn, wanted: i64) -> Markup {
    html! {
        @match check_in.revision {
            None => small { "does not report" },
            Some(revision) if revision >= wanted => span.good { "up to date" },
            Some(_) => span.expired { "behind" },
        }
    }
}

pub async fn list(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let names =
        Vec::from_iter(words::environments(&app.service.fleet()).iter().map(|it| it.name.clone()));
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
            form.bar #find-unit action="/unit" {
                input type="hidden" name="env" value=(name);
                input name="id" required placeholder="A unit's id" aria-label="A unit's id";
                button { "Open" }
            }
        }
        p.tabs { @for other in &names { a href=(layout::url("/units", &[("env", other)])) aria-current=[(*other == name).then_some("page")] { (other) } " " } }
        div hx-get=(layout::url("/ui/arrival", &[("env", &name), ("feature", feature)])) hx-trigger="load" {}
        table.grid {
            thead { tr { th.name { "Unit" } th { "Last contact" } th { "Firmware" } th { "Settings" } } }
            tbody {
                @for unit in units.iter().take(PAGE) {
                    tr data-unit=(unit.id) {
                        th scope="row" { a href=(layout::url("/unit", &[("env", &name), ("id", &unit.id)])) { (unit.id) } }
                        td data-label="last contact" { (words::moment(unit.check_in.seen)) }
                        td data-label="firmware" { (unit.check_in.firmware.as_deref().unwrap_or("–")) }
                        td data-label="settings" { (status(&unit.check_in, unit.wanted)) }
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
    let content = html! {
        .bar { h1 { (id) } a.tag href=(layout::url("/units", &[("env", &name)])) { (name) } }
        @if let Some(it) = &check_in {
            p #contact {
                "Last contact " (words::moment(it.seen)) ", firmware " (it.firmware.as_deref().unwrap_or("unknown")) ", "
                (status(it, fleet.revision(environment, id, None, now))) "."
            }
        } @else { p.warning { "No unit of this id has called on " (name) ". Check its spelling and its board." } }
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
                        })) }
                        td data-label="arrived" { @if let Some(it) = check_in.as_ref().filter(|_| answer.revision > 0 && toggle.id.is_some()) { (status(it, answer.revision)) } }
                    }
                }
            }
        }
    };
    Ok(layout::page(&login, id, content))
}
