//! The toggles of one environment, and the environments of one toggle.

use std::collections::HashMap;

use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use toggle_model::Category;

use super::{chart, layout, reload, row};
use crate::domain::{Environment, Fleet, Role, Target, Time, Toggle};
use crate::http::State;
use crate::http::auth::{Reader, Writer};
use crate::http::input::{Fields, Form};
use crate::http::reply::Result;

const OVERVIEW_DAYS: i32 = 14;
const DETAILS_DAYS: i32 = 30;
/// Past this many rows, the filter is the way to a toggle.
const MOST_ROWS: usize = 300;

pub async fn overview(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (now, filter) = (Time::now(), query.text("q").trim().to_lowercase());
    let name = {
        let fleet = app.service.fleet();
        fleet.environment(query.get("env").unwrap_or(&fleet.stoglr_env))?.name.clone()
    };
    app.service.save_usage().await?;
    let own_name = name.clone();
    let usage = app
        .service
        .query(move |store| store.usage_in(&own_name, now.date(), OVERVIEW_DAYS))
        .await?;
    let mut by_toggle: HashMap<&str, Vec<_>> = HashMap::new();
    usage.iter().for_each(|row| by_toggle.entry(&row.toggle).or_default().push(row));

    let fleet = app.service.fleet();
    let environment = fleet.environment(&name)?;
    let matching = Vec::from_iter(
        fleet.listed().filter(|toggle| toggle.name.to_lowercase().contains(&filter)),
    );
    let shown = &matching[..matching.len().min(MOST_ROWS)];
    let line = |toggle: &Toggle| {
        let used = by_toggle.get(&*toggle.name).into_iter().flatten().copied();
        html! {
            tr data-toggle=(toggle.name) {
                th { a href=(layout::url("/toggle", "name", &toggle.name)) { (toggle.name) }
                    @if let Some(declared) = row::declaration(&fleet, toggle) { small { (declared.brief) } }
                }
                (row::cells(environment, toggle, login.role, now))
                td.age { (row::age(&fleet, toggle, now)) }
                td { (chart::bars(&chart::daily(used, now.date(), OVERVIEW_DAYS))) }
            }
        }
    };
    let content = html! {
        (chooser(&fleet, environment, query.text("q")))
        table.toggles {
            thead { tr { th.name { "Toggle" } (headings()) th.age { "Age" } th.usage { "Use, " (OVERVIEW_DAYS) " days" } } }
            @for category in Category::ALL.map(Some).into_iter().chain([None]) {
                @let toggles = Vec::from_iter(shown.iter().filter(|toggle| toggle.category == category));
                @if !toggles.is_empty() {
                    tbody {
                        tr.category { th colspan="6" { (category.map_or("no category", Category::name)) } }
                        @for toggle in toggles { (line(toggle)) }
                    }
                }
            }
        }
        @if shown.is_empty() { p { "There are no toggles to show." } }
        @if shown.len() < matching.len() { p { "These are " (shown.len()) " of " (matching.len()) " toggles. Filter to see the others." } }
        @if login.role != Role::ReadOnly {
            form.bar #new-toggle hx-post="/ui/toggles" {
                input name="name" required placeholder="new_toggle" aria-label="Name of a new toggle";
                select name="category" aria-label="Its category" { @for category in Category::ALL { option { (category.name()) } } }
                button { "Add toggle" }
            }
        }
    };
    Ok(layout::page(&login, "Toggles", content))
}

fn headings() -> Markup {
    html! { @for heading in row::HEADINGS { th class=(heading.to_lowercase()) { (heading) } } }
}

fn chooser(fleet: &Fleet, current: &Environment, filter: &str) -> Markup {
    html! {
        form.bar #chooser action="/" {
            h1 { (current.name) }
            @if current.forbids_release() { span.tag { "PRODUCTION" } } @else if current.is_characterization { span.tag { "characterization" } }
            select name="env" aria-label="Environment" {
                @for name in fleet.environments.keys() { option selected[*name == current.name] { (name) } }
            }
            input type="search" name="q" value=(filter) placeholder="Filter" aria-label="Filter";
            button { "Show" }
        }
    }
}

pub async fn details(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (now, name) = (Time::now(), query.text("name").to_owned());
    app.service.save_usage().await?;
    let usage =
        app.service.query(move |store| store.usage_of(&name, now.date(), DETAILS_DAYS)).await?;
    let fleet = app.service.fleet();
    let toggle = fleet.toggle(query.text("name"))?;
    let content = html! {
        .bar {
            h1 { (toggle.name) }
            @if let Some(category) = toggle.category { span.tag { (category.name()) } }
            span.age { (row::age(&fleet, toggle, now)) }
            @if toggle.id.is_none() && login.role != Role::ReadOnly {
                (layout::delete_button("/ui/toggles/delete", &toggle.name, "this toggle"))
            }
        }
        @if let Some(declared) = row::declaration(&fleet, toggle) {
            p { (declared.brief) " " code { (declared.decl) } @if let Some(owner) = &declared.owner { " Owner: " (owner) } }
        }
        (chart::figure(&chart::daily(&usage, now.date(), DETAILS_DAYS)))
        table.toggles {
            thead { tr { th.name { "Environment" } (headings()) } }
            @for environment in fleet.environments.values() {
                tr data-env=(environment.name) {
                    th { a href=(layout::url("/", "env", &environment.name)) { (environment.name) } }
                    (row::cells(environment, toggle, login.role, now))
                }
            }
        }
    };
    Ok(layout::page(&login, &toggle.name, content))
}

pub async fn switch(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let target = Target::parse(&format!("{}:{}", form.text("state"), form.text("number")))?;
    let [environment, toggle] = ["env", "toggle"].map(|field| form.text(field).to_owned());
    let switched = app.service.change(&login.username, move |plan| {
        let (environment, toggle) =
            (plan.fleet.environment(form.text("env"))?, plan.fleet.toggle(form.text("toggle"))?);
        let setting = environment.setting(toggle);
        let shown = environment.variable(toggle).map(|variable| variable.shown(&setting));
        let (target, value) = match form.get("value") {
            // Setting a value must not end a rollout.
            Some(value) if target == Target::On && setting.phase(plan.now).is_partial() => {
                (Target::Same, Some(value))
            }
            value => (
                target,
                value.filter(|value| target == Target::On || shown.as_deref() != Some(value)),
            ),
        };
        plan.switch(environment, toggle, target, value).map(|()| plan.changes.len())
    });
    if switched.await? > 1 {
        // Other environments have followed.
        return Ok(reload());
    }
    let fleet = app.service.fleet();
    let cells = row::cells(
        fleet.environment(&environment)?,
        fleet.toggle(&toggle)?,
        login.role,
        Time::now(),
    );
    Ok(html! { (cells) (layout::no_error()) }.into_response())
}

pub async fn add(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let category = Category::parse(form.text("category"));
    app.service
        .change(&login.username, move |plan| plan.add_toggle(form.text("name").trim(), category))
        .await?;
    Ok(reload())
}

pub async fn delete(app: State, login: Writer, Form(form): Form) -> Result<impl IntoResponse> {
    app.service
        .change(&login.username, move |plan| {
            plan.delete_toggle(plan.fleet.toggle(form.text("name"))?, false)
        })
        .await?;
    Ok([("hx-redirect", "/")])
}
