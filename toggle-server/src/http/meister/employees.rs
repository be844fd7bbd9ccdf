//! People, and the tokens that stand in for toggle-meister's Google login.

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use crate::domain::{Person, PersonEdit, Role};
use crate::http::app::State;
use crate::http::auth::{Admin, Reader};
use crate::http::input::Object;
use crate::http::reply::{Error, Result};

fn describe(person: &Person) -> Value {
    json!({ "username": person.username, "name": person.name, "email": person.email, "role": person.role.name() })
}

fn read_edit(body: &Object) -> Result<PersonEdit> {
    body.only_for_change(&["username", "name", "email", "role"])?;
    let role = body.scalar("role")?.map(|role| Role::parse(&role)).transpose()?;
    Ok(PersonEdit { name: body.optional("name")?, email: body.optional("email")?, role })
}

pub async fn list(app: State, _: Reader) -> Json<Value> {
    Json(
        json!({ "employees": app.service.fleet().people.values().map(describe).collect::<Value>() }),
    )
}

pub async fn add(app: State, login: Admin, body: Object) -> Result<impl IntoResponse> {
    let (username, edit) = (body.required("username")?, read_edit(&body)?);
    let own_username = username.clone();
    let token = app
        .service
        .change(&login.username, move |plan| plan.add_person(&own_username, edit))
        .await?;
    let mut reply = describe(app.service.fleet().person(&username)?);
    reply["token"] = token.into();
    Ok((StatusCode::CREATED, Json(reply)))
}

pub async fn edit(
    app: State,
    login: Reader,
    Path(username): Path<String>,
    body: Object,
) -> Result<Json<Value>> {
    if body.0.get("username").is_some() {
        return Err(Error::invalid("a username cannot be changed"));
    }
    let edit = read_edit(&body)?;
    let person =
        app.service.change(&login.username, move |plan| plan.edit_person(&username, edit)).await?;
    let mut reply = describe(&person);
    reply["role"] = (person.role as u8).into();
    Ok(Json(reply))
}

pub async fn renew_token(
    app: State,
    login: Reader,
    Path(username): Path<String>,
) -> Result<Json<Value>> {
    let token =
        app.service.change(&login.username, move |plan| plan.renew_token(&username)).await?;
    Ok(Json(json!({ "token": token })))
}

pub async fn delete(app: State, login: Admin, Path(username): Path<String>) -> Result<StatusCode> {
    app.service.change(&login.username, move |plan| plan.delete_person(&username)).await?;
    Ok(StatusCode::NO_CONTENT)
}
