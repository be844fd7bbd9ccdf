use toggle_model::{CargoBuild, Mixer};

use crate::{assert_gives, build, load};

const OPTIONS: &str = "NAME: N, DECL: UINT8, DEFAULT: 1
    NAME: L, DECL: SYMBOL_LIST, DEFAULT: [D], ENV: MORE
    NAME: TWICE, DECL: MACRO, DEFAULT: N * 2";

#[test]
fn overlays_agree_or_not_in_any_order() {
    let parts = "PART: P, N: 2, L: [L, P1]\nPART: Q, N: 3\nCHAR_ID: A";
    for (first, second, name, expected) in [
        ("N: 16", "N: 0x10", "N", "16"),
        ("N: 4", "N: 5", "N", "!different values"),
        ("N: 4", "L: []", "TWICE", "8"),
        ("BASED_ON: P, N: 9", "BASED_ON: P", "N", "9"),
        ("BASED_ON: P, N: 9", "BASED_ON: P, N: 8", "N", "!different values"),
        ("BASED_ON: P", "BASED_ON: Q", "N", "!different values"),
        ("BASED_ON: [P, Q]", "BASED_ON: P", "N", "3"),
        ("BASED_ON: [P, Q]", "BASED_ON: [Q, P]", "N", "!different values"),
        ("BASED_ON: P", "BASED_ON: P", "L", "[D, P1]"),
        ("L: [X]", "L: [L, Y]", "L", "[X, Y]"),
        ("FITS: N == 1, N: 2", "FITS: N == 1", "N", "2"),
        ("N: 2", "FITS: N == 2", "N", "!does not fit `A`"),
    ] {
        for (a, b) in [(first, second), (second, first)] {
            let entries = format!("{parts}\nOVERLAY: O1, {a}\nOVERLAY: O2, {b}");
            assert_gives(build(OPTIONS, &entries, &[]), name, expected, &entries);
        }
    }
}

#[test]
fn a_list_has_what_it_had_in_the_place_of_its_name() {
    for (base, own, variable, expected) in [
        ("[L, B]", "[L, C]", "", "[D, B, C]"),
        ("[B, L]", "[C, E, L, F]", "", "[C, E, B, D, F]"),
        ("[B]", "[L, C, L]", "", "[B, C, B]"),
        ("[L, B]", "[C]", "", "[C]"),
        ("[B]", "[L]", "", "[L]"),
        ("[B]", "''", "", "[D]"),
        ("[B]", "[L, C]", "[L, V]", "[B, C, V]"),
        ("[B]", "[L, C]", "[V]", "[V]"),
    ] {
        let entries = format!("CHAR_ID: BASE, L: {base}\nCHAR_ID: A, BASED_ON: BASE, L: {own}");
        assert_gives(build(OPTIONS, &entries, &[("MORE", variable)]), "L", expected, &entries);
    }
}

#[test]
fn only_some_overlays_have_a_say_in_a_toggle() {
    let (config, _) =
        load(OPTIONS, "CHAR_ID: A\nPART: P, N: 2\nOVERLAY: O1, BASED_ON: P\nOVERLAY: O2, L: []");
    let influence = Mixer::new(&config).influence();
    let of = |name| influence[config.toggle(name).unwrap()].iter().copied().collect::<Vec<_>>();
    assert_eq!([of("TWICE"), of("L"), of("TESTING")], [vec![2], vec![3], vec![]]);
}

#[test]
fn a_dependency_gets_what_the_board_means() {
    for (lines, expected) in [
        ("dep/X: 1.10", "DEP_X=1.10"),
        ("dep/X: N * 2", "DEP_X=2"),
        ("dep/X: A", "DEP_X=A"),
        ("dep/X: CHAR_NAME", "DEP_X=A"),
        ("dep/X: 1 << 30", "DEP_X=1073741824"),
        ("dep/X: 1 << 31", "DEP_X=~2147483647"),
        ("dep/X: -(1 << 4)", "DEP_X=-16"),
        ("dep/X: [a b, 2]", "DEP_X=['a b', 2]"),
        ("dep/X: ''", ""),
        ("a-b/C: 1, a/B_C: 1", "A_B_C=1"),
        ("a-b/C: 1, a/B_C: 2", "`a-b/C` and `a/B_C` are both the variable `A_B_C`"),
        ("a-b/C: 1, a_b/C: 2", "`a_b/C` is given twice"),
    ] {
        let variables = build(OPTIONS, &format!("CHAR_ID: A, {lines}"), &[]).map(|built| {
            CargoBuild::of(&built)
                .unwrap()
                .env
                .iter()
                .map(|(name, value)| format!("{name}={value}"))
                .collect()
        });
        assert_eq!(variables.unwrap_or_else(|mistake| mistake), expected, "{lines}");
    }
}

#[test]
fn an_overlay_may_only_add_to_a_build() {
    let options = "NAME: T, DECL: CHAR_ARRAY, DEFAULT: arm, CARGO: target
        NAME: LOG, DECL: CHAR_ARRAY, DEFAULT: trace, CARGO: env.LOG
        NAME: USB, DECL: BOOL, DEFAULT: true, FEATURES: [usb]
        NAME: CHIP, DECL: SYMBOL, DEFAULT: NONE, FEATURES: [hal/@VALUE@]";
    let with = |lines: &str| {
        let built = build(options, &format!("CHAR_ID: A\nOVERLAY: O, {lines}"), &[]).unwrap();
        CargoBuild::of(&built).map_err(|mistake| mistake.message)
    };
    assert_eq!(with("T: riscv").err().unwrap(), "an overlay may not change the board's target");
    assert_eq!(with("USB: false").err().unwrap(), "an overlay may not take away the feature `usb`");
    let mix = with("CHIP: f4, LOG: '\"\"'").unwrap();
    assert_eq!(mix.added_features().map(|feature| &feature.entry).collect::<Vec<_>>(), ["hal/f4"]);
    assert_eq!(mix.cleared_variables().collect::<Vec<_>>(), ["LOG"]);
    assert_eq!((mix.label(), mix.target.as_deref()), ("A+O".to_owned(), Some("arm")));
}
