//! Kconfig files, against what `autoconf.h` has for them.

use std::process::Command;

use serde_json::{Value, json};
use tests::{Project, Run, python};

use super::round_trip;
use crate::toggle;

#[test]
fn kconfig_files_give_what_autoconf_has() {
    let project = Project::empty();
    project.write("lab/.config", "# A comment\r\nCONFIG_64BIT=y\r\nCONFIG_USB=m\r\n# CONFIG_FAN is not set\r\nCONFIG_BASE=0x8000\r\nCONFIG_NAME=\"a \\\"b\\\" #\"\r\nstray\r\n");
    project.write("lab.h", "#define CONFIG_64BIT 1\n#define CONFIG_USB_MODULE 1\n#define CONFIG_BASE 0x8000\n#define CONFIG_NAME \"a \\\"b\\\" #\"");
    project.write(
        "nrf_dk_defconfig",
        "CONFIG_USB=m\nCONFIG_USB=y\nCONFIG_64BIT=n\nCONFIG_BASE=0\nCONFIG_TRIM=-3\n",
    );
    project.write("dk.h", "#define CONFIG_USB 1\n#define CONFIG_BASE 0\n#define CONFIG_TRIM -3");
    round_trip(
        &project,
        &[("LAB", "lab/.config", "lab.h"), ("NRF_DK", "nrf_dk_defconfig", "dk.h")],
        &[],
    )
    .says("lab/.config:7 is not carried over");
    let matrix: Value = serde_json::from_str(
        &toggle(&project, "matrix --dir yaml --format json").succeeds().stdout,
    )
    .unwrap();
    assert_eq!(
        [&matrix["LAB"]["CONFIG_FAN"], &matrix["LAB"]["CONFIG_BASE"]],
        [&json!(null), &json!(32768)]
    );
}

#[test]
fn a_number_is_no_switch_and_bare_hex_gets_a_warning() {
    let project = Project::empty();
    project.write(
        "one.conf",
        "CONFIG_CORES=1\nCONFIG_ID=ff\nCONFIG_LOAD_ADDR=8000\nCONFIG_SIZE=4096\n",
    );
    toggle(&project, "import --out yaml one.conf")
        .succeeds()
        .says("`CONFIG_ID=ff` in one.conf has no `0x`")
        .says("`CONFIG_LOAD_ADDR=8000` in one.conf is taken as it stands")
        .never_says("CONFIG_SIZE");
    toggle(&project, "set --dir yaml one CONFIG_CORES=2").succeeds();
}

#[test]
#[ignore = "needs kconfiglib from PyPI"]
fn kconfiglib_reads_the_same() {
    let lines: [(&str, &[&str]); 4] = [
        (
            "tristate",
            &[
                "=y",
                "=m",
                "=n",
                "=y # why",
                "=n # too slow",
                "=m\r",
                " is not set",
                " is not set (old)",
            ],
        ),
        ("int", &["=1", "=0", "=-3", "=4096 ", "=5 # five", "=", " is not set"]),
        ("hex", &["=0x10", "=0X80000000", "=1f", "=0x0"]),
        ("string", &[r#"="""#, r#"="a \"b\" \\ #""#, r#"="a\nb" # c"#, r#"="open"#, r#"="é""#]),
    ];
    let (project, mut random) = (Project::empty(), fastrand::Rng::with_seed(2));
    let mut kconfig = "config MODULES\n\tbool\n\tdefault y\n\toption modules\n".to_owned();
    let mut files = [const { String::new() }; 4];
    for n in 0..200 {
        let (kind, endings) = lines[n % 4];
        kconfig += &format!("config S{n}\n\t{kind} \"s\"\n");
        for file in &mut files {
            // Kconfig gives a string that is not set as empty, which a file cannot tell.
            *file +=
                &if kind == "string" { format!("CONFIG_S{n}=\"first\"\n") } else { String::new() };
            for _ in 0..random.u8(..3) {
                let ending = endings[random.usize(..endings.len())];
                let start = if ending.starts_with(' ') {
                    "# "
                } else {
                    ["", "", "", " "][random.usize(..4)]
                };
                *file += &format!("{start}CONFIG_S{n}{ending}\n");
            }
        }
    }
    project.write("Kconfig", kconfig);
    let names = [0, 1, 2, 3].map(|n| (format!("B{n}"), format!("b{n}.conf"), format!("b{n}.h")));
    let genconfig = python("kconfiglib==14.1.0").join("genconfig");
    for ((_, file, header), text) in names.iter().zip(files) {
        let mut generate = Command::new(&genconfig);
        generate.args(["--header-path", header]).env("KCONFIG_CONFIG", file).env("PYTHONUTF8", "1");
        generate.current_dir(project.write(file, text).dir()).succeeds();
        // These are the numbers that have neither a value nor a default.
        let all = project.read(header);
        let lines = all.lines().filter(|line| !line.ends_with(' ') && !line.ends_with(" 0x"));
        project.write(header, lines.collect::<Vec<_>>().join("\n"));
    }
    let boards = names.iter().map(|(a, b, c)| (&**a, &**b, &**c)).collect::<Vec<_>>();
    round_trip(&project, &boards, &["CONFIG_MODULES"]);
}
