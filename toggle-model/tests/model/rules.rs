use toggle_model::Shape;

use crate::{assert_gives, build};

#[test]
fn each_key_holds_a_value_to_its_rule() {
    for (keys, expected) in [
        ("DECL: UINT8, DEFAULT: 3, MIN: 3, MAX: 3", "3"),
        ("DECL: UINT8, DEFAULT: 2, MIN: 3", "!2 is below MIN"),
        ("DECL: UINT8, DEFAULT: 4, MAX: 3", "!4 is above MAX"),
        ("DECL: UINT8, DEFAULT: 4, MIN: 5, MAX: 3", "!MIN is 5, above MAX"),
        ("DECL: UINT8, DEFAULT: 4, CHOICES: [2, 2 + 2]", "4"),
        ("DECL: UINT8, DEFAULT: 3, CHOICES: [2, 4]", "!3 is not among"),
        ("DECL: UINT8, DEFAULT: 60, CHOICES: [NUMBERS]", "60"),
        ("DECL: UINT8, DEFAULT: 3, CHOICES: [EMPTY]", "!the CHOICES are empty"),
        ("DECL: UINT8, DEFAULT: NONE, OPTIONAL: true, MIN: 1", "NONE"),
        ("DECL: UINT8, DEFAULT: NONE", "!unknown name `NONE`"),
        ("DECL: UINT8, DEFAULT: GONE + 1", "!`GONE` is `NONE`"),
        ("DECL: UINT8, DEFAULT: 'DEFINED(GONE) ? GONE : 7'", "7"),
        ("DECL: UINT8_LIST, DEFAULT: [1, NUMBERS], MAX: 59", "!60 is above MAX"),
        ("DECL: CHAR_ARRAY, DEFAULT: abc, MAX_LEN: 3", "\"abc\""),
        ("DECL: CHAR_ARRAY, DEFAULT: abcd, MAX_LEN: 3", "!has 4 bytes"),
        ("DECL: BOOL, DEFAULT: false, REQUIRES: GONE", "false"),
        ("DECL: BOOL, DEFAULT: true, REQUIRES: GONE", "!REQUIRES `GONE`"),
        ("DECL: BOOL, DEFAULT: true, REQUIRES: 'CONTAINS(NUMBERS, 60)'", "true"),
        ("DECL: BOOL, DEFAULT: true, CATEGORY: release", "!is on under PRODUCTION"),
        ("DECL: BOOL, DEFAULT: true, CATEGORY: ab, EXPIRES: 2028-02-29", "true"),
        ("DECL: BOOL, DEFAULT: true, EXPIRES: 2100-02-29", "!not a valid EXPIRES"),
        ("DECL: BOOL, DEFAULT: true, ROLLOUT: 101", "!not a valid ROLLOUT"),
        ("DECL: SYMBOL, DEFAULT: P1, CHOICES: [P1]", "P1"),
        ("DECL: SYMBOL, DEFAULT: NONE, CHOICES: [P1]", "!`NONE` is not among"),
        ("DECL: SYMBOL, DEFAULT: {C: p}, CHOICES: [P1]", "NONE"),
        ("DECL: SYMBOL_LIST, DEFAULT: [P1, P2], CHOICES: [P1]", "!`P2` is not among"),
        ("DECL: SYMBOL_LIST, DEFAULT: [P1, NONE]", "!cannot hold `NONE`"),
        ("DECL: SYMBOL, DEFAULT: 0x3D, UNIQUE: addresses", "0x3D"),
        ("DECL: SYMBOL, DEFAULT: 0x3C, UNIQUE: addresses", "!stands twice"),
        ("DECL: SYMBOL, DEFAULT: 6_0u8, UNIQUE: addresses", "!stands twice"),
        ("DECL: SYMBOL, DEFAULT: 0x3C, UNIQUE: others", "0x3C"),
        ("DECL: SYMBOL, DEFAULT: 16, UNIQUE: addresses", "16"),
        ("DECL: SYMBOL, DEFAULT: P1, MIN: 1", "!`MIN` applies only"),
        ("DECL: UINT8, DEFAULT: 1, MAX_LEN: 1", "!`MAX_LEN` applies only"),
        ("DECL: UINT8, DEFAULT: 1, ROLLOUT: 1", "!`ROLLOUT` applies only"),
        ("DECL: UINT8, DEFAULT: 1, LOCAL: true", "!`LOCAL` applies only"),
        ("DECL: VAR_UINT8, DEFAULT: 1, OPTIONAL: true", "!`OPTIONAL` applies only"),
        ("DECL: VAR_UINT8, DEFAULT: 1, UNIQUE: pins", "!`UNIQUE` applies only"),
        ("DECL: VAR_UINT8, DEFAULT: 1, FEATURES: [a]", "!changes at run time"),
        ("DECL: VAR_CHAR_ARRAY, DEFAULT: a, ENV: A", "!needs `MAX_LEN`"),
        ("DECL: CUSTOM, DEFAULT: a, CHOICES: [a]", "!`CHOICES` applies only"),
        ("DECL: CUSTOM, DEFAULT: a, ENV: A", "!`ENV` applies only"),
        ("DECL: UINT8, DEFAULT: 1, ENV: A, CARGO: env.B", "!depends on the variable `A`"),
        ("DECL: UINT8, DEFAULT: 1, CARGO: targt", "!unknown CARGO key"),
        ("DECL: UINT8, DEFAULT: 1, MAXX: 2", "!unknown field `MAXX`"),
    ] {
        let options = format!(
            "NAME: NUMBERS, DECL: UINT8_LIST, DEFAULT: [60, 16], UNIQUE: addresses
            NAME: EMPTY, DECL: UINT8_LIST, DEFAULT: []
            NAME: GONE, DECL: UINT8, DEFAULT: NONE, OPTIONAL: true
            NAME: X, {keys}"
        );
        assert_gives(
            build(&options, "CHAR_ID: A, PRODUCTION: 1, SHARED: [0x10]", &[]),
            "X",
            expected,
            keys,
        );
    }
}

