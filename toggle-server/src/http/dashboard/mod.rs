//! The pages. Their forms post to `/ui/..`, which is no part of the API.

mod admin;
mod audit;
mod chart;
mod editor;
mod layout;
mod login;
mod notes;
mod overview;
mod review;
mod sentences;
mod toggle;
mod troubles;
mod units;
mod words;

use axum::Router;
use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, get, post};

use super::app::App;
use super::reply::Message;

const POLICY: &str = "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'self'; base-uri 'none'";

pub fn routes() -> Router<App> {
    Router::new()
        .route("/", get(overview::page))
        .route("/toggle", get(toggle::page))
        .route("/units", get(units::list))
        .route("/units/find", get(units::find))
        .route("/unit", get(units::page))
        .route("/audit", get(audit::page))
        .route("/notes", get(notes::page))
        .route("/admin", get(admin::page))
        .route("/login", get(login::page).post(login::log_in))
        .route("/ui/logout", post(login::log_out))
        .route("/ui/edit", get(editor::panel))
        .route("/ui/arrival", get(toggle::arrival))
        .route("/ui/review", post(review::review))
        .route("/ui/switch", post(review::switch))
        .route("/ui/toggles", post(overview::add))
        .route("/ui/toggles/delete", post(toggle::delete))
        .route("/ui/device_tokens", post(admin::add_device_token))
        .route("/ui/device_tokens/revoke", post(admin::revoke_device_token))
        .route("/ui/reload", post(admin::reload))
        .route("/ui/stranded/discard", post(admin::discard_stranded))
        .route("/ui/notes", post(notes::save))
        .route("/ui/notes/delete", post(notes::delete))
        .route("/ui/environments", post(admin::add_environment))
        .route("/ui/environments/delete", post(admin::delete_environment))
        .route("/ui/people", post(admin::add_person))
        .route("/ui/people/role", post(admin::set_role))
        .route("/ui/people/token", post(admin::renew_token))
        .route("/ui/people/delete", post(admin::delete_person))
        .route(
            "/dashboard.js",
            asset("text/javascript", include_str!("../../../assets/dashboard.js")),
        )
        .route("/style.css", asset("text/css", include_str!("../../../assets/style.css")))
        .route(
            "/htmx.min.js",
            asset("text/javascript", include_str!("../../../assets/htmx.min.js")),
        )
        .route_layer(middleware::from_fn(for_browsers))
}

fn asset(kind: &'static str, contents: &'static str) -> MethodRouter<App> {
    get(([(CONTENT_TYPE, kind), (CACHE_CONTROL, "no-cache")], contents))
}

/// Turns the API's errors into what a browser can show.
async fn for_browsers(request: Request, next: Next) -> Response {
    let (is_fragment, is_page) =
        (request.headers().contains_key("hx-request"), request.method().is_safe());
    let login = match request.uri().path_and_query().map_or("/", |target| target.as_str()) {
        "/" => "/login".to_owned(),
        page => layout::url("/login", &[("next", page)]),
    };
    let mut response = next.run(request).await;
    if let Some(Message(message)) = response.extensions_mut().remove() {
        let status = response.status();
        response = match (status == StatusCode::UNAUTHORIZED, is_fragment) {
            (true, false) if is_page => Redirect::to(&login).into_response(),
            (true, _) => (status, [("hx-redirect", "/login")]).into_response(),
            // The script shows it where the person is looking.
            (false, true) => (status, message).into_response(),
            (false, false) => (status, layout::problem(&message)).into_response(),
        };
    }
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    response
}
