//! New YAML in a running server.

use tests::eventually;

use crate::{column, gets, home, start};

#[test]
fn new_yaml_is_served_and_a_bad_file_is_not() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("*", "gain", "ON=2").is(200);
    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 2", "LOG_LEVEL: 9");
    admin.call("POST /api/reload").is(400).says("char_ids.yaml:1:").says("above MAX");
    server.signal("HUP");
    server.logs("the old YAML stays in service");
    assert_eq!(gets(&admin, "hw_v2/1", "log_level"), "2 yaml");

    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 9", "LOG_LEVEL: 3");
    home.append("yaml/char_ids.yaml", "- {CHAR_ID: HW_V3, BRIEF: New.}\n");
    server.signal("HUP");
    eventually("the new value", || gets(&admin, "hw_v2/1", "log_level") == "3 yaml");
    assert_eq!(gets(&admin, "hw_v3/1", "gain"), "2.0 fleet");
}

#[test]
fn stranded_settings_are_reported_audited_and_kept() {
    let home = home();
    home.append("yaml/defaults.yaml", "\
- {NAME: MODE, DEFAULT: QUIET, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: A mode., CHOICES: [QUIET, LOUD, TEST]}
- {NAME: QUIET, DEFAULT: 1, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
- {NAME: LOUD, DEFAULT: 2, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
- {NAME: TEST, DEFAULT: 3, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
");
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for (place, feature, state) in [
        ("hw_v2/SN-1", "gain", "ON=2"),
        ("hw_v2", "mode", "ON=LOUD"),
        ("hw_v2_field", "offset", "ON=5"),
    ] {
        admin.switch(place, feature, state).is(200);
    }
    let [defaults, boards] =
        ["yaml/defaults.yaml", "yaml/char_ids.yaml"].map(|file| home.read(file));
    let renumbered = defaults
        .replace("LOUD, DEFAULT: 2", "LOUD, DEFAULT: 3")
        .replace("TEST, DEFAULT: 3", "TEST, DEFAULT: 2");
    let strand = || {
        home.yaml(
            &renumbered.replace("GAIN", "MIC_GAIN"),
            &boards.replace("HW_V2_FIELD", "HW_V2_SOLD"),
        );
        admin.call("POST /api/reload").is(200).says("`LOUD` was 2 and is now 3").json()
    };
    assert_eq!(column(&strand()["stranded"], "/feature"), ["GAIN", "MODE", "OFFSET"]);
    assert_eq!(gets(&admin, "hw_v2/SN-1", "mode"), "1 yaml");
    assert_eq!(
        column(&admin.get("/api/auditlog?limit=4"), "/event"),
        ["setting.stranded", "setting.stranded", "setting.stranded", "yaml.change"]
    );
    admin.call("GET /metrics").says("toggle_stranded_settings 3");

    home.yaml(&defaults, &boards);
    admin.call("POST /api/reload").is(200).says("\"stranded\":[]");
    assert_eq!(
        [gets(&admin, "hw_v2/SN-1", "gain"), gets(&admin, "hw_v2/SN-1", "mode")],
        ["2.0 unit", "2 environment"]
    );

    strand();
    admin.call("DELETE /api/stranded").is(204);
    assert_eq!(admin.get("/api/auditlog")[0]["event"], "setting.discard");
    admin.call("GET /api/settings").says("\"settings\":[]");
}

#[test]
fn a_reload_follows_included_files_and_serves_only_boards() {
    let home = home();
    home.append(
        "yaml/char_ids.yaml",
        "- INCLUDE: more\n- {OVERLAY: LOUD, BRIEF: Loud., LOG_LEVEL: 3}\n",
    );
    home.write(
        "yaml/more/chip.yaml",
        "PART: CHIP\nBRIEF: A chip.\nLOG_LEVEL: 1\nsome-driver/LEN: 4\n",
    );
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    home.write("yaml/more/new.yaml", "CHAR_ID: NEW\nBRIEF: New.\nBASED_ON: CHIP\n");
    admin.call("POST /api/reload").is(200);
    assert_eq!(gets(&admin, "new/1", "log_level"), "1 yaml");
    home.replace("yaml/more/chip.yaml", "LOG_LEVEL: 1", "LOG_LEVEL: 9");
    admin.call("POST /api/reload").is(400).says("chip.yaml:3:");
    home.replace("yaml/more/chip.yaml", "LOG_LEVEL: 9", "LOG_LEVEL: 2");
    admin.call("POST /api/reload").is(200);
    assert_eq!(gets(&admin, "new/1", "log_level"), "2 yaml");
    let environments = admin.get("/api/envs").to_string();
    assert!(
        environments.contains("\"new\"")
            && !environments.contains("chip")
            && !environments.contains("loud")
    );
}

#[test]
fn a_conflict_shows_where_a_person_decides() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("hw_v2/SN-1", "telemetry", "ON").is(200);
    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 2", "LOG_LEVEL: 0");
    admin.call("POST /api/reload").says("on the unit `SN-1`");
    for page in [
        "/",
        "/admin",
        "/toggle?name=LOG_LEVEL",
        "/ui/edit?toggle=TELEMETRY&env=hw_v2",
        "/unit?env=hw_v2&id=SN-1",
    ] {
        admin.call(&format!("GET {page}")).says("REQUIRES");
    }
}

#[test]
fn a_local_variable_is_none_of_the_servers() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    let (empty, _) = crate::snapshot(&admin, "hw_v2/1", "");
    admin.switch("hw_v2", "gain", "ON=2").is(200);
    home.replace("yaml/defaults.yaml", "NAME: GAIN,", "NAME: GAIN, LOCAL: true,");
    admin.call("POST /api/reload").says("LOCAL");
    assert_eq!(crate::snapshot(&admin, "hw_v2/1", "").0, empty);
    admin.switch("hw_v2", "gain", "ON=3").is(400);
}
