//! The audit log and the usage counts.

use axum::Json;
use axum::extract::Path;
use serde_json::{Value, json};

use crate::domain::{Time, Toggle};
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::input::Fields;
use crate::http::reply::Result;
use crate::store::Filter;

pub async fn audit_log(app: State, _: Reader, query: Fields) -> Result<Json<Value>> {
    let (before, count) = (query.number("before", i64::MAX)?, query.number("limit", 50)?.min(1000));
    let entries =
        app.service.query(move |store| store.audit_log(before, count, &Filter::default())).await?;
    let entries = entries.into_iter().map(|(id, event)| {
        let date = event.at.local().to_string();
        json!({ "id": id, "event": event.name, "user": event.user, "date": date, "event_data": event.data })
    });
    Ok(Json(entries.collect()))
}

pub async fn metrics(
    app: State,
    _: Reader,
    Path(name): Path<String>,
    query: Fields,
) -> Result<Json<Value>> {
    let days = query.number::<u16>("num_days", 7)?;
    let known = app.service.fleet().in_any_case(&name).map(|toggle| toggle.name.clone());
    let name = known.map_or_else(|| Toggle::check_name(&name.to_lowercase()).map(|()| name), Ok)?;
    let mut usage = app
        .service
        .query(move |store| store.usage_of(&name, Time::now().date(), days.into()))
        .await?;
    let wanted: Vec<_> = query.all("environment").map(str::to_lowercase).collect();
    usage.retain(|row| wanted.is_empty() || wanted.contains(&row.environment));
    let rows = usage.iter().map(|row| {
        json!({ "date": row.day.to_string(), "hit_count": row.hits, "environment": row.environment })
    });
    Ok(Json(json!({ "metrics": rows.collect::<Value>() })))
}
