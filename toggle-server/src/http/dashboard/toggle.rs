//! One toggle: what each environment gets, and whether that has arrived.

use axum::response::IntoResponse;
use maud::{Markup, html};

use super::{chart, layout, words};
use crate::domain::{Role, Time};
use crate::http::app::State;
use crate::http::auth::{Reader, Writer};
use crate::http::fleet::concern;
use crate::http::input::{Fields, Form};
use crate::http::reply::Result;

const USAGE_DAYS: i32 = 30;

pub async fn page(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (now, name) = (Time::now(), query.text("name").to_owned());
    // The rest of the page needs no database.
    let usage = app
        .service
        .query(move |store| store.usage_of(&name, now.date(), USAGE_DAYS))
        .await
        .unwrap_or_default();
    let fleet = app.service.fleet();
    let toggle = fleet.toggle(query.text("name"))?;
    let content = html! {
        .bar {
            h1 { (toggle.name) }
            @if let Some(category) = toggle.category { span.tag { (category.name()) } }
            small.age { @match now.since(toggle.created).as_secs() / 86_400 { 0 => "new today", 1 => "1 day old", days => { (days) " days old" } } }
            (words::expiry(&fleet, toggle, now))
            @if toggle.id.is_none() && login.role != Role::ReadOnly { (layout::delete_button("/ui/toggles/delete", &toggle.name, "Delete", "this toggle")) }
        }
        @if let Some(declared) = words::declaration(&fleet, toggle) {
            p { (declared.brief) " " code { (declared.decl) } @if let Some(owner) = &declared.owner { " Owner: " (owner) } }
        }
        table.grid {
            thead { tr { th.name { "Environment" } th { "Gets" } th { "Rollout" } th { "Has it arrived?" } } }
            tbody {
                @for environment in words::environments(&fleet) {
                    tr data-env=(environment.name) {
                        th scope="row" { (environment.name) }
                        td data-label="gets" { (layout::edit_button(&toggle.name, &environment.name, "", words::summary(environment, toggle, now))) }
                        td data-label="rollout" { (chart::rollout(&environment.setting(toggle).1, now)) }
                        td data-label="arrived" {
                            @if toggle.id.is_some() && environment.is_characterization {
                                div hx-get=(layout::url("/ui/arrival", &[("env", &environment.name), ("feature", &toggle.name)])) hx-trigger="intersect once" { small { "Counting…" } }
                            }
                        }
                    }
                }
            }
        }
        @if !usage.is_empty() { (chart::usage(&usage, now.date(), USAGE_DAYS)) }
    };
    Ok(layout::page(&login, &toggle.name, content))
}

/// It reads every unit, so the page asks for it only when it is in sight.
pub async fn arrival(app: State, _: Reader, query: Fields) -> Result<Markup> {
    let (name, concern) = concern(&app.service.fleet(), query.text("env"), &query)?;
    let behind = layout::url(
        "/units",
        &[("env", &name), ("feature", query.text("feature")), ("behind", "true")],
    );
    Ok(chart::arrival(app.service.progress(name, concern).await?, &behind))
}

pub async fn delete(app: State, login: Writer, Form(form): Form) -> Result<impl IntoResponse> {
    app.service
        .change(&login.username, move |plan| {
            plan.delete_toggle(plan.fleet.toggle(form.text("name"))?, false)
        })
        .await?;
    Ok([("hx-redirect", "/")])
}
