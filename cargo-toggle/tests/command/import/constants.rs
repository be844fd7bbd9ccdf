//! Constants, types and formulas, judged by g++ and gcc before the import and after the export.

use std::process::Command;

use tests::{Project, Run};

use super::decls;
use crate::toggle;

/// What a program prints with a header or with the export: each name's type in C++ and its value.
fn seen(project: &Project, header: &str, board: &str, names: &[String]) -> String {
    let lines = names.iter().map(|name| {
        format!("show(\"{name}\", {name});\n#ifdef {name}\nputs(\"macro\");\n#endif\n")
    });
    let source = format!(
        "#include <stdio.h>\n#include <type_traits>\n#include <typeinfo>\n#include \"{header}\"
        template <class T> void show(const char *name, T value) {{
            printf(\"%s %s %.3Lf\\n\", name, std::is_enum<T>::value ? \"enum\" : typeid(T).name(), (long double)value);
        }}
        int main() {{\n{}}}",
        lines.collect::<String>()
    );
    let mut compiler = Command::new("g++");
    compiler.args(["-x", "c++", "-", "-o", "shown", &format!("-DCHAR_ID={board}")]);
    compiler.current_dir(project.dir()).feed(&source).exits(0);
    Command::new(project.path("shown")).succeeds().stdout
}

#[test]
fn every_constant_keeps_its_value_and_its_type() {
    const FORMS: [&str; 20] = [
        "#define @ 48000000L",
        "#define @ 7UL",
        "#define @ 7ULL",
        "#define @ ','",
        "#define @ 007",
        "#define @ true",
        "#define @ UINT32_C(0)",
        "#define @ ((uint8_t)BASE + 1)",
        "#define @ (BASE * 2)",
        "#define @ 80",
        "#define @ 78.5",
        "#define @ (PIN)",
        "static const uint8_t @ = -1;",
        "static const int8_t @ = -3;",
        "static const unsigned long long @ = ~0ull;",
        "static const uint16_t @ = BASE + PIN;",
        "static const uint8_t @ = 2;\n#define @ @",
        "enum { FIRST_@ = 4, @ };",
        "const bool @ = true;",
        "constexpr long @ = 1 << 20;",
    ];
    let (project, mut random) = (Project::empty(), fastrand::Rng::with_seed(3));
    let names: Vec<String> = (0..120).map(|n| format!("N{n}")).collect();
    for board in 0..3 {
        // The first is C.
        let forms = &FORMS[..FORMS.len() - usize::from(board == 0)];
        let lines = names.iter().enumerate().map(|(n, name)| {
            forms[(n + random.usize(..2)) % forms.len()].replace('@', name) + "\n"
        });
        let start = format!(
            "#include <stdint.h>\n#include <stdbool.h>\n#define BASE {board}\nstatic const uint8_t PIN = 9;\n"
        );
        project.write(&format!("b{board}.h"), start + &lines.collect::<String>());
    }
    let said = toggle(&project, "import --out yaml b0.h b1.h b2.h")
        .succeeds()
        .never_says("left out")
        .never_says("ONLY_C");
    said.never_says("fixed at");
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    for board in 0..3 {
        let [before, after] = [&format!("b{board}.h"), "c/include/toggle.h"]
            .map(|header| seen(&project, header, &format!("B{board}"), &names));
        assert_eq!(after, before);
    }
}

#[test]
fn what_is_left_out_or_fixed_is_named() {
    let project = Project::empty();
    project.write(
        "one.h",
        "#pragma once\n#if !defined(_ONE_PINS_)\n#define _ONE_PINS_\n#include <stdint.h>
        #define SLOTS 4\n#define TWICE(x) (2 * (x))\n#define BYTES ((uint32_t)SLOTS * 2)\n#define WORDS TWICE(SLOTS)
        #define REVISION 0x10\n#define QUOTE(x) #x\n#define TEXT(x) QUOTE(x)\n#define VERSION() TEXT(REVISION)
        static const uint8_t TX = 43, RX = TX + 1;
        static const float GAIN = 1.5;
        static const uint8_t LED = GPIO_NUM_2;
        static const uint8_t ROWS[] = {1, 2};
        typedef struct { int a; } port_t;
        static inline int start(void) { return 1; }
        void stop(void);\n#endif\n",
    );
    toggle(&project, "import --out yaml one.h")
        .succeeds()
        .says("leaves them, are `WORDS`\n")
        .says("are the constants `GAIN`, `LED`, `ROWS`\n")
        .says("declarations of `port_t`, `start`, `stop`\n")
        .says("Rust can use 6 of 9 plain definitions, and 3 other declarations left out");
    assert!(!project.read("yaml/defaults.yaml").contains("_ONE_PINS_"));
    assert_eq!(decls(&project, "TX RX"), "MACRO_u8 MACRO_u8");
    toggle(&project, "set --dir yaml ONE SLOTS=10 TX=1")
        .succeeds()
        .says("BYTES: 8 -> 20")
        .says("RX: 44 -> 2");
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    let expanded =
        super::cc(&project, "-E -P -DCHAR_ID=ONE", "#include \"c/include/toggle.h\"\nVERSION()");
    assert!(expanded.trim().ends_with("\"0x10\""), "{expanded}");
}

#[test]
fn a_gate_agrees_with_c_or_stops_the_build() {
    let project = Project::new("only_c", &["plain", "odd"]);
    project.write("plain.h", "#define RESET 4\n#define ROWS {1, 2}\n#define LED PA5\n#define STEPS 80\n#define FAN FALSE\n");
    project.write("odd.h", "#define RESET p->pins[2]\n#define ROWS {1, p->row}\n#define LED NULL\n#define STEPS 78.74\n#define FAN TRUE\n");
    project.write("third.h", "#define RESET 5\n#define ROWS {3}\n#define LED PA6\n");
    toggle(&project, "import --out yaml plain.h odd.h third.h").succeeds();
    let run = |board: &str, code: &str| {
        let main = format!(
            "#![allow(warnings)] use toggle_rt::*; toggles!(\"yaml\"); #[toggle] fn main() {{ {code} }}"
        );
        project.write("src/main.rs", main).cargo(&format!("run -q --features {board}")).run()
    };
    let code = "print!(\"{:?}\", [is_active!(DEFINED(RESET) && DEFINED(ROWS) && DEFINED(LED)), is_active!(STEPS / 3 == 26), is_active!(FAN)]);";
    assert_eq!(run("plain", code).exits(0).stdout, "[true, true, false]");
    assert_eq!(run("odd", code).exits(0).stdout, "[true, false, true]");
    for code in [
        "is_active!(RESET > 3);",
        "let _ = RESET == 4;",
        "ROWS.len();",
        "#[toggle_each] let _ = ROWS;",
        "stringify!(LED);",
        "is_active!(LED);",
    ] {
        run("plain", code).exits(0);
        run("odd", code).exits(101);
    }

    // The older form keeps its meaning.
    for file in ["yaml/defaults.yaml", "yaml/char_ids.yaml"] {
        project.write(file, project.read(file).replace("ONLY_C:", "C:"));
    }
    assert_eq!(run("odd", "print!(\"{}\", is_active!(DEFINED(RESET)));").exits(0).stdout, "false");
    toggle(&project, "check --allow unused")
        .succeeds()
        .says("C has `RESET` here, but Rust takes it as absent");
}

#[test]
fn boards_are_named_after_an_sdkconfig_and_other_formats_are_refused() {
    let project = Project::empty();
    project
        .write("sdkconfig.heron", "CONFIG_STACK=4096\n")
        .write("sdkconfig.defaults.wren", "CONFIG_STACK=512\n");
    toggle(&project, "import --out yaml sdkconfig.heron sdkconfig.defaults.wren").succeeds();
    toggle(&project, "show --dir yaml WREN CONFIG_STACK").succeeds().says("512");
    toggle(&project, "show --dir yaml HERON CONFIG_STACK").succeeds().says("4096");
    project.write("heron.toml", "[serial]\nbaud = 9600\n");
    toggle(&project, "import --out other heron.toml")
        .run()
        .exits(2)
        .says("headers")
        .says("Kconfig");
    assert!(!project.path("other").exists());
}

#[test]
fn a_header_may_count_on_its_includer_for_the_standard_types() {
    let project = Project::empty();
    project.write(
        "pins.h",
        "typedef unsigned char uint16_t;\nstatic const uint8_t TX = -1;\nstatic const uint16_t RX = 257;
        const int OLD __attribute__((weak)) = 2;\n",
    );
    toggle(&project, "import --out yaml pins.h").succeeds().says("are the constants `OLD`");
    let values = toggle(&project, "matrix --dir yaml --format json").succeeds().stdout;
    let values: serde_json::Value = serde_json::from_str(&values).unwrap();
    assert_eq!(values["PINS"], serde_json::json!({"TX": 255, "RX": 1}));
}

#[test]
fn a_constant_that_depends_on_the_machine_gets_a_warning() {
    let project = Project::empty();
    project.write(
        "sizes.h",
        "const unsigned long ALL = -1;\nconst int WORD = sizeof(long);\nconst char HIGH = 200;
        const long CLOCK = 48000000;\nconst unsigned long long WIDE = -1;\n",
    );
    let said = toggle(&project, "import --out yaml sizes.h").succeeds();
    let said = said.says("`ALL` of sizes.h is").says("`WORD` of").says("`HIGH` of");
    said.never_says("`CLOCK` of").never_says("`WIDE` of");
}
