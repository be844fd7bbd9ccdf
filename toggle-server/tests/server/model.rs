//! Random changes, new boards, reloads and restores, against what must hold after each.

use std::collections::{BTreeMap, HashMap};

use tests::{Caller, Project, Run};
use toggle_rt::rollout::bucket;

use crate::{backup, command, in_bucket, snapshot, start};

const DEFAULTS: &str = "\
- {NAME: RADIO, DEFAULT: no, TYPE: OPTION, DECL: VAR_BOOL, BRIEF: x}
- {NAME: MESH, DEFAULT: no, TYPE: OPTION, DECL: VAR_BOOL, BRIEF: x, REQUIRES: RADIO}
- {NAME: TRIAL, DEFAULT: yes, TYPE: OPTION, DECL: VAR_BOOL, BRIEF: x, ROLLOUT: 25}
- {NAME: MOST, DEFAULT: 9, TYPE: OPTION, DECL: MACRO_UINT8, BRIEF: x}
- {NAME: LEVEL, DEFAULT: 1, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: x, MAX: MOST}
";
/// The kinds of boards: their settings, their `MOST`, and whether they are in the field.
const KINDS: [(&str, u8, bool); 3] =
    [("RADIO: no", 9, false), ("RADIO: yes, MOST: 3", 3, false), ("PRODUCTION: 1", 9, true)];

/// One layer of `LEVEL`: the value for all, and a share with its value.
#[derive(Clone, Copy, Default)]
struct Level {
    whole: Option<u8>,
    share: Option<(u8, u8)>,
}

/// By the place, as [`Caller::switch`] takes it.
type Levels = HashMap<String, Level>;

/// The manual's table of layers.
fn expected_level(levels: &Levels, board: &str, kind: usize, unit: &str) -> u8 {
    let (_, most, is_in_field) = KINDS[kind];
    let places =
        [&*format!("{board}/{unit}"), board, "*", if is_in_field { "" } else { "production" }];
    let mut layers = places.into_iter().filter_map(|place| levels.get(place));
    let found = layers.find_map(|level| {
        let is_allowed = level.whole.is_none_or(|it| it <= most);
        let share = level
            .share
            .filter(|share| is_allowed && share.1 <= most && bucket("LEVEL", unit) <= share.0);
        share.map(|share| share.1).or(level.whole.filter(|_| is_allowed))
    });
    found.unwrap_or(1)
}

fn change(random: &mut fastrand::Rng, admin: &Caller, places: &[String], levels: &mut Levels) {
    let place = random.choice(places).unwrap();
    let toggle = *random.choice(&["level", "level", "radio", "mesh", "trial"]).unwrap();
    if toggle != "level" {
        let states = ["ON", "ON", "OFF", "DEFAULT", "REVERT", "AB:30", "AB:60=false", "ROLL:3"];
        let status = admin.switch(place, toggle, random.choice(states).unwrap()).status;
        return assert!(matches!(status, 200 | 400));
    }
    let (old, value) = (levels.get(place).copied().unwrap_or_default(), random.u8(1..7));
    let (state, new) = match random.u8(..5) {
        0 => ("DEFAULT".to_owned(), Level::default()),
        1 | 2 => (format!("ON={value}"), Level { whole: Some(value), share: None }),
        _ => {
            let percent = *random.choice(&[10, 50]).unwrap();
            (format!("AB:{percent}={value}"), Level { share: Some((percent, value)), ..old })
        }
    };
    match admin.switch(place, toggle, &state).status {
        200 => drop(levels.insert(place.clone(), new)),
        status => assert!(status == 400 && (value > 3 || place.contains('/')), "{place} {state}"),
    }
}

#[test]
fn every_unit_gets_what_the_settings_say_and_its_revision_follows() {
    for seed in 0..3 {
        let (home, mut random) = (Project::empty(), fastrand::Rng::with_seed(seed));
        let line = |n: usize| format!("- {{CHAR_ID: B{n}, BRIEF: x, {}}}\n", KINDS[n % 3].0);
        // Only the first three boards get settings of their own. Later ones are twins of the next three.
        let mut count = 6;
        home.yaml(DEFAULTS, &(0..count).map(line).collect::<String>());
        let units = [5, 40, 95].map(|it| in_bucket("LEVEL", it).to_string());
        let mut places = ["*", "*", "*", "production", "production", "b0", "b1", "b2"]
            .map(String::from)
            .to_vec();
        places.extend((0..2).map(|n| format!("b{n}/{}", units[n])));
        let (mut server, mut levels, mut saved) = (start(&home, "--dir yaml"), Levels::new(), None);
        let mut seen = BTreeMap::<String, (Vec<u8>, i64)>::new();
        for step in 0..70 {
            let action = random.u8(..20);
            match (action, &saved) {
                (0, _) if count < 9 => {
                    home.append("yaml/char_ids.yaml", &line(count));
                    server.admin().call("POST /api/reload").is(200);
                    count += 1;
                }
                (0 | 1, _) => {
                    home.append("yaml/defaults.yaml", "# A comment.\n");
                    server.admin().call("POST /api/reload").is(200);
                }
                (2, _) => {
                    drop(server);
                    server = start(&home, "--dir yaml");
                }
                (3, None) => saved = Some((backup(&home), levels.clone()).1),
                (3, Some(then)) => {
                    drop(server);
                    command(&home, "restore copy.db").succeeds();
                    (server, levels) = (start(&home, "--dir yaml"), then.clone());
                }
                _ => change(&mut random, &server.admin(), &places, &mut levels),
            }
            let admin = server.admin();
            for (n, id) in (0..count).flat_map(|n| units.iter().map(move |id| (n, id))) {
                let (unit, at) =
                    (format!("b{n}/{id}"), format!("seed {seed}, step {step}, b{n}/{id}"));
                let old = seen.get(&unit).cloned();
                let report = old.as_ref().map(|it| format!("revision={}", it.1));
                let new = snapshot(&admin, &unit, &report.unwrap_or_default());
                let shown = admin.get(&format!("/api/envs/b{n}/units/{id}"));
                if let Some(old) = old {
                    assert!(new.1 > old.1 || new == old, "{at}: {old:?}, then {new:?}");
                    assert!(action > 2 || new == old, "{at}: it was put behind for nothing");
                    assert_eq!(shown["up_to_date"], new == old, "{at}");
                }
                let toggles = shown["toggles"].as_array().unwrap();
                let value = |name: &str| {
                    &toggles.iter().find(|toggle| toggle["feature"] == name).unwrap()["value"]
                };
                let level = expected_level(&levels, &format!("b{n}"), n % 3, id);
                assert_eq!(value("level"), &level.to_string(), "{at}");
                assert!(value("mesh") == "false" || value("radio") == "true", "{at}");
                assert!(
                    n < 6 || new.0 == seen[&format!("b{}/{id}", n - 3)].0,
                    "{at}: its twin differs"
                );
                seen.insert(unit, new);
            }
        }
    }
}
