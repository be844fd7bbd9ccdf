//! `diff --rev`.

use serde_json::{Value, json};
use tests::{Project, Run};

use crate::set::{BOARDS, DEFAULTS};
use crate::toggle;

#[test]
fn a_change_is_shown_through_bases_and_formulas() {
    let project = Project::empty();
    let diff = |arguments: &str| toggle(&project, &format!("diff --dir yaml {arguments}")).run();
    project
        .write("README", "")
        .commit()
        .yaml(DEFAULTS, &format!("{BOARDS}- {{CHAR_ID: OLD, BRIEF: .}}"))
        .commit();
    diff("--rev HEAD").exits(0).says("no board has changed");
    diff("--rev HEAD~1").exits(0).says("Added: LAB, PRO, MINI, OLD");
    diff("--rev=--output=x").exits(2).says("cannot find the revision");

    let boards =
        BOARDS.replace("115200", "500000").replace("Small.", "Small., LABEL: a|*b*, BAUD: 0x2580");
    project.yaml(DEFAULTS, &format!("- {{CHAR_ID: NEW, BRIEF: .}}\n{boards}"));
    let changes: Value =
        serde_json::from_str(&diff("--rev HEAD --format json").exits(0).stdout).unwrap();
    let change = |toggle, old, new| json!({ "toggle": toggle, "old": old, "new": new });
    let groups = json!([
        { "characterizations": ["LAB", "PRO"], "changes": [change("BAUD", "115200", "500000"), change("TICKS", "8", "2")] },
        { "characterizations": ["MINI"], "changes": [change("LABEL", "\"unit\"", "\"a|*b*\"")] },
    ]);
    assert_eq!(
        changes,
        json!({ "version": 1, "added": ["NEW"], "removed": ["OLD"], "groups": groups })
    );
    diff("--rev HEAD --format markdown")
        .says("**2 boards:** LAB, PRO\n\n| TOGGLE |")
        .says("\"a\\|\\*b\\*\"");

    project.commit().replace("yaml/defaults.yaml", "NAME: ROWS", "NAME: KEYS").replace(
        "yaml/defaults.yaml",
        "VALUE, DECL: MACRO_UINT32",
        "VALUE, DECL: MACRO_UINT8",
    );
    diff("--rev HEAD")
        .says("2 (MACRO_UINT32)  2 (MACRO_UINT8)")
        .says("KEYS    (not declared)")
        .says("ROWS    []");
}
