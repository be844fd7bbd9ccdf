//! Building for Cortex-M, and measuring the result.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Project, Run, root};

pub const CORTEX_M3: &str = "thumbv7m-none-eabi";
pub const CORTEX_M0: &str = "thumbv6m-none-eabi";

fn target_dir() -> PathBuf {
    root().join("target/firmware")
}

/// Cargo, or the program that `FIRMWARE_CARGO` names, in release mode for `target`.
pub fn cargo(project: &Project, arguments: &str, target: &str) -> Command {
    let mut command =
        Command::new(std::env::var_os("FIRMWARE_CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments.split_whitespace()).args(["--quiet", "--release", "--target", target]);
    command
        .current_dir(project.dir())
        .env("CARGO_TARGET_DIR", target_dir())
        .env_remove("TOGGLE_CHAR_ID")
        .env_remove("RUSTFLAGS");
    command
}

/// Makes a command that runs cargo use the same cargo and target folder as [`cargo`].
pub fn prepare(command: &mut Command) -> &mut Command {
    if let Some(cargo) = std::env::var_os("FIRMWARE_CARGO") {
        command.env("CARGO", cargo).env("CARGO_UNSTABLE_BUILD_STD", "core");
    }
    command.env("CARGO_TARGET_DIR", target_dir()).env_remove("RUSTFLAGS")
}

/// Where [`cargo`] leaves a program.
pub fn elf(target: &str, name: &str) -> PathBuf {
    target_dir().join(target).join("release").join(name)
}

/// The bytes in each section of a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sizes {
    pub text: i64,
    pub rodata: i64,
    pub data: i64,
    pub bss: i64,
}

impl Sizes {
    pub fn of(elf: &Path) -> Self {
        let table = Command::new("arm-none-eabi-size").arg("-A").arg(elf).succeeds().stdout;
        let size = |section: &str| {
            let row = table
                .lines()
                .map(|line| line.split_whitespace().collect::<Vec<_>>())
                .find(|row| row.first() == Some(&section));
            row.map_or(0, |row| row[1].parse().unwrap())
        };
        Self {
            text: size(".text"),
            rodata: size(".rodata"),
            data: size(".data"),
            bss: size(".bss"),
        }
    }

    pub fn flash(self) -> i64 {
        self.text + self.rodata + self.data
    }

    pub fn ram(self) -> i64 {
        self.data + self.bss
    }
}

/// The programs in `tests/fixtures/footprint`, which differ only in what they use of this project.
pub struct Footprint(Project);

impl Default for Footprint {
    fn default() -> Self {
        let project = Project::example("firmware");
        std::fs::remove_dir_all(project.path("src")).unwrap();
        project.copy("tests/fixtures/footprint", "").write(".cargo/boards.toml", "");
        project.copy("toggle-server/tests/fixtures", "server");
        project.replace("Cargo.toml", "name = \"firmware\"", "name = \"footprint\"");
        project.replace("Cargo.toml", "[features]\n", "[features]\nconsole = []\ndevice = [\"flash\"]\nflash = []\nregistry = []\nrollout = []\nsigned = []\nsnapshots = []\nvariable = []\n");
        Self(project)
    }
}

impl Footprint {
    /// With a program `with_constants`, which is `with_toggles` on `toggle-macros` alone.
    pub fn with_macros_alone() -> Self {
        let project = Self::default().0;
        project.replace("Cargo.toml", ", features = [\"device\"]", "").replace(
            "yaml/defaults.yaml",
            "VAR_",
            "CONST_",
        );
        project.replace("yaml/defaults.yaml", "ROLLOUT: 25", "");
        let source = project.read("src/bin/with_toggles.rs").replace("toggle_rt", "toggle_macros");
        project.write("src/bin/with_constants.rs", source.replace(".get()", ""));
        Self(project.with_macros_alone())
    }

    /// Runs one program on QEMU, and gives what it prints.
    pub fn run(&self, program: &str) -> String {
        self.build(program, "");
        let flags = "-M lm3s6965evb -display none -monitor none -semihosting-config enable=on,target=native -kernel";
        Command::new("qemu-system-arm")
            .args(flags.split(' '))
            .arg(elf(CORTEX_M3, program))
            .succeeds()
            .stdout
    }

    /// Builds one program for the Cortex-M3.
    pub fn build(&self, program: &str, features: &str) -> Sizes {
        cargo(&self.0, &format!("build --bin {program} --features={features}"), CORTEX_M3)
            .succeeds();
        Sizes::of(&elf(CORTEX_M3, program))
    }
}
