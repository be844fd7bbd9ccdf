//! Cases whose values are known from the C tool.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

pub struct Case {
    pub dir: PathBuf,
    expected: serde_json::Map<String, Value>,
}

/// The cases in this repository, and the C tool's own example if [`upstream_example`] finds it.
pub fn cases() -> Vec<Case> {
    let entries = fs::read_dir(crate::root().join("tests/fixtures/conformance")).unwrap();
    let dirs = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .chain(upstream_example());
    let read = |dir: PathBuf| Case {
        expected: serde_json::from_slice(&fs::read(dir.join("expected.json")).unwrap()).unwrap(),
        dir,
    };
    let cases: Vec<Case> = dirs.map(read).collect();
    assert!(cases.len() >= 10);
    cases
}

/// The folder that `TOGGLE_UPSTREAM_EXAMPLE` names.
pub fn upstream_example() -> Option<PathBuf> {
    std::env::var_os("TOGGLE_UPSTREAM_EXAMPLE").map(PathBuf::from)
}

impl Case {
    pub fn characterizations(&self) -> impl Iterator<Item = &str> {
        self.expected.keys().map(String::as_str)
    }

    /// The names and values of one characterization.
    pub fn values(&self, characterization: &str) -> impl Iterator<Item = (&str, &Value)> {
        self.expected[characterization]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// The `DECL` of a toggle.
    pub fn decl(&self, name: &str) -> String {
        let text = fs::read_to_string(self.dir.join("defaults.yaml")).unwrap();
        let entry = text.split_once(&format!("NAME: {name}\n")).unwrap().1;
        entry.split_once("DECL: ").unwrap().1.lines().next().unwrap().to_owned()
    }

    /// Asserts that `found` holds exactly the expected names and values of a characterization.
    #[track_caller]
    pub fn check(&self, characterization: &str, found: &Value) {
        assert_eq!(found.as_object().unwrap().len(), self.values(characterization).count());
        for (name, expected) in self.values(characterization) {
            let (found, decl) = (&found[name], self.decl(name));
            let same = match (expected.as_f64(), found.as_f64()) {
                (Some(a), Some(b)) if decl.ends_with("FLOAT") => a as f32 == b as f32,
                (Some(a), Some(b)) if decl.ends_with("DOUBLE") => a == b,
                _ => expected == found,
            };
            assert!(
                same,
                "{}: {name} in {characterization} is {found}, not {expected}",
                self.dir.display()
            );
        }
    }
}
