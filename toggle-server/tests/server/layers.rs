//! Settings for a unit, a board and the whole fleet.

use serde_json::json;
use tests::Caller;

use crate::{column, gets, home, hours_later, in_bucket, start};

/// What the units of a board in some buckets get of `GAIN`.
fn gains<const N: usize>(admin: &Caller, buckets: [u8; N]) -> [String; N] {
    buckets.map(|bucket| gets(admin, &format!("hw_v2/{}", in_bucket("GAIN", bucket)), "gain"))
}

#[test]
fn a_unit_gets_its_own_setting_then_its_boards_then_the_fleets() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for (place, state, expected) in [
        ("*", "ON=1", ["1.0 fleet", "1.0 fleet", "1.0 fleet"]),
        ("hw_v2/SN-1", "ON=3", ["3.0 unit", "1.0 fleet", "1.0 fleet"]),
        ("hw_v2", "ON=2", ["3.0 unit", "2.0 environment", "1.0 fleet"]),
        ("*", "ON=4", ["3.0 unit", "2.0 environment", "4.0 fleet"]),
        ("hw_v2/SN-1", "DEFAULT", ["2.0 environment", "2.0 environment", "4.0 fleet"]),
        ("hw_v2", "DEFAULT", ["4.0 fleet", "4.0 fleet", "4.0 fleet"]),
        ("*", "REVERT", ["1.0 fleet", "1.0 fleet", "1.0 fleet"]),
        ("*", "DEFAULT", ["0.5 yaml", "0.5 yaml", "0.5 yaml"]),
    ] {
        admin.switch(place, "gain", state).is(200);
        let units = ["hw_v2/SN-1", "hw_v2/SN-2", "hw_v2_field/SN-1"];
        assert_eq!(units.map(|unit| gets(&admin, unit, "gain")), expected, "{place} {state}");
    }
    let log = admin.get("/api/auditlog");
    assert_eq!(column(&log, "/event_data/old_value")[3..7], ["3.0", "1", "1.0", "1.0"]);
    assert_eq!(log[6]["event_data"]["enrollment_id"], "SN-1");
    for (place, state) in [("*/SN-1", "ON=1"), ("hw_v2/SN-1", "AB:5=1"), ("hw_v2/", "ON=1")] {
        admin.switch(place, "gain", state).is(400);
    }
}

#[test]
fn every_layer_is_checked_against_the_board_and_its_special_units() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("hw_v2/SN-1", "log_level", "ON=4").is(400).says("above MAX");
    admin.switch("hw_v2_field/SN-1", "fast_charge", "ON").is(400).says("PRODUCTION");
    admin.switch("*", "log_level", "ON=4").is(400).says("no board takes this");
    let reply = admin.switch("*", "fast_charge", "ON").is(200).json();
    assert_eq!(column(&reply["skipped"], "/env"), ["hw_v2_field"]);
    assert!(
        admin.is_on("hw_v2", "fast_charge", 1) && !admin.is_on("hw_v2_field", "fast_charge", 1)
    );

    admin.switch("hw_v2/SN-1", "telemetry", "ON").is(200);
    admin.switch("hw_v2", "log_level", "ON=0").is(400).says("on the unit `SN-1`");
    admin.switch("hw_v2/SN-1", "log_level", "ON=1").is(200);
    admin.switch("hw_v2", "log_level", "ON=0").is(200);
    admin.switch("hw_v2/SN-1", "log_level", "DEFAULT").is(400).says("REQUIRES");
}

#[test]
fn a_share_leaves_the_others_as_they_were_and_is_taken_back_in_one_step() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for (place, state, expected) in [
        ("hw_v2", "AB:10=7", ["7.0 environment", "0.5 yaml"]),
        ("*", "ON=1", ["7.0 environment", "1.0 fleet"]),
        ("hw_v2", "REVERT", ["1.0 fleet", "1.0 fleet"]),
        ("hw_v2", "ON=6", ["6.0 environment", "6.0 environment"]),
        ("hw_v2", "AB:10=0", ["0.0 environment", "6.0 environment"]),
        ("hw_v2", "AB:11", ["0.0 environment", "0.0 environment"]),
        ("hw_v2", "REVERT", ["6.0 environment", "6.0 environment"]),
        ("hw_v2", "ROLL:1=8", ["6.0 environment", "6.0 environment"]),
    ] {
        admin.switch(place, "gain", state).is(200);
        assert_eq!(gains(&admin, [10, 11]), expected, "{place} {state}");
    }
    let server = hours_later(11, server, &home, "--dir yaml");
    server.admin().switch("hw_v2", "gain", "PAUSE").is(200);
    let server = hours_later(5, server, &home, "--dir yaml");
    assert_eq!(gains(&server.admin(), [30, 31]), ["8.0 environment", "6.0 environment"]);
    server.admin().switch("hw_v2", "gain", "RESUME").is(200);
    let server = hours_later(1, server, &home, "--dir yaml");
    assert_eq!(gains(&server.admin(), [35, 36]), ["8.0 environment", "6.0 environment"]);
    let server = hours_later(24, server, &home, "--dir yaml");
    assert_eq!(gains(&server.admin(), [100]), ["8.0 environment"]);
    server.admin().switch("hw_v2", "gain", "REVERT").is(200);
    assert_eq!(gains(&server.admin(), [1]), ["6.0 environment"]);
}

