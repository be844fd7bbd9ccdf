//! Features, environments and their states.

use axum::Json;
use axum::extract::Path;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value, json};
use toggle_model::Category;

use crate::domain::{
    self, EVERY_BOARD, Environment, Fleet, Order, Phase, Refusal, Role, Scope, Target, Time,
    Toggle, Variable,
};
use crate::http::app::State;
use crate::http::auth::{Admin, Reader, Writer};
use crate::http::input::{Fields, Object, Unread, header};
use crate::http::reply::{Error, Result, open};

/// The listed toggles that a name in lower case can reach.
fn reachable(fleet: &Fleet) -> impl Iterator<Item = &Toggle> {
    fleet
        .listed()
        .filter(|toggle| fleet.in_any_case(&toggle.name).is_some_and(|it| it.name == toggle.name))
}

pub async fn evaluate(
    app: State,
    Path(name): Path<String>,
    query: Fields,
) -> Result<impl IntoResponse> {
    let (fleet, now, unit) = (app.service.fleet(), Time::now(), query.enrollment_id()?);
    let environment = match fleet.environment(&name) {
        Err(unknown) if query.is_true("strict") => return Err(unknown.into()),
        found => found.ok(),
    };
    let mut answers = Map::new();
    if query.is_true("all") {
        for toggle in reachable(&fleet) {
            let is_on = environment.is_some_and(|environment| environment.is_on(toggle, unit, now));
            answers.insert(toggle.name.to_lowercase(), is_on.into());
        }
        return Ok(open(answers.into()));
    }
    let is_counted = query.get("metrics").is_none() || query.is_true("metrics");
    for feature in query.all("feature") {
        let known = environment.zip(fleet.in_any_case(feature));
        if let Some((environment, toggle)) = known.filter(|_| is_counted) {
            app.service.count(toggle, environment);
        }
        let is_on = known.is_some_and(|(environment, toggle)| environment.is_on(toggle, unit, now));
        answers.insert(feature.to_lowercase(), is_on.into());
    }
    if answers.is_empty() {
        return Err(Error::invalid("name a `feature`, or ask for `all=true`"));
    }
    Ok(open(answers.into()))
}

fn describe(environment: &Environment, toggle: &Toggle, now: Time) -> Value {
    let setting = environment.setting(toggle).1;
    let phase = setting.phase(now);
    let mut fields = json!({
        "env": environment.name,
        "feature": toggle.name.to_lowercase(),
        "state": phase.name(),
        "over_x_days": match phase {
            Phase::Rolling { days, .. } => json!(f64::from(days)),
            Phase::Paused { .. } => json!(2.0),
            _ => json!(0),
        },
        "current_percent": phase.percent(),
    });
    if let Some(value) = environment.value(toggle) {
        fields["value"] = Variable::write(&value).into();
    }
    json!({ "toggle": fields })
}

/// Every environment and feature. It is written entry by entry, since it can be large.
fn all_states(fleet: &Fleet, skipped: Option<Value>) -> impl IntoResponse + use<> {
    let (now, toggles) = (Time::now(), reachable(fleet).collect::<Vec<_>>());
    let mut body = String::from("{\"toggles\":[");
    for environment in fleet.environments.values() {
        body.extend(
            toggles.iter().map(|toggle| format!("{},", describe(environment, toggle, now))),
        );
    }
    body.truncate(body.trim_end_matches(',').len());
    let skipped = skipped.map(|skipped| format!(",\"skipped\":{skipped}")).unwrap_or_default();
    ([(CONTENT_TYPE, "application/json")], format!("{body}]{skipped}}}"))
}

pub async fn list(app: State, _: Reader) -> impl IntoResponse {
    all_states(&app.service.fleet(), None)
}

/// What a change may have, and what a list reports beside that.
const FIELDS: [&str; 7] =
    ["env", "feature", "state", "value", "enrollment_id", "over_x_days", "current_percent"];

/// A client may send back the numbers that a list has reported. Any others ask for a share that only
/// the state can give.
fn refuse_unread_share(fields: &Object, target: Target, present: Phase) -> domain::Result<()> {
    let number = |name: &str| Some(fields.scalar(name).ok()??.parse().unwrap_or(f64::NAN));
    let asked = match target {
        Target::Split(percent) => percent,
        Target::Off => 0,
        _ => 100,
    };
    let is_rolling = matches!(present, Phase::Rolling { .. } | Phase::Paused { .. });
    let goes_on = is_rolling && matches!(target, Target::Pause | Target::Resume);
    let is_told = |percent: f64| [present.percent(), asked, 100].map(f64::from).contains(&percent);
    let name = match (number("current_percent"), number("over_x_days")) {
        (Some(percent), _) if !is_told(percent) && !goes_on => "current_percent",
        (_, Some(days)) if days != 0.0 && !is_rolling && !matches!(target, Target::Roll(_)) => {
            "over_x_days"
        }
        _ => return Ok(()),
    };
    let help = "give a share in the state, as in `AB:10` or `ROLL:7`";
    Err(Refusal::Invalid(format!("`{name}` only reports; {help}")))
}

