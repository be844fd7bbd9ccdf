//! Every control of the dashboard, in Chromium. Screenshots go to `target/screenshots`.

use serde_json::json;
use tests::{Browser, Server, eventually};

use crate::units::update;
use crate::{gets, home, hours_later, start};

const ARROW_DOWN: &str = "\u{e015}";

pub fn log_in(browser: &Browser, token: &str) {
    browser.fill("#token", token);
    browser.click("button.primary");
}

/// Saves the page at both widths, at neither of which anything may be off the screen.
#[track_caller]
fn look(browser: &Browser, name: &str) {
    for width in [390, 1280] {
        browser.resize(width);
        browser.eval("scrollTo(0, 0)");
        let outside = "[...document.querySelectorAll('body *')].filter(it => it.getBoundingClientRect().right > innerWidth).map(it => it.outerHTML)";
        assert_eq!(browser.eval(outside), json!([]), "{name} at {width}");
        browser.screenshot(&format!("{name}-{width}"));
    }
}

pub fn edit(browser: &Browser, toggle: &str, column: &str) {
    browser.click(&format!("[data-toggle={toggle}] [data-label='{column}'] button"));
    browser.sees("[open] #panel-title", toggle);
}

#[track_caller]
pub fn confirm(browser: &Browser, reach: &str) {
    browser.sees("#reach", reach);
    browser.click("#confirm");
    browser.sees("#notice", "is changed");
}

fn follow(browser: &Browser, link: &str, heading: &str) {
    browser.click(link);
    browser.sees("h1", heading);
}

