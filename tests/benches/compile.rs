//! Build times, beside toml-cfg, esp-config and plain `#[cfg]`.

use std::process::Command;

use tests::{Project, Run, Workload};

use crate::measure::{medians, peak_megabytes, seconds};

/// Cargo with a target folder of the project's own, where toml-cfg looks for its file.
pub fn cargo(project: &Project, arguments: &str) -> Command {
    let mut command = project.cargo(arguments);
    command.env("CARGO_TARGET_DIR", project.path("target"));
    command
}

pub fn touch(project: &Project) {
    project.append("src/main.rs", "");
}

/// Seconds for `cargo check` after the source is saved unchanged.
pub fn recheck(project: &Project) -> f64 {
    touch(project);
    seconds(&mut cargo(project, "check"))
}

pub fn warmed(project: Project) -> Project {
    recheck(&project);
    recheck(&project);
    project
}

pub fn with_toggles(workload: Workload, code: &str) -> Project {
    let project = Project::new("consumer", &["hw_0"]);
    project.replace("Cargo.toml", "[features]", "[features]\ndefault = [\"hw_0\"]");
    workload.write(&project);
    project.write("src/main.rs", format!("toggle_rt::toggles!(\"yaml/\");\nfn main() {{ println!(\"{{}}\", OPT_0.get()); }}\n{code}"));
    project
}

/// The same with `toggle-macros` alone, and so with no `VAR`.
fn with_constants(workload: Workload) -> Project {
    let project = with_toggles(workload, "").with_macros_alone();
    project.replace("yaml/defaults.yaml", "VAR_", "CONST_");
    project.replace("src/main.rs", "toggle_rt", "toggle_macros").replace(
        "src/main.rs",
        ".get()",
        "",
    );
    project
}

fn peer(sections: &str, main: &str) -> Project {
    let project = Project::empty();
    project
        .write(
            "Cargo.toml",
            format!("[package]\nname = \"consumer\"\nedition = \"2024\"\n{sections}"),
        )
        .write("src/main.rs", main);
    project
}

fn with_toml_cfg(workload: Workload) -> Project {
    let fields: String = (0..workload.options)
        .map(|i| format!("/// Option {i}.\n#[default({i})] opt_{i}: u16,\n"))
        .collect();
    let main = format!(
        "#[toml_cfg::toml_config]\npub struct Config {{ {fields} }}\nfn main() {{ println!(\"{{}}\", CONFIG.opt_0); }}"
    );
    let project = peer("[dependencies]\ntoml-cfg = \"0.2\"", &main);
    let settings: String =
        workload.settings(0).map(|(i, value)| format!("opt_{i} = {value}\n")).collect();
    project.write("cfg.toml", format!("[consumer]\n{settings}"));
    project
}

fn with_esp_config(workload: Workload) -> Project {
    let sections = "[dependencies]\nesp-config = \"0.8\"\n[build-dependencies]\nesp-config = { version = \"0.8\", features = [\"build\"] }";
    let project = peer(
        sections,
        "fn main() { println!(\"{}\", const { esp_config::esp_config_int!(u16, \"CONSUMER_CONFIG_OPT_0\") }); }",
    );
    let options: String = (0..workload.options)
        .map(|i| {
            format!("- name: opt_{i}\n  description: Option {i}.\n  default:\n  - value: {i}\n")
        })
        .collect();
    project.write("esp_config.yml", format!("crate: consumer\noptions:\n{options}"));
    project.write("build.rs", "fn main() { esp_config::generate_config_from_yaml_definition(include_str!(\"esp_config.yml\"), true, true, None).unwrap(); }");
    project
}

/// Makes a project a Cortex-M program that reads `value`.
fn as_firmware(project: Project, value: &str) -> Project {
    project.replace(
        "Cargo.toml",
        "[dependencies]\n",
        "[dependencies]\ncortex-m-rt = \"0.7\"\npanic-halt = \"1\"\n",
    );
    let source = project.read("src/main.rs");
    let main = format!(
        "#[cortex_m_rt::entry] fn main() -> ! {{ loop {{ core::hint::black_box({value}); }} }}"
    );
    project.write(
        "src/main.rs",
        format!(
            "#![no_std] #![no_main] use panic_halt as _; {}{main}",
            &source[..source.find("fn main").unwrap()]
        ),
    );
    project.write(
        "memory.x",
        "MEMORY { FLASH : ORIGIN = 0, LENGTH = 256K\n RAM : ORIGIN = 0x20000000, LENGTH = 64K }",
    );
    project.write(
        ".cargo/config.toml",
        "[build]\ntarget = \"thumbv7m-none-eabi\"\nrustflags = [\"-Clink-arg=-Tlink.x\"]",
    );
    project
}

