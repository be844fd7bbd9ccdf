//! toggle-meister's API. It knows toggles as features, by their names in lower case.

mod employees;
mod history;
mod notes;
mod toggles;

use axum::Router;
use axum::routing::{delete, get, patch, post};

use super::app::{App, State};
use super::reply::Result;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/heartbeat", get(heartbeat))
        .route("/api/envs/{env}/toggles", get(toggles::evaluate))
        .route("/api/toggles", get(toggles::list).patch(toggles::switch))
        .route("/api/features", get(toggles::features).post(toggles::add_feature))
        .route("/api/features/{name}", delete(toggles::delete_feature))
        .route("/api/envs", get(toggles::environments).post(toggles::add_environment))
        .route("/api/envs/{env}", delete(toggles::delete_environment))
        .route("/api/auditlog", get(history::audit_log))
        .route("/api/metrics/{feature}", get(history::metrics))
        .route("/api/envs/{env}/release_notes", get(notes::visible))
        .route("/api/release_notes", get(notes::list).post(notes::add))
        .route("/api/release_notes/{id}", patch(notes::edit).delete(notes::delete))
        .route("/api/employees", get(employees::list).post(employees::add))
        .route("/api/employees/{username}", patch(employees::edit).delete(employees::delete))
        .route("/api/employees/{username}/token", post(employees::renew_token))
}

async fn heartbeat(app: State) -> Result<&'static str> {
    app.service.check_health().await?;
    Ok("OK")
}
