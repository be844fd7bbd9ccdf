//! Groups, real cfgs and valid mixes, judged by cargo on every combination of features.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;
use tests::{Project, Run};

use crate::{search_path, toggle};

const OVERLAYS: [&str; 5] = ["imu_a", "imu_b", "log_a", "log_b", "extra"];

/// One board's feature, and for each of the overlays whether it is on.
#[derive(Clone, Copy)]
struct Mix(usize, u8);

impl Mix {
    fn has(self, overlay: usize) -> bool {
        self.1 >> overlay & 1 == 1
    }

    fn features(self) -> String {
        let on = (0..OVERLAYS.len())
            .filter(|&overlay| self.has(overlay))
            .map(|overlay| format!(",{}", OVERLAYS[overlay]));
        format!("b{}{}", self.0, on.collect::<String>())
    }
}

fn pieces(output: &str) -> BTreeSet<String> {
    output.lines().filter(|line| line.starts_with("piece")).map(str::to_owned).collect()
}

/// A condition on two features or options, as a gate or a `#[cfg]`.
fn condition(random: &mut Rng) -> String {
    let [a, b] = [(); 2]
        .map(|()| random.choice(["b0", "imu_a", "imu_b", "log_a", "log_b", "extra"]).unwrap());
    match random.u8(..3) {
        0 => format!("#[cfg(all(feature = \"{a}\", not(feature = \"{b}\")))]"),
        1 => format!("#[cfg(all(feature = \"{a}\", feature = \"{b}\"))]"),
        _ => format!("#[toggle(RATE + DEPTH == {})]", random.u8(2..6)),
    }
}

fn judge(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let project =
        Project::new(&format!("grouped_{seed}"), &[&["b0", "b1"], &OVERLAYS[..]].concat())
            .with_macros_alone();
    let (rival, excluded) = (random.usize(..2), random.usize(2..4));
    project.yaml(
        "- {NAME: RATE, DECL: u8}\n- {NAME: DEPTH, DECL: u8, DEFAULT: 1}\n- {NAME: UART, DECL: bool, DEFAULT: false}",
        &format!(
            "- {{CHAR_ID: B0}}\n- {{CHAR_ID: B1, UART: true, PICKS: [IMU_B]}}
- {{OVERLAY: IMU_A, GROUP: imu, RATE: 1}}\n- {{OVERLAY: IMU_B, GROUP: imu, RATE: 2}}
- {{OVERLAY: LOG_A, GROUP: log, DEPTH: 2, FITS: 'UART && !{}'}}\n- {{OVERLAY: LOG_B, GROUP: log}}
- {{OVERLAY: EXTRA, DEPTH: 3, FITS: '!{} || UART'}}",
            OVERLAYS[rival].to_uppercase(),
            OVERLAYS[excluded].to_uppercase()
        ),
    );
    let lines = (0..12).map(|n| format!("{} println!(\"piece {n}\");\n", condition(&mut random)));
    let main = format!(
        "toggle_macros::toggles!(\"yaml\");\n#[toggle_macros::toggle] fn main() {{\n{}}}",
        lines.collect::<String>()
    );
    project.write("src/main.rs", main);
    let is_valid = |mix: Mix| {
        let has_uart = mix.0 == 1;
        mix.has(0) != mix.has(1)
            && mix.has(2) != mix.has(3)
            && (!mix.has(2) || (has_uart && !mix.has(rival) && !mix.has(4)))
            && (!mix.has(4) || has_uart || !mix.has(excluded))
    };
    let (mut compiled, mut count) = (BTreeSet::new(), 0);
    for mix in (0..2).flat_map(|board| (0..32).map(move |overlays| Mix(board, overlays))) {
        let ran = project.cargo(&format!("run -q --features {}", mix.features())).run();
        assert_eq!(
            ran.code == Some(0),
            is_valid(mix),
            "seed {seed}, {}: {}",
            mix.features(),
            ran.stderr
        );
        compiled.extend(pieces(&ran.stdout));
        count += usize::from(is_valid(mix));
    }
    toggle(&project, "check --allow never-on --allow unused")
        .succeeds()
        .says(&format!("in {count} mixes"));
    assert_eq!(
        pieces(&toggle(&project, "each --cover -- run -q").succeeds().stdout),
        compiled,
        "seed {seed}"
    );
}

