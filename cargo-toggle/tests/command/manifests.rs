//! `init` and `sync`.

use tests::{Project, Run};

use crate::{demo, toggle};

#[test]
fn init_makes_a_new_project_build_and_keeps_what_is_there() {
    let project = Project::empty();
    project.cargo("init --name fresh --vcs none").succeeds();
    toggle(&project, "init").succeeds().says("toggle_rt::toggles!(\"yaml/\");");
    project.cargo("build").succeeds();
    toggle(&project, "check").succeeds();
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\");\nfn main() { print!(\"{SERIAL_DEBUG}\"); }",
    );
    assert_eq!(project.cargo("run --features hw_v2").succeeds().stdout, "3");

    project.append("yaml/defaults.yaml", "# mine\n");
    let files = || ["Cargo.toml", "yaml/defaults.yaml"].map(|file| project.read(file));
    let before = files();
    toggle(&project, "init").succeeds().says("Kept");
    std::fs::remove_file(project.path("yaml/char_ids.yaml")).unwrap();
    toggle(&project, "init").run().exits(2).says("cannot find `yaml/char_ids.yaml`");
    assert_eq!(files(), before);
}

#[test]
fn sync_adds_and_removes_only_its_own_features() {
    for line_break in ["\n", "\r\n"] {
        let project = demo("synced");
        let features = "[features]   # boards\nchar-id-test = [ ]\n\n# The old one.\nHW_V1=[\"usb\"]\nusb = []\nspare = []\n";
        let manifest = |features: &str| {
            format!("# Ours.\n[package]\nname = 'synced'\n\n{features}\n# End.\n[dependencies]\n")
                .replace('\n', line_break)
        };
        project.write("Cargo.toml", manifest(features));
        toggle(&project, "sync --check").run().exits(1).says("lacks the feature `hw_v3`");
        assert_eq!(project.read("Cargo.toml"), manifest(features));

        toggle(&project, "sync").succeeds().says("`spare`").never_says("`usb`");
        let with_v2 = format!("{features}hw_v2 = [] # characterization\n");
        assert_eq!(
            project.read("Cargo.toml"),
            manifest(&format!("{with_v2}hw_v3 = [] # characterization\n"))
        );
        toggle(&project, "sync --check").succeeds();

        let boards = project.read("yaml/char_ids.yaml");
        project.write("yaml/char_ids.yaml", boards.split("- CHAR_ID: HW_V3").next().unwrap());
        toggle(&project, "sync --check").run().exits(1).says("still has the feature `hw_v3`");
        toggle(&project, "sync").succeeds();
        assert_eq!(project.read("Cargo.toml"), manifest(&with_v2));
    }
}

#[test]
fn sync_passes_a_new_board_through_the_workspace() {
    let project = Project::example("workspace");
    let driver = project.read("driver/Cargo.toml");
    project.append("board/yaml/char_ids.yaml", "- CHAR_ID: HW_V9\n  BRIEF: New.\n");
    toggle(&project, "sync").succeeds();
    assert!(project.read("board/Cargo.toml").contains("hw_v9 = [] #"));
    assert!(project.read("app/Cargo.toml").contains("hw_v9 = [\"board/hw_v9\"] #"));
    assert_eq!(project.read("driver/Cargo.toml"), driver);
}

#[test]
#[cfg(unix)]
fn a_linked_file_stays_a_link_and_a_read_only_one_stops_everything() {
    let project = demo("linked");
    std::fs::rename(project.path("src/main.rs"), project.path("src/main.txt")).unwrap();
    std::os::unix::fs::symlink("main.txt", project.path("src/main.rs")).unwrap();
    let (source, yaml) = (project.read("src/main.txt"), project.path("yaml/char_ids.yaml"));
    let writable = std::fs::metadata(&yaml).unwrap().permissions();
    std::fs::set_permissions(&yaml, std::os::unix::fs::PermissionsExt::from_mode(0o444)).unwrap();
    toggle(&project, "retire LOG_LEVEL=2 --write").run().exits(2).says("read-only");
    assert_eq!(project.read("src/main.txt"), source);
    assert_eq!(std::fs::read_dir(project.path("src")).unwrap().count(), 2);

    std::fs::set_permissions(&yaml, writable).unwrap();
    toggle(&project, "retire LOG_LEVEL=2 --write").succeeds();
    assert!(project.path("src/main.rs").is_symlink());
    assert_ne!(project.read("src/main.txt"), source);
}
