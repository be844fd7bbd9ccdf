//! The examples in the README and the manual.

use std::fs;
use std::path::{Path, PathBuf};

use tests::{Project, Run, root};

fn pages(base: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(base.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().unwrap() == "md").collect()
}

/// The fenced blocks whose label starts with `language`, each with the rest of its label.
pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<(&'a str, &'a str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.split_once('\n')).collect()
}

#[test]
fn the_readme_builds_for_both_boards() {
    let serial = "pub fn serial(port: u8, pin: u8) { print!(\"{port} {pin} \"); }";
    run_readme("readme", root(), serial, "3 6 13");
}

/// Runs the first example of `base/README.md` on a HAL with this function, which `prints` on `HW_V2`.
pub fn run_readme(package: &str, base: &Path, serial: &str, prints: &str) {
    let readme = fs::read_to_string(base.join("README.md")).unwrap();
    let (mut project, yaml) = (Project::new(package, &["hw_v1", "hw_v2"]), blocks(&readme, "yaml"));
    if blocks(&readme, "rust")[0].1.contains("toggle_macros") {
        project = project.with_macros_alone();
    }
    let main = r#"#[allow(non_snake_case, dead_code)]
        mod hal {
            pub struct Peripherals { pub UART3: u8, pub P0_06: u8, pub P0_13: u8 }
            SERIAL
            pub fn set_high(pin: u8) { print!("{pin}"); }
        }
        fn main() { init(hal::Peripherals { UART3: 3, P0_06: 6, P0_13: 13 }); }"#;
    let main = &main.replace("SERIAL", serial);
    project.yaml(yaml[0].1, yaml[1].1).write(
        "src/main.rs",
        ["#![allow(unused_variables)]\n", blocks(&readme, "rust")[0].1, main].concat(),
    );
    for (board, expected) in [("hw_v1", ""), ("hw_v2", prints)] {
        let ran =
            project.cargo(&format!("run --features {board}")).succeeds().never_says("warning");
        assert_eq!(ran.stdout, expected);
    }
}

#[test]
fn every_example_in_the_manual_runs() {
    run_examples("manual", root(), &root().join("toggle-rt/yaml"));
}

/// Builds and runs the Rust blocks of the pages in `base/docs`, in a crate of this name.
pub fn run_examples(package: &str, base: &Path, yaml: &Path) {
    let project = Project::new(package, &[]).with_test_support();
    let dependencies = format!(
        "[dependencies]\nembedded-storage = \"0.3.1\"\ntoggle-client = {{ path = {:?} }}\ntoggle-rt = {{ features = [\"device\"],",
        root().join("toggle-client")
    );
    project
        .replace("Cargo.toml", "[dependencies]\ntoggle-rt = {", &dependencies)
        .copy(yaml, "yaml");
    // The same options for `toggle-macros` alone.
    let macros = format!("[dependencies]\ntoggle-macros.path = {:?}", root().join("toggle-macros"));
    project.replace("Cargo.toml", "[dependencies]", &macros).copy(yaml, "plain");
    project.write(
        "plain/defaults.yaml",
        project.read("plain/defaults.yaml").replace("VAR_", "CONST_").replace("ROLLOUT:", "# "),
    );
    let mut programs = Vec::new();
    for path in pages(base) {
        let page = fs::read_to_string(&path).unwrap();
        for (index, (flags, code)) in blocks(&page, "rust").into_iter().enumerate() {
            if flags == ",ignore" {
                continue;
            }
            let name = format!("{package}_{}_{index}", path.file_stem().unwrap().display());
            let (folder, selection) = if code.contains("test]") {
                ("tests", "")
            } else {
                ("src/bin", ", default = HW_V2")
            };
            let mut source = format!("#![allow(dead_code)]\n{code}");
            if code.contains("toggle_macros") {
                source = source.replace("\"yaml/\"", "\"plain/\"");
                source.extend(
                    (!code.contains("::toggles!"))
                        .then_some("toggle_macros::toggles!(\"plain/\", default = HW_V2);"),
                );
            } else if !code.contains(" toggle_rt::toggles!") {
                source += &format!("toggle_rt::toggles!(\"yaml/\"{selection});");
            }
            match code.contains("fn main") {
                true if flags.is_empty() => programs.push(name.clone()),
                true => {}
                false => source += "fn main() {}",
            }
            project.write(&format!("{folder}/{name}.rs"), source);
        }
    }
    project.cargo("build").succeeds().never_says("warning");
    assert!(programs.len() >= 8);
    for name in programs {
        std::process::Command::new(root().join("target/consumers/debug").join(name)).succeeds();
    }
    project.cargo("test --test *").succeeds().says("5 passed").says("1 passed");
}

#[test]
fn the_yaml_reference_is_valid() {
    let page = fs::read_to_string(root().join("docs/yaml.md")).unwrap();
    let (project, yaml) = (Project::new("reference", &["hw_v3"]), blocks(&page, "yaml"));
    let defaults =
        [yaml[0].1, yaml[1].1, &tests::entry("BAUD", "9600", "OPTION", "CONST_UINT32")].concat();
    let bases = "- {CHAR_ID: HW_V2, BRIEF: ., BAUD: 1}\n- {CHAR_ID: LARGE_DISPLAY, BRIEF: .}";
    project.yaml(&defaults, &[yaml[2].1, bases].concat());
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml\");\nfn main() { print!(\"{TIMEOUT:?} {LOG_LEVEL} {BAUD}\"); }",
    );
    assert_eq!(project.cargo("run --features hw_v3").succeeds().stdout, "250ms 2 9600");
}

#[test]
fn links_lead_somewhere() {
    for path in pages(root()).into_iter().chain([root().join("README.md")]) {
        let page = fs::read_to_string(&path).unwrap();
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || {
                let text = fs::read_to_string(&target)
                    .unwrap()
                    .to_lowercase()
                    .replace(['`', '\'', '!', ','], "");
                text.replace(' ', "-").contains(&format!("#-{anchor}\n"))
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{link} in {}",
                path.display()
            );
        }
    }
}
