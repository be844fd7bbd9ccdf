//! One toggle: what each environment gets, and whether that has arrived.

use axum::response::IntoResponse;
use maud::{Markup, html};

use super::{chart, layout, troubles, words};
use crate::domain::{Role, Time};
use crate::http::app::State;
use crate::http::auth::{Reader, Writer};
use crate::http::fleet::concern;
use crate::http::input::{Fields, Form};
use crate::http::reply::Result;

const USAGE_DAYS: i32 = 30;
const ROWS: usize = 25;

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
    let (board, page) = (query.text("env").trim().to_lowercase(), query.number::<u16>("page", 0)?);
    let mut environments = words::environments(&fleet);
    environments.retain(|environment| environment.name.contains(&board));
    // Those that differ from the rest come first.
    environments.sort_by_key(|environment| {
        let mut layers = environment.layers(toggle, "", &[]);
        let is_special = layers.any(|(layer, served)| {
            served.left_out.is_some() || (!layer.is_inherited() && served.setting().is_some())
        });
        (!environment.is_characterization || !is_special, !environment.is_characterization)
    });
    let shown = environments.chunks(ROWS).nth(page.into()).unwrap_or_default();
    let link = |page: usize| {
        layout::url(
            "/toggle",
            &[("name", &toggle.name), ("env", &board), ("page", &page.to_string())],
        )
    };
    let mut conflicts = fleet.conflicts(now);
    conflicts.retain(|conflict| conflict.mistake.contains(&toggle.name));
    let content = html! {
        .bar {
            h1 { (toggle.name) }
            @if let Some(category) = toggle.category { span.tag { (category.name()) } }
            small.age { @match now.since(toggle.created).as_secs() / 86_400 { 0 => "new today", 1 => "1 day old", days => { (days) " days old" } } }
            (words::expiry(&fleet, toggle, now))
            @if toggle.id.is_none() && login.role != Role::ReadOnly { (layout::delete_button("/ui/toggles/delete", &toggle.name, "Delete", "this toggle")) }
        }
        @if let Some((catalog, id)) = fleet.catalog.as_ref().zip(toggle.id) {
            @let declared = catalog.declaration(id);
            p { (declared.brief) " " code { (catalog.defaults.names.toggles[id].decl) } @if let Some(owner) = &declared.lifetime.owner { " Owner: " (owner) } }
        }
        (troubles::conflicts(&conflicts))
        (troubles::own_settings(fleet.environments.values(), toggle))
        @if fleet.environments.len() > ROWS {
            form.bar #filter action="/toggle" {
                input type="hidden" name="name" value=(toggle.name);
                input #env type="search" name="env" value=(board) placeholder="Find a board" aria-label="Find a board or environment";
                button { "Find" }
            }
        }
        (layout::pager("Environments", page.into(), ROWS, environments.len(), link))
        table.grid {
            thead { tr { th.name { "Environment" } th { "Gets" } th { "Rollout" } th { "Has it arrived?" } } }
            tbody {
                @for environment in shown {
                    tr data-env=(environment.name) {
                        th scope="row" { (environment.name) }
                        td data-label="gets" { (layout::edit_button(&toggle.name, &environment.name, "", words::summary(environment, toggle, now))) (troubles::left_out(environment, toggle, "")) }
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