pub async fn switch(
    app: State,
    login: Writer,
    query: Fields,
    headers: HeaderMap,
    mut body: Object,
) -> Result<Response> {
    let fields = Object(body.0["toggle"].take());
    if !fields.0.is_object() {
        return Err(Error::invalid("`toggle` is missing"));
    }
    fields
        .only_for_change(&FIELDS)
        .and(body.only_for_change(&["toggle", "enrollment_id", "value"]))
        .and(query.only(&["enrollment_id"]))?;
    if let Some(name) = ["enrollment_id", "value"]
        .into_iter()
        .find(|&it| !body.0[it].is_null() || query.get(it).is_some())
    {
        return Err(Error::invalid(format!("`{name}` belongs inside `toggle`")));
    }

    let (environment, feature, unit) =
        (fields.required("env")?, fields.required("feature")?, fields.enrollment_id()?);
    let (target, value) = (Target::parse(&fields.required("state")?)?, fields.scalar("value")?);
    let is_for_all = environment == EVERY_BOARD;
    let switched = app.service.change(&login.username, move |plan| {
        let name = plan.fleet.in_any_case(&feature).map_or(&feature, |toggle| &toggle.name);
        let scope = plan.fleet.scope(&environment, unit.as_deref())?;
        let toggle = plan.fleet.toggle(name)?;
        let present = match scope {
            Scope::Environment(environment) => Some(environment.phase(toggle, plan.now)),
            _ => plan.stored(&scope.place(toggle)).map(|setting| setting.phase(plan.now)),
        };
        if unit.is_none() {
            refuse_unread_share(&fields, target, present.unwrap_or(Phase::Off))?;
        }
        plan.switch(scope, Order { toggle, target, value: value.as_deref() })
    });
    let skipped = switched.await.map_err(Error::in_body)?;
    let is_told = is_for_all || !skipped.is_empty();
    let skipped = skipped
        .iter()
        .map(|it| {
            let mut entry = json!({ "env": it.environment, "reason": it.reason });
            if !it.unit.is_empty() {
                entry["enrollment_id"] = it.unit.as_str().into();
            }
            entry
        })
        .collect::<Value>();
    let mut preferences = header(&headers, "prefer").split([',', ';']);
    if preferences.any(|preference| preference.trim().eq_ignore_ascii_case("return=minimal")) {
        let applied = [("preference-applied", "return=minimal")];
        return Ok((applied, Json(json!({ "skipped": skipped }))).into_response());
    }
    Ok(all_states(&app.service.fleet(), is_told.then_some(skipped)).into_response())
}

fn names(names: impl Iterator<Item = String>) -> Value {
    names.map(|name| json!({ "name": name })).collect()
}

pub async fn features(app: State) -> impl IntoResponse {
    let fleet = app.service.fleet();
    open(json!({ "features": names(reachable(&fleet).map(|toggle| toggle.name.to_lowercase())) }))
}

pub async fn add_feature(app: State, login: Writer, body: Object) -> Result<impl IntoResponse> {
    body.only_for_change(&["name", "category"])?;
    let name = body.required("name")?;
    let unknown = || Error::invalid("the category must be release, experiment, ops or permission");
    let category = body
        .optional("category")?
        .map(|text| Category::parse(&text).ok_or_else(unknown))
        .transpose()?;
    let reply = json!({ "name": name });
    app.service.change(&login.username, move |plan| plan.add_toggle(&name, category)).await?;
    Ok((StatusCode::CREATED, Json(reply)))
}

pub async fn delete_feature(
    app: State,
    login: Writer,
    Path(name): Path<String>,
    query: Fields,
    _: Unread,
) -> Result<StatusCode> {
    let hard = query.is_true("hard");
    if hard {
        login.require(Role::Admin)?;
    }
    let deleted =
        app.service.change(&login.username, move |plan| match plan.fleet.in_any_case(&name) {
            Some(toggle) => plan.delete_toggle(toggle, hard),
            None => Toggle::check_name(&name.to_lowercase()),
        });
    Ok(deleted.await.map(|()| StatusCode::NO_CONTENT)?)
}

pub async fn environments(app: State, _: Reader) -> Json<Value> {
    Json(json!({ "envs": names(app.service.fleet().environments.keys().cloned()) }))
}

pub async fn add_environment(app: State, login: Admin, body: Object) -> Result<impl IntoResponse> {
    let name = body.required("name")?;
    let name = app.service.change(&login.username, move |plan| plan.add_environment(&name)).await?;
    Ok((StatusCode::CREATED, Json(json!({ "name": name }))))
}

pub async fn delete_environment(
    app: State,
    login: Admin,
    Path(name): Path<String>,
    _: Unread,
) -> Result<StatusCode> {
    app.service.change(&login.username, move |plan| plan.delete_environment(&name)).await?;
    Ok(StatusCode::NO_CONTENT)
}
