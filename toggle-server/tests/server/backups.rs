use serde_json::json;
use tests::Run;

use crate::{SQLITE, backup, command, gets, home, snapshot, start};

#[test]
fn a_restore_gives_the_state_of_the_backup_even_after_a_crash() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let revision = |server: &tests::Server| {
        server
            .admin()
            .call("GET /api/envs/hw_v2/snapshot")
            .header("x-toggle-revision")
            .parse::<u64>()
            .unwrap()
    };
    server.admin().switch("hw_v2", "gain", "ON=2").is(200);
    backup(&home);
    command(&home, "backup copy.db").run().exits(1).says("exists");
    server.admin().switch("hw_v2", "gain", "ON=3").is(200);
    let applied = revision(&server);
    drop(server);

    command(&home, "restore copy.db").succeeds();
    let server = start(&home, "--dir yaml");
    assert_eq!(gets(&server.admin(), "hw_v2/1", "gain"), "2.0 environment");
    assert!(revision(&server) > applied, "units would refuse it as old");
}

#[test]
fn a_stale_log_or_damage_is_refused_and_loses_nothing() {
    let home = home();
    let run = |line: &str| command(&home, &format!("{SQLITE} {line}")).run();
    let server = start(&home, SQLITE);
    server.admin().add_feature("kept");
    run("backup good.db").exits(0);
    run("restore good.db").exits(1).says("another toggle-server is using it");
    server.admin().add_feature("later");
    drop(server);

    let good = std::fs::read(home.path("good.db")).unwrap();
    home.write("toggle-server.db", &good);
    run("").exits(1).says("-wal` belongs to an older database");
    let mut damaged = good.clone();
    damaged[3 * 4096..5 * 4096].fill(0x55);
    home.write("bad.db", damaged).write("empty.db", "");
    command(&home, "--db bad.db").run().exits(1).says("damaged");
    for (file, why) in [("bad.db", "damaged"), ("empty.db", "empty"), ("missing.db", "missing.db")]
    {
        run(&format!("restore {file}")).exits(1).says(why);
    }
    run("restore good.db").exits(0).says("toggle-server.db.replaced-1");
    assert_eq!(
        start(&home, SQLITE).anonymous().get("/api/features").to_string(),
        r#"{"features":[{"name":"kept"}]}"#
    );
    assert!(home.path("toggle-server.db.replaced-1-wal").exists());
}

#[test]
fn a_restore_is_audited_and_says_whom_it_lets_in_again() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for name in ["leaver", "careless", "demoted", "steady"] {
        server.hire(name, "qa");
    }
    for unit in ["SN-1", "SN-2"] {
        admin
            .send("POST /api/device_tokens", json!({ "env": "hw_v2", "enrollment_id": unit }))
            .is(201);
    }
    backup(&home);
    admin.call("DELETE /api/employees/leaver").is(204);
    admin.call("POST /api/employees/careless/token").is(200);
    admin.send("PATCH /api/employees/demoted", json!({ "role": "read_only" })).is(200);
    admin.call("DELETE /api/device_tokens/1").is(204);
    drop(server);
    let revived = [
        "the old token of `careless`",
        "the role qa of `demoted`",
        "the deleted person `leaver` (qa), with their token",
        "the revoked token 1 of `SN-1` on `hw_v2`",
    ];
    let said = command(&home, "restore copy.db").succeeds().stdout;
    assert_eq!(
        said.lines().skip(1).collect::<Vec<_>>(),
        revived.map(|it| format!("warning: this brings back {it}"))
    );
    let entry = &start(&home, "--dir yaml").admin().get("/api/auditlog")[0];
    assert_eq!(
        (&entry["event"], &entry["event_data"]["revived"]),
        (&json!("database.restore"), &json!(revived))
    );
    command(&home, "--db new.db restore copy.db").succeeds().says("every person and token");
}

#[test]
fn a_file_that_is_put_back_by_hand_is_noticed_by_its_units() {
    let (home, flags) = (home(), format!("{SQLITE} --dir yaml"));
    start(&home, &flags).terminate().exits(0);
    let old = std::fs::read(home.path("toggle-server.db")).unwrap();
    command(&home, &format!("{SQLITE} backup copy.db")).succeeds();
    assert!(std::fs::read(home.path("toggle-server.db")).unwrap() == old, "a backup wrote to it");
    let server = start(&home, &flags);
    server.admin().switch("hw_v2", "gain", "ON=3").is(200);
    let (_, applied) = snapshot(&server.admin(), "hw_v2/1", "");
    server.terminate().exits(0);
    home.write("toggle-server.db", old);

    let server = start(&home, &flags);
    let admin = server.admin();
    let (_, renewed) = snapshot(&admin, "hw_v2/1", &format!("revision={applied}"));
    assert!(renewed > applied);
    // A unit that makes one up is not up to date, and puts no other behind.
    assert_eq!(snapshot(&admin, "hw_v2/2", &format!("revision={}", renewed + 2)).1, renewed);
    assert_eq!(admin.get("/api/envs/hw_v2/units/2")["up_to_date"], false);
}