const OF_EACH_SHAPE: &str = "NAME: V, DECL: VAR_UINT8, DEFAULT: 1, MAX: 9
    NAME: N, DECL: UINT8, DEFAULT: 2
    NAME: OF_V, DECL: MACRO, DEFAULT: V + 1
    NAME: OF_N, DECL: MACRO, DEFAULT: N + 1
    NAME: PLAIN, DECL: MACRO, DEFAULT: 1
    NAME: F(x), DECL: MACRO, DEFAULT: x + 1
    NAME: C_ONLY, DECL: MACRO, DEFAULT: GPIOA->ODR
    NAME: PIN, DECL: SYMBOL, DEFAULT: P1, CHOICES: [P1, P2]
    NAME: STEPS, DECL: INT8_LIST, DEFAULT: [1], MIN: 0
    NAME: NOTE, DECL: VAR_CHAR_ARRAY, DEFAULT: ab";

#[test]
fn each_toggle_has_its_shape() {
    for (testing, expected) in [
        (0, "Variable Fixed Derived Fixed Const Function Absent Symbol List Variable"),
        (1, "Variable Variable Derived Derived Const Function Absent Symbol List Variable"),
    ] {
        let entries = format!("CHAR_ID: LONG, NOTE: abcde\nCHAR_ID: A, TESTING: {testing}");
        let built = build(OF_EACH_SHAPE, &entries, &[]).unwrap();
        let name =
            |shape: Shape<'_>| format!("{shape:?}").split(['(', ' ']).next().unwrap().to_owned();
        let shapes: Vec<_> = built.config.declared().map(|(id, _)| name(built.shape(id))).collect();
        assert_eq!(shapes.join(" "), expected);
        assert_eq!(built.capacity(9), 5);
        let shared: Vec<_> = built
            .sharing()
            .variables
            .iter()
            .map(|variable| (variable.id, variable.bytes))
            .collect();
        assert_eq!(shared, [(0, 0), (9, 6)]);
    }
}

#[test]
fn a_condition_is_decided_or_left_to_run_time() {
    let built = build(OF_EACH_SHAPE, "CHAR_ID: A", &[]).unwrap();
    for (condition, expected) in [
        ("N == 2 && F(1) == 2", "true"),
        ("PIN == P2 || !STEPS", "false"),
        ("OF_V == 2", "true, for now"),
        ("V && PIN == P2", "false"),
        ("NOTE == \"x\"", "false, for now"),
        ("PIN == P3", "`PIN` is `P3` in no characterization"),
        ("PIN + 1", "`PIN` is a symbol, which has no number or text"),
        ("C_ONLY", "`C_ONLY` is C-only, so its value is not known"),
        ("NN", "unknown name `NN`"),
        ("1 / (N - 2)", "division by zero"),
    ] {
        let answer = built.condition(condition, &[]).map(|answer| {
            format!("{}{}", answer.initially, if answer.live.is_some() { ", for now" } else { "" })
        });
        assert_eq!(answer.unwrap_or_else(|mistake| mistake.message), expected, "{condition}");
    }
}

#[test]
fn a_value_from_a_command_is_held_to_the_same_rules() {
    let built = build(OF_EACH_SHAPE, "CHAR_ID: A", &[]).unwrap();
    for (name, text, expected) in [
        ("V", "N * 4", "8"),
        ("V", "10", "10 is above MAX, which is 9"),
        ("PIN", "P2", "P2"),
        ("PIN", "P3", "`P3` is not among the CHOICES"),
        ("STEPS", "[N, 3]", "[2, 3]"),
        ("STEPS", "[-1]", "-1 is below MIN, which is 0"),
        ("STEPS", "1", "`STEPS` takes a list, not one value"),
    ] {
        let outcome = built.outcome_for(built.names.toggle(name).unwrap(), text);
        assert_eq!(
            outcome.map_or_else(|mistake| mistake.message, |outcome| outcome.text().unwrap()),
            expected
        );
    }
}

#[test]
fn a_secret_stays_out_of_messages() {
    let options = "NAME: KEY, DECL: UINT8, DEFAULT: 0, ENV: KEY\nNAME: X, DECL: UINT8, DEFAULT: KEY + 1, MAX: 50";
    assert_gives(build(options, "CHAR_ID: A", &[("KEY", "7")]), "X", "8", "");
    let message = build(options, "CHAR_ID: A", &[("KEY", "77")]).unwrap_err();
    assert_eq!(message, "with the variable `KEY` as it is, `X` has no value that it may take");
}
