//! OpenFeature's remote evaluation protocol.

use std::process::Command;

use serde_json::json;
use tests::{Project, Run, Server, root};

use crate::{column, home, in_bucket, start};

fn prepared(home: &Project) -> Server {
    let server = start(home, "--dir yaml");
    for (place, feature, state) in [
        ("hw_v2/SN-1", "log_level", "ON=3"),
        ("hw_v2", "gain", "AB:10=1.5"),
        ("*", "telemetry", "ON"),
    ] {
        server.admin().switch(place, feature, state).is(200);
    }
    server
}

#[test]
fn flags_have_types_reasons_and_error_codes() {
    let home = home();
    let server = prepared(&home);
    let (admin, anyone) = (server.admin(), server.anonymous());
    let context =
        |unit: &str| json!({ "context": { "environment": "hw_v2", "targetingKey": unit } });
    let line = |key: &str| format!("POST /ofrep/v1/evaluate/flags/{key}");
    for (key, unit, expected) in [
        ("LOG_LEVEL", "SN-1", json!([3, "TARGETING_MATCH"])),
        ("gain", &in_bucket("GAIN", 10).to_string(), json!([1.5, "SPLIT"])),
        ("GREETING", "", json!(["Hello", "STATIC"])),
        ("TELEMETRY", "SN-1", json!([true, "STATIC"])),
    ] {
        let flag = admin.send(&line(key), context(unit)).is(200).json();
        assert_eq!((&flag["key"], json!([flag["value"], flag["reason"]])), (&json!(key), expected));
    }
    admin.send(&line("nothing"), context("1")).is(404).says("FLAG_NOT_FOUND");
    admin.send(&line("GAIN"), context("")).is(400).says("TARGETING_KEY_MISSING");
    admin.send(&line("GAIN"), "{").is(400).says("PARSE_ERROR");
    admin
        .send(&line("GAIN"), json!({ "context": { "environment": "x" } }))
        .is(400)
        .says("INVALID_CONTEXT");
    anyone.send(&line("TELEMETRY"), context("1")).is(200);
    anyone.send(&line("GAIN"), context("1")).is(401);
    server.with_token("wrong").send(&line("TELEMETRY"), context("1")).is(401);

    let bulk = "POST /ofrep/v1/evaluate/flags";
    assert_eq!(
        column(&anyone.send(bulk, context("1")).json()["flags"], "/key"),
        ["DIM_EARLY", "FAST_CHARGE", "TELEMETRY"]
    );
    let cached =
        admin.with("if-none-match", admin.send(bulk, context("SN-1")).is(200).header("etag"));
    cached.send(bulk, context("SN-1")).is(304);
    cached.send(bulk, context("SN-2")).is(200);
    admin.switch("hw_v2", "offset", "ON=-4").is(200);
    cached.send(bulk, context("SN-1")).is(200).says("\"value\":-4");
}

#[test]
#[ignore = "needs Python and PyPI"]
fn openfeatures_python_provider_reads_them() {
    let (home, programs) = (home(), tests::python("openfeature-provider-ofrep==0.3.0"));
    let server = prepared(&home);
    let script = root().join("toggle-server/tests/fixtures/provider.py");
    let ran = Command::new(programs.join("python"))
        .arg(script)
        .args([&server.url, Server::ADMIN_TOKEN])
        .env("NO_PROXY", "127.0.0.1")
        .succeeds();
    assert_eq!(
        ran.stdout.lines().collect::<Vec<_>>(),
        [
            "True STATIC None",
            "3 TARGETING_MATCH None",
            "0.5 SPLIT None",
            "'Hello' STATIC None",
            "False ERROR FLAG_NOT_FOUND",
            "7 ERROR TYPE_MISMATCH"
        ]
    );
}

#[test]
fn a_service_token_reads_the_numbers_of_one_environment_and_nothing_else() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let wanted = json!({ "env": "production", "kind": "service" });
    let made = server.admin().send("POST /api/device_tokens", wanted).is(201).json();
    let service = server.with_token(made["token"].as_str().unwrap());
    let ask = |environment: &str| {
        let context = json!({ "context": { "environment": environment } });
        service.send("POST /ofrep/v1/evaluate/flags/POLL_S", context)
    };
    assert_eq!(ask("production").is(200).json()["value"], 60);
    ask("hw_v2").is(403);
    for path in ["envs/production/snapshot", "toggles", "auditlog"] {
        service.call(&format!("GET /api/{path}")).is(403);
    }
    server.admin().call("DELETE /api/device_tokens/1").is(204);
    ask("production").is(401);
}
