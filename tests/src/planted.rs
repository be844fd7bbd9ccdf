//! Seeded projects with symbols, lists, modules in files, `#[cfg]` and macros around gates, and with
//! something planted in them. Only a build tells which boards reach it.

use fastrand::Rng;

use crate::Project;

pub const BOARDS: [&str; 8] = ["b0", "b1", "b2", "b3", "b4", "b5", "b6", "b7"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plant {
    /// A few things that the gates refuse.
    Mistakes,
    /// A few `compile_error!`s, each with a text of its own.
    Errors,
}

const PRELUDE: &str = "#![allow(warnings)]
toggle_rt::toggles!(\"yaml/\");
macro_rules! on { ($c:expr, $b:block) => { toggle_rt::toggle_if! { if $c { $b; } } }; }
macro_rules! unless { ($c:expr => $($s:tt)*) => { on!(!$c, { $($s)* }); }; }
macro_rules! items { ($c:expr; $($i:item)*) => { $(#[toggle_rt::toggle($c)] $i)* }; }
fn main() {}
";
const LATE: &str = "#[macro_export]
macro_rules! late { ($c:expr, $e:expr) => { toggle_rt::when_active!($c, $e, ()) }; }
";
const CONDITIONS: [&str; 10] =
    ["A", "!A", "B", "A || C", "B && !C", "PIN", "!PIN", "PIN == p", "LEN(COLS) > 1", "ROWS"];

/// What stands around the code being written.
#[derive(Clone, Copy, Default)]
struct Around {
    depth: u8,
    /// A gate, so that statements can carry one.
    has_gate: bool,
    /// A gate's attribute, in which rustc takes no `mod file;`.
    has_attribute: bool,
    /// A `#[toggle_each]`.
    has_each: bool,
}

struct Generator<'a> {
    rng: Rng,
    plant: Plant,
    project: &'a Project,
    names: usize,
}

/// Writes the YAML and the source.
pub fn write(project: &Project, seed: u64, plant: Plant) {
    let mut generator = Generator { rng: Rng::with_seed(seed), plant, project, names: 0 };
    generator.yaml();
    let items: String = (0..3).map(|_| generator.item(Around::default(), "src")).collect();
    project.write("src/main.rs", [PRELUDE, &items, LATE].concat());
}

impl Generator<'_> {
    fn pick<'t>(&mut self, texts: &[&'t str]) -> &'t str {
        texts[self.rng.usize(..texts.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn yaml(&mut self) {
        let switch = |name| (name, "0", "MACRO_BOOL");
        let options = [
            switch("A"),
            switch("B"),
            switch("C"),
            ("PIN", "p", "SYMBOL"),
            ("ROWS", "[]", "SYMBOL_LIST"),
            ("COLS", "[]", "UINT8_LIST"),
        ];
        let defaults = options.map(|(name, default, decl)| {
            format!(
                "- {{NAME: {name}, DEFAULT: {default}, TYPE: OPTION, DECL: {decl}, BRIEF: .}}\n"
            )
        });
        let boards = BOARDS.map(|board| {
            let [a, b, c] = [(); 3].map(|()| self.rng.u8(..2));
            let pin = self.pick(&["NONE", "p", "q"]);
            let rows = self.pick(&["[]", "[p]", "[q]", "[p, q]"]);
            let cols = self.pick(&["[]", "[1]", "[1, 2]"]);
            let name = board.to_uppercase();
            format!("- {{CHAR_ID: {name}, BRIEF: ., A: {a}, B: {b}, C: {c}, PIN: {pin}, ROWS: {rows}, COLS: {cols}}}\n")
        });
        self.project.yaml(&defaults.concat(), &boards.concat());
    }

    fn cfg(&mut self) -> String {
        let board = self.pick(&BOARDS);
        match self.rng.u8(..5) {
            0 => format!("feature = \"{board}\""),
            1 => format!("any(feature = \"{board}\", feature = \"b0\")"),
            2 => format!("all(not(debug_assertions), not(feature = \"{board}\"))"),
            _ => format!("not(feature = \"{board}\")"),
        }
    }

    /// `folder` is where the file of a `mod` here would be.
    fn item(&mut self, around: Around, folder: &str) -> String {
        let (name, condition) = (self.name(), self.pick(&CONDITIONS));
        let deeper = Around { depth: around.depth + 1, ..around };
        let gated = Around { has_gate: true, ..deeper };
        let attributed = Around { has_attribute: true, ..gated };
        let in_file = Around { depth: deeper.depth, ..Around::default() };
        let inner_folder = format!("{folder}/{name}");
        let kinds = if around.depth > 2 {
            3
        } else if around.has_attribute {
            7
        } else {
            11
        };
        match self.rng.u8(..kinds) {
            0 => format!(
                "#[toggle_rt::toggle({condition})]\nfn {name}() {{\n{}}}\n",
                self.statements(attributed)
            ),
            1 => {
                format!("#[toggle_rt::toggle]\nfn {name}() {{\n{}}}\n", self.statements(attributed))
            }
            2 => format!("fn {name}() {{\n{}}}\n", self.statements(deeper)),
            3 => {
                let [yes, no] = [(); 2].map(|()| self.item(gated, folder));
                format!("toggle_rt::toggle_if! {{ if {condition} {{\n{yes}}} else {{\n{no}}} }}\n")
            }
            4 => format!(
                "#[toggle_rt::toggle({condition})]\nmod {name} {{\n{}}}\n",
                self.item(attributed, &inner_folder)
            ),
            5 => format!("#[cfg({})]\n{}", self.cfg(), self.item(deeper, folder)),
            6 => format!(
                "items! {{ {condition};\nfn {name}() {{\n{}}}\n}}\n",
                self.statements(attributed)
            ),
            7 => {
                let file = self.pick(&[".rs", "/mod.rs"]);
                let items = self.item(in_file, &inner_folder) + &self.item(in_file, &inner_folder);
                self.project.write(&format!("{inner_folder}{file}"), items);
                format!("mod {name};\n")
            }
            8 => {
                self.project.write(&format!("included/{name}.rs"), self.item(in_file, "included"));
                format!(
                    "include!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/included/{name}.rs\"));\n"
                )
            }
            kind => {
                for word in ["p", "q"] {
                    let item = self.item(in_file, &format!("{inner_folder}/{word}"));
                    self.project.write(&format!("{inner_folder}/{word}.rs"), item);
                }
                let modules = if kind == 9 {
                    "PIN { mod PIN; }"
                } else {
                    "ROWS { #[toggle_each] mod ROWS; }"
                };
                self.project.write(
                    &format!("{inner_folder}.rs"),
                    format!("toggle_rt::toggle_if! {{ if {modules} }}\n"),
                );
                format!("mod {name};\n")
            }
        }
    }

    fn statements(&mut self, around: Around) -> String {
        (0..self.rng.u8(1..3)).map(|_| self.statement(around)).collect::<String>()
    }

    fn statement(&mut self, around: Around) -> String {
        if around.depth > 4 || self.rng.u8(..4) == 0 {
            return self.leaf(around);
        }
        // In a macro's input, `#[toggle_each]` takes the bare name of a list for one to walk.
        let condition = self.pick(&CONDITIONS[..CONDITIONS.len() - usize::from(around.has_each)]);
        let deeper = Around { depth: around.depth + 1, ..around };
        let gated = Around { has_gate: true, ..deeper };
        match self.rng.u8(..if around.has_gate { 10 } else { 7 }) {
            0 => {
                let [yes, no] = [(); 2].map(|()| self.statements(gated));
                format!("toggle_rt::toggle_if! {{ if {condition} {{\n{yes}}} else {{\n{no}}} }}\n")
            }
            1 => {
                let [yes, no] = [(); 2].map(|()| self.statements(deeper));
                format!("toggle_rt::when_active!({condition}, {{\n{yes}}}, {{\n{no}}});\n")
            }
            2 => format!("on!({condition}, {{\n{}}});\n", self.statements(gated)),
            3 => format!("unless!({condition} =>\n{});\n", self.statements(gated)),
            4 => format!("crate::late!({condition}, {{\n{}}});\n", self.statements(deeper)),
            5 => format!("#[cfg({})]\n{{\n{}}};\n", self.cfg(), self.statements(deeper)),
            6 => {
                let [yes, no] = [(); 2].map(|()| self.statements(deeper));
                format!(
                    "cfg_select! {{ feature = \"{}\" => {{\n{yes}}} _ => {{\n{no}}} }}\n",
                    self.pick(&BOARDS)
                )
            }
            7 if !around.has_each => {
                let list = self.pick(&["ROWS", "COLS"]);
                let inside = self.statements(Around { has_each: true, ..deeper });
                format!("#[toggle_each]\n{{\nlet _ = stringify!({list});\n{inside}}};\n")
            }
            8 => {
                let name = self.name();
                let [p, q] =
                    [(); 2].map(|()| self.leaf(Around { has_each: true, ..Around::default() }));
                format!(
                    "macro_rules! {name} {{ (p) => {{\n{p}}}; (q) => {{\n{q}}}; }}\n#[toggle(PIN)]\n{name}!(PIN);\n"
                )
            }
            _ => format!("#[toggle({condition})]\n{{\n{}}};\n", self.statements(deeper)),
        }
    }

    fn leaf(&mut self, around: Around) -> String {
        let mistakes: &[&str] = match around {
            Around { has_gate: true, has_each: false, .. } => &[
                "let _ = stringify!(PIN);\n",
                "#[toggle_each] let _ = stringify!(ROWS, COLS);\n",
                "let _ = stringify!(ROWS);\n",
            ],
            Around { has_gate: true, .. } => &["let _ = stringify!(PIN);\n"],
            Around { has_each: true, .. } => &["let _ = toggle_rt::is_active!(1 / LEN(COLS));\n"],
            _ => &[
                "let _ = toggle_rt::is_active!(1 / LEN(COLS));\n",
                "#[toggle_rt::toggle(A)] { let _ = 1; };\n",
                "let _ = toggle_rt::when_active!(B, stringify!(PIN), \"\");\n",
                "#[derive(Debug)] #[toggle_rt::toggle(A)] struct S;\n",
            ],
        };
        match self.plant {
            Plant::Errors if self.rng.u8(..3) == 0 => {
                format!("compile_error!(\"planted {}\");\n", self.name())
            }
            Plant::Mistakes if self.rng.u8(..5) == 0 => {
                format!("{{ {} }};\n", self.pick(mistakes).trim_end())
            }
            _ => "let _ = 0;\n".to_owned(),
        }
    }
}
