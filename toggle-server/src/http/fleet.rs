//! Device tokens, units, stored settings and the YAML.

use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use axum::routing::{delete, get, post};
use axum::{Json, Router};
use serde_json::{Value, json};

use super::app::{App, State};
use super::auth::{Admin, Reader};
use super::input::{Fields, Object, Unread, unit_id};
use super::reply::{Error, Result};
use crate::domain::{CheckIn, Fleet, Layer, Time, Variable, Wanted};
use crate::service::{Concern, Unit};

pub fn routes() -> Router<App> {
    Router::new()
        .route("/api/device_tokens", get(device_tokens).post(add_device_token))
        .route("/api/device_tokens/{id}", delete(revoke_device_token))
        .route("/api/envs/{env}/units", get(units))
        .route("/api/envs/{env}/units/{id}", get(unit))
        .route("/api/envs/{env}/progress", get(progress))
        .route("/api/settings", get(settings))
        .route("/api/stranded", get(stranded).delete(discard_stranded))
        .route("/api/reload", post(reload))
}

fn limit(query: &Fields) -> Result<usize> {
    Ok(query.number("limit", 100)?.clamp(1, 1000))
}

async fn device_tokens(app: State, _: Admin, query: Fields) -> Result<Json<Value>> {
    let (fleet, after, limit) =
        (app.service.fleet(), query.number::<i64>("after", 0)?, limit(&query)?);
    let mut page: Vec<_> = fleet
        .device_tokens
        .range(after.saturating_add(1)..)
        .map(|range| range.1)
        .take(limit + 1)
        .collect();
    let next = page.split_off(limit.min(page.len())).first().and(page.last()).map(|it| it.id);
    Ok(Json(
        json!({ "device_tokens": page.iter().map(|it| it.to_json()).collect::<Value>(), "next": next }),
    ))
}

async fn add_device_token(app: State, login: Admin, body: Object) -> Result<impl IntoResponse> {
    body.only_for_change(&["env", "enrollment_id", "kind"])?;
    let kind = body.optional("kind")?;
    let (environment, unit) = (body.required("env")?, body.enrollment_id()?);
    let added = app.service.change(&login.username, move |plan| {
        plan.add_device_token(&environment, unit, kind.as_deref())
    });
    let (record, token) = added.await.map_err(Error::in_body)?;
    let mut reply = record.to_json();
    reply["token"] = token.into();
    Ok((StatusCode::CREATED, Json(reply)))
}

