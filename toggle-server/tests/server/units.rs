//! Check-ins, and whether changes have arrived.

use serde_json::json;
use tests::{Caller, eventually};

use crate::{column, home, hours_later, in_bucket, start};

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