#[test]
fn a_share_narrows_a_switch_that_is_on() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for (state, expected) in [
        ("ON", [true, true]),
        ("AB:10", [true, false]),
        ("AB:9", [false, false]),
        ("REVERT", [true, true]),
        ("AB:10=false", [false, true]),
    ] {
        admin.switch("hw_v2", "telemetry", state).is(200);
        let answers =
            [10, 11].map(|it| admin.is_on("hw_v2", "telemetry", in_bucket("TELEMETRY", it)));
        assert_eq!(answers, expected, "{state}");
    }
}

#[test]
fn production_neither_outruns_its_share_nor_overwrites_a_board() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("production", "gain", "ROLL:30=9").is(200);
    assert_eq!(gains(&admin, [1, 2]), ["9.0 production", "0.5 yaml"]);
    assert_eq!(admin.state("development", "gain")["state"], "ON");
    admin.switch("production", "gain", "REVERT").is(200);
    assert_eq!(gains(&admin, [1]), ["0.5 yaml"]);
    for (own, expected) in
        [("ON=2", "2.0 environment"), ("AB:10=3", "3.0 environment"), ("OFF", "0.0 environment")]
    {
        admin.switch("hw_v2", "gain", own).is(200);
        admin.switch("production", "gain", "ON=9").is(200);
        assert_eq!(gains(&admin, [1]), [expected]);
    }
    assert_eq!(gets(&admin, "hw_v2_field/1", "gain"), "0.5 yaml");
}

#[test]
fn a_slip_in_a_field_is_refused_and_an_echo_is_not() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    let send = |name: &str| {
        let toggle = json!({ "env": "hw_v2", "feature": "gain", "state": "ON", name: "3" });
        admin.send("PATCH /api/toggles", json!({ "toggle": toggle }))
    };
    for slip in ["vaule", "Value", "enrolment_id", "enrollmentId"] {
        send(slip).is(400).says("did you mean");
    }
    let misplaced = json!({ "toggle": { "env": "hw_v2", "feature": "gain", "state": "OFF" }, "enrollment_id": "1" });
    admin.send("PATCH /api/toggles", misplaced).is(400).says("belongs inside");
    for narrowing in ["unit_id", "device_id", "deviceIds", "targetingKey", "percent", "serial"] {
        send(narrowing).is(400).says("would be for all units");
        let toggle = json!({ "env": "hw_v2", "feature": "gain", "state": "OFF" });
        admin.send("PATCH /api/toggles", json!({ "toggle": toggle, narrowing: "1" })).is(400);
        admin
            .send(&format!("PATCH /api/toggles?{narrowing}=1"), json!({ "toggle": toggle }))
            .is(400);
        admin.send("POST /api/device_tokens", json!({ "env": "hw_v2", narrowing: "1" })).is(400);
    }
    admin.call("GET /api/envs/hw_v2/snapshot?enrolment_id=1").is(400);
    assert_eq!(gains(&admin, [1]), ["0.5 yaml"]);
    send("comment").is(200);
    let toggle =
        json!({ "toggle": { "env": "hw_v2", "feature": "gain", "state": "ON", "request_id": 7 } });
    let brief = admin.with("prefer", "return=minimal").send("PATCH /api/toggles", toggle);
    assert_eq!(brief.is(200).json(), json!({ "skipped": [] }));

    for (feature, state) in
        [("log_level", "AB:10=3"), ("offset", "ROLL:3=5"), ("poll_s", "OFF"), ("telemetry", "ON")]
    {
        admin.switch("hw_v2", feature, state).is(200);
    }
    let before = admin.get("/api/toggles");
    for entry in before["toggles"].as_array().unwrap() {
        let is_declared_share = entry["toggle"]["feature"] == "dim_early";
        if entry["toggle"]["env"] == "hw_v2" && !is_declared_share {
            admin.send("PATCH /api/toggles", entry).is(200);
        }
    }
    assert_eq!(admin.get("/api/toggles"), before);
}
