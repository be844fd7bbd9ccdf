//! Who may do what.

use serde_json::json;
use tests::{Caller, Server};

use crate::{column, command, database, home, start};

#[test]
fn every_route_needs_its_role() {
    let home = home();
    let server = start(&home, "");
    let callers = [
        server.anonymous(),
        server.with_token("nobody's"),
        server.with_token(&server.hire("reader", "read_only")),
        server.with_token(&server.hire("dev1", "dev")),
        server.with_token(&server.hire("qa1", "qa")),
        server.admin(),
    ];
    // Each with the first of `callers` who may.
    let routes = [
        (
            0,
            "GET /api/health, GET /heartbeat, GET /api/toggle, POST /api/toggle/t, GET /api/features, GET /login",
        ),
        (
            0,
            "GET /api/envs/e/toggles, GET /api/envs/e/release_notes, GET /style.css, GET /htmx.min.js",
        ),
        (
            2,
            "GET /api/toggles, GET /api/envs, GET /api/auditlog, GET /api/metrics/t, GET /api/release_notes",
        ),
        (
            2,
            "GET /api/employees, PATCH /api/employees/x, GET /api/envs/e/snapshot, POST /ui/people/role",
        ),
        (2, "GET /, GET /toggle, GET /audit, GET /notes, GET /admin, POST /ui/logout"),
        (
            3,
            "PUT /api/toggle/x/change, PUT /api/toggle/x/execute/1, DELETE /api/toggle/x, PATCH /api/toggles",
        ),
        (
            3,
            "POST /api/features, DELETE /api/features/x, POST /api/release_notes, PATCH /api/release_notes/1",
        ),
        (
            3,
            "DELETE /api/release_notes/1, POST /ui/switch, POST /ui/toggles, POST /ui/toggles/delete",
        ),
        (3, "POST /ui/notes, POST /ui/notes/delete"),
        (
            5,
            "DELETE /api/features/x?hard=true, POST /api/envs, DELETE /api/envs/e, POST /api/employees",
        ),
        (
            5,
            "DELETE /api/employees/x, POST /api/employees/x/token, POST /ui/environments, POST /ui/people",
        ),
        (5, "POST /ui/environments/delete, POST /ui/people/delete, POST /ui/people/token"),
    ];
    for (first, lines) in routes {
        for line in lines.split(", ") {
            for (rank, caller) in callers.iter().enumerate() {
                let reply = caller.with("hx-request", "true").send(line, "{}");
                let refusal =
                    Some(reply.status).filter(|status| matches!(status, 401 | 403 | 405 | 500..));
                assert_eq!(
                    refusal,
                    (rank < first).then_some(if rank < 2 { 401 } else { 403 }),
                    "{line} by {rank}"
                );
            }
        }
    }
    assert_eq!(callers[0].call("GET /api/envs").json(), json!({ "error": "Unauthenticated" }));
    callers[2].call("POST /api/envs").says("reason");
    assert_eq!(callers[0].call("GET /").is(303).header("location"), "/login");
}

#[test]
fn roles_change_only_downwards_in_rank() {
    let home = home();
    let server = start(&home, "");
    let [qa, dev] = [("qa1", "qa"), ("dev1", "dev")]
        .map(|(name, role)| server.with_token(&server.hire(name, role)));
    let edit = |caller: &Caller, username: &str, body| {
        caller.send(&format!("PATCH /api/employees/{username}"), body)
    };
    edit(&dev, "qa1", json!({ "role": "read_only" })).is(403).says("Message");
    edit(&dev, "dev1", json!({ "role": "admin" })).is(403);
    edit(&qa, "dev1", json!({ "role": "admin" })).is(403);
    edit(&qa, "dev1", json!({ "name": "Other" })).is(403);
    edit(&qa, "dev1", json!({ "role": "boss" })).is(400);
    edit(&qa, "dev1", json!({ "username": "x" })).is(400);
    edit(&dev, "dev1", json!({ "name": "Own", "email": "dev1@example.com" })).is(200);
    assert_eq!(
        edit(&qa, "dev1", json!({ "role": "read_only" })).is(200).json(),
        json!({ "username": "dev1", "name": "Own", "email": "dev1@example.com", "role": 4 })
    );
    dev.send("POST /api/features", json!({ "name": "t" })).is(403);
    assert_eq!(
        column(&dev.get("/api/employees")["employees"], "/role"),
        ["admin", "read_only", "qa"]
    );
    assert_eq!(
        dev.get("/api/auditlog")[0]["event_data"],
        json!({ "username": "dev1", "role": "read_only" })
    );

    let renewed = dev.call("POST /api/employees/dev1/token").is(200).json();
    dev.call("GET /api/envs").is(401);
    let dev = server.with_token(renewed["token"].as_str().unwrap());
    dev.get("/api/envs");
    server.admin().call("DELETE /api/employees/admin").is(409);
    server.admin().call("DELETE /api/employees/dev1").is(204);
    dev.call("GET /api/envs").is(401);
}

