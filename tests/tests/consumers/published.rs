//! Code that others wrote, with a gate on everything.

use std::fs;
use std::path::Path;

use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Stmt, parse_quote};
use tests::{Project, Run, root};

/// Each with the features that its tests need. None has a dependency.
const CRATES: [(&str, &str, &str); 3] =
    [("fastrand", "2.3.0", "std alloc"), ("heck", "0.5.0", ""), ("semver", "1.0.27", "std")];

/// Puts a gate on every function, and a twin that is off before each statement and arm in one.
#[derive(Default)]
struct Gates {
    is_in_function: bool,
    count: usize,
}

impl Gates {
    fn function(&mut self, attributes: &mut Vec<Attribute>, body: &mut syn::Block) {
        attributes.insert(0, parse_quote!(#[toggle_rt::toggle(ON)]));
        let outer = std::mem::replace(&mut self.is_in_function, true);
        self.visit_block_mut(body);
        self.is_in_function = outer;
    }
}

impl VisitMut for Gates {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(&mut function.attrs, &mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        self.function(&mut function.attrs, &mut function.block);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let twins = block.stmts.iter().map(|statement| {
            let semicolon = match statement {
                Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. })
                    if std::ptr::eq(statement, block.stmts.last().unwrap()) =>
                {
                    quote!(;)
                }
                _ => quote!(),
            };
            Stmt::Expr(Expr::Verbatim(quote!(#[toggle(OFF)] #statement #semicolon)), None)
        });
        let twins: Vec<Stmt> = twins.collect();
        visit_mut::visit_block_mut(self, block);
        if self.is_in_function {
            self.count += twins.len();
            let pairs = twins.into_iter().zip(block.stmts.drain(..));
            block.stmts = pairs.flat_map(<[Stmt; 2]>::from).collect();
        }
    }

    fn visit_expr_match_mut(&mut self, choice: &mut syn::ExprMatch) {
        let mut twins = choice.arms.clone();
        visit_mut::visit_expr_match_mut(self, choice);
        if self.is_in_function {
            self.count += twins.len();
            twins.iter_mut().for_each(|twin| twin.attrs.push(parse_quote!(#[toggle(OFF)])));
            choice.arms =
                twins.into_iter().zip(choice.arms.drain(..)).flat_map(<[_; 2]>::from).collect();
        }
    }
}

fn add_gates(folder: &Path, gates: &mut Gates) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let mut file = syn::parse_file(&fs::read_to_string(&path).unwrap()).unwrap();
        gates.visit_file_mut(&mut file);
        fs::write(path, file.to_token_stream().to_string()).unwrap();
    }
}

/// The names and results of the tests in a run's output.
fn results(project: &Project, board: &str) -> Vec<String> {
    let output = project.cargo(&format!("test --tests --features {board}")).succeeds().stdout;
    let mut results: Vec<String> =
        output.lines().filter(|line| line.contains(" ... ")).map(str::to_owned).collect();
    results.sort();
    results
}

#[test]
#[ignore = "slow, and fetches crates"]
fn published_crates_pass_their_own_tests_with_a_gate_on_everything() {
    let fetcher = Project::empty();
    let dependencies =
        CRATES.map(|(name, version, _)| format!("{name} = \"={version}\"\n")).concat();
    fetcher.write(
        "Cargo.toml",
        format!("[package]\nname = \"fetcher\"\n[dependencies]\n{dependencies}"),
    );
    fetcher.write("src/lib.rs", "").cargo("vendor --respect-source-config").succeeds();

    for (name, _, features) in CRATES {
        let features: Vec<&str> = features.split_whitespace().collect();
        let project = Project::new(name, &[&["hw_v1", "char_id_test"], &features[..]].concat());
        let source = fetcher.path("vendor").join(name);
        let manifest = fs::read_to_string(source.join("Cargo.toml")).unwrap();
        let edition = manifest.lines().find(|line| line.starts_with("edition")).unwrap();
        project.replace("Cargo.toml", "edition = \"2024\"", edition);
        project.replace("Cargo.toml", "[features]", &format!("[features]\ndefault = {features:?}"));
        project.copy(root().join("tests/fixtures/programs/yaml"), "yaml");
        for folder in ["src", "tests"].into_iter().filter(|it| source.join(it).is_dir()) {
            project.copy(source.join(folder), folder);
        }
        let expected = results(&project, "hw_v1");
        assert!(expected.len() >= 8, "{name}");

        let mut gates = Gates::default();
        add_gates(&project.path("src"), &mut gates);
        assert!(gates.count > 50, "{name}");
        project.append(
            "src/lib.rs",
            "mod config { toggle_rt::toggles!(\"yaml\"); } toggle_rt::use_toggles!(config);",
        );
        for board in ["hw_v1", "char_id_test"] {
            assert_eq!(results(&project, board), expected, "{name} on {board}");
        }
    }
}
