//! Gates among macros that heed no `#[cfg]`.

use tests::firmware::{CORTEX_M3, cargo};
use tests::{Project, Run};

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn an_rtic_application_runs_on_each_board() {
    let project = Project::example("rtic");
    for (board, expected) in [
        ("hw_v1", "HW_V1\nbutton on GPIOA at 1, in a 1-byte counter\ndone\n"),
        (
            "hw_v2",
            "HW_V2\nbutton on GPIOB at 3, in a 4-byte counter\nbyte received\nlogged 1\ndone\n",
        ),
    ] {
        let ran = cargo(&project, &format!("run --features {board}"), CORTEX_M3).succeeds();
        assert_eq!(ran.never_says("warning").stdout, expected);
    }
}

#[test]
#[ignore = "needs the Cortex-M targets"]
fn a_task_that_rtic_has_seen_cannot_be_removed() {
    let project = Project::example("rtic");
    project.replace("Cargo.toml", "name = \"tasks\"", "name = \"misplaced\"");
    for attributes in
        ["#[toggle(UART_IRQ)] #[task(binds = UART0)]", "#[task(binds = UART0)] #[toggle(UART_IRQ)]"]
    {
        let source = format!(
            "#![no_std] #![no_main] use semihosting as _; toggle_rt::toggles!(\"yaml\");
            #[rtic::app(device = lm3s6965)]
            mod app {{
                use toggle_rt::toggle;
                #[shared] struct Shared {{}}
                #[local] struct Local {{}}
                #[init] fn init(_: init::Context) -> (Shared, Local) {{ (Shared {{}}, Local {{}}) }}
                #[toggle(!UART_IRQ)] #[allow(dead_code)] fn helper() {{}}
                {attributes} fn uart(_: uart::Context) {{}}
            }}"
        );
        project.write("src/main.rs", source);
        let failed = cargo(&project, "check --features hw_v1", CORTEX_M3).run().exits(101);
        failed.says("put `#[toggle]` above `#[app]`").never_says("helper");
        let warned = cargo(&project, "check --features hw_v2", CORTEX_M3).succeeds();
        warned.says("a macro sees this item before its gate does");
    }
}

#[test]
#[ignore = "fetches a crate"]
fn resources_can_be_gated() {
    let project = Project::new("resources", &["hw_v1", "hw_v2"]);
    project.append("Cargo.toml", "assign-resources = \"0.5\"\n");
    project.copy("tests/fixtures/programs/yaml", "yaml").write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml\");
        type Peri<'a, T> = &'a T;
        #[allow(dead_code)]
        mod peripherals { pub type A = u8; pub type B = u16; }
        #[allow(non_snake_case, dead_code)]
        struct All { A: &'static u8, B: &'static u16 }
        #[toggle_rt::toggle]
        assign_resources::assign_resources! {
            led: Led { #[toggle(REV == 1)] pin: A, #[toggle(REV == 2)] pin: B, #[toggle(OFF)] x: X }
            #[toggle(OFF)]
            usb: Usb { dp: Missing }
        }
        fn main() { let all = All { A: &1, B: &2 }; print!(\"{}\", split_resources!(all).led.pin); }",
    );
    for (board, pin) in [("hw_v1", "1"), ("hw_v2", "2")] {
        let ran = project.cargo(&format!("run --features {board}")).succeeds();
        assert_eq!(ran.never_says("warning").stdout, pin);
    }
}
