//! The `VAR` options of characterizations, and snapshots of them.

use std::process::Command;

use serde_json::json;
use tests::{Project, Run};
use toggle_rt::rollout::bucket;

use crate::{column, command, home, start};

#[test]
fn characterizations_are_environments_that_start_as_the_yaml_says() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    assert_eq!(
        column(&admin.get("/api/envs")["envs"], "/name"),
        ["development", "hw_v2", "hw_v2_field", "production"]
    );
    assert_eq!(
        column(&admin.get("/api/features")["features"], "/name"),
        [
            "dim_early",
            "fast_charge",
            "gain",
            "greeting",
            "log_level",
            "offset",
            "poll_s",
            "telemetry"
        ]
    );
    assert_eq!(
        ["hw_v2", "hw_v2_field", "production"]
            .map(|env| admin.state(env, "log_level")["value"].clone()),
        ["2", "1", "1"]
    );
    assert_eq!(admin.state("hw_v2", "fast_charge")["state"], "OFF");
    admin.call("DELETE /api/envs/hw_v2").is(409);
    admin.call("DELETE /api/features/gain").is(409);
    admin.send("POST /api/features", json!({ "name": "gain" })).is(409);
}

#[test]
fn the_model_checks_every_change() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.send("POST /api/features", json!({ "name": "beta", "category": "release" })).is(201);
    for (feature, state, refusal) in [
        ("fast_charge", "ON", "cannot be on under PRODUCTION"),
        ("fast_charge", "ROLL:3", "PRODUCTION"),
        ("beta", "AB:1", "PRODUCTION"),
        ("log_level", "ON=4", "above MAX"),
        ("log_level", "ON=-1", "UINT8"),
        ("log_level", "ON=loud", "unknown name"),
        ("log_level", "OFF=2", "takes no value"),
        ("poll_s", "ON=5000000", "POLL_MS"),
        ("greeting", "ON=Good afternoon", "MAX_LEN is 12"),
        ("telemetry", "ON", ""),
        ("log_level", "OFF", "REQUIRES"),
        ("log_level", "ON=0", "REQUIRES"),
        ("log_level", "AB:50=0", "REQUIRES"),
        ("telemetry", "OFF", ""),
        ("log_level", "ON=0", ""),
        ("telemetry", "AB:5", "REQUIRES"),
        ("log_level", "DEFAULT", ""),
        ("telemetry", "AB:5", ""),
    ] {
        admin
            .switch("hw_v2_field", feature, state)
            .is(if refusal.is_empty() { 200 } else { 400 })
            .says(refusal);
    }
}

#[test]
fn a_setting_that_the_yaml_comes_to_forbid_is_not_served_and_not_lost() {
    let home = home();
    let server = start(&home, "--dir yaml");
    server.admin().switch("hw_v2", "fast_charge", "ON").is(200);
    drop(server);
    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 2", "PRODUCTION: 1");
    let server = start(&home, "--dir yaml");
    server.logs("ignoring the setting of `FAST_CHARGE` in `hw_v2`");
    assert!(!server.admin().is_on("hw_v2", "fast_charge", 1));
    drop(server);
    let server = start(&home, "");
    server.anonymous().call("POST /api/toggle/FAST_CHARGE").says("INVALID");
    drop(server);

    home.replace("yaml/char_ids.yaml", "lab., PRODUCTION: 1", "lab., LOG_LEVEL: 9");
    command(&home, "--dir yaml").run().exits(1).says("yaml/char_ids.yaml:1:").says("above MAX");
    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 9", "LOG_LEVEL: 2");
    assert!(start(&home, "--dir yaml").admin().is_on("hw_v2", "fast_charge", 1));
}

#[test]
fn a_program_follows_what_is_switched_over_http() {
    let device = Project::new("device", &[]);
    device.copy("toggle-server/tests/fixtures/yaml", "yaml").write(
        "src/main.rs",
        r#"toggle_rt::toggles!("yaml/", default = HW_V2);

        #[toggle_rt::toggle(FAST_CHARGE, else = 500)]
        fn charging_current() -> u32 { 2000 }

        fn main() {
            TOGGLES.load(&std::fs::read("snapshot").unwrap(), |skipped| panic!("{skipped:?}")).unwrap();
            print!("{} mA, {LOG_LEVEL} {POLL_MS} {GAIN} {OFFSET} {GREETING}", charging_current());
        }"#,
    );
    device.cargo("build").succeeds();
    let server = start(&device, "--dir yaml");
    let (admin, fleet) = (server.admin(), server.with_token(&server.hire("devices", "read_only")));
    let request = |id: u32| format!("GET /api/envs/HW_V2/snapshot?enrollment_id={id}");
    let run = |id: u32| {
        device.write("snapshot", fleet.call(&request(id)).is(200).bytes);
        Command::new(tests::root().join("target/consumers/debug/device"))
            .current_dir(device.dir())
            .succeeds()
            .stdout
    };
    assert_eq!(run(1), "500 mA, 2 60000 0.5 0 Hello");
    let tag = fleet.call(&request(1)).header("etag").to_owned();
    assert!(fleet.with("if-none-match", &tag).call(&request(1)).is(304).bytes.is_empty());

    let changes = [
        ("fast_charge", "ON"),
        ("log_level", "OFF"),
        ("poll_s", "ON=5*60"),
        ("gain", "ON=1e-3"),
        ("offset", "ON=INT64_MIN"),
        ("greeting", "ON=\"Grüß\" */"),
    ];
    for (feature, state) in changes {
        admin.switch("hw_v2", feature, state).is(200);
    }
    assert_ne!(fleet.with("if-none-match", &tag).call(&request(1)).is(200).header("etag"), tag);
    assert_eq!(run(1), "2000 mA, 0 300000 0.001 -9223372036854775808 \"Grüß\" */");

    admin.switch("hw_v2", "fast_charge", "AB:50").is(200);
    admin.switch("hw_v2", "poll_s", "OFF").is(200);
    for id in 0..10 {
        assert!(run(id).starts_with(if bucket("FAST_CHARGE", id) <= 50 {
            "2000 mA, 0 60000"
        } else {
            "500 mA, 0 60000"
        }));
    }
    fleet.call("GET /api/envs/hw_v9/snapshot").is(404);
}

#[test]
fn symbols_and_lists_are_no_toggles_of_the_server() {
    let home = Project::empty();
    home.copy("tests/fixtures/symbols/yaml", "yaml");
    home.append(
        "yaml/defaults.yaml",
        "- {NAME: VOLUME, DEFAULT: 1, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: Loudness.}\n",
    );
    let server = start(&home, "--dir yaml");
    assert!(
        column(&server.admin().get("/api/features")["features"], "/name")
            .contains(&"volume".to_owned())
    );
    server.admin().switch("*", "volume", "ON=2").is(200).says("\"skipped\":[]");
    server.admin().switch("*", "led_pin", "ON").is(400);
}
