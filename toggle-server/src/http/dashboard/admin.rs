//! People and environments.

use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use serde_json::json;

use super::{layout, troubles, words};
use crate::domain::{Fleet, Person, PersonEdit, Place, Role, Time};
use crate::http::app::State;
use crate::http::auth::{Admin, Reader};
use crate::http::input::{Fields, Form, unit_id};
use crate::http::reply::{Error, Result};

pub async fn page(app: State, login: Reader, query: Fields) -> Markup {
    let (fleet, is_admin) = (app.service.fleet(), login.role == Role::Admin);
    let content = html! {
        h1 { "People" }
        table { @for person in fleet.people.values() { (line(person, &login)) } }
        @if is_admin {
            form.bar #new-person hx-post="/ui/people" hx-target="#panel-content" {
                input #person-name name="name" required placeholder="username" aria-label="Username";
                select name="role" aria-label="Role" { (roles(Role::Dev, Role::Admin)) }
                button { "Add person" }
            }
        }
        h1 { "Environments" }
        p { "Boards in the YAML: " (fleet.boards().count()) ". These are the other environments." }
        table {
            @for environment in fleet.environments.values().filter(|environment| !environment.is_characterization) {
                tr {
                    th { a href=(layout::url("/", &[("env", &environment.name)])) { (environment.name) } }
                    td { @if is_admin && !fleet.is_built_in(environment) {
                        (layout::delete_button("/ui/environments/delete", &environment.name, "Delete", &environment.name))
                    } }
                }
            }
        }
        @if is_admin {
            form.bar #new-environment hx-post="/ui/environments" {
                input #environment-name name="name" required placeholder="staging" aria-label="Name of a new environment";
                button { "Add environment" }
            }
            (device_tokens(&fleet, &query))
        }
        (yaml(&fleet, is_admin, &query))
    };
    layout::page(&login, "Administration", content)
}

const PAGE: usize = 50;

/// The page of a list that the query asks for, or the last if there are fewer.
fn page_of(query: &Fields, list: &str, count: usize) -> usize {
    query.number(list, 0).unwrap_or(0).min(count.saturating_sub(1) / PAGE)
}

fn device_tokens(fleet: &Fleet, query: &Fields) -> Markup {
    let search = query.text("holder").trim();
    let wanted = search.to_lowercase();
    let found = fleet.device_tokens.values().rev().filter(|token| {
        let holder = words::scope(&token.environment, token.unit.as_deref().unwrap_or_default());
        holder.to_lowercase().contains(&wanted)
    });
    let count = found.clone().count();
    let page = page_of(query, "tokens", count);
    let link = |page: usize| {
        layout::url("/admin", &[("holder", search), ("tokens", &page.to_string())]) + "#tokens"
    };
    html! {
        h1 #tokens { "Tokens of devices and services" }
        form.bar #find-token action="/admin#tokens" {
            input type="search" name="holder" value=(search) placeholder="A unit or board" aria-label="The unit or board of a token";
            button { "Find" }
        }
        table #device-tokens {
            @for token in found.skip(page * PAGE).take(PAGE) {
                tr {
                    th { (words::scope(&token.environment, token.unit.as_deref().unwrap_or_default())) @if token.is_for_service { small { "a service, through OFREP" } } }
                    td { (words::moment(token.created)) " by " (token.creator) }
                    td { (layout::delete_button("/ui/device_tokens/revoke", &token.id.to_string(), "Revoke", "this token")) }
                }
            }
        }
        (layout::pager("Tokens", page, PAGE, count, link))
        form.bar #new-device-token hx-post="/ui/device_tokens" hx-target="#panel-content" {
            select name="env" aria-label="Board" { @for it in words::environments(fleet) { option { (it.name) } } }
            select name="kind" aria-label="Who it is for" { option { "device" } option { "service" } }
            input #token-unit name="unit" placeholder="A unit's id, or all" aria-label="A unit's id; empty for every unit";
            button { "Add token" }
        }
    }
}

fn yaml(fleet: &Fleet, is_admin: bool, query: &Fields) -> Markup {
    let count = fleet.stranded.len();
    let page = page_of(query, "stranded", count);
    html! {
        h1 #yaml { "YAML" }
        @if fleet.is_behind() { p.warning { "Another server has other YAML in service. Give this one the same files first: reading its own again puts the others behind." } }
        (troubles::conflicts(&fleet.conflicts(Time::now())))
        @if fleet.stranded.is_empty() { p { "Every stored setting is served." } }
        table #stranded {
            @for (place, why) in fleet.stranded.iter().skip(page * PAGE).take(PAGE) {
                tr {
                    th { (place.toggle) small { (words::scope(&place.environment, &place.unit)) } }
                    td.expired { (why) }
                    td { @if is_admin { (layout::delete_button("/ui/stranded/discard", &json!(place).to_string(), "Discard", "this setting")) } }
                }
            }
        }
        (layout::pager("Settings", page, PAGE, count, |page| format!("/admin?stranded={page}#yaml")))
        @if is_admin {
            .bar {
                button #reload hx-post="/ui/reload" { "Read the YAML again" }
                @if !fleet.stranded.is_empty() { (layout::delete_button("/ui/stranded/discard", "", "Discard all", &format!("{count} settings"))) }
            }
        }
    }
}

