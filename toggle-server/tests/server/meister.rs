use serde_json::json;

use crate::{column, home, hours_later, start};

#[test]
fn features_are_added_evaluated_and_deleted() {
    let home = home();
    let server = start(&home, "");
    let (admin, anyone) = (server.admin(), server.anonymous());
    anyone.call("GET /heartbeat").is(200);
    for name in ["search", "größe_2"] {
        assert_eq!(
            admin.send("POST /api/features", json!({ "name": name })).is(201).json(),
            json!({ "name": name })
        );
    }
    admin.send("POST /api/features", json!({ "name": "search" })).is(409).says("Message");
    for bad in [
        json!("Search"),
        json!("_1"),
        json!("1a"),
        json!("a b"),
        json!("a".repeat(51)),
        json!(null),
        json!(7),
    ] {
        admin.send("POST /api/features", json!({ "name": bad })).is(400).says("Message");
    }
    admin.send("POST /api/features", "{").is(400).says("details");
    admin.send("POST /api/features", "[]").is(400);
    assert_eq!(
        anyone.get("/api/features"),
        json!({ "features": [{ "name": "größe_2" }, { "name": "search" }] })
    );

    let off = json!({ "env": "production", "feature": "search", "state": "OFF", "over_x_days": 0, "current_percent": 0 });
    assert_eq!(admin.state("production", "search"), off);
    assert_eq!(
        admin.switch("Development", "SEARCH", "ON").is(200).json(),
        admin.get("/api/toggles")
    );
    let reply =
        anyone.call("GET /api/envs/DEVELOPMENT/toggles?feature=Search&feature=other").is(200);
    assert_eq!(reply.json(), json!({ "search": true, "other": false }));
    assert_eq!(reply.header("access-control-allow-origin"), "*");
    assert_eq!(
        anyone.get("/api/envs/development/toggles?all=true&feature=x"),
        json!({ "search": true, "größe_2": false })
    );
    assert!(!anyone.is_on("nowhere", "search", 1) && !anyone.is_on("production", "search", 1));
    anyone.call("GET /api/envs/development/toggles").is(400);

    for _ in 0..2 {
        admin.call("DELETE /api/features/search").is(204);
    }
    assert_eq!(anyone.get("/api/envs/development/toggles?all=true"), json!({ "größe_2": false }));
    assert!(anyone.is_on("development", "search", ""));
    admin.switch("development", "search", "OFF").is(400);
    admin.add_feature("search");
    assert!(!anyone.is_on("development", "search", ""));
    admin.call("DELETE /api/features/search?hard=true").is(204);
    admin.call("DELETE /api/features/unknown").is(204);
    admin.call("DELETE /api/features/a%20b").is(400);
    assert_eq!(
        column(&admin.get("/api/auditlog"), "/event"),
        [
            "feature.delete",
            "feature.add",
            "feature.remove",
            "toggle.switch",
            "feature.add",
            "feature.add"
        ]
    );
}

#[test]
fn a_deleted_feature_is_erased_after_14_days() {
    let home = home();
    let server = start(&home, "");
    server.admin().add_feature("old");
    server.admin().switch("production", "old", "ON").is(200);
    server.admin().call("DELETE /api/features/old").is(204);
    let server = hours_later(13 * 24, server, &home, "");
    assert!(server.admin().is_on("production", "old", ""));
    let server = hours_later(24, server, &home, "");
    tests::eventually("the purge", || !server.admin().is_on("production", "old", ""));
}

