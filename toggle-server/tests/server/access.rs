//! Who may do what.

use serde_json::json;
use tests::{Caller, Server};

use crate::{backup, column, command, home, start, texts};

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
        (0, "GET /metrics, GET /dashboard.js"),
        (
            2,
            "GET /api/envs/e/units, GET /api/envs/e/units/1, GET /api/envs/e/progress, GET /api/settings",
        ),
        (2, "GET /api/stranded, GET /units, GET /unit, GET /ui/edit, GET /ui/arrival"),
        (3, "POST /ui/notes, POST /ui/notes/delete, POST /ui/review"),
        (
            5,
            "GET /api/device_tokens, POST /api/device_tokens, DELETE /api/device_tokens/1, POST /api/reload",
        ),
        (
            5,
            "DELETE /api/stranded, POST /ui/device_tokens, POST /ui/device_tokens/revoke, POST /ui/reload",
        ),
        (5, "POST /ui/stranded/discard"),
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
    backup(&home);
    let stored =
        String::from_utf8_lossy(&std::fs::read(home.path("copy.db")).unwrap()).into_owned();
    assert!(stored.contains("admin") && !stored.contains(token));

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
    let database = backup(&home);
    let count = |table| texts(&database, &format!("SELECT '' FROM {table}")).len();
    assert_eq!(["toggles", "audit", "usage", "slots", "units"].map(count), [5, 5, 5, 0, 0]);
}

#[test]
fn a_device_token_opens_one_snapshot_and_can_be_revoked() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    let add = |body| admin.send("POST /api/device_tokens", body);
    let [board, unit] =
        [json!({ "env": "HW_V2" }), json!({ "env": "hw_v2", "enrollment_id": "SN-1" })]
            .map(|body| add(body).is(201).json()["token"].as_str().unwrap().to_owned());
    add(json!({ "env": "hw_v9" })).is(400);
    add(json!({ "env": "hw_v2", "enrolment_id": "SN-1" })).is(400);
    add(json!({ "env": "hw_v2", "enrollment_id": "" })).is(400);
    admin.switch("hw_v2/SN-1", "log_level", "ON=3").is(200);

    let own = admin.call("GET /api/envs/hw_v2/snapshot?enrollment_id=SN-1").bytes;
    assert_eq!(server.with_token(&unit).call("GET /api/envs/hw_v2/snapshot").is(200).bytes, own);
    for (token, path, status) in [
        (&board, "hw_v2/snapshot?enrollment_id=SN-2", 200),
        (&board, "hw_v2_field/snapshot?enrollment_id=SN-2", 403),
        (&unit, "hw_v2/snapshot?enrollment_id=SN-1", 200),
        (&unit, "hw_v2/snapshot?enrollment_id=SN-2", 403),
        (&board, "hw_v2/units", 403),
    ] {
        server.with_token(token).call(&format!("GET /api/envs/{path}")).is(status);
    }
    for line in [
        "GET /api/employees",
        "GET /api/auditlog",
        "POST /api/employees/admin/token",
        "POST /api/device_tokens",
    ] {
        server.with_token(&board).call(line).is(403);
    }
    server.anonymous().send("POST /login", format!("token={board}")).is(401);

    let listed = admin.call("GET /api/device_tokens?limit=1").is(200);
    assert_eq!((listed.text().contains(&board), &listed.json()["next"]), (false, &json!(1)));
    assert_eq!(
        column(&admin.get("/api/device_tokens?after=1")["device_tokens"], "/enrollment_id"),
        ["SN-1"]
    );
    admin.call("DELETE /api/device_tokens/1").is(204);
    admin.call("DELETE /api/device_tokens/1").is(404);
    drop(server);
    let server = start(&home, "--dir yaml");
    server.with_token(&board).call("GET /api/envs/hw_v2/snapshot").is(401);
    server.with_token(&unit).call("GET /api/envs/hw_v2/snapshot").is(200);
    backup(&home);
    assert!(
        !String::from_utf8_lossy(&std::fs::read(home.path("copy.db")).unwrap()).contains(&unit)
    );
}

#[test]
fn logins_work_behind_a_proxy_and_beside_other_cookies() {
    let home = home();
    let server = start(&home, "");
    let cookie =
        |reply: &tests::Reply| reply.header("set-cookie").split(';').next().unwrap().to_owned();
    let (browser, form) = (
        server.anonymous().with("origin", "https://toggles.test"),
        format!("token={}", Server::ADMIN_TOKEN),
    );
    browser.send("POST /login", &form).is(403).says("X-Forwarded-Host");
    browser.with("x-forwarded-host", "toggles.test").send("POST /login", &form).is(303);
    // A proxy that says nothing of the host.
    let proof = cookie(&browser.call("GET /login"));
    let form = format!("{form}&proof={}", proof.split_once('=').unwrap().1);
    browser.send("POST /login", &form).is(403);
    let session = cookie(&browser.with("cookie", &proof).send("POST /login", &form).is(303));
    crate::exchange(
        &server,
        format!("GET /api/envs HTTP/1.0\r\nCookie: name=Jürgen; {session}\r\n\r\n"),
        "200",
    );
    assert!(browser.call("GET /api/envs").is(401).header("www-authenticate").starts_with("Bearer"));
}
