//! What every page has.

use axum::response::{IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};
use serde_json::json;

use crate::http::auth::{CSRF_HEADER, Reader};

/// Nothing needs `eval` or an inline style.
const HTMX: &str = r#"{"timeout":30000,"allowEval":false,"includeIndicatorStyles":false,"historyEnabled":false,"defaultSettleDelay":0}"#;
const PAGES: [(&str, &str); 5] = [
    ("/", "Toggles"),
    ("/units", "Units"),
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
                script type="module" src="/dashboard.js" {}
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
            #notice role="status" {}
            #error.error role="alert" {}
            main tabindex="-1" { (content) }
            dialog #panel aria-labelledby="panel-title" {
                button #close type="button" aria-label="Close" { "×" }
                #panel-content {}
                #panel-error.error role="alert" {}
            }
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

/// The reply to a change: the page shows the message, and gets its contents anew.
pub fn done(message: &str) -> Response {
    ([("hx-reswap", "none"), ("x-toggle-done", "true")], message.to_owned()).into_response()
}

/// A button that posts `name` after asking.
pub fn delete_button(path: &str, name: &str, verb: &str, what: &str) -> Markup {
    html! {
        button.delete type="button" hx-post=(path) hx-vals=(json!({ "name": name })) hx-confirm={ (verb) " " (what) "?" } { (verb) }
    }
}

/// A link to `path`, with the parameters that are not empty.
pub fn url(path: &str, parameters: &[(&str, &str)]) -> String {
    let filled = parameters.iter().filter(|parameter| !parameter.1.is_empty());
    format!(
        "{path}?{}",
        form_urlencoded::Serializer::new(String::new()).extend_pairs(filled).finish()
    )
}

/// Opens the panel on one setting. It has an id, so that it keeps the focus through a change.
pub fn edit_button(toggle: &str, environment: &str, unit: &str, content: Markup) -> Markup {
    let link = url("/ui/edit", &[("toggle", toggle), ("env", environment), ("unit", unit)]);
    let id = format!("edit-{}", &crate::secret::hash(&link)[..12]);
    html! { button.cell type="button" id=(id) hx-get=(link) hx-target="#panel-content" aria-haspopup="dialog" { (content) } }
}

/// The first items, and how many more there are.
pub fn short_list(most: usize, items: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let more = items.len().saturating_sub(most);
    html! { ul { @for item in items.take(most) { li { (item) } } @if more > 0 { li { "and " (more) " more" } } } }
}

/// Links to the pages before and after this one, of `count` things in all.
pub fn pager(
    what: &str,
    page: usize,
    size: usize,
    count: usize,
    link: impl Fn(usize) -> String,
) -> Markup {
    html! {
        @if count > size {
            p.pager {
                (what) " " (page * size + 1) " to " (count.min((page + 1) * size)) " of " (count)
                @if page > 0 { " · " a href=(link(page - 1)) { "Previous" } }
                @if (page + 1) * size < count { " · " a href=(link(page + 1)) { "Next" } }
            }
        }
    }
}
