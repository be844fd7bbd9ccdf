//! What every page has.

use maud::{DOCTYPE, Markup, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use crate::http::auth::{CSRF_HEADER, Reader};

/// Errors are shown too, and nothing needs `eval` or an inline style.
const HTMX: &str = r#"{"responseHandling":[{"code":"...","swap":true}],"allowEval":false,"includeIndicatorStyles":false,"historyEnabled":false,"defaultSettleDelay":0}"#;
const PAGES: [(&str, &str); 4] = [
    ("/", "Toggles"),
    ("/notes", "Release notes"),
    ("/audit", "Audit log"),
    ("/admin", "Administration"),
];

pub fn document(title: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="htmx-config" content=(HTMX);
                title { (title) " · Toggle" }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="/style.css";
                script src="/htmx.min.js" {}
            }
            (body)
        }
    }
}

pub fn page(login: &Reader, title: &str, content: Markup) -> Markup {
    let body = html! {
        body hx-headers=(json!({ CSRF_HEADER: login.csrf_token })) {
            nav {
                code { "toggle-server" }
                @for (path, name) in PAGES {
                    a href=(path) aria-current=[(name == title).then_some("page")] { (name) }
                }
                span.who { (login.username) " (" (login.role.name()) ")" }
                button #logout hx-post="/ui/logout" { "Log out" }
            }
            #error role="alert" {}
            main { (content) }
        }
    };
    document(title, body)
}

pub fn problem(message: &str) -> Markup {
    document(
        "Error",
        html! { body { main.narrow { p { (message) } a href="/" { "Back to the toggles" } } } },
    )
}

/// Takes the last error away when it comes with a reply.
pub fn no_error() -> Markup {
    html! { #error hx-swap-oob="innerHTML" {} }
}

/// A button that posts `name` after asking.
pub fn delete_button(path: &str, name: &str, what: &str) -> Markup {
    html! {
        button.delete type="button" hx-post=(path) hx-vals=(json!({ "name": name })) hx-confirm={ "Delete " (what) "?" } { "Delete" }
    }
}

/// A link to `path` with one parameter.
pub fn url(path: &str, parameter: &str, value: &str) -> String {
    format!("{path}?{parameter}={}", utf8_percent_encode(value, NON_ALPHANUMERIC))
}
