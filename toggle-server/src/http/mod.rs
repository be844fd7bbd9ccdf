//! The routes. Each adapter turns its wire format into calls of the domain, and holds no rules.

mod auth;
mod dashboard;
mod input;
mod meister;
mod reply;
mod snapshot;
mod stoglr;

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Request};
use axum::http::header::{CACHE_CONTROL, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use axum::routing::get;
use axum::{Router, ServiceExt};
use tokio::net::TcpListener;
use tower::ServiceBuilder;

use crate::service::Service;

const BODY_BYTES: usize = 128 * 1024;

#[derive(Clone)]
struct App {
    service: Arc<Service>,
    sessions: Arc<auth::Sessions>,
}

type State = axum::extract::State<App>;

pub async fn serve(
    listener: TcpListener,
    service: Arc<Service>,
    stop: impl Future<Output = ()> + Send + 'static,
) -> std::io::Result<()> {
    let router = Router::new()
        .merge(stoglr::routes())
        .merge(meister::routes())
        .merge(dashboard::routes())
        .route("/api/envs/{env}/snapshot", get(snapshot::get))
        .fallback(async || reply::Error::new(StatusCode::NOT_FOUND, "there is no such route"))
        .layer(DefaultBodyLimit::max(BODY_BYTES))
        .with_state(App { service, sessions: Arc::default() });
    let app =
        ServiceBuilder::new().map_request(single_slash).map_response(add_headers).service(router);
    axum::serve(listener, app.into_make_service()).with_graceful_shutdown(stop).await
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
    let headers = response.headers_mut();
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}