async fn revoke_device_token(
    app: State,
    login: Admin,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    let id = id.parse().map_err(|_| Error::invalid("the id must be a whole number"))?;
    app.service.change(&login.username, move |plan| plan.revoke_device_token(id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The environment's name, and the changes that `feature` and `revision` mean.
pub(super) fn concern(
    fleet: &Fleet,
    environment: &str,
    query: &Fields,
) -> Result<(String, Concern)> {
    let toggle = query.get("feature").filter(|name| !name.is_empty()).map(|name| {
        let toggle = fleet.in_any_case(name).filter(|toggle| toggle.id.is_some());
        toggle.map(|toggle| toggle.name.clone()).ok_or_else(|| {
            Error::invalid(format!("`{name}` is no `VAR` option, so no snapshot has it"))
        })
    });
    Ok((
        fleet.environment(environment)?.name.clone(),
        Concern { toggle: toggle.transpose()?, since: query.number("revision", 0)? },
    ))
}

fn describe(id: &str, check_in: Option<&CheckIn>, wanted: &Wanted) -> Value {
    json!({
        "enrollment_id": id,
        "last_contact": check_in.map(|check_in| check_in.seen.local().to_string()),
        "firmware": check_in.and_then(|check_in| check_in.firmware.as_ref()),
        "revision": check_in.and_then(|check_in| check_in.revision),
        "wanted_revision": wanted.least,
        "skipped": check_in.into_iter().flat_map(CheckIn::skipped).collect::<Vec<_>>(),
        "up_to_date": check_in.is_some_and(|check_in| wanted.is_met_by(check_in)),
    })
}

async fn units(
    app: State,
    _: Reader,
    Path(name): Path<String>,
    query: Fields,
) -> Result<Json<Value>> {
    query.only(&["feature", "revision", "behind", "after", "limit"])?;
    let ((name, concern), limit) = (concern(&app.service.fleet(), &name, &query)?, limit(&query)?);
    let mut page = app
        .service
        .units(name, concern, query.is_true("behind"), query.text("after").to_owned(), limit + 1)
        .await?;
    let next =
        page.split_off(limit.min(page.len())).first().and(page.last()).map(|it| it.id.clone());
    let units =
        page.iter().map(|Unit { id, check_in, wanted }| describe(id, Some(check_in), wanted));
    Ok(Json(json!({ "units": units.collect::<Value>(), "next": next })))
}

async fn unit(
    app: State,
    _: Reader,
    Path((name, id)): Path<(String, String)>,
) -> Result<Json<Value>> {
    let (name, own_id) =
        (app.service.fleet().environment(&name)?.name.clone(), unit_id(&id)?.to_owned());
    let own_name = name.clone();
    let check_in = app.service.query(move |store| store.unit(&own_name, &own_id)).await?;
    let (fleet, now) = (app.service.fleet(), Time::now());
    let environment = fleet.environment(&name)?;
    let toggles = fleet.listed().map(|toggle| {
        let answer = environment.answer(toggle, &id, now);
        let (value, source) = (answer.given.value.as_ref().map(Variable::write), answer.layer.map_or("yaml", Layer::name));
        json!({ "feature": toggle.name.to_lowercase(), "on": answer.given.is_on, "value": value, "layer": source })
    });
    let mut reply = describe(&id, check_in.as_ref(), &fleet.wanted(environment, &id, None, now));
    reply["toggles"] = toggles.collect();
    Ok(Json(reply))
}

async fn progress(
    app: State,
    _: Reader,
    Path(name): Path<String>,
    query: Fields,
) -> Result<Json<Value>> {
    query.only(&["feature", "revision"])?;
    let (name, concern) = concern(&app.service.fleet(), &name, &query)?;
    let it = app.service.progress(name, concern).await?;
    Ok(Json(
        json!({ "units": it.known, "concerned": it.concerned, "up_to_date": it.arrived, "behind": it.concerned - it.arrived }),
    ))
}

async fn settings(app: State, _: Reader, query: Fields) -> Json<Value> {
    let (fleet, now, name) =
        (app.service.fleet(), Time::now(), query.get("env").map(str::to_lowercase));
    let mut settings = fleet.settings();
    settings.retain(|place, _| name.as_ref().is_none_or(|name| place.environment == *name));
    let settings = settings.iter().map(|(place, slot)| fleet.describe(place, slot, now));
    Json(json!({ "settings": settings.collect::<Value>() }))
}

fn troubles(fleet: &Fleet) -> Json<Value> {
    let stranded = fleet.stranded.keys().map(|place| fleet.describe_stored(place, Time::now()));
    let conflicts: Vec<_> =
        fleet.conflicts(Time::now()).iter().map(|conflict| conflict.to_string()).collect();
    Json(json!({ "stranded": stranded.collect::<Value>(), "conflicts": conflicts }))
}

async fn stranded(app: State, _: Reader) -> Json<Value> {
    troubles(&app.service.fleet())
}

async fn discard_stranded(
    app: State,
    login: Admin,
    query: Fields,
    _: Unread,
) -> Result<StatusCode> {
    if query.get("feature").is_some() {
        return Err(Error::invalid("this discards all; clear one setting with the state DEFAULT"));
    }
    app.service.change(&login.username, |plan| plan.discard_stranded(None)).await?;
    Ok(StatusCode::NO_CONTENT)
}

async fn reload(app: State, login: Admin, _: Unread) -> Result<Json<Value>> {
    app.service.reload(&login.username).await?;
    Ok(troubles(&app.service.fleet()))
}
