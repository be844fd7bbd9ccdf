//! People and environments.

use axum::response::Response;
use maud::{Markup, html};
use serde_json::json;

use super::{layout, reload};
use crate::domain::{Person, PersonEdit, Role};
use crate::http::State;
use crate::http::auth::{Admin, Reader};
use crate::http::input::Form;
use crate::http::reply::Result;

pub async fn page(app: State, login: Reader) -> Markup {
    let (fleet, is_admin) = (app.service.fleet(), login.role == Role::Admin);
    let content = html! {
        h1 { "People" }
        table { @for person in fleet.people.values() { (line(person, &login)) } }
        #token {}
        @if is_admin {
            form.bar #new-person hx-post="/ui/people" hx-target="#token" {
                input name="name" required placeholder="username" aria-label="Username";
                select name="role" aria-label="Role" { (roles(Role::Dev, Role::Admin)) }
                button { "Add person" }
            }
        }
        h1 { "Environments" }
        table {
            @for environment in fleet.environments.values() {
                tr {
                    th { a href=(layout::url("/", "env", &environment.name)) { (environment.name) } }
                    td { @if environment.is_characterization { "characterization" } }
                    td { @if is_admin && !fleet.is_built_in(environment) {
                        (layout::delete_button("/ui/environments/delete", &environment.name, &environment.name))
                    } }
                }
            }
        }
        @if is_admin {
            form.bar #new-environment hx-post="/ui/environments" {
                input name="name" required placeholder="staging" aria-label="Name of a new environment";
                button { "Add environment" }
            }
        }
    };
    layout::page(&login, "Administration", content)
}

fn roles(selected: Role, highest: Role) -> Markup {
    html! { @for role in Role::ALL.into_iter().filter(|role| *role >= highest) { option selected[role == selected] { (role.name()) } } }
}

fn line(person: &Person, login: &Reader) -> Markup {
    let (is_self, is_admin) = (person.username == login.username, login.role == Role::Admin);
    let named = json!({ "name": person.username });
    html! {
        tr data-person=(person.username) {
            th { (person.username) small { (Vec::from_iter(person.name.iter().chain(&person.email).cloned()).join(", ")) } }
            td {
                @if person.role > login.role {
                    select name="role" aria-label="Role" hx-post="/ui/people/role" hx-vals=(named) { (roles(person.role, login.role)) }
                } @else { (person.role.name()) }
            }
            td {
                @if is_self || is_admin {
                    button.renew hx-post="/ui/people/token" hx-vals=(named) hx-target="#token" hx-confirm="The old token will stop working." { "New token" }
                }
                " "
                @if is_admin && !is_self { (layout::delete_button("/ui/people/delete", &person.username, &person.username)) }
            }
        }
    }
}

fn show_token(username: &str, token: &str) -> Markup {
    html! {
        article { "The token of " strong { (username) } ", shown only this once: " code { (token) } " " a href="/admin" { "Done" } }
        (layout::no_error())
    }
}

pub async fn add_person(app: State, login: Admin, Form(form): Form) -> Result<Markup> {
    let edit = PersonEdit { role: Some(Role::parse(form.text("role"))?), ..PersonEdit::default() };
    let added = app.service.change(&login.username, move |plan| {
        let username = form.text("name").trim();
        Ok(show_token(username, &plan.add_person(username, edit)?))
    });
    Ok(added.await?)
}

pub async fn renew_token(app: State, login: Reader, Form(form): Form) -> Result<Markup> {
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
    Ok(reload())
}

pub async fn delete_person(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service.change(&login.username, move |plan| plan.delete_person(form.text("name"))).await?;
    Ok(reload())
}

pub async fn add_environment(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service
        .change(&login.username, move |plan| plan.add_environment(form.text("name").trim()))
        .await?;
    Ok(reload())
}

pub async fn delete_environment(app: State, login: Admin, Form(form): Form) -> Result<Response> {
    app.service
        .change(&login.username, move |plan| plan.delete_environment(form.text("name")))
        .await?;
    Ok(reload())
}
