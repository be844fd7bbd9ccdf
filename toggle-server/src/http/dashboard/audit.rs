//! The audit log.

use maud::{Markup, html};

use super::{layout, sentences};
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::input::Fields;
use crate::http::reply::Result;
use crate::store::Filter;

const PAGE: u16 = 50;
/// How the names of events start, and what they are about.
const KINDS: [(&str, &str); 10] = [
    ("", "Everything"),
    ("toggle.", "Changes of settings"),
    ("setting.", "Stranded settings"),
    ("feature.", "Toggles"),
    ("environment.", "Environments"),
    ("employee.", "People"),
    ("device_token.", "Tokens"),
    ("release_note.", "Release notes"),
    ("yaml.", "New YAML"),
    ("database.", "Restores"),
];

pub async fn page(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let before = query.number("before", i64::MAX)?;
    let [user, event, text] = ["user", "event", "q"].map(|name| query.text(name).trim());
    let filter = Filter { user: user.to_owned(), event: event.to_owned(), text: text.to_owned() };
    let entries = app.service.query(move |store| store.audit_log(before, PAGE, &filter)).await?;
    let older = |id: &i64| {
        layout::url(
            "/audit",
            &[("user", user), ("event", event), ("q", text), ("before", &id.to_string())],
        )
    };
    let content = html! {
        form.bar #filter action="/audit" {
            h1 { "Audit log" }
            input #q type="search" name="q" value=(text) placeholder="A toggle, board or unit" aria-label="A toggle, board or unit";
            input #user type="search" name="user" value=(user) placeholder="Who" aria-label="Who";
            select #event name="event" aria-label="Kind of entry" {
                @for (start, kind) in KINDS { option value=(start) selected[start == event] { (kind) } }
            }
            button #find { "Find" }
        }
        table.grid {
            thead { tr { th.name { "When" } th.details { "What happened" } } }
            @for (_, event) in &entries {
                tr {
                    th scope="row" { (event.at.local().strftime("%F %T")) }
                    td.details { (sentences::tell(event)) }
                }
            }
        }
        @if entries.is_empty() { p { "There are no such entries." } }
        @if let Some((id, _)) = entries.get(usize::from(PAGE) - 1) { p { a href=(older(id)) { "Older" } } }
    };
    Ok(layout::page(&login, "Audit log", content))
}