#[test]
fn a_generated_token_is_shown_once_and_stored_hashed() {
    let home = home();
    let without_variable = || Server::start(command(&home, "").env_remove("TOGGLE_SERVER_TOKEN"));
    let shown = without_variable().terminate().exits(0).says("admin token").stdout;
    let token = shown.trim().rsplit(' ').next().unwrap();
    let server = without_variable();
    server.with_token(token).get("/api/envs");
    server.terminate().never_says("token");
    assert!(
        !String::from_utf8_lossy(&std::fs::read(home.path("toggle-server.db")).unwrap())
            .contains(token)
    );

    let server = start(&home, "");
    server.admin().get("/api/envs");
    server.with_token(token).call("GET /api/envs").is(401);
}

#[test]
fn a_cookie_alone_changes_nothing() {
    let home = home();
    let server = start(&home, "");
    let (anyone, token) = (server.anonymous(), server.hire("dev1", "dev"));
    let form = format!("token={token}");
    anyone.send("POST /login", "token=wrong").is(401);
    anyone.with("origin", "http://other.example").send("POST /login", &form).is(403);
    let log_in = || {
        let reply = anyone.send("POST /login", &form).is(303);
        assert!(reply.header("set-cookie").contains("HttpOnly; SameSite=Strict"));
        let browser = anyone.with("cookie", reply.header("set-cookie").split(';').next().unwrap());
        let page = browser.call("GET /").is(200).text();
        (browser, page.split("x-csrf-token&quot;:&quot;").nth(1).unwrap()[..64].to_owned())
    };
    let [(browser, csrf), (other, others_csrf)] = [log_in(), log_in()];
    let feature = json!({ "name": "t" });
    browser.send("POST /api/features", &feature).is(403);
    browser.with("x-csrf-token", &others_csrf).send("POST /api/features", &feature).is(403);
    browser.with("x-csrf-token", &csrf).send("POST /api/features", &feature).is(201);
    anyone.with("sec-fetch-site", "cross-site").call("POST /api/toggle/x").says("INVALID");

    browser.with("x-csrf-token", &csrf).call("POST /ui/logout").is(200);
    browser.call("GET /api/envs").is(401);
    other.get("/api/envs");
    server.admin().call("POST /api/employees/dev1/token").is(200);
    other.call("GET /api/envs").is(401);
}

#[test]
fn anonymous_requests_cannot_grow_the_database() {
    let home = home();
    let server = start(&home, "--stoglr-limit 5");
    let anyone = server.anonymous();
    for n in 0..200 {
        anyone.call(&format!("POST /api/toggle/t{n}")).is(200).says(if n < 5 {
            "DISABLED"
        } else {
            "INVALID"
        });
        anyone.get(&format!("/api/envs/e{n}/toggles?feature=t0"));
        anyone.get(&format!("/api/envs/development/toggles?feature=t{n}&enrollment_id={n}"));
    }
    anyone
        .call(&format!("GET /api/envs/e/toggles?feature=t&enrollment_id={}", "1".repeat(257)))
        .is(400);
    server.admin().send("POST /api/features", " ".repeat(130 * 1024)).is(413);
    server.terminate().exits(0);
    let count = |table| {
        database(&home)
            .query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get::<_, i64>(0))
            .unwrap()
    };
    assert_eq!(["toggles", "audit", "usage", "settings"].map(count), [5, 5, 5, 0]);
}
