//! Input at and past the limits. The benchmark measures the time and memory that refusals take.

use std::sync::Arc;

use toggle_model::{Config, PointerWidth, Sources, limits};

use crate::{ONE_BOARD, assert_refused, option, read};

#[test]
fn a_huge_file_is_refused() {
    assert_refused(
        read(vec![b'#'; limits::FILE_BYTES + 1], ONE_BOARD),
        "larger than the limit of 32 MiB",
    );
    assert_refused(
        read(option("X", "CHAR_ARRAY", &"x".repeat(70_000)), ONE_BOARD),
        "limit of 65535 bytes",
    );
    assert_refused(read(option(&"X".repeat(256), "MACRO", "1"), ONE_BOARD), "limit of 255 bytes");
}

#[test]
fn deep_yaml_is_refused_but_brackets_in_text_are_not() {
    for unit in ["[", "{a: ", "[\"]\", ", "[a'b, ", "[ # ]\n ", "- ", "[&a ']', "] {
        assert_refused(
            read(format!("- X:\n    {}", unit.repeat(100_000)), ONE_BOARD),
            "deeper than the limit of 32",
        );
    }
    let brackets = "[{".repeat(100);
    let texts = format!(
        "  OWNER: '{brackets}'\n  DESCRIPTION: |\n    {brackets}\n\n    - {brackets}\n  H: a {brackets}\n    {brackets}\n# {brackets}\n"
    );
    assert_eq!(read(option("X", "MACRO", "1") + &texts, ONE_BOARD).unwrap(), ["X=1"]);
}

#[test]
fn an_alias_bomb_is_refused() {
    for leaf in ["x", "''", "[]", &"x".repeat(60_000)] {
        let mut bomb = format!("- A0: &a0 {leaf}\n");
        for level in 1..12 {
            bomb += &format!(
                "  A{level}: &a{level} [{}]\n",
                vec![format!("*a{}", level - 1); 9].join(", ")
            );
        }
        assert_refused(read(bomb, ONE_BOARD), "aliases in `defaults.yaml` expand past the limit");
    }
    assert_refused(read("- &a {<<: *a}", ONE_BOARD), "deeper than the limit");
}

#[test]
fn deep_expressions_are_refused() {
    for unit in ["(", "-", "1+", "1?1:", "(int)", "F("] {
        let defaults = option("F(x)", "MACRO", "x")
            + &option("X", "MACRO", &format!("'{}1'", unit.repeat(10_000)));
        assert_refused(read(defaults, ONE_BOARD), "deeper than the limit of 128");
    }
}

#[test]
fn runaway_calls_and_text_are_refused() {
    let chain = |first: String, link: &dyn Fn(usize) -> String| {
        first + &(1..400).map(link).collect::<String>()
    };
    let start = || option("F0(x)", "MACRO", "x");
    let doubling = chain(start(), &|n| {
        option(&format!("F{n}(x)"), "MACRO", &format!("F{0}(x) + F{0}(x)", n - 1))
    });
    assert_refused(read(doubling, ONE_BOARD), "limit of 20000 operations");
    let nesting =
        chain(start(), &|n| option(&format!("F{n}(x)"), "MACRO", &format!("F{}(x)", n - 1)));
    assert_refused(read(nesting, ONE_BOARD), "limit of 256 levels");
    let joining = chain(option("T0", "CHAR_ARRAY", "ab"), &|n| {
        option(&format!("T{n}"), "CHAR_ARRAY", &format!("T{0} T{0}", n - 1))
    });
    assert_refused(read(joining, ONE_BOARD), "limit of 65535 bytes");

    let wide = option("F(x)", "MACRO", &vec!["x"; 50].join("|"))
        + &option("G(x)", "MACRO", &vec!["F(x)"; 100].join("|"));
    assert_refused(
        read(chain(wide, &|n| option(&format!("X{n}"), "MACRO", "G(1)")), ONE_BOARD),
        "limit of 1000000 operations",
    );
}

#[test]
fn long_chains_need_no_stack() {
    const LINKS: usize = 20_000;
    let link = |n: usize| option(&format!("X{n}"), "MACRO", &format!("X{} + 1", n + 1));
    let defaults = (0..LINKS).map(link).collect::<String>();
    assert!(
        read(defaults.clone() + &option(&format!("X{LINKS}"), "VAR_INT32", "0"), ONE_BOARD)
            .unwrap()[0]
            .starts_with("X0=20000 ")
    );
    assert_refused(
        read(defaults + &option(&format!("X{LINKS}"), "MACRO", "X0"), ONE_BOARD),
        "in a circle: X0 -> X1",
    );

    let boards: String = (0..LINKS)
        .map(|n| format!("- {{CHAR_ID: B{n}, BRIEF: ., BASED_ON: [B{0}, B{0}]}}\n", n + 1))
        .collect();
    let rows = read(
        option("X", "INT8", "0"),
        boards + &format!("- {{CHAR_ID: B{LINKS}, BRIEF: ., X: 7}}"),
    )
    .unwrap();
    assert!(rows.len() == LINKS + 1 && rows.iter().all(|row| row == "X=7"));
}

#[test]
fn the_largest_real_firmware_fits() {
    let defaults: String =
        (0..2500).map(|n| option(&format!("OPT_{n}"), "MACRO_UINT16", "0")).collect();
    let board = |n: usize| {
        format!(
            "- CHAR_ID: HW_{n}\n  BRIEF: .\n{}",
            (0..300).map(|k| format!("  OPT_{}: {n}\n", k * 7 + n)).collect::<String>()
        )
    };
    let boards: String = (0..375).map(board).collect();
    let (config, diagnostics) =
        Config::load(Sources::from_bytes(defaults.as_bytes(), boards.as_bytes()).unwrap());
    let (resolved, more) = Arc::new(config).resolve(374, PointerWidth::Bits32);
    assert_eq!(
        (diagnostics, more, resolved.value(2467).unwrap().to_string()),
        (vec![], vec![], "374".to_owned())
    );
}

#[test]
fn a_flood_of_mistakes_is_cut_short() {
    let errors = read(
        (0..5000).map(|n| option(&format!("X{n}"), "INT8", "NOPE")).collect::<String>(),
        ONE_BOARD,
    )
    .unwrap_err();
    assert_eq!(errors.len(), limits::DIAGNOSTICS + 1);
}
