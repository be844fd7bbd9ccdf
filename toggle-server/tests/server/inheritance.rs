//! What boards take of the settings for every board and for `production`.

use tests::{Project, Server};

use crate::{SQLITE, column, gets, home, in_bucket, snapshot, sqlite, start};

#[test]
fn boards_follow_production_on_and_off() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for (state, expected) in [
        ("ON", "true production"),
        ("OFF", "false production"),
        ("AB:10", "true production"),
        ("DEFAULT", "false yaml"),
        ("REVERT", "true production"),
    ] {
        admin.switch("production", "telemetry", state).is(200);
        let unit = in_bucket("TELEMETRY", 10);
        assert_eq!(gets(&admin, &format!("hw_v2/{unit}"), "telemetry"), expected, "{state}");
        assert_eq!(gets(&admin, &format!("hw_v2_field/{unit}"), "telemetry"), "false yaml");
    }
}

#[test]
fn a_setting_is_withheld_for_as_long_as_it_does_not_fit() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("hw_v2", "log_level", "ON=0").is(200);
    admin.switch("hw_v2_field/SN-1", "log_level", "ON=0").is(200);
    let skipped = &admin.switch("*", "telemetry", "ON").is(200).json()["skipped"];
    assert_eq!(column(skipped, "/env"), ["hw_v2", "hw_v2_field"]);
    assert_eq!(column(skipped, "/enrollment_id"), ["null", "SN-1"]);
    let all =
        || ["hw_v2/1", "hw_v2_field/SN-1", "hw_v2_field/1"].map(|it| gets(&admin, it, "telemetry"));
    assert_eq!(all(), ["false yaml", "false yaml", "true fleet"]);
    admin.call("GET /toggle?name=TELEMETRY").says("left out of the setting for every board");

    // A share that ends makes room on the units outside it too.
    admin.switch("hw_v2", "log_level", "ON=1").is(200);
    admin.switch("*", "telemetry", "OFF").is(200);
    admin.switch("hw_v2", "log_level", "AB:10=0").is(200);
    admin.switch("*", "telemetry", "ON").is(200);
    let outside = format!("hw_v2/{}", in_bucket("LOG_LEVEL", 90));
    let before = snapshot(&admin, &outside, "");
    admin.switch("hw_v2", "log_level", "AB:10=2").is(200);
    assert_eq!(gets(&admin, &outside, "telemetry"), "true fleet");
    assert!(snapshot(&admin, &outside, "").1 > before.1);
    admin.switch("hw_v2", "log_level", "ON=0").is(400).says("REQUIRES");
}

#[test]
fn a_change_that_would_leave_a_board_with_a_conflict_is_refused() {
    let home = home();
    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 2", "LOG_LEVEL: 0");
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("*", "log_level", "ON=1").is(200);
    admin.switch("hw_v2", "telemetry", "ON").is(200);
    admin.switch("*", "log_level", "DEFAULT").is(400).says("REQUIRES").says("in `hw_v2`");
}

#[test]
fn on_and_revert_give_a_value_that_someone_chose() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for place in ["hw_v2", "*"] {
        for (state, expected) in [
            ("ON=3", "3"),
            ("DEFAULT", "0"),
            ("REVERT", "3"),
            ("AB:10=0", "3"),
            ("ON", "0"),
            ("ON", "3"),
            ("DEFAULT", "0"),
        ] {
            admin.switch(place, "offset", state).is(200);
            let got = gets(&admin, &format!("hw_v2/{}", in_bucket("OFFSET", 90)), "offset");
            assert_eq!(got.split(' ').next(), Some(expected), "{place} {state}");
        }
    }
}

fn on_version_2(home: &Project, sql: &str) -> Server {
    sqlite(home).execute_batch(&[include_str!("../fixtures/v2.sql"), sql].concat()).unwrap();
    start(home, &format!("{SQLITE} --dir yaml"))
}

#[test]
fn a_board_that_had_its_own_copy_keeps_it_until_the_source_is_changed() {
    let home = home();
    // `production` was switched off, and one board was left out of a change for all.
    let server = on_version_2(
        &home,
        "
        UPDATE slots SET slot = replace(slot, '\"On\"', '\"Off\"') WHERE environment = 'production';
        DELETE FROM slots WHERE environment = 'hw_v2_field'",
    );
    let all = |server: &Server| {
        [("hw_v2/1", "poll_s"), ("hw_v2_field/1", "gain")]
            .map(|it| gets(&server.admin(), it.0, it.1))
    };
    assert_eq!(all(&server), ["30 production", "0.5 yaml"]);
    drop(server);
    home.append("yaml/char_ids.yaml", "- {CHAR_ID: HW_V3, BRIEF: New.}\n");
    let server = start(&home, &format!("{SQLITE} --dir yaml"));
    assert_eq!(all(&server), ["30 production", "0.5 yaml"]);
    assert_eq!(gets(&server.admin(), "hw_v3/1", "gain"), "1.0 fleet");
    server.admin().call("GET /").says("keeps what it had");
    server.admin().switch("production", "poll_s", "OFF").is(200);
    server.admin().switch("*", "gain", "ON").is(200);
    assert_eq!(all(&server), ["60 production", "1.0 fleet"]);
}

#[test]
fn copies_that_change_nothing_are_dropped() {
    let home = home();
    let server = on_version_2(&home, "");
    assert!(!server.admin().call("GET /").text().contains("keeps what it had"));
    let settings = server.admin().get("/api/settings?env=hw_v2_field");
    assert_eq!(column(&settings["settings"], "/layer"), ["fleet"]);
}
