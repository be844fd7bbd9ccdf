//! `matrix`, `show`, `diff` and `refs`.

use serde_json::Value;
use tests::conformance::cases;
use tests::{Browser, Project, Run, Workload, entry};

use crate::{demo, toggle};

#[test]
fn the_json_matrix_equals_the_c_tools_values() {
    for case in cases() {
        let ran = toggle(&Project::empty(), "matrix --format json --dir").arg(&case.dir).succeeds();
        let matrix: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!(matrix.as_object().unwrap().len(), case.characterizations().count());
        case.characterizations().for_each(|name| case.check(name, &matrix[name]));
    }
}

/// Text that means something in each format.
fn awkward() -> Project {
    let project = Project::empty();
    let defaults = entry("SUM", r#""=1+1,\"a|b\"\n</script><b>*x*""#, "OPTION", "CONST_CHAR_ARRAY")
        + &entry("TRIM_MV", "-1", "OPTION", "VAR_INT8")
        + &entry("PORT", "&huart3", "OPTION", "MACRO");
    project.yaml(
        &defaults,
        "- {CHAR_ID: A, BRIEF: <!--<script>}\n- {CHAR_ID: B, BRIEF: ., SUM: ok, TESTING: 1}",
    );
    project
}

#[test]
fn text_stays_text_in_every_format() {
    let project = awkward();
    let matrix = |format| {
        toggle(&project, &format!("matrix --dir yaml --format {format}")).succeeds().stdout
    };
    assert_eq!(
        matrix("csv"),
        "TOGGLE,A,B\nSUM,\"'=1+1,\"\"a|b\"\"\n</script><b>*x*\",ok\nTRIM_MV,-1,-1\nPORT,&huart3,&huart3\nTESTING,0,1\n"
    );
    let markdown = matrix("markdown");
    assert_eq!(
        markdown.lines().take(4).collect::<Vec<_>>(),
        [
            "| TOGGLE | A | B |",
            "|---|---|---|",
            r#"| SUM | "=1+1,\\"a\|b\\"\\n\</script\>\<b\>\*x\*" | "ok" |"#,
            "| TRIM_MV | -1 | -1 |"
        ]
    );
    assert_eq!(matrix("text").lines().count(), 5);
    let json: Value = serde_json::from_str(&matrix("json")).unwrap();
    assert_eq!(
        json["A"],
        serde_json::json!({ "SUM": "=1+1,\"a|b\"\n</script><b>*x*", "TRIM_MV": -1 })
    );
}

fn page(project: &Project) -> String {
    project
        .write("matrix.html", toggle(project, "matrix --dir yaml --format html").succeeds().stdout);
    project.url() + "/matrix.html"
}

#[test]
#[ignore = "needs Chromium"]
fn the_html_matrix_filters_and_scrolls() {
    let project = demo("html");
    project.append(
        "yaml/char_ids.yaml",
        "- {CHAR_ID: HW_V4, BRIEF: Next., BASED_ON: HW_V3, BAUD: 9600}\n",
    );
    let browser = Browser::open(&page(&project));
    browser.sees("#count", "10 of 10 toggles, 5 of 5");
    browser.screenshot("matrix");
    browser.fill("#toggles", "baud");
    assert_eq!(browser.texts("td"), ["115200", "115200", "115200", "921600", "9600"]);
    assert_eq!(browser.texts("td.own"), ["921600", "9600"]);
    browser.fill("#toggles", "");
    browser.fill("#boards", "v3 v4");
    assert_eq!(browser.texts("td.inherited"), ["2", "20", "4", "2"]);
    browser.click("#differences");
    assert_eq!(browser.texts("th"), ["Toggle", "HW_V3", "HW_V4", "BAUD"]);

    let project = awkward();
    browser.go(&page(&project));
    assert_eq!(browser.texts("td")[0], r#""=1+1,\"a|b\"\n</script><b>*x*""#);

    Workload::LARGE.write(&project);
    browser.go(&page(&project));
    browser.sees("#count", "601 of 601 toggles, 601 of 601");
    browser.eval("document.getElementById('viewport').scrollTo(1e6, 1e6)");
    browser.sees("th", "HW_599");
    browser.sees("th", "OPT_599");
    let cells = browser.texts("td");
    let last = Workload::LARGE
        .settings(599)
        .find(|setting| setting.0 == 599)
        .map_or(599, |setting| setting.1);
    assert_eq!(cells.last().unwrap(), &last.to_string());
    assert!(cells.len() < 1000);
    let corner = "document.querySelector('tr:last-child td:last-child').getBoundingClientRect()";
    assert_eq!(
        browser.eval(&format!("{corner}.bottom <= innerHeight && {corner}.right <= innerWidth")),
        true
    );
    browser.screenshot("matrix-large");
    assert_eq!(browser.errors(), [""; 0]);
}

fn squeezed(text: &str) -> Vec<String> {
    text.lines().skip(1).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn show_says_where_each_value_comes_from() {
    let project = demo("show");
    project.append(
        "yaml/char_ids.yaml",
        "- CHAR_ID: HW_V4\n  BRIEF: Next.\n  BASED_ON: HW_V3\n  BAUD:\n  LCD_LINES: 1\n",
    );
    let rows = squeezed(&toggle(&project, "show HW_V4").succeeds().stdout);
    assert_eq!(rows[0], "SERIAL_DEBUG 2 (SER_DBG_UART2) base HW_V3 yaml/char_ids.yaml:15");
    assert_eq!(rows[1], "NO_SER_DBG 0 default yaml/defaults.yaml:9");
    assert_eq!(rows[4], "BAUD 115200 own, back to default yaml/char_ids.yaml:23");
    assert_eq!(
        squeezed(&toggle(&project, "show HW_V4 LCD_LINES").succeeds().stdout),
        ["LCD_LINES 1 own yaml/char_ids.yaml:24"]
    );
}

#[test]
fn diff_lists_only_what_differs() {
    let project = demo("diff");
    assert_eq!(
        squeezed(&toggle(&project, "diff HW_V1 HW_V2").succeeds().stdout),
        ["SERIAL_DEBUG 0 (NO_SER_DBG) 3 (SER_DBG_UART3)"]
    );
    assert_eq!(toggle(&project, "diff HW_V1 HW_V1").succeeds().stdout, "");
}

#[test]
fn refs_lists_uses_in_yaml_and_in_code() {
    let project = demo("refs");
    let places = |name: &str| -> Vec<String> {
        let listing = toggle(&project, &format!("refs {name}")).succeeds().stdout;
        listing.lines().map(|line| line.split(": ").next().unwrap().to_owned()).collect()
    };
    assert_eq!(
        places("SER_DBG_UART3"),
        [
            "yaml/defaults.yaml:6:40",
            "yaml/defaults.yaml:20:9",
            "yaml/char_ids.yaml:10:17",
            "src/main.rs:7:26"
        ]
    );
    assert_eq!(
        places("BAUD"),
        [
            "yaml/defaults.yaml:26:9",
            "yaml/char_ids.yaml:16:3",
            "src/main.rs:9:24",
            "src/main.rs:14:24"
        ]
    );
}
