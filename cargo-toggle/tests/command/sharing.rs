//! One copy of each `VAR` for C and Rust.

use std::process::Command;

use tests::firmware::{CORTEX_M3, cargo, elf};
use tests::{Project, Run};

use crate::export_c::tool;
use crate::toggle;

#[test]
#[ignore = "needs CMake, arm-none-eabi-gcc, the Cortex-M targets and QEMU"]
fn both_languages_have_one_variable_and_other_boards_do_not_link() {
    let project = Project::example("firmware");
    for folder in ["src", ".cargo"] {
        std::fs::remove_dir_all(project.path(folder)).unwrap();
    }
    project.copy("cargo-toggle/tests/fixtures/shared", "");
    project.replace("Cargo.toml", "name = \"firmware\"", "name = \"shared\"");
    project.append("Cargo.toml", "\n[lib]\ncrate-type = [\"staticlib\"]\n");
    project.write("Toggle.cmake", toggle(&project, "cmake").succeeds().stdout);
    project.write("idle.c", "#include \"toggle.h\"\nvoid reset(void) {}\n");
    cargo(&project, "build --features hw_v2", CORTEX_M3).succeeds();
    let link = |board: &str, main: &str| {
        tool(&project, &format!("cmake -B build -DCHAR_ID={board} -DMAIN={main}"))
            .arg(format!("-DCARGO_TOGGLE={}", env!("CARGO_BIN_EXE_cargo-toggle")))
            .arg(format!("-DRUST_LIBRARY={}", elf(CORTEX_M3, "libshared.a").display()))
            .succeeds();
        tool(&project, "cmake --build build").run()
    };
    link("HW_V2", "main.c").exits(0);
    let flags = "-M lm3s6965evb -icount 6 -display none -monitor none -semihosting-config enable=on,target=native";
    let ran = tool(&project, &format!("qemu-system-arm {flags} -kernel build/image")).succeeds();
    assert_eq!(
        ran.stdout,
        "LOG_LEVEL=2\nLOG_LEVEL=3\nFAST=true\nOFFSET=-5\nUNIT_NAME=sixteen letters.\n"
    );

    // Also where C uses no variable.
    link("HW_V2", "idle.c").exits(0);
    link("HW_V1", "idle.c").exits(2).says("undefined reference to `toggle_rust_for_HW_V1_");
    project.replace("yaml/defaults.yaml", "VAR_INT8", "VAR_INT16");
    link("HW_V2", "idle.c").exits(2).says("undefined reference to `toggle_rust_for_HW_V2_");
}

#[test]
fn a_test_on_the_host_shares_them_with_cpp_and_a_second_copy_is_refused() {
    let project = Project::new("shared_on_host", &[]);
    project.copy("cargo-toggle/tests/fixtures/shared/yaml", "yaml");
    project.append("Cargo.toml", "\n[lib]\ncrate-type = [\"staticlib\"]\n").write(
        "src/lib.rs",
        "#![forbid(unsafe_code)]\n#![deny(warnings)]\ntoggle_rt::toggles!(\"yaml\", default = CHAR_ID_TEST);\ntoggle_rt::share_with_c!();",
    );
    let built = project.cargo("build --message-format json").succeeds().stdout;
    let library = built.split('"').find(|it| it.ends_with("libshared_on_host.a")).unwrap();
    toggle(&project, "check --allow unused").succeeds();
    toggle(&project, "export-c --shared --out c").succeeds();
    let build = |body: &str| {
        project.write("main.cpp", format!("#include \"src/toggle.c\"\nint main() {{\n{body}\n}}"));
        let line = "g++ -Wall -Wextra -Werror -pedantic -Ic -Ic/include -DCHAR_ID=CHAR_ID_TEST -o main main.cpp";
        tool(&project, line).arg(library).run()
    };
    build("toggle_set_LOG_LEVEL(3); int n = TWICE; testing_reset_toggles(); return n + LOG_LEVEL;")
        .exits(0);
    Command::new(project.path("main")).run().exits(6);
    build("LOG_LEVEL = 2;").exits(1).says("lvalue");
    build("#if LOG_LEVEL\n#endif").exits(1);

    project.replace("yaml/defaults.yaml", "NAME: KEY,", "NAME: KEY, H: 'extern char @NAME@;',");
    toggle(&project, "export-c --shared --out c").run().exits(2).says("`KEY` has code of its own");
}
