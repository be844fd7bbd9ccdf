//! Users' text stays text, in strings and in rustdoc.

use tests::{Project, Run, entry, root};

const DEFAULTS: &str = r#"
- NAME: GREETING
  DEFAULT: 'say "hi" {0} */ \ Zürich ☃'
  TYPE: OPTION
  DECL: CONST_CHAR_ARRAY
  BRIEF: 'Ends */ with "quotes", {braces}, [brackets] and <script>alert(1)</script>'
  DESCRIPTION: |
    See https://example.com/a_b. @see OTHER and @see NOTHING.

    ```
    panic!("fenced");
    ```

        panic!("indented");

    ~~~rust
    panic!("tilde");
    ~~~
    -     panic!("in a list");
    1.     panic!("in a numbered list");
    # Größe

- NAME: OTHER
  DEFAULT: '"`a` ```\n\n    panic!()"'
  TYPE: VALUE
  DECL: MACRO
  BRIEF: '    panic!("an indented brief");'
"#;

#[test]
fn any_text_survives_and_none_becomes_a_doctest() {
    let project = Project::new("survives", &[]);
    project.yaml(DEFAULTS, "- {CHAR_ID: A, BRIEF: '``` <b>'}");
    project.write(
        "src/lib.rs",
        "#![deny(warnings, missing_docs)]\n//! Text.\ntoggle_rt::toggles!(\"yaml/\", default = A);",
    );
    project.write("src/bin/show.rs", "use survives::*; fn main() { print!(\"{GREETING}|{}\", TOGGLES.get(\"GREETING\").unwrap().brief()); }");
    let expected = r#"say "hi" {0} */ \ Zürich ☃|Ends */ with "quotes", {braces}, [brackets] and <script>alert(1)</script>"#;
    assert_eq!(project.cargo("run").succeeds().stdout, expected);
    project.cargo("test --doc").succeeds().says("running 0 tests");

    project.cargo("doc --no-deps --lib").succeeds();
    let page = std::fs::read_to_string(
        root().join("target/consumers/doc/survives/constant.GREETING.html"),
    )
    .unwrap();
    let docs = page.split_once("class=\"docblock\"").unwrap().1.replace("&quot;", "\"");
    for text in [
        "Ends */ with \"quotes\", {braces}, [brackets] and &lt;script&gt;",
        "href=\"constant.OTHER.html\"",
        "@see NOTHING",
        "panic!(\"fenced\");",
        "# Größe",
        "Value: <code>\"say",
    ] {
        assert!(docs.contains(text), "no {text} in {docs}");
    }
}

#[test]
fn defmt_formats_handles_entries_and_errors() {
    let project = Project::new("formatted", &[]);
    project.replace(
        "Cargo.toml",
        "toggle-rt = {",
        "defmt = \"1\"\ntoggle-rt = { features = [\"defmt\"],",
    );
    project.copy("toggle-rt/yaml", "yaml");
    project.append(
        "yaml/defaults.yaml",
        &(entry("UNIT", "a", "OPTION", "VAR_CHAR_ARRAY")
            + &entry("NEXT", "LOG_LEVEL + 1", "VALUE", "MACRO")),
    );
    project.write(
        "src/lib.rs",
        "#![no_std]
        toggle_rt::toggles!(\"yaml/\", default = HW_V2);
        pub fn log() {
            defmt::println!(\"{} {} {} {} {} {}\", BUFFER_LEN, LOG_LEVEL, FAST_CHARGE, UNIT, UNIT.get(), NEXT);
            defmt::println!(\"{} {} {}\", TOGGLES.get(\"UNIT\"), LOG_LEVEL.try_set(9), TOGGLES.save(&mut []));
        }",
    );
    project.cargo("build").succeeds().never_says("warning");
}
