//! Release notes.

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use crate::domain::{Note, NoteEdit, Refusal, Time};
use crate::http::app::State;
use crate::http::auth::{Reader, Writer};
use crate::http::input::{Fields, Object};
use crate::http::reply::{Error, Result, open};

fn describe<'a>(notes: impl IntoIterator<Item = &'a Note>) -> Value {
    let notes = notes.into_iter().map(|note| {
        let (mut fields, day) = (note.to_json(), note.created.date());
        fields["date"] = format!("{}-{}-{}", day.year(), day.month(), day.day()).into();
        fields
    });
    json!({ "release_notes": notes.collect::<Value>() })
}

pub async fn visible(
    app: State,
    Path(name): Path<String>,
    query: Fields,
) -> Result<impl IntoResponse> {
    let (fleet, now, unit) = (app.service.fleet(), Time::now(), query.enrollment_id()?);
    let from = now.plus_hours(-24 * i64::from(query.number::<u32>("num_of_days", 90)?));
    Ok(open(match fleet.environment(&name) {
        Ok(environment) => describe(fleet.notes_for(environment, unit, from, now)),
        Err(_) => describe(fleet.notes.values().rev().filter(|note| note.feature.is_none())),
    }))
}

pub async fn list(app: State, _: Reader) -> Json<Value> {
    Json(describe(app.service.fleet().notes.values().rev()))
}

/// Blank text keeps a field, and null clears it.
fn read_edit(body: &Object) -> Result<NoteEdit> {
    body.only_for_change(&["title", "body", "feature", "id", "date"])?;
    let field = |name: &str| match body.0.get(name) {
        Some(Value::Null) if name != "title" => Ok(Some(String::new())),
        _ => body.optional(name).map(|text| text.filter(|text| !text.trim().is_empty())),
    };
    Ok(NoteEdit { title: field("title")?, body: field("body")?, feature: field("feature")? })
}

fn parse_id(id: &str) -> Result<i64> {
    id.parse().map_err(|_| Error::invalid("the id must be a whole number"))
}

pub async fn add(app: State, login: Writer, mut body: Object) -> Result<Json<Value>> {
    let edit = read_edit(&body)?;
    body.0["id"] = app.service.change(&login.username, |plan| plan.add_note(edit)).await?.into();
    Ok(Json(body.0))
}

pub async fn edit(
    app: State,
    login: Writer,
    Path(id): Path<String>,
    body: Object,
) -> Result<Json<Value>> {
    let (id, edit) = (parse_id(&id)?, read_edit(&body)?);
    match app.service.change(&login.username, move |plan| plan.edit_note(id, edit)).await {
        // toggle-meister's clients expect the echo for an unknown note too.
        Ok(()) | Err(Refusal::NotFound(_)) => Ok(Json(body.0)),
        Err(other) => Err(other.into()),
    }
}

pub async fn delete(app: State, login: Writer, Path(id): Path<String>) -> Result<StatusCode> {
    let id = parse_id(&id)?;
    app.service.change(&login.username, move |plan| plan.delete_note(id)).await?;
    Ok(StatusCode::NO_CONTENT)
}
