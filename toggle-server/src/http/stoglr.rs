//! stoglr's API, on one environment.

use std::num::IntErrorKind;

use axum::body::Bytes;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};
use toggle_model::Category;

use super::app::{App, State};
use super::auth::{Writer, is_cross_site};
use super::input::{Fields, Unread, header, refuse_narrowing_body};
use super::reply::{Error, Result};
use crate::domain::{
    self, ANONYMOUS, Fleet, Order, Phase, Refusal, Role, Scope, Target, Time, Toggle,
};

const PREFIX: &str = "/api/toggle/";

pub fn routes() -> Router<App> {
    Router::new()
        .route("/api/health", get("OK"))
        .route("/api/toggle", get(list))
        .route(PREFIX, get(list).post(look_up))
        // Its client does not escape names, so they may hold slashes.
        .route("/api/toggle/{*rest}", post(look_up).put(update).delete(delete))
}

fn describe(fleet: &Fleet, toggle: &Toggle, now: Time) -> Value {
    let setting = fleet.environments[&fleet.stoglr_env].setting(toggle).1;
    let phase = setting.phase(now);
    // Its client applies a percentage only to the type AB.
    let (kind, executes) = match (toggle.category, phase) {
        _ if phase.is_partial() => ("AB", phase.percent()),
        (Some(Category::Experiment), Phase::Off) => ("AB", setting.share),
        (Some(Category::Experiment), _) => ("AB", 100),
        (Some(Category::Ops | Category::Permission), _) => ("OPS", 100),
        (Some(Category::Release) | None, _) => ("RELEASE", 100),
    };
    let status = if phase == Phase::Off { "DISABLED" } else { "ENABLED" };
    json!({ "name": toggle.name, "status": status, "toggleType": kind, "executes": executes })
}

fn failure(name: &str, status: &str, message: &str) -> Value {
    json!({ "name": name, "status": status, "toggleType": "NONE", "executes": 0, "message": message })
}

async fn list(app: State) -> Json<Value> {
    let (fleet, now) = (app.service.fleet(), Time::now());
    Json(fleet.listed().map(|toggle| describe(&fleet, toggle, now)).collect())
}

/// The path after [`PREFIX`], still encoded.
fn rest(uri: &Uri) -> &str {
    uri.path().strip_prefix(PREFIX).unwrap_or_default()
}

/// Bytes that are not UTF-8 give the empty name, which no toggle has.
fn decode(name: &str) -> String {
    percent_encoding::percent_decode_str(name).decode_utf8().unwrap_or_default().into_owned()
}

fn parse_executes(text: &str) -> domain::Result<u8> {
    match text.parse::<i64>() {
        Ok(number) => Ok(number.clamp(0, 100) as u8),
        Err(error) if *error.kind() == IntErrorKind::Empty => Ok(100),
        Err(_) => Err(Refusal::Invalid("`executes` must be a whole number".to_owned())),
    }
}

/// Always answers 200: anything else makes stoglr's client panic.
async fn look_up(app: State, uri: Uri, query: Fields, headers: HeaderMap) -> Json<Value> {
    let name = decode(rest(&uri));
    let find = || {
        let fleet = app.service.fleet();
        let toggle = fleet.toggles.get(&name)?;
        app.service.count(toggle, &fleet.environments[&fleet.stoglr_env]);
        Some(describe(&fleet, toggle, Time::now()))
    };
    if let Some(found) = find() {
        return Json(found);
    }
    Json(match create(&app, name.clone(), &query, &headers).await {
        Ok(()) => find().unwrap_or_else(|| failure(&name, "NOTFOUND", "it has just been deleted")),
        Err(error) => failure(&name, "INVALID", &error.message),
    })
}

async fn create(app: &App, name: String, query: &Fields, headers: &HeaderMap) -> Result<()> {
    let (category, share) = match query.text("type").to_ascii_uppercase().as_str() {
        _ if is_cross_site(headers) => {
            return Err(Error::forbidden("another site's page cannot create toggles"));
        }
        "" | "RELEASE" => (Category::Release, 100),
        "OPS" => (Category::Ops, 100),
        "AB" => (Category::Experiment, parse_executes(query.text("executes"))?),
        _ => return Err(Error::invalid("`type` must be RELEASE, OPS or AB")),
    };
    // Checked here too, so that a flood of refused requests does not queue with real changes.
    app.service.fleet().admits_client_toggle(&name)?;
    Ok(app
        .service
        .change(ANONYMOUS, move |plan| plan.add_for_client(&name, category, share))
        .await?)
}

enum Update {
    /// To the status given, or to the other one.
    Change(String),
    Execute(String),
}

