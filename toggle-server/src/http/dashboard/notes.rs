//! Release notes.

use axum::response::Response;
use maud::{Markup, html};

use super::layout;
use crate::domain::{Note, NoteEdit, Role};
use crate::http::app::State;
use crate::http::auth::{Reader, Writer};
use crate::http::input::Form;
use crate::http::reply::Result;

pub async fn page(app: State, login: Reader) -> Markup {
    let (fleet, may_write) = (app.service.fleet(), login.role != Role::ReadOnly);
    let content = html! {
        h1 { "Release notes" }
        @if may_write { article #new-note { (editor(None)) } }
        @for note in fleet.notes.values().rev() {
            article.note {
                h2 { (note.title) }
                small { (note.created.date()) @if let Some(feature) = &note.feature { ", shown where " code { (feature) } " is on" } }
                p.text { (note.body.as_deref().unwrap_or_default()) }
                @if may_write { details { summary { "Edit" } (editor(Some(note))) } }
            }
        }
    };
    layout::page(&login, "Release notes", content)
}

fn editor(note: Option<&Note>) -> Markup {
    html! {
        form.stack hx-post="/ui/notes" {
            @if let Some(note) = note { input type="hidden" name="id" value=(note.id); }
            input name="title" required placeholder="Title" aria-label="Title" value=[note.map(|note| &note.title)];
            textarea name="body" rows="3" placeholder="What changed" aria-label="Body" {
                (note.and_then(|note| note.body.as_deref()).unwrap_or_default())
            }
            .bar {
                input name="feature" placeholder="Toggle, if it has one" aria-label="Toggle" value=[note.and_then(|note| note.feature.as_ref())];
                button.primary { @if note.is_some() { "Save" } @else { "Add note" } }
                @if let Some(note) = note { (layout::delete_button("/ui/notes/delete", &note.id.to_string(), "Delete", "this note")) }
            }
        }
    }
}

pub async fn save(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let [title, body, feature] =
        ["title", "body", "feature"].map(|field| Some(form.text(field).to_owned()));
    let (id, edit) = (form.number("id", 0)?, NoteEdit { title, body, feature });
    app.service
        .change(&login.username, move |plan| {
            if id == 0 { plan.add_note(edit).map(drop) } else { plan.edit_note(id, edit) }
        })
        .await?;
    Ok(layout::done("The note is saved."))
}

pub async fn delete(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let id = form.number("name", 0)?;
    app.service.change(&login.username, move |plan| plan.delete_note(id)).await?;
    Ok(layout::done("The note is deleted."))
}
