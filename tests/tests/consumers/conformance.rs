use serde_json::Value;
use tests::conformance::{cases, upstream_example};
use tests::{Project, Run};

#[test]
fn every_value_equals_the_c_tools() {
    let project = Project::new("conformance", &[]);
    let cases = cases();
    let (mut modules, mut prints) = (String::new(), String::new());
    for (index, case) in cases.iter().enumerate() {
        project.copy(&case.dir, &format!("case{index}"));
        for name in case.characterizations() {
            let module = format!("case{index}_{}", name.to_lowercase());
            modules += &format!(
                "mod {module} {{ toggle_rt::toggles!(\"case{index}\", default = {name}); }}\n"
            );
            let fields: Vec<String> = case
                .values(name)
                .map(|(toggle, _)| {
                    format!("format!(\"\\\"{toggle}\\\":{{:?}}\", {module}::{toggle})")
                })
                .collect();
            prints += &format!("println!(\"{{{{{{}}}}}}\", [{}].join(\",\"));\n", fields.join(","));
        }
    }
    project.write("src/main.rs", format!("#![deny(warnings)]\n{modules}fn main() {{ {prints} }}"));
    let output = project.cargo("run").succeeds().stdout;
    let mut lines = output.lines();
    for case in &cases {
        for name in case.characterizations() {
            case.check(name, &serde_json::from_str::<Value>(lines.next().unwrap()).unwrap());
        }
    }
}

#[test]
#[ignore = "needs TOGGLE_UPSTREAM_EXAMPLE"]
fn derived_values_of_the_upstream_example_stay_live() {
    let project = Project::new("upstream", &["char_id_test"]);
    project.copy(upstream_example().unwrap(), "yaml").write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\");
        fn main() {
            LCD_COLS.set(20);
            LCD_LINES.set(4);
            print!(\"{} \", LCD_SIZE == LCD_2004);
            testing_reset_toggles();
            print!(\"{} {}\", LCD_SIZE == LCD_2004, LCD_SIZE == LCD_1602);
        }",
    );
    assert_eq!(project.cargo("run --features char_id_test").succeeds().stdout, "true false true");
}