#[test]
fn a_mix_builds_exactly_if_it_is_valid_and_a_few_compile_all_code() {
    judge(0);
}

#[test]
#[ignore = "slow"]
fn so_it_is_in_more_generated_projects() {
    (1..4).for_each(judge);
}

#[test]
fn commands_and_aliases_fill_the_groups_that_are_left_open() {
    let project = Project::new("picked", &[]).with_macros_alone();
    project.yaml(
        "- {NAME: RATE, DECL: u8}\n- {NAME: HAS_USB, DECL: bool, DEFAULT: false, FEATURES: [usb]}",
        "- {CHAR_ID: XIAO, PICKS: [IMU_FAKE], HAS_USB: true}\n- {CHAR_ID: BARE}
- {OVERLAY: IMU_GYRO, GROUP: imu, RATE: 1}\n- {OVERLAY: IMU_FAKE, GROUP: imu, RATE: 2}",
    );
    project.write("src/usb.rs", "").write(
        "src/main.rs",
        "toggle_macros::toggles!(\"yaml\");\n#[cfg(feature = \"usb\")] mod usb;
        fn main() { print!(\"{RATE} {}\", cfg!(feature = \"usb\")); }",
    );
    toggle(&project, "sync").succeeds();
    project.cargo("run --features xiao").run().exits(101).says("imu_gyro").says("imu_fake");
    project.cargo("run --features bare,imu_gyro,usb").run().exits(101).says("`HAS_USB` is off");
    assert_eq!(toggle(&project, "with xiao -- run").succeeds().stdout, "2 true");
    assert_eq!(toggle(&project, "with xiao --overlay imu_gyro -- run").succeeds().stdout, "1 true");
    assert_eq!(project.cargo("run-bare").env("PATH", search_path()).succeeds().stdout, "1 false");
    let mut by_variable = project.cargo("run --features bare");
    by_variable.env("TOGGLE_OVERLAYS", "imu_fake").succeeds().says("add `--features imu_fake`");
    project.cargo("run --features bare,imu_fake").succeeds().never_says("warning");
    toggle(&project, "show XIAO RATE").succeeds().says("2");
    toggle(&project, "set IMU_FAKE RATE=3").succeeds().says("2 -> 3");
    toggle(&project, "unset IMU_GYRO RATE").run().exits(1).says("`RATE` has no default");
    toggle(&project, "export-c --out c").succeeds();

    // A default feature comes before the first of its group, and is named once.
    project.replace(
        "Cargo.toml",
        "[features]\n",
        "[features]\ndefault = [\"xiao\", \"imu_fake\"]\n",
    );
    let listed = toggle(&project, "each --list --format json --only bare").succeeds().stdout;
    let mix = &serde_json::from_str::<Value>(&listed).unwrap()["boards"][0];
    assert_eq!(mix["features"], serde_json::json!(["bare", "imu_fake"]));
    assert_eq!(mix["default_features"], false);
    assert_eq!(mix.get("toolchain"), Some(&Value::Null));
}

#[test]
fn an_older_cargo_can_read_the_settings_that_sync_writes() {
    let project = Project::new("aged", &[]).with_macros_alone();
    project.yaml("- {NAME: NOTE, DECL: str, DEFAULT: x, CARGO: env.NOTE}", "- CHAR_ID: A");
    project.write("src/main.rs", "toggle_macros::toggles!(\"yaml\"); fn main() {}");
    toggle(&project, "sync").succeeds().never_says("warning");
    project.replace("Cargo.toml", "edition", "rust-version = \"1.90\"\nedition");
    toggle(&project, "sync")
        .succeeds()
        .says("cargo 1.90.0, the `rust-version` here, does not read the aliases");
    assert_eq!(project.read(".cargo/config.toml"), "include = [\"boards.toml\"]\n");
    project.cargo("build-a").succeeds();
}
