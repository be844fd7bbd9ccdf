//! Questions to rustc about targets.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use toggle_model::PointerWidth;

use crate::output::{Failure, Result};

#[derive(Default)]
pub struct Rustc {
    /// Such as `+nightly`.
    toolchain: Option<String>,
    answers: RefCell<HashMap<String, Option<String>>>,
}

impl Rustc {
    pub fn new(toolchain: Option<&str>) -> Self {
        Self { toolchain: toolchain.map(str::to_owned), ..Self::default() }
    }

    /// What `rustc --print` says; `None` if it fails.
    fn print(&self, what: &str, target: Option<&str>) -> Option<String> {
        let ask = || {
            let named = std::env::var_os("RUSTC").filter(|_| self.toolchain.is_none());
            let mut rustc = Command::new(named.unwrap_or(OsString::from("rustc")));
            rustc.args(&self.toolchain).args(["--print", what]).env("RUSTUP_AUTO_INSTALL", "0");
            let output = rustc.args(target.map(|it| format!("--target={it}"))).output().ok()?;
            output
                .status
                .success()
                .then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
        };
        self.answers.borrow_mut().entry(format!("{what} {target:?}")).or_insert_with(ask).clone()
    }

    pub fn host(&self) -> Option<String> {
        self.print("host-tuple", None)
    }

    /// A line for each option that `#[cfg]` sees. `None` as the target is the host.
    pub fn cfg(&self, target: Option<&str>) -> Option<String> {
        self.print("cfg", target)
    }

    pub fn pointer_width(&self, target: Option<&str>) -> Option<PointerWidth> {
        let cfg = self.cfg(target)?;
        let bits = cfg.lines().find_map(|line| line.strip_prefix("target_pointer_width="))?;
        PointerWidth::parse(bits.trim_matches('"'))
    }

    /// From a target's JSON file, which only a nightly compiler would read.
    pub fn pointer_width_in(file: &Path) -> Option<PointerWidth> {
        let target: serde_json::Value = serde_json::from_slice(&std::fs::read(file).ok()?).ok()?;
        PointerWidth::parse(target["target-pointer-width"].to_string().trim_matches('"'))
    }

    /// Fails unless the target's `core` is there.
    pub fn require(&self, target: &str, board: &str) -> Result<()> {
        let Some(list) = self.print("target-list", None) else { return Ok(()) };
        if target.ends_with(".json") {
            return Ok(());
        }
        let Some(folder) = self.print("target-libdir", Some(target)) else {
            let help = toggle_model::did_you_mean(
                target,
                &mut list.lines(),
                "see `rustc --print target-list`",
            );
            return Err(Failure::wrong_use(
                format!("`{board}` has the unknown target `{target}`"),
                help,
            ));
        };
        if Path::new(&folder).read_dir().is_ok_and(|mut files| files.next().is_some()) {
            return Ok(());
        }
        let toolchain =
            self.toolchain.as_ref().map(|toolchain| format!("{toolchain} ")).unwrap_or_default();
        Err(Failure::wrong_use(
            format!("`{board}` needs the target `{target}`, which is not installed"),
            format!("run `rustup {toolchain}target add {target}`"),
        ))
    }
}
