//! Gates on what was imported, against `#if` on the headers.

use tests::{Project, Run};

use super::{cc, decls};
use crate::toggle;

/// Each with the number that it is, if any.
const BODIES: [(&str, Option<i64>); 16] = [
    ("", None),
    ("1", Some(1)),
    ("0", Some(0)),
    ("false", Some(0)),
    ("true", Some(1)),
    ("(7)", Some(7)),
    ("-1", Some(-1)),
    ("0x10U", Some(16)),
    ("FIVE", Some(5)),
    ("(FIVE * 2)", Some(10)),
    ("TWICE(3)", Some(6)),
    ("2.5", None),
    ("0x80000000", Some(1 << 31)),
    ("(PA5)", None),
    ("\"text\"", None),
    ("{ 1, FIVE }", None),
];

#[test]
fn gates_decide_as_the_preprocessor_did() {
    let (project, mut random) =
        (Project::new("decided", &["b0", "b1", "b2"]), fastrand::Rng::with_seed(1));
    let start = "#include <stdbool.h>\n#define FIVE 5\n#define TWICE(x) (2 * (x))\n";
    let mut draw = |near: usize| {
        (random.u8(..4) > 0).then(|| BODIES[(near + random.usize(..3)) % BODIES.len()])
    };
    let columns = (0..160).map(|near| [(); 3].map(|()| draw(near))).collect::<Vec<_>>();
    for board in 0..3 {
        let defined =
            columns.iter().enumerate().filter_map(|(n, column)| Some((n, column[board]?.0)));
        let lines = defined.map(|(n, body)| format!("#define M{n} {body}\n")).collect::<String>();
        project.write(&format!("b{board}.h"), start.to_owned() + &lines);
    }
    toggle(&project, "import --out yaml b0.h b1.h b2.h")
        .succeeds()
        .never_says("C-only, with their text, are `M");
    assert_eq!(project.read("yaml/defaults.yaml").matches("UNDEFINED").count(), 0);
    for board in 0..3 {
        let shown = toggle(&project, &format!("show --dir yaml b{board}")).succeeds().stdout;
        let mut conditions = Vec::new();
        for (n, column) in
            columns.iter().enumerate().filter(|(_, it)| it.iter().any(Option::is_some))
        {
            let name = format!("M{n}");
            let row = shown.lines().find(|line| line.starts_with(&format!("{name} "))).unwrap();
            if !row[name.len()..].trim_start().starts_with("{C:") {
                conditions.push(format!("DEFINED({name})"));
            }
            match column[board] {
                _ if decls(&project, &name) == "MACRO_str" => {}
                None => conditions.push(name),
                // A symbol cannot be 0, and that comparison is an error.
                Some((_, Some(0))) if decls(&project, &name) == "SYMBOL" => conditions.push(name),
                Some((_, Some(0))) if row.contains("{C:") => conditions.push(name),
                Some((_, Some(number))) => conditions.extend([format!("{name} == {number}"), name]),
                Some((_, None)) => {}
            }
        }
        let in_c = conditions
            .iter()
            .map(|it| format!("#if {}\n\"{it}\"\n#endif\n", it.replace("DEFINED", "defined")));
        let expected = cc(
            &project,
            "-E -P",
            &format!("#include \"b{board}.h\"\n{}", in_c.collect::<String>()),
        );
        let gates = conditions.iter().map(|condition| {
            format!("#[toggle({condition})] println!(\"{{:?}}\", {condition:?});\n")
        });
        let main = format!(
            "toggle_rt::toggles!(\"yaml\");\n#[toggle_rt::toggle] fn main() {{ {} }}",
            gates.collect::<String>()
        );
        let printed = project
            .write("src/main.rs", main)
            .cargo(&format!("run --features b{board}"))
            .succeeds();
        assert!(expected.lines().count() > 200);
        assert_eq!(printed.stdout.trim(), expected.trim());
    }
}

#[test]
fn a_value_that_is_set_later_is_a_value_like_any_other() {
    let project = Project::empty();
    project
        .write("one.h", "#define WAKE 14\n#define USE_FAN\n#define ROWS {1}\n")
        .write("two.h", "#define OTHER 5\n");
    toggle(&project, "import --out yaml one.h two.h").succeeds();
    // `#ifdef` would take it for true.
    toggle(&project, "set --dir yaml one USE_FAN=false").run().exits(1).says("NONE");
    toggle(&project, "set --dir yaml one WAKE=0 USE_FAN=NONE ROWS=NONE").succeeds();
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    let probe = "#include \"c/include/toggle.h\"\n@ WAKE USE_FAN ROWS";
    assert!(cc(&project, "-E -P -DCHAR_ID=ONE", probe).ends_with("@ 0 USE_FAN ROWS\n"));
}