async fn update(
    app: State,
    login: Writer,
    uri: Uri,
    query: Fields,
    headers: HeaderMap,
    body: Bytes,
) -> Response {
    let is_form = header(&headers, "content-type").starts_with("application/x-www-form-urlencoded");
    let form = Fields::parse(if is_form { &body } else { &[] });
    if let Err(error) = refuse_narrowing_body(&body) {
        return error.into_response();
    }
    let execute = |in_path: &str| {
        let sent = form.get("executes").or(query.get("executes")).filter(|text| !text.is_empty());
        Update::Execute(sent.map_or_else(|| decode(in_path), str::to_owned))
    };
    let (head, last) = rest(&uri).rsplit_once('/').unwrap_or_default();
    let (name, update) = match (last, head.strip_suffix("/execute")) {
        ("change", _) => (decode(head), Update::Change(query.text("status").to_owned())),
        ("execute", _) => (decode(head), execute("")),
        (_, Some(name)) => (decode(name), execute(last)),
        _ => return Error::new(StatusCode::NOT_FOUND, "there is no such route").into_response(),
    };
    let own_name = name.clone();
    let changed = app.service.change(&login.username, move |plan| {
        let (toggle, environment) =
            (plan.fleet.toggle(&own_name)?, plan.fleet.environment(&plan.fleet.stoglr_env)?);
        let shown = describe(plan.fleet, toggle, plan.now);
        match target(&update, &shown, environment.setting(toggle).1.share)? {
            Some(target) => plan
                .switch(Scope::Environment(environment), Order { toggle, target, value: None })
                .map(drop),
            None => Ok(()),
        }
    });
    let shown = changed.await.and_then(|()| {
        let fleet = app.service.fleet();
        Ok(describe(&fleet, fleet.toggle(&name)?, Time::now()))
    });
    negotiate(&headers, &name, shown)
}

/// What an update asks of a toggle that stoglr's clients see as `shown`.
fn target(update: &Update, shown: &Value, share: u8) -> domain::Result<Option<Target>> {
    let (is_enabled, is_split) = (shown["status"] == "ENABLED", shown["toggleType"] == "AB");
    Ok(match update {
        Update::Change(status) if shown["status"] == **status => None,
        Update::Change(status) if !matches!(&**status, "" | "ENABLED" | "DISABLED") => {
            return Err(Refusal::Invalid("`status` must be ENABLED or DISABLED".to_owned()));
        }
        Update::Change(_) if is_enabled => Some(Target::Off),
        Update::Change(_) => Some(if is_split { Target::Split(share) } else { Target::On }),
        Update::Execute(_) if !is_split => None,
        Update::Execute(text) if text.is_empty() => {
            return Err(Refusal::Invalid("`executes` is missing".to_owned()));
        }
        Update::Execute(text) if is_enabled => Some(Target::Split(parse_executes(text)?)),
        Update::Execute(text) => Some(Target::OffWithShare(parse_executes(text)?)),
    })
}

async fn delete(app: State, login: Writer, uri: Uri, headers: HeaderMap, _: Unread) -> Response {
    let name = decode(rest(&uri));
    let (own_name, role) = (name.clone(), login.role);
    let deleted = app.service.change(&login.username, move |plan| {
        let (fleet, toggle) = (plan.fleet, plan.fleet.toggle(&own_name)?);
        let mut others = fleet.environments.values().filter(|other| other.name != fleet.stoglr_env);
        if let Some(other) =
            others.find(|other| role != Role::Admin && other.phase(toggle, plan.now) != Phase::Off)
        {
            return Err(Refusal::Forbidden(format!(
                "it is in use in `{}`, so only an admin can delete it",
                other.name
            )));
        }
        let mut former = describe(fleet, toggle, plan.now);
        former["status"] = "REMOVED".into();
        plan.delete_toggle(toggle, true).map(|()| former)
    });
    negotiate(&headers, &name, deleted.await)
}

/// JSON, or a table row for a page that asks for HTML.
fn negotiate(headers: &HeaderMap, name: &str, result: domain::Result<Value>) -> Response {
    let (status, toggle) = match result.map_err(Error::from) {
        Ok(toggle) => (StatusCode::OK, toggle),
        Err(error) if error.status == StatusCode::NOT_FOUND => {
            (error.status, failure(name, "NOTFOUND", &error.message))
        }
        Err(error) => (error.status, failure(name, "INVALID", &error.message)),
    };
    let accepted = header(headers, "accept");
    let wants_html = accepted.contains("text/html") || headers.contains_key("hx-request");
    if !wants_html || accepted.contains("application/json") {
        return (status, Json(toggle)).into_response();
    }
    let text = |field: &str| toggle[field].as_str().unwrap_or_default();
    let row = maud::html! {
        tr id=(name) { td { (name) } td { (text("status")) } td { (text("toggleType")) } td { (toggle["executes"]) } }
    };
    (status, row).into_response()
}
