//! `schema`, judged by the validator `check-jsonschema`.

use std::path::{Path, PathBuf};
use std::process::Command;

use tests::{Finished, Project, Run, root};

use crate::set::{BOARDS, DEFAULTS};
use crate::toggle;

fn folders(under: &Path, found: &mut Vec<PathBuf>) {
    found.extend(under.join("defaults.yaml").exists().then(|| under.to_owned()));
    for path in
        std::fs::read_dir(under).unwrap().map(|it| it.unwrap().path()).filter(|it| it.is_dir())
    {
        if !["target", "node_modules", ".git"].iter().any(|it| path.ends_with(it)) {
            folders(&path, found);
        }
    }
}

#[test]
#[ignore = "needs Python and PyPI"]
fn a_validator_takes_every_file_that_we_take_and_finds_slips() {
    let (project, programs) = (Project::empty(), tests::python("check-jsonschema==0.33.0"));
    let validate = |stem: &str| -> Finished {
        let mut validator = Command::new(programs.join("check-jsonschema"));
        let files = [format!("--schemafile=out/{stem}.schema.json"), format!("yaml/{stem}.yaml")];
        validator.args(files).current_dir(project.dir()).run()
    };
    let accepts = || {
        let is_valid = toggle(&project, "schema --dir yaml --out out").run().code == Some(0);
        is_valid.then(|| ["defaults", "char_ids"].map(|stem| validate(stem).exits(0))).is_some()
    };
    let mut found = Vec::from_iter(std::env::var_os("TOGGLE_UPSTREAM_EXAMPLE").map(PathBuf::from));
    folders(root(), &mut found);
    let is_valid = |folder: &&PathBuf| {
        let read = |name| std::fs::read(folder.join(name)).unwrap_or_default();
        project
            .write("yaml/defaults.yaml", read("defaults.yaml"))
            .write("yaml/char_ids.yaml", read("char_ids.yaml"));
        accepts()
    };
    assert!(found.iter().filter(is_valid).count() >= 25);

    let odd = "- &b {name: LEVEL, default: 010, type: option, decl: uint8, brief: 1, MAX: 9, expires: 2030-01-01, Ticket: 7}
- {<<: *b, name: MODE, CHOICES: [LEVEL, 0x9], UNDEFINED: 8}\n-\n";
    let boards = "- {char_id: ODD, Brief: ~, LEVEL: 011, MODE: 9, baud: INT16_MAX, DMA: On, PORT: 'DMA ? UART1 : UART2', LABEL: 1.0, ROWS: , Note: x}\n";
    project.yaml(&[DEFAULTS, odd].concat(), &[BOARDS, boards].concat());
    assert!(accepts());
    for slip in [
        "BAUT: 1",
        "BAUD: 1000001",
        "BAUD: FAST",
        "PORT: UART9",
        "DMA: 2",
        "TICKS: 1",
        "LABEL: [a]",
    ] {
        project.write("yaml/char_ids.yaml", format!("- {{CHAR_ID: A, BRIEF: ., {slip}}}"));
        validate("char_ids").exits(1).says(slip.split(':').next().unwrap());
    }
    for (right, slip) in
        [("DECL: SYMBOL,", "DECL: SIMBOL,"), ("CHOICES", "CHOISES"), ("DECL: SYMBOL, ", "")]
    {
        project.write("yaml/defaults.yaml", DEFAULTS.replace(right, slip));
        validate("defaults").exits(1);
    }
}

#[test]
fn init_points_at_the_schemas_and_sync_keeps_them_current() {
    let project = Project::new("schemas", &[]);
    project.write("src/main.rs", "toggle_rt::toggles!(\"yaml\"); fn main() {}");
    toggle(&project, "init").succeeds();
    assert!(
        project
            .read("yaml/char_ids.yaml")
            .starts_with("# yaml-language-server: $schema=schema/char_ids.schema.json\n")
    );
    toggle(&project, "sync --check").succeeds();
    project.append("yaml/defaults.yaml", DEFAULTS);
    toggle(&project, "sync --check").run().exits(1).says("char_ids.schema.json` is out of date");
    toggle(&project, "sync").succeeds();
    assert!(project.read("yaml/schema/char_ids.schema.json").contains("Speed of the port."));

    toggle(&project, "schema --out other").succeeds().says("$schema=../other/defaults.schema.json");
    project.write("other/defaults.schema.json", "{}");
    toggle(&project, "schema --out other").run().exits(2).says("was not written by this command");
}
