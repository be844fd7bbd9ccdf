use tests::Run;

use crate::{SQLITE, backup, command, gets, home, start};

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
