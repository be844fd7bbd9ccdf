//! The audit log.

use maud::{Markup, html};
use serde_json::Value;

use super::layout;
use crate::http::app::State;
use crate::http::auth::Reader;
use crate::http::input::Fields;
use crate::http::reply::Result;

const PAGE: u16 = 50;

pub async fn page(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let before = query.number("before", i64::MAX)?;
    let entries = app.service.query(move |store| store.audit_log(before, PAGE)).await?;
    let content = html! {
        h1 { "Audit log" }
        table.grid {
            thead { tr { th { "When" } th { "Who" } th { "Event" } th.details { "Details" } } }
            @for (_, event) in &entries {
                tr {
                    th scope="row" { (event.at.local().strftime("%F %T")) }
                    td data-label="who" { (event.user) }
                    td data-label="event" { code { (event.name) } }
                    td.details { (details(&event.data)) }
                }
            }
        }
        @if let Some((id, _)) = entries.get(usize::from(PAGE) - 1) { p { a href={ "/audit?before=" (id) } { "Older" } } }
    };
    Ok(layout::page(&login, "Audit log", content))
}

fn details(data: &Value) -> Markup {
    let fields = data.as_object().into_iter().flatten().rev();
    html! {
        @for (name, value) in fields.filter(|(name, value)| !value.is_null() && *name != "revision" && (*name != "over_x_days" || **value != 0)) {
            span.field { small { (name.trim_start_matches("toggle_").replace('_', " ")) } " "
                @if let Some(text) = value.as_str() { (text) } @else { (value) }
            } " "
        }
    }
}