#[test]
#[ignore = "needs Chromium"]
fn a_change_is_reviewed_made_and_followed_to_the_units() {
    let home = home();
    home.append("yaml/defaults.yaml", "\
- {NAME: FAN, DEFAULT: QUIET, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: How the fan runs., CHOICES: [QUIET, COOL], CATEGORY: ops}
- {NAME: QUIET, DEFAULT: 1, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
- {NAME: COOL, DEFAULT: 2, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
");
    let server = start(&home, "--dir yaml");
    server.admin().switch("hw_v2", "fast_charge", "ROLL:7").is(200);
    let server = hours_later(4 * 24, server, &home, "--dir yaml");
    let admin = server.admin();
    (1000..1120).for_each(|n| update(&admin, format!("SN-{n}")));
    admin.is_on("hw_v2", "fast_charge", 1);

    let browser = Browser::open(&server.url);
    log_in(&browser, "wrong");
    browser.sees("[role=alert]", "Nobody has that token");
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("[data-toggle=FAST_CHARGE]", "for 40%, all by");
    assert_eq!(
        browser.texts(".category"),
        ["RELEASE", "EXPERIMENT", "OPS", "PERMISSION", "NO CATEGORY"]
    );
    browser.errors();

    edit(&browser, "GAIN", "hw_v2");
    browser.fill("#value", "1.5");
    browser.fill("[type=number][name=percent]", "25\n");
    browser.sees("#confirmation", "0.5 → 1.5 for 25%, others 0.5");
    // The confirmation goes as soon as it says something else than the fields.
    browser.fill("#value", "1.75");
    assert_eq!(
        (browser.texts("#confirm").len(), gets(&admin, "hw_v2/1", "gain")),
        (0, "0.5 yaml".to_owned())
    );
    browser.click("#change button");
    let inside = (1000..1120)
        .filter(|n| toggle_rt::rollout::bucket("GAIN", format!("SN-{n}")) <= 25)
        .count();
    confirm(&browser, &format!("This reaches {inside} units of 120"));
    assert_eq!(browser.eval("document.activeElement.closest('tr').dataset.toggle"), "GAIN");

    edit(&browser, "FAN", "every board");
    browser.sees("#value", "COOL");
    browser.click("#value option:last-child");
    browser.click("#change button");
    confirm(&browser, "120 units");
    assert_eq!(gets(&admin, "hw_v2_field/1", "fan"), "2 fleet");
    edit(&browser, "OFFSET", "hw_v2");
    browser.fill("#value", "7");
    browser.click("[value=ROLL]");
    browser.fill("[type=number][name=days]", "3\n");
    browser.sees("#reach", "120 units by the end");
    look(&browser, "panel");
    confirm(&browser, "by the end");
    look(&browser, "dashboard");
    for (action, state) in [("PAUSE", "PAUSE"), ("RESUME", "ROLL"), ("REVERT", "OFF")] {
        edit(&browser, "OFFSET", "hw_v2");
        browser.click(&format!("#actions [value={action}]"));
        confirm(&browser, "This reaches");
        assert_eq!(admin.state("hw_v2", "offset")["state"], state);
    }
    assert_eq!(browser.errors(), [""; 0]);

    edit(&browser, "LOG_LEVEL", "hw_v2");
    browser.sees("dl", "at most 3");
    browser.fill("#value", "9\n");
    browser.sees("#panel-error", "above MAX");
    browser.fill("#value", "3\n");
    browser.sees("#reach", "120 units");
    admin.switch("hw_v2", "log_level", "ON=1").is(200);
    browser.click("#confirm");
    browser.sees("#panel-error", "someone has changed this meanwhile");
    browser.click("#close");

    browser.fill("#q", "gain");
    browser.fill("#env", "hw_v2_");
    browser.click("#find");
    eventually("the filter", || browser.texts("button.cell").len() == 2);
    (1000..1090).for_each(|n| update(&admin, format!("SN-{n}")));
    follow(&browser, "[data-toggle] a", "GAIN");
    browser.sees("[data-env=hw_v2]", "units behind");
    follow(&browser, ".arrival a", "Units of hw_v2 that are behind on GAIN");
    browser.go(&format!("{}/toggle?name=FAST_CHARGE", server.url));
    browser.sees("[data-env=hw_v2]", "none behind");
    browser.sees(".usage", "at most 1");
    look(&browser, "toggle");

    follow(&browser, "nav [href='/units']", "Units of hw_v2");
    browser.click(".pager a");
    browser.sees("[data-unit=SN-1100]", "behind");
    browser.sees(".arrival", "30 units behind");
    look(&browser, "units");
    follow(&browser, "[data-unit=SN-1100] a", "SN-1100");
    edit(&browser, "TELEMETRY", "gets");
    browser.click("#value option:first-child");
    browser.click("#change button");
    confirm(&browser, "This reaches 1 unit");
    browser.sees("[data-toggle=TELEMETRY]", "set for this unit");
    look(&browser, "unit");
    edit(&browser, "TELEMETRY", "gets");
    browser.click("#actions [value=DEFAULT]");
    confirm(&browser, "1 unit");
    follow(&browser, "a.tag", "Units of hw_v2");
    follow(&browser, ".tabs a:nth-child(2)", "Units of hw_v2_field");
    browser.fill("#find-unit [name=id]", "SN-111\n");
    browser.sees("#found", "SN-1119 on hw_v2");
    browser.fill("#find-unit [name=id]", "SN-2\n");
    browser.sees(".warning", "No unit of this id has called");
    follow(&browser, "#open-unit button", "SN-2");

    (0..50).for_each(|_| drop(admin.switch("hw_v2", "poll_s", "ON=30")));
    follow(&browser, "nav [href='/audit']", "Audit log");
    browser.click("main p a");
    browser.sees("td", "admin paused the rollout of OFFSET for hw_v2");
    look(&browser, "audit");
    browser.fill("#user", "admin");
    browser.fill("#q", "gain\n");
    eventually("the filter", || {
        browser.texts("td") == ["admin switched GAIN to 1.75 for 25% of hw_v2 (it was 0.5)."]
    });
    follow(&browser, "nav [href='/']", "Toggles");
    drop(server);
    browser.click("button.cell");
    browser.sees("#error", "The server cannot be reached");
}

#[test]
#[ignore = "needs Chromium"]
fn notes_people_tokens_and_names_with_markup() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let (admin, name) = (server.admin(), "\"><img src=x>'&a");
    server.anonymous().call("POST /api/toggle/%22%3E%3Cimg%20src=x%3E%27&a").is(200);
    let browser = Browser::open(&server.url);
    let remove = |button: &str, notice: &str| {
        browser.click(button);
        browser.agree();
        browser.sees("#notice", notice);
    };
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("th a", name);
    browser.fill("#toggle-name", "search\n");
    browser.sees("th a", "search");
    follow(&browser, "tbody:last-child th a", name);
    browser.click("[data-env=development] button");
    browser.sees("[open] #panel-title", name);
    browser.click("#value option:first-child");
    browser.click("#change button");
    confirm(&browser, "0 units");
    browser.sees("[data-env=development]", "On");
    browser.click("button.delete");
    browser.agree();
    browser.sees("h1", "Toggles");

    follow(&browser, "nav [href='/notes']", "Release notes");
    browser.fill("#new-note textarea", "<script>alert(1)</script>");
    browser.fill("#new-note [name=title]", "Faster <b>search</b>\n");
    browser.sees("h2", "Faster <b>search</b>");
    browser.click("summary");
    look(&browser, "notes");
    browser.fill(".note [name=title]", "Search\n");
    eventually("the edit", || browser.texts("h2") == ["Search"]);
    assert_eq!(browser.texts(".text"), ["<script>alert(1)</script>"]);
    browser.click("summary");
    remove(".note .delete", "The note is deleted");

    follow(&browser, "nav [href='/admin']", "People");
    browser.fill("#environment-name", "staging\n");
    browser.sees("th a", "staging");
    remove("[hx-post='/ui/environments/delete']", "The environment is deleted");
    let shown_token = |then: &str, text: &str| {
        browser.sees("[open]", "shown only this once");
        let token = browser.texts("#token").remove(0);
        browser.eval("document.querySelector('main').textContent = ''");
        browser.click("#close");
        browser.sees(then, text);
        token
    };
    browser.fill("#token-unit", "SN-1\n");
    let device = server.with_token(&shown_token("#device-tokens", "SN-1 on hw_v2"));
    device.call("GET /api/envs/hw_v2/snapshot").is(200);
    admin.switch("hw_v2", "gain", "ON=2").is(200);
    home.replace("yaml/defaults.yaml", "GAIN", "MIC_GAIN");
    browser.click("#reload");
    browser.sees("#stranded", "GAIN");
    server.hire("leaver", "dev");
    browser.fill("#person-name", "viewer\n");
    let first = shown_token("th", "viewer");
    look(&browser, "admin");
    remove("[hx-post='/ui/stranded/discard']", "discarded");
    remove("#device-tokens .delete", "revoked");
    device.call("GET /api/envs/hw_v2/snapshot").is(401);
    remove("[data-person=leaver] .delete", "The person is deleted");

    browser.press("[data-person=viewer] select", ARROW_DOWN);
    server.with_token(&first).add_feature("still_a_dev");
    browser.click("#role-viewer");
    browser.sees("#notice", "The role is saved");
    assert_eq!(browser.eval("document.activeElement.id"), "role-viewer");
    browser.click("[data-person=viewer] .renew");
    browser.agree();
    let token = shown_token("th", "viewer");
    browser.click("#logout");
    browser.sees("label", "Your token");
    log_in(&browser, &token);
    browser.sees(".who", "viewer (read_only)");
    edit(&browser, "OFFSET", "hw_v2");
    assert_eq!(browser.texts("dialog form").len(), 0);
    assert_eq!(browser.errors(), [""; 0]);
}
