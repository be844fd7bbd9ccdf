//! Check-ins, and whether changes have arrived.

use serde_json::json;
use tests::{Caller, eventually};

use crate::{column, home, hours_later, in_bucket, snapshot, start};

/// A unit fetches its snapshot, and then reports that it has applied it.
pub fn update(caller: &Caller, id: impl std::fmt::Display) {
    let line = format!("GET /api/envs/hw_v2/snapshot?enrollment_id={id}");
    let revision = caller.call(&line).is(200).header("x-toggle-revision").to_owned();
    caller.call(&format!("{line}&firmware=1.4.0&revision={revision}")).is(200);
}

#[test]
fn a_change_is_behind_on_the_units_that_it_concerns_until_they_report_it() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    let [inside, outside] = [10, 11].map(|bucket| in_bucket("GAIN", bucket).to_string());
    let behind = |query: &str| {
        column(
            &admin.get(&format!("/api/envs/hw_v2/units?behind=true&{query}"))["units"],
            "/enrollment_id",
        )
    };
    for id in [&*inside, &outside, "SN-1"] {
        update(&admin, id);
    }
    assert_eq!(behind(""), [""; 0]);

    admin.switch("hw_v2/SN-1", "gain", "ON=3").is(200);
    assert_eq!(behind(""), ["SN-1"]);
    update(&admin, "SN-1");
    admin.switch("hw_v2", "gain", "AB:10=2").is(200);
    assert_eq!((behind("feature=gain"), behind("feature=offset")), (vec![inside.clone()], vec![]));
    let revision = admin.get("/api/auditlog")[0]["event_data"]["revision"].clone();
    let progress =
        || admin.get(&format!("/api/envs/hw_v2/progress?feature=gain&revision={revision}"));
    assert_eq!(progress(), json!({ "units": 3, "concerned": 1, "up_to_date": 0, "behind": 1 }));
    // Fetching it proves nothing.
    admin.call(&format!("GET /api/envs/hw_v2/snapshot?enrollment_id={inside}")).is(200);
    assert_eq!(progress()["behind"], 1);
    update(&admin, &inside);
    assert_eq!(progress()["up_to_date"], 1);
    admin.switch("hw_v2", "gain", "REVERT").is(200);
    assert!(behind("").contains(&inside));

    let unit = admin.get("/api/envs/hw_v2/units/SN-1");
    assert_eq!((&unit["firmware"], &unit["up_to_date"]), (&json!("1.4.0"), &json!(true)));
    admin.call("GET /api/envs/hw_v2/snapshot?enrollment_id=1&revision=x").is(400);
}

#[test]
fn units_are_paged_bounded_and_forgotten() {
    let (home, flags) = (home(), "--dir yaml --max-units 5 --unit-days 2");
    let ids = |admin: Caller, query: &str| {
        column(&admin.get(&format!("/api/envs/hw_v2/units?{query}"))["units"], "/enrollment_id")
    };
    let server = start(&home, flags);
    for id in ["a", "b", "c"] {
        update(&server.admin(), id);
    }
    assert_eq!(server.admin().get("/api/envs/hw_v2/units?limit=2")["next"], "b");
    assert_eq!(ids(server.admin(), "after=b"), ["c"]);
    let server = hours_later(30, server, &home, flags);
    for id in ["c", "d", "e", "f", "g"] {
        update(&server.admin(), id);
    }
    assert_eq!(ids(server.admin(), ""), ["c", "d", "e", "f", "g"]);
    let server = hours_later(30, server, &home, flags);
    update(&server.admin(), "e");
    let server = hours_later(30, server, &home, flags);
    eventually("the expiry", || ids(server.admin(), "") == ["e"]);
}

#[test]
fn a_unit_that_skipped_an_entry_is_not_up_to_date() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("hw_v2", "gain", "ON=2").is(200);
    admin.switch("hw_v2", "log_level", "ON=3").is(200);
    let (_, revision) = snapshot(&admin, "hw_v2/1", "");
    let behind = |query| admin.get(&format!("/api/envs/hw_v2/progress?{query}"))["behind"].clone();
    for (skipped, expected) in [("LOG_LEVEL", [1, 1, 0]), ("OTHER,*", [1, 1, 1]), ("", [0, 0, 0])] {
        snapshot(&admin, "hw_v2/1", &format!("revision={revision}&skipped={skipped}"));
        assert_eq!(["", "feature=log_level", "feature=gain"].map(behind), expected, "{skipped}");
    }
    snapshot(&admin, "hw_v2/1", &format!("revision={revision}&skipped=LOG_LEVEL"));
    assert_eq!(admin.get("/api/envs/hw_v2/units/1")["skipped"], json!(["LOG_LEVEL"]));
    admin.call("GET /units?env=hw_v2").says("its firmware skipped LOG_LEVEL");
}

#[test]
fn pages_stay_short_with_600_boards_and_a_search_finds_a_unit_on_any() {
    let home = home();
    let boards = (0..600).map(|n| format!("- {{CHAR_ID: B{n}, BRIEF: One of many.}}\n"));
    home.append("yaml/char_ids.yaml", &boards.collect::<String>());
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    snapshot(&admin, "b599/SN-77", "");
    admin.switch("b598/SN-78", "gain", "ON=2").is(200);
    for page in ["/", "/toggle?name=GAIN", "/units", "/admin"] {
        let text = admin.call(&format!("GET {page}")).is(200).text();
        assert!(text.matches("<tr").count() < 40 && text.matches("<a ").count() < 40, "{page}");
    }
    admin.call("GET /").says("own setting on 1 unit");
    admin.call("GET /toggle?name=GAIN").says("SN-78 on b598");
    admin.call("GET /ui/edit?toggle=GAIN&env=*").says("SN-78 on b598");
    admin.call("GET /units/find?id=SN-7").says("SN-77 on b599");
    admin.call("GET /units/find?id=SN-78").says("SN-78 on b598");
}