#[test]
fn only_the_listed_transitions_are_allowed() {
    let home = home();
    let server = start(&home, "");
    let admin = server.admin();
    admin.add_feature("t");
    for bad in [
        "on", "ROLL", "ROLL:0", "ROLL:0.5", "ROLL:-1", "ROLL:x", "ROLL:NaN", "ROLL:366", "PAUSE",
        "AB:101", "AB", "ON=1",
    ] {
        admin.switch("development", "t", bad).is(400).says("Message");
    }
    admin.switch("nowhere", "t", "ON").is(400);
    for body in [json!({}), json!({ "toggle": null }), json!({ "toggle": { "env": "production" } })]
    {
        admin.send("PATCH /api/toggles", body).is(400);
    }
    for (target, status, shown) in [
        ("ROLL:2.9", 200, json!(["ROLL", 2.0, 1])),
        ("ROLL:3", 400, json!(["ROLL", 2.0, 1])),
        ("PAUSE", 200, json!(["PAUSE", 2.0, 1])),
        ("PAUSE", 400, json!(["PAUSE", 2.0, 1])),
        ("ROLL:3", 400, json!(["PAUSE", 2.0, 1])),
        ("AB:20", 200, json!(["AB", 0, 20])),
        ("ON", 200, json!(["ON", 0, 100])),
        ("ROLL:3", 400, json!(["ON", 0, 100])),
        ("OFF", 200, json!(["OFF", 0, 0])),
    ] {
        admin.switch("development", "t", target).is(status);
        let state = admin.state("development", "t");
        assert_eq!(
            json!([state["state"], state["over_x_days"], state["current_percent"]]),
            shown,
            "{target}"
        );
    }
    let mut log = admin.get("/api/auditlog");
    log[4]["event_data"].as_object_mut().unwrap().remove("revision").unwrap();
    assert_eq!(
        log[4]["event_data"],
        json!({ "toggle_env": "development", "toggle_feature": "t", "old_state": "DEFAULT", "new_state": "ROLL", "over_x_days": "2" })
    );
    assert_eq!(
        (&log[3]["event_data"]["over_x_days"], &log[3]["user"]),
        (&json!(2), &json!("admin"))
    );
    assert!(log[0]["date"].as_str().unwrap().parse::<jiff::civil::DateTime>().is_ok());
}

#[test]
fn production_pulls_the_environments_before_it_along() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.add_feature("t");
    let states = || {
        ["development", "hw_v2", "hw_v2_field", "production"]
            .map(|env| admin.state(env, "t")["state"].clone())
    };
    admin.switch("production", "t", "ROLL:1").is(200);
    assert_eq!(states(), ["ON", "ROLL", "OFF", "ROLL"]);
    assert_eq!(
        column(&admin.get("/api/auditlog?limit=2"), "/event_data/toggle_env"),
        ["development", "production"]
    );
    admin.switch("production", "t", "OFF").is(200);
    admin.switch("development", "t", "OFF").is(200);
    assert_eq!(states(), ["OFF", "OFF", "OFF", "OFF"]);
    admin.switch("production", "t", "ON").is(200);
    assert_eq!(states(), ["ON", "ON", "OFF", "ON"]);
}

#[test]
fn environments_metrics_and_paging() {
    let home = home();
    let server = start(&home, "");
    let admin = server.admin();
    assert_eq!(
        admin.send("POST /api/envs", json!({ "name": "QA" })).is(201).json(),
        json!({ "name": "qa" })
    );
    admin.send("POST /api/envs", json!({ "name": "qa" })).is(409);
    admin.send("POST /api/envs", json!({ "name": "q".repeat(41) })).is(400);
    assert_eq!(
        column(&admin.get("/api/envs")["envs"], "/name"),
        ["development", "production", "qa"]
    );

    admin.add_feature("a");
    admin.add_feature("b");
    for query in [
        "qa/toggles?feature=a",
        "production/toggles?feature=a&feature=A&feature=b",
        "qa/toggles?feature=a&metrics=false",
        "qa/toggles?all=true&feature=a",
    ] {
        admin.get(&format!("/api/envs/{query}"));
    }
    let hits =
        |query: &str| column(&admin.get(&format!("/api/metrics/{query}"))["metrics"], "/hit_count");
    assert_eq!(hits("a"), ["2", "1"]);
    assert_eq!(hits("a?environment=qa&num_days=1"), ["1"]);
    admin.call("GET /api/metrics/a?num_days=x").is(400);
    admin.call("GET /api/metrics/a%20b").is(400);

    admin.switch("qa", "a", "ON").is(200);
    admin.call("DELETE /api/envs/qa").is(409);
    admin.call("DELETE /api/envs/production").is(409);
    for _ in 0..60 {
        admin.switch("qa", "a", "OFF").is(200);
    }
    admin.call("DELETE /api/envs/qa").is(204);
    admin.call("DELETE /api/envs/qa").is(204);
    admin.call("DELETE /api/features/b?hard=true").is(204);
    assert_eq!([hits("a"), hits("b")], [vec!["2"], vec![]]);

    let first = admin.get("/api/auditlog");
    let rest = admin.get(&format!("/api/auditlog?before={}", first[49]["id"]));
    assert_eq!([column(&first, "/id").len(), column(&rest, "/id").len()], [50, 16]);
}