/// Seconds for `cargo build` from nothing. Cargo would build a path dependency incrementally, and
/// not the rivals from the registry.
fn first_builds<const N: usize>(projects: [Project; N]) -> [f64; N] {
    let builds = projects.each_ref().map(|project| {
        cargo(project, "fetch").succeeds();
        || {
            cargo(project, "clean").succeeds();
            seconds(cargo(project, "build").env("CARGO_INCREMENTAL", "0"))
        }
    });
    medians(5, builds.each_ref().map(|build| build as &dyn Fn() -> f64))
}

const SMALL: Workload = Workload { options: 10, boards: 2, overrides: 2 };

pub fn cold() {
    for profile in ["", "\n[profile.dev.build-override]\ndebug = false\n"] {
        let projects = [
            as_firmware(with_constants(SMALL), "OPT_0"),
            as_firmware(with_toggles(SMALL, ""), "OPT_0.get()"),
            as_firmware(with_toml_cfg(SMALL), "CONFIG.opt_0"),
        ];
        projects.iter().for_each(|project| _ = project.append("Cargo.toml", profile));
        let [alone, with_runtime, toml_cfg] = first_builds(projects);
        println!(
            "{profile}a firmware: toggle-macros {alone:.2} s, {:.2}x (target: at most 1x); toggle-rt {with_runtime:.2} s, {:.2}x; toml-cfg {toml_cfg:.2} s",
            alone / toml_cfg,
            with_runtime / toml_cfg
        );
    }
}

pub fn cold_on_a_host() {
    let [ours, toml_cfg, esp_config] =
        first_builds([with_toggles(SMALL, ""), with_toml_cfg(SMALL), with_esp_config(SMALL)]);
    println!("toggle-rt {ours:.2} s, toml-cfg {toml_cfg:.2} s, esp-config {esp_config:.2} s");
}

/// A crate with 20 gates, whose toggles are in another that does not change.
pub fn dependent() {
    let [large, small] = [Workload::LARGE, SMALL].map(|workload| {
        let project = with_toggles(workload, "");
        project.write("src/lib.rs", "toggle_rt::toggles!(\"yaml/\");");
        let gates = (0..20)
            .map(|i| format!("#[toggle_rt::toggle(OPT_{} < 9999)] pub fn f{i}() {{}}\n", i % 8));
        project.write(
            "src/main.rs",
            format!(
                "toggle_rt::use_toggles!(consumer);\nfn main() {{ f0(); }}\n{}",
                gates.collect::<String>()
            ),
        );
        warmed(project)
    });
    let [large, small] = medians(41, [&|| recheck(&large), &|| recheck(&small)]);
    println!(
        "600 x 600 {large:.3} s, 10 x 2 {small:.3} s, {:.2}x (target: at most 1.25x)",
        large / small
    );
}

pub fn options() {
    let workload = Workload { options: 1000, boards: 1, overrides: 200 };
    let projects = [
        with_constants(workload),
        with_toggles(workload, ""),
        with_toml_cfg(workload),
        peer("", "fn main() {}"),
    ]
    .map(warmed);
    let printed = [0, 1, 2].map(|index| cargo(&projects[index], "run").succeeds().stdout);
    assert!(printed[0] == printed[2] && printed[1] == printed[2]);
    let timers = projects.each_ref().map(|project| || recheck(project));
    let [alone, with_runtime, toml_cfg, empty] =
        medians(41, timers.each_ref().map(|timer| timer as &dyn Fn() -> f64));
    println!(
        "toggle-macros {alone:.3} s, toggle-rt {with_runtime:.3} s, toml-cfg {toml_cfg:.3} s, an empty crate {empty:.3} s"
    );
    println!(
        "{:.2}x toml-cfg (target: at most 1x), and {:.2}x",
        alone / toml_cfg,
        with_runtime / toml_cfg
    );
}

/// `cargo check` of 1,000 functions, with `#[toggle]` and with `#[cfg]`. `function` takes a number,
/// a gate that is on for half of them, and a gate that is always on.
fn beside_cfg(function: impl Fn(usize, &str, &str) -> String) -> [f64; 2] {
    let ours: String = (0..1000)
        .map(|i| {
            function(i, &format!("#[toggle(OPT_{} == {})]", i % 8, i % 8 + i % 2), "#[toggle]")
        })
        .collect();
    let gates = ["#[cfg(feature = \"hw_0\")]", "#[cfg(not(feature = \"hw_0\"))]"];
    let plain: String = (0..1000).map(|i| function(i, gates[i % 2], "")).collect();
    let workload = Workload { options: 10, boards: 1, overrides: 0 };
    let ours = with_toggles(workload, &format!("use toggle_rt::toggle;\n{ours}"));
    let plain = peer(
        "[features]\ndefault = [\"hw_0\"]\nhw_0 = []",
        &format!("fn main() {{ println!(\"{{}}\", 0); }}\n{plain}"),
    );
    let [ours, plain] = [ours, plain].map(|project| {
        let source = "#![allow(dead_code, unused_mut)]\n".to_owned() + &project.read("src/main.rs");
        project.write("src/main.rs", source);
        warmed(project)
    });
    medians(41, [&|| recheck(&ours), &|| recheck(&plain)])
}

