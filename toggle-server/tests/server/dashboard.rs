use serde_json::json;
use tests::{Browser, Server, eventually};

use crate::{database, home, hours_later, start};

fn log_in(browser: &Browser, token: &str) {
    browser.fill("#token", token);
    browser.click("button.primary");
}

#[test]
#[ignore = "needs Chromium"]
fn toggles_are_switched_in_a_browser() {
    let home = home();
    let server = start(&home, "--dir yaml");
    server.admin().switch("hw_v2", "fast_charge", "ROLL:7").is(200);
    let server = hours_later(4 * 24, server, &home, "--dir yaml");
    let usage = "WITH RECURSIVE days(ago) AS (SELECT 0 UNION SELECT ago + 1 FROM days WHERE ago < 25)
        INSERT INTO usage SELECT name, date('now', -ago || ' days'), 'hw_v2', 900 - 25 * ago + (ago * id * 77) % 200 FROM days, toggles";
    database(&home).execute_batch(usage).unwrap();
    let admin = server.admin();

    let browser = Browser::open(&server.url);
    log_in(&browser, "wrong");
    browser.sees("[role=alert]", "Nobody has that token");
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("h1", "development");
    browser.click("#chooser option:nth-child(2)");
    browser.click("#chooser button");
    browser.sees("h1", "hw_v2");
    assert_eq!(
        browser.texts(".category"),
        ["RELEASE", "EXPERIMENT", "OPS", "PERMISSION", "NO CATEGORY"]
    );
    let of = |toggle: &str, part: &str| format!("[data-toggle={toggle}] {part}");
    browser.sees(&of("FAST_CHARGE", ".state"), "40%, all by");
    browser.sees(&of("FAST_CHARGE", ".age"), "4 days old\nexpired 2026-06-30");
    assert_eq!(
        browser.eval(&format!("document.querySelectorAll('{}').length", of("GAIN", "rect"))),
        14
    );
    browser.screenshot("dashboard");
    browser.errors();

    browser.click(&of("TELEMETRY", ".switch"));
    browser.sees(&of("TELEMETRY", ".state"), "On");
    assert!(admin.is_on("hw_v2", "telemetry", ""));
    browser.click(&of("FAST_CHARGE", ".pause"));
    browser.sees(&of("FAST_CHARGE", ".state"), "40%, paused");
    browser.fill(&of("DIM_EARLY", ".split input"), "60\n");
    browser.sees(&of("DIM_EARLY", ".state"), "A/B at 60%");
    browser.fill(&of("OFFSET", ".value input"), "7");
    browser.fill(&of("OFFSET", ".roll input"), "3\n");
    browser.sees(&of("OFFSET", ".state"), "1%");
    assert_eq!(admin.state("hw_v2", "offset")["value"], "7");
    browser.fill(&of("OFFSET", ".value input"), "8\n");
    eventually("the value", || admin.state("hw_v2", "offset")["value"] == "8");
    assert_eq!(admin.state("hw_v2", "offset")["state"], "ROLL");
    assert_eq!(browser.errors(), [""; 0]);

    browser.fill(&of("LOG_LEVEL", ".value input"), "9\n");
    browser.sees("#error", "above MAX");
    browser.fill(&of("LOG_LEVEL", ".value input"), "3\n");
    browser.sees(&of("LOG_LEVEL", "button"), "Reset");
    assert_eq!(
        (browser.texts("#error p").len(), admin.state("hw_v2", "log_level")["value"].take()),
        (0, json!("3"))
    );

    browser.click(&of("FAST_CHARGE", "a"));
    browser.sees("h1", "FAST_CHARGE");
    browser.click("[data-env=hw_v2_field] .switch");
    browser.sees("#error", "cannot be on under PRODUCTION");
    browser.screenshot("dashboard-toggle");
    browser.click("nav a[href='/audit']");
    browser.sees("td", "new state PAUSE");
    browser.screenshot("dashboard-audit");
}

#[test]
#[ignore = "needs Chromium"]
fn notes_people_and_names_with_markup() {
    let home = home();
    let server = start(&home, "");
    server.anonymous().call("POST /api/toggle/%22%3E%3Cimg%20src=x%3E%27&a").is(200);
    let browser = Browser::open(&server.url);
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("th a", "\"><img src=x>'&a");
    browser.click("button.switch");
    browser.sees(".state", "On");
    browser.fill("#new-toggle input", "search\n");
    browser.sees("th a", "search");
    browser.click("th a");
    browser.sees("h1", "\"><img src=x>'&a");

    browser.click("nav a[href='/notes']");
    browser.sees("h1", "Release notes");
    browser.fill("#new-note textarea", "<script>alert(1)</script>");
    browser.fill("#new-note [name=title]", "Faster <b>search</b>\n");
    browser.sees("h2", "Faster <b>search</b>");
    browser.click("summary");
    browser.screenshot("dashboard-notes");
    browser.fill(".note [name=title]", "Search\n");
    eventually("the edit", || browser.texts("h2") == ["Search"]);
    assert_eq!(browser.texts(".text"), ["<script>alert(1)</script>"]);

    browser.click("nav a[href='/admin']");
    browser.sees("h1", "People");
    browser.fill("#new-environment input", "staging\n");
    browser.sees("th a", "staging");
    browser.click("#new-person option:last-child");
    browser.fill("#new-person input", "viewer\n");
    browser.sees("#token", "shown only this once");
    browser.screenshot("dashboard-admin");
    let token = browser.texts("#token code").remove(0);
    browser.click("#logout");
    browser.sees("label", "Your token");
    log_in(&browser, &token);
    browser.sees(".who", "viewer (read_only)");
    assert_eq!(browser.eval("document.querySelector('button.switch').matches(':disabled')"), true);
    assert_eq!(browser.errors(), [""; 0]);
}
