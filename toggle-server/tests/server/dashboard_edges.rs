//! The dashboard, in Chromium, with long lists, stacked shares and hasty hands.

use serde_json::json;
use tests::{Browser, Project, Server, eventually};

use crate::dashboard::{confirm, edit, log_in};
use crate::units::update;
use crate::{gets, home, in_bucket, start};

fn open(home: &Project) -> (Server, Browser) {
    let server = start(home, "--dir yaml");
    let browser = Browser::open(&server.url);
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("[data-toggle=OFFSET]", "OFFSET");
    (server, browser)
}

#[test]
#[ignore = "needs Chromium"]
fn any_token_and_any_stranded_setting_can_be_reached() {
    let home = home();
    let (server, browser) = open(&home);
    let admin = server.admin();
    for unit in (100..160).map(|n| format!("SN-{n}")) {
        admin.switch(&format!("hw_v2/{unit}"), "log_level", "ON=3").is(200);
        admin
            .send("POST /api/device_tokens", json!({ "env": "hw_v2", "enrollment_id": unit }))
            .is(201);
    }
    admin.switch("hw_v2", "log_level", "ON=2").is(200);
    admin.switch("hw_v2", "log_level", "AB:10=3").is(200);
    home.replace("yaml/defaults.yaml", "MAX: 3", "MAX: 2");
    admin.call("POST /api/reload").is(200);
    let stranded = || admin.get("/api/stranded")["stranded"].as_array().unwrap().len();
    for bucket in [1, 100] {
        let unit = format!("hw_v2/{}", in_bucket("LOG_LEVEL", bucket));
        assert_eq!(gets(&admin, &unit, "log_level"), "2 environment");
    }
    edit(&browser, "LOG_LEVEL", "hw_v2");
    browser.click("#actions [value=REVERT]");
    confirm(&browser, "This reaches");
    assert_eq!(
        (stranded(), gets(&admin, "hw_v2/1", "log_level")),
        (60, "2 environment".to_owned())
    );

    browser.go(&format!("{}/admin", server.url));
    browser.click("#stranded + .pager a");
    browser.sees("#stranded", "SN-159");
    browser.click("#stranded tr:last-child button");
    browser.agree();
    browser.sees("#notice", "The setting is discarded");
    assert_eq!(stranded(), 59);

    browser.fill("#find-token input", "sn-100\n");
    eventually("the search", || browser.texts("#device-tokens th") == ["SN-100 on hw_v2"]);
    browser.click("#device-tokens button");
    browser.agree();
    browser.sees("#notice", "revoked");
    assert_eq!(admin.get("/api/device_tokens")["device_tokens"][0]["enrollment_id"], "SN-101");
}

#[test]
#[ignore = "needs Chromium"]
fn values_are_shown_and_logged_as_they_are() {
    let home = home();
    home.append("yaml/defaults.yaml", "\
- {NAME: FAN, DEFAULT: QUIET, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: How the fan runs., CHOICES: [QUIET, COOL]}
- {NAME: QUIET, DEFAULT: 1, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
- {NAME: COOL, DEFAULT: 2, TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: A choice.}
");
    let (server, browser) = open(&home);
    let admin = server.admin();
    for step in [
        "* offset AB:50=50",
        "hw_v2 offset AB:10=80",
        "* log_level ON=0",
        "hw_v2 fan ON=COOL",
        "hw_v2 poll_s ROLL:7=20",
        "hw_v2 poll_s PAUSE",
        "hw_v2 poll_s ROLL:2=95",
        "hw_v2 poll_s PAUSE",
    ] {
        let words: Vec<&str> = step.split(' ').collect();
        admin.switch(words[0], words[1], words[2]).is(200);
    }
    browser.go(&server.url);
    browser.sees("[data-toggle=OFFSET] [data-label=hw_v2]", "others 50 for 40%, the rest 0");
    assert_eq!(browser.texts("[data-toggle=LOG_LEVEL] [data-label='every board'] .value"), ["0"]);

    edit(&browser, "POLL_S", "hw_v2");
    browser.fill("#value", "96\n");
    confirm(&browser, "This reaches");
    let state = admin.state("hw_v2", "poll_s");
    assert_eq!([&state["state"], &state["value"]], ["PAUSE", "96"]);

    update(&admin, "SN-Ab7");
    browser.click("#logout");
    browser.sees("label", "Your token");
    browser.go(&format!("{}/units/find?id=sn-aB", server.url));
    log_in(&browser, Server::ADMIN_TOKEN);
    browser.sees("#found", "SN-Ab7 on hw_v2");

    browser.go(&format!("{}/audit", server.url));
    for sentence in [
        "began to switch POLL_S to 95",
        "switched the paused rollout of POLL_S to 96",
        "switched LOG_LEVEL to 0",
        "switched FAN to COOL for hw_v2 (it was QUIET)",
    ] {
        browser.sees("td", sentence);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn what_is_confirmed_is_what_is_shown_and_happens_once() {
    let home = home();
    let (server, browser) = open(&home);
    let count = |event: &str| {
        browser.eval(&format!(
            "(window.count = 0, document.addEventListener('htmx:{event}', () => window.count++))"
        ))
    };
    edit(&browser, "OFFSET", "hw_v2");
    browser.fill("#value", "5");
    count("afterRequest");
    // Within one script, no reply can come in between.
    browser.eval(
        "(document.querySelector('#change button').click(), value.value = 6,
        value.dispatchEvent(new Event('input', { bubbles: true })))",
    );
    eventually("the reply", || browser.eval("window.count") == 1);
    assert_eq!(browser.texts("#confirm"), [""; 0]);

    browser.go(&format!("{}/admin", server.url));
    count("beforeSend");
    browser.eval(
        "[1, 1, 2].forEach(detail => document.querySelector('#new-device-token button')
            .dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, detail })))",
    );
    browser.sees("#panel-title", "The token of");
    browser.click("#close");
    browser.sees("#device-tokens", "hw_v2");
    assert_eq!(browser.eval("window.count"), 1);
    assert_eq!(browser.texts("#device-tokens tr").len(), 1);
}