pub async fn add_device_token(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    let unit = Some(unit_id(form.text("unit").trim())?.to_owned()).filter(|id| !id.is_empty());
    let (record, token) = app
        .service
        .change(&login.username, move |plan| {
            plan.add_device_token(form.text("env"), unit, form.get("kind"))
        })
        .await?;
    Ok(show_token(
        &words::scope(&record.environment, record.unit.as_deref().unwrap_or_default()),
        &token,
    ))
}

pub async fn revoke_device_token(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    let id = form.number("name", 0)?;
    app.service.change(&login.username, move |plan| plan.revoke_device_token(id)).await?;
    Ok(layout::done("The token is revoked."))
}

pub async fn reload(app: State, login: Admin) -> Result<Response> {
    app.service.reload(&login.username).await?;
    Ok(layout::done("The YAML is in service."))
}

pub async fn discard_stranded(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    let named = form.get("name").filter(|name| !name.is_empty());
    let only: Option<Place> =
        named.map(serde_json::from_str).transpose().map_err(|error| Error::unparsable(&error))?;
    let message =
        if only.is_some() { "The setting is discarded." } else { "The settings are discarded." };
    app.service.change(&login.username, move |plan| plan.discard_stranded(only.as_ref())).await?;
    Ok(layout::done(message))
}

fn roles(selected: Role, highest: Role) -> Markup {
    html! { @for role in Role::ALL.into_iter().filter(|role| *role >= highest) { option selected[role == selected] { (role.name()) } } }
}

fn line(person: &Person, login: &Reader) -> Markup {
    let (is_self, is_admin) = (person.username == login.username, login.role == Role::Admin);
    let named = json!({ "name": person.username });
    html! {
        tr data-person=(person.username) {
            th { (person.username) small { (person.name.iter().chain(&person.email).cloned().collect::<Vec<_>>().join(", ")) } }
            td {
                @if person.role > login.role {
                    form.role hx-post="/ui/people/role" hx-vals=(named) {
                        select name="role" aria-label="Role" { (roles(person.role, login.role)) } " "
                        button id={ "role-" (person.username) } { "Save" }
                    }
                } @else { (person.role.name()) }
            }
            td {
                @if is_self || is_admin {
                    button.renew hx-post="/ui/people/token" hx-vals=(named) hx-target="#panel-content" hx-confirm="The old token will stop working." { "New token" }
                }
                " "
                @if is_admin && !is_self { (layout::delete_button("/ui/people/delete", &person.username, "Delete", &person.username)) }
            }
        }
    }
}

/// The page behind it is renewed only when it is closed, since a new token ends one's own login.
fn show_token(holder: &str, token: &str) -> Response {
    let shown = html! {
        h2 #panel-title data-has-changed { "The token of " (holder) }
        p { "It is shown only this once." }
        p { code #token { (token) } }
    };
    shown.into_response()
}

pub async fn add_person(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    let edit = PersonEdit { role: Some(Role::parse(form.text("role"))?), ..PersonEdit::default() };
    let added = app.service.change(&login.username, move |plan| {
        let username = form.text("name").trim();
        Ok(show_token(username, &plan.add_person(username, edit)?))
    });
    Ok(added.await?)
}

pub async fn renew_token(app: State, login: Reader, Form(form): Form) -> Result<Response> {
    let renewed = app.service.change(&login.username, move |plan| {
        Ok(show_token(form.text("name"), &plan.renew_token(form.text("name"))?))
    });
    Ok(renewed.await?)
}

pub async fn set_role(app: State, login: Reader, Form(form): Form) -> Result<Response> {
    let edit = PersonEdit { role: Some(Role::parse(form.text("role"))?), ..PersonEdit::default() };
    app.service
        .change(&login.username, move |plan| plan.edit_person(form.text("name"), edit))
        .await?;
    Ok(layout::done("The role is saved."))
}

pub async fn delete_person(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service.change(&login.username, move |plan| plan.delete_person(form.text("name"))).await?;
    Ok(layout::done("The person is deleted."))
}

pub async fn add_environment(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service
        .change(&login.username, move |plan| plan.add_environment(form.text("name").trim()))
        .await?;
    Ok(layout::done("The environment is added."))
}

pub async fn delete_environment(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service
        .change(&login.username, move |plan| plan.delete_environment(form.text("name")))
        .await?;
    Ok(layout::done("The environment is deleted."))
}