pub fn gates() {
    let [ours, plain] = beside_cfg(|i, gate, _| {
        format!("{gate}\npub fn f{i}(x: u32) -> u32 {{ x.wrapping_mul({i}) + 1 }}\n")
    });
    println!("on functions: #[toggle] {ours:.3} s, #[cfg] {plain:.3} s");
    println!("{:.2}x #[cfg] (target: at most 1.7x)", ours / plain);
    let [ours, plain] = beside_cfg(|i, gate, outer| {
        let statement = format!("{gate}\n    let x = x.wrapping_mul({i});");
        format!("{outer}\npub fn f{i}(x: u32) -> u32 {{\n    {statement}\n    x + 1\n}}\n")
    });
    println!("on statements: #[toggle] {ours:.3} s, #[cfg] {plain:.3} s, {:.2}x", ours / plain);
}

/// 600 boards that each give 70 symbols a pin, against one board with one option.
pub fn symbols() {
    let small = Workload { options: 1, boards: 1, overrides: 0 };
    let names = || (0..70).map(|i| format!("PIN_{i}"));
    let fields: String = (0..70).map(|i| format!("pub P{i}: u8, ")).collect();
    let uses: String = names().map(|name| format!("p.{name}, ")).collect();
    let code = format!(
        "#[allow(non_snake_case)] pub struct Pins {{ {fields} }}
        #[toggle_rt::toggle] pub fn pins(p: Pins) -> [u8; 70] {{ [{uses}] }}"
    );
    let project = with_toggles(small, &code);
    let defaults: String =
        names().map(|name| tests::entry(&name, "NONE", "OPTION", "SYMBOL")).collect();
    let boards = (0..600).map(|board| {
        let pins =
            names().enumerate().map(|(i, name)| format!("  {name}: P{}\n", (i + board) % 70));
        format!("- CHAR_ID: HW_{board}\n  BRIEF: A board.\n{}", pins.collect::<String>())
    });
    project.append("yaml/defaults.yaml", &defaults);
    project.write("yaml/char_ids.yaml", boards.collect::<String>());
    let [large, small] = [project, with_toggles(small, "")].map(warmed);
    let [large, small] = medians(11, [&|| recheck(&large), &|| recheck(&small)]);
    println!(
        "600 boards x 70 symbols: {large:.3} s, which adds {:.3} s (target: 0.5 s)",
        large - small
    );
}

pub fn scale() {
    let large = Workload::LARGE;
    let sizes = [
        Workload { options: 1, boards: 1, overrides: 0 },
        large,
        Workload { options: 6000, ..large },
        Workload { boards: 6000, ..large },
    ];
    let projects = sizes.map(|workload| warmed(with_toggles(workload, "")));
    let timers = projects.each_ref().map(|project| || recheck(project));
    let times = medians(11, timers.each_ref().map(|timer| timer as &dyn Fn() -> f64));
    let memories = projects.each_ref().map(|project| {
        touch(project);
        let (finished, memory) = peak_megabytes(&cargo(project, "check"));
        finished.exits(0);
        memory
    });
    for (index, Workload { options, boards, overrides }) in sizes.into_iter().enumerate() {
        let (time, memory) = (times[index], memories[index]);
        println!("{options} options x {boards} boards x {overrides}: {time:.3} s, {memory:.0} MB");
    }
    println!("the large firmware adds {:.3} s (target: at most 0.5 s)", times[1] - times[0]);
    for (index, what) in [(2, "options"), (3, "boards")] {
        let (whole, added) =
            (times[index] / times[1], (times[index] - times[0]) / (times[1] - times[0]));
        let memory = memories[index] / memories[1];
        println!(
            "ten times the {what}: {whole:.1}x the time, {added:.1}x the added time, {memory:.1}x the memory"
        );
    }
    println!("target: at most 12x");

    let optimised = with_toggles(sizes[3], "");
    optimised.append("Cargo.toml", "[profile.dev.build-override]\nopt-level = 1\n");
    let optimised = warmed(optimised);
    let [plain, optimised] = medians(11, [&|| recheck(&projects[3]), &|| recheck(&optimised)]);
    println!("ten times the boards: {plain:.3} s, and {optimised:.3} s with optimised macros");
}
