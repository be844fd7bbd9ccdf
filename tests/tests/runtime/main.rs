//! `toggle-rt`, through the toggles of `fixtures/runtime`.

mod console;
mod flash;
mod handles;
mod isolation;
mod rollout;
mod snapshots;

toggle_rt::toggles!("fixtures/runtime", default = CHAR_ID_TEST);

/// Every toggle as `NAME=value`.
fn state() -> Vec<String> {
    TOGGLES.iter().map(|entry| entry.to_string()).collect()
}
