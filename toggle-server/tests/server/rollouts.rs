use tests::{Server, eventually};
use toggle_rt::rollout::bucket;

use crate::{column, home, hours_later, start};

/// Asserts the state, and that it reaches exactly the units in its buckets.
#[track_caller]
fn assert_reach(server: &Server, feature: &str, state: &str, percent: u8) {
    let admin = server.admin();
    let shown = admin.state("hw_v2", &feature.to_lowercase());
    assert_eq!(
        (shown["state"].as_str(), shown["current_percent"].as_u64()),
        (Some(state), Some(percent.into()))
    );
    for id in 0..200 {
        assert_eq!(admin.is_on("hw_v2", feature, id), bucket(feature, id) <= percent);
    }
    assert_eq!(admin.is_on("hw_v2", feature, ""), state == "ON");
}

#[test]
fn a_rollout_follows_the_clock_and_a_pause_holds_it() {
    let home = home();
    let later = |hours, server| hours_later(hours, server, &home, "--dir yaml");
    let server = start(&home, "--dir yaml");
    assert_reach(&server, "DIM_EARLY", "AB", 25);
    server.admin().switch("hw_v2", "fast_charge", "ROLL:2").is(200);
    assert_reach(&server, "FAST_CHARGE", "ROLL", 1);
    let server = later(2, server);
    assert_reach(&server, "FAST_CHARGE", "ROLL", 2);
    let server = later(20, server);
    server.admin().switch("hw_v2", "fast_charge", "PAUSE").is(200);
    let server = later(47, server);
    assert_reach(&server, "FAST_CHARGE", "PAUSE", 30);
    let server = later(2, server);
    assert_reach(&server, "FAST_CHARGE", "ROLL", 30);
    let server = later(1, server);
    assert_reach(&server, "FAST_CHARGE", "ROLL", 35);
    server.admin().switch("hw_v2", "fast_charge", "PAUSE").is(200);
    let server = later(48 + 24, server);
    assert_reach(&server, "FAST_CHARGE", "ON", 100);

    let log = |field| {
        let mut log = server.admin().get("/api/auditlog");
        log.as_array_mut().unwrap().retain(|entry| entry["event"] != "database.restore");
        column(&log, field)
    };
    eventually("the log of the end", || log("/id").len() == 6);
    assert_eq!(log("/event_data/new_state"), ["ON", "ROLL", "PAUSE", "ROLL", "PAUSE", "ROLL"]);
    assert_eq!(log("/user"), ["(server)", "(server)", "admin", "(server)", "admin", "admin"]);
}
