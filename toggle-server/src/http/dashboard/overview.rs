//! What each board gets of each toggle, and why.

use axum::response::Response;
use maud::{Markup, html};
use toggle_model::Category;

use super::{layout, troubles, words};
use crate::domain::{EVERY_BOARD, Origin, Role, Time, Toggle};
use crate::http::app::State;
use crate::http::auth::{Reader, Writer};
use crate::http::input::{Fields, Form};
use crate::http::reply::Result;

const ROWS: usize = 100;
const COLUMNS: usize = 6;

/// The order of a toggle's group, and its heading. Anyone can have a client create a toggle, so
/// those come last.
fn group(toggle: &Toggle) -> (usize, &'static str) {
    match toggle.category {
        _ if toggle.origin == Origin::Client && toggle.id.is_none() => (5, "created by clients"),
        Some(category) => (category as usize, category.name()),
        None => (4, "no category"),
    }
}

pub async fn page(app: State, login: Reader, query: Fields) -> Result<Markup> {
    let (fleet, now) = (app.service.fleet(), Time::now());
    let [filter, board] = ["q", "env"].map(|name| query.text(name).trim().to_lowercase());
    let (page, columns) = (
        usize::from(query.number::<u16>("page", 0)?),
        usize::from(query.number::<u16>("columns", 0)?),
    );
    let mut toggles: Vec<_> =
        fleet.listed().filter(|it| it.name.to_lowercase().contains(&filter)).collect();
    toggles.sort_by_key(|toggle| group(toggle).0);
    let mut environments = words::environments(&fleet);
    environments.retain(|environment| environment.name.contains(&board));
    let shown = environments.chunks(COLUMNS).nth(columns).unwrap_or_default();
    let has_boards = fleet.boards().next().is_some();
    let link = |page: usize, columns: usize| {
        layout::url(
            "/",
            &[
                ("q", &filter),
                ("env", &board),
                ("page", &page.to_string()),
                ("columns", &columns.to_string()),
            ],
        )
    };
    let content = html! {
        form.bar #filter action="/" {
            h1 { "Toggles" }
            input #q type="search" name="q" value=(filter) placeholder="Find a toggle" aria-label="Find a toggle";
            input #env type="search" name="env" value=(board) placeholder="Find a board" aria-label="Find a board or environment";
            button #find { "Find" }
        }
        (troubles::of_the_server(&fleet))
        (troubles::conflicts(&fleet.conflicts(now)))
        (layout::pager("Environments", columns, COLUMNS, environments.len(), |columns| link(page, columns)))
        table.grid {
            thead { tr {
                th.name { "Toggle" }
                @if has_boards { th { "Every board" } }
                @for it in shown { th { (it.name) @if it.forbids_release() { small { "in the field" } } @else if !it.is_characterization { small { "services" } } } }
            } }
            @for toggles in toggles.chunks(ROWS).nth(page).unwrap_or_default().chunk_by(|a, b| group(a) == group(b)) {
                tbody {
                    tr.category { th colspan=(shown.len() + 1 + usize::from(has_boards)) { (group(toggles[0]).1) } }
                    @for toggle in toggles {
                        tr data-toggle=(toggle.name) {
                            th scope="row" {
                                a href=(layout::url("/toggle", &[("name", &toggle.name)])) { (toggle.name) }
                                @if let Some(declared) = words::declaration(&fleet, toggle) { small { (declared.brief) } }
                                (words::expiry(&fleet, toggle, now))
                            }
                            @if has_boards {
                                td data-label="every board" { (layout::edit_button(&toggle.name, EVERY_BOARD, "", words::for_every_board(&fleet, toggle, now))) (troubles::count_own(fleet.boards(), toggle)) }
                            }
                            @for it in shown {
                                td data-label=(it.name) { (layout::edit_button(&toggle.name, &it.name, "", words::summary(it, toggle, now))) (troubles::left_out(it, toggle, "")) (troubles::count_own([*it], toggle)) }
                            }
                        }
                    }
                }
            }
        }
        @if toggles.is_empty() { p { "There are no toggles to show." } }
        (layout::pager("Toggles", page, ROWS, toggles.len(), |page| link(page, columns)))
        @if login.role != Role::ReadOnly {
            form.bar #new-toggle hx-post="/ui/toggles" {
                input #toggle-name name="name" required placeholder="new_toggle" aria-label="Name of a new toggle";
                select name="category" aria-label="Its category" { @for category in Category::ALL { option { (category.name()) } } }
                button #add-toggle { "Add toggle" }
            }
        }
    };
    Ok(layout::page(&login, "Toggles", content))
}

pub async fn add(app: State, login: Writer, Form(form): Form) -> Result<Response> {
    let category = Category::parse(form.text("category"));
    app.service
        .change(&login.username, move |plan| plan.add_toggle(form.text("name").trim(), category))
        .await?;
    Ok(layout::done("The toggle is added, and off everywhere."))
}
