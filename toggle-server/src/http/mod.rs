//! The routes. Each adapter turns its wire format into calls of the domain, and holds no rules.

mod app;
mod auth;
mod connections;
mod dashboard;
mod fleet;
mod input;
mod meister;
mod ofrep;
mod reply;
mod snapshot;
mod stoglr;

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tokio::net::TcpListener;
use tower::ServiceExt;

use crate::service::Service;
use crate::signing::Key;
use app::{App, State};
pub use connections::Limits;

pub async fn serve(
    listener: TcpListener,
    service: Arc<Service>,
    keys: Vec<Key>,
    limits: Limits,
    stop: impl Future<Output = ()>,
) {
    let router = Router::new()
        .merge(stoglr::routes())
        .merge(meister::routes())
        .merge(fleet::routes())
        .merge(ofrep::routes())
        .merge(dashboard::routes())
        .route("/api/envs/{env}/snapshot", get(snapshot::get))
        .route("/metrics", get(metrics))
        .fallback(async || reply::Error::new(StatusCode::NOT_FOUND, "there is no such route"))
        .with_state(App { service: service.clone(), keys: keys.into() });
    let handle = move |request| {
        let response = router.clone().oneshot(single_slash(request));
        async { add_headers(response.await.into_response()) }
    };
    connections::serve(listener, service, limits, handle, stop).await;
}

async fn metrics(app: State) -> impl IntoResponse {
    let service = &app.service;
    service.metrics.stranded.set(service.fleet().stranded.len() as i64);
    service.metrics.yaml_behind.set(service.fleet().is_behind().into());
    (
        [(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        service.metrics.text(),
    )
}

/// A client whose base URL ends in `/` asks for `//api/..`. A redirect would turn its POST into a GET.
fn single_slash(mut request: Request) -> Request {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    if target.starts_with("//")
        && let Ok(uri) = format!("/{}", target.trim_start_matches('/')).parse()
    {
        *request.uri_mut() = uri;
    }
    request
}

fn add_headers(mut response: Response) -> Response {
    let is_unknown = response.status() == StatusCode::UNAUTHORIZED;
    let headers = response.headers_mut();
    if is_unknown {
        headers
            .insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"toggle-server\""));
    }
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}
