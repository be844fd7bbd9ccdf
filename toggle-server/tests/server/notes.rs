use serde_json::json;
use tests::Server;

use crate::{column, home, hours_later, start};

#[test]
fn notes_are_written_edited_and_deleted() {
    let home = home();
    let server = start(&home, "");
    let admin = server.admin();
    let note = json!({ "title": " First ", "body": "Text", "feature": "t" });
    assert_eq!(admin.send("POST /api/release_notes", &note).is(200).json()["id"], 1);
    for bad in [
        json!({}),
        json!({ "title": " " }),
        json!({ "title": 1 }),
        json!({ "title": "x".repeat(201) }),
    ] {
        admin.send("POST /api/release_notes", bad).is(400);
    }
    let edit = json!({ "title": "", "body": "New", "feature": null });
    assert_eq!(admin.send("PATCH /api/release_notes/1", &edit).is(200).json(), edit);
    admin.send("PATCH /api/release_notes/9", &edit).is(200);
    admin.send("PATCH /api/release_notes/x", &edit).is(400);
    let mut stored = admin.get("/api/release_notes")["release_notes"][0].take();
    assert!(!stored["date"].take().as_str().unwrap().contains("-0"));
    assert_eq!(
        stored,
        json!({ "id": 1, "title": "First", "body": "New", "feature": null, "date": null })
    );

    admin.call("DELETE /api/release_notes/1").is(204);
    admin.call("DELETE /api/release_notes/1").is(404);
    assert_eq!(
        column(&admin.get("/api/auditlog"), "/event"),
        ["release_note.delete", "release_note.edit", "release_note.create"]
    );
    let server = hours_later(0, server, &home, "");
    assert_eq!(server.admin().send("POST /api/release_notes", &note).json()["id"], 2);
}

#[test]
fn a_unit_sees_the_notes_of_what_it_has_newest_first() {
    let home = home();
    let mut server = start(&home, "");
    for (name, state) in [
        ("split", "AB:99"),
        ("ancient", "ON"),
        ("older", "ON"),
        ("general", ""),
        ("newer", "ON"),
        ("secret", "OFF"),
    ] {
        let admin = server.admin();
        let feature = (!state.is_empty()).then_some(name);
        if feature.is_some() {
            admin.add_feature(name);
            admin.switch("development", name, state).is(200);
        }
        admin.send("POST /api/release_notes", json!({ "title": name, "feature": feature })).is(200);
        server = hours_later(20 * 24 - 1, server, &home, "");
    }
    let titles = |server: &Server, query: &str| {
        column(&server.anonymous().get(&format!("/api/envs/{query}"))["release_notes"], "/title")
    };
    assert_eq!(
        titles(&server, "development/release_notes?enrollment_id=1"),
        ["split", "newer", "general", "older"]
    );
    assert_eq!(titles(&server, "development/release_notes?num_of_days=41"), ["newer", "general"]);
    assert_eq!(titles(&server, "production/release_notes?enrollment_id=1"), ["general"]);
    server.admin().call("DELETE /api/features/secret").is(204);
    assert_eq!(titles(&server, "production/release_notes"), ["secret", "general"]);
}
