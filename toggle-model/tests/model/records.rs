use crate::{assert_gives, assert_refused, build, read};

#[test]
fn a_field_in_a_row_sees_that_row() {
    let rows = "CHAR_ID: A, L: [{PIN: P1, N: 1, TAGS: [X]}, {PIN: NONE, N: 2, TAGS: [Y, Z]}]";
    for (field, expected) in [
        ("DECL: BOOL, DEFAULT: 'L_PIN ? true : false'", "[true, false]"),
        ("DECL: BOOL, DEFAULT: L_PIN == P1", "[true, false]"),
        ("DECL: BOOL, DEFAULT: DEFINED(L_PIN)", "[true, false]"),
        ("DECL: BOOL, DEFAULT: IS_WIRED()", "[true, false]"),
        ("DECL: BOOL, DEFAULT: 'CONTAINS(L_TAGS, Z)'", "[false, true]"),
        ("DECL: BOOL, DEFAULT: 'CONTAINS(L_PIN, P1)'", "[true, true]"),
        ("DECL: UINT8, DEFAULT: L_N * 10", "[10, 20]"),
        ("DECL: UINT8, DEFAULT: LEN(L_TAGS)", "[1, 2]"),
        ("DECL: UINT8, DEFAULT: LEN(L_N) + LEN(L)", "[4, 4]"),
        ("DECL: SYMBOL, DEFAULT: L_PIN", "[P1, NONE]"),
        ("DECL: SYMBOL, DEFAULT: CH@L_N@", "[CH1, CH2]"),
        ("DECL: SYMBOL_LIST, DEFAULT: [L_TAGS, W]", "[[X, W], [Y, Z, W]]"),
        ("DECL: SYMBOL_LIST, DEFAULT: L_PIN", "[[P1], [P1]]"),
        ("DECL: UINT8_LIST, DEFAULT: [L_N, 7]", "[[1, 7], [2, 7]]"),
        ("DECL: BOOL, DEFAULT: L_N == 1, REQUIRES: L_PIN", "[true, false]"),
        ("DECL: BOOL, DEFAULT: true, REQUIRES: L_PIN", "!REQUIRES `L_PIN`"),
        ("DECL: UINT8, DEFAULT: L_N, MAX: L_N", "[1, 2]"),
        ("DECL: UINT8, DEFAULT: 2, MAX: L_N", "!2 is above MAX, which is 1"),
        ("DECL: UINT8, DEFAULT: 2, CHOICES: [L_N]", "[2, 2]"),
        ("DECL: SYMBOL, DEFAULT: X, CHOICES: [L_TAGS]", "!`X` is not among"),
        ("DECL: SYMBOL, DEFAULT: NONE, CHOICES: [X]", "[NONE, NONE]"),
        ("DECL: SYMBOL, DEFAULT: X, UNIQUE: pool", "!`X` stands twice"),
        ("DECL: UINT8", "!this record has no `F`"),
    ] {
        let options = format!(
            "NAME: L, DECL: RECORD_LIST, DEFAULT: [], FIELDS: {{PIN: SYMBOL, N: UINT8, TAGS: SYMBOL_LIST, F: {{{field}}}}}
            NAME: IS_WIRED(), DECL: MACRO_BOOL, DEFAULT: 'L_PIN ? 1 : 0'"
        );
        assert_gives(build(&options, rows, &[]), "L_F", expected, field);
    }
}

const UART: &str =
    "NAME: U, DECL: RECORD, DEFAULT: NONE, FIELDS: {PORT: {DECL: SYMBOL, DEFAULT: U0}, TX: SYMBOL}";

#[test]
fn what_is_written_nearer_wins_in_a_record() {
    let defaults = format!("- {{{UART}, TYPE: OPTION, BRIEF: .}}");
    let anchors = "- &bare {CHAR_ID: A, BRIEF: ., U: NONE}\n- &full {CHAR_ID: B, BRIEF: ., U: &u {PORT: U1, TX: P1}}";
    let board =
        |lines: &str| read(&defaults, format!("{anchors}\n- {{CHAR_ID: C, BRIEF: ., {lines}}}"));
    for (lines, expected) in [
        ("U: *u", "U=true U_PORT=U1 U_TX=P1"),
        ("U: {<<: *u, TX: P2}", "U=true U_PORT=U1 U_TX=P2"),
        ("U: {<<: *u, tx: P2}", "U=true U_PORT=U1 U_TX=P2"),
        ("U: *u, U_TX: P2", "U=true U_PORT=U1 U_TX=P2"),
        ("U_TX: P2, U: *u", "U=true U_PORT=U1 U_TX=P2"),
        ("<<: *bare, U_TX: P2", "U=true U_PORT=U0 U_TX=P2"),
        ("<<: *full, U_TX: P2", "U=true U_PORT=U1 U_TX=P2"),
        ("<<: *full, U: {TX: P2}", "U=true U_PORT=U0 U_TX=P2"),
        ("<<: *full, U: NONE", "U=false U_PORT=NONE U_TX=NONE"),
        ("<<: [*bare, *full]", "U=false U_PORT=NONE U_TX=NONE"),
        ("BASED_ON: B, U: ", "U=false U_PORT=NONE U_TX=NONE"),
    ] {
        assert_eq!(board(lines).unwrap()[2], expected, "{lines}");
    }
    assert_refused(board("U: {TX: P1}, U_TX: P2"), "`U_TX` is given twice");
    assert_refused(board("U: NONE, U_TX: P2"), "`U_TX` is given twice");
    assert_refused(board("U: {TX: P1, tx: P2}"), "`tx` is given twice");
    assert_refused(board("U_PORT: U2"), "`U` is there, but has no `TX`");
    assert_refused(board("U: {TX: P1, RX: P2}"), "`U` has no field `RX`");
    assert_refused(board("U: P1"), "`U` takes a record");
}

#[test]
fn a_librarys_variable_for_a_field_gives_it_the_record() {
    let folder = std::env::temp_dir().join(format!("toggle-model-library-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("defaults.yaml"), format!("- {{{UART}, TYPE: OPTION, BRIEF: .}}"))
        .unwrap();
    let sources = toggle_model::Sources::read(&folder, &folder).unwrap();
    std::fs::remove_dir_all(&folder).unwrap();
    let config = std::sync::Arc::new(toggle_model::Config::load(sources).0);
    let variables =
        config.variables("my-lib", &|name| (name == "MY_LIB_U_TX").then(|| "P9".to_owned()));
    let mix = toggle_model::Mix { overlays: Vec::new(), variables };
    let (resolved, mistakes) = config.resolve_with(0, Default::default(), &mix);
    assert_eq!(mistakes, []);
    assert_eq!([0, 1, 2].map(|id| resolved.outcome(id).text().unwrap()), ["true", "U0", "P9"]);
}
