use std::path::Path;
use std::sync::Arc;

use toggle_model::{Board, Config, PointerWidth, Sources};

/// All that a gate can ask of a toggle.
fn answers(resolved: &Board, id: usize) -> String {
    let toggle = &resolved.names.toggles[id];
    let arguments = toggle.parameters().map(|names| vec!["2"; names.len()].join(","));
    let read = toggle.name.clone()
        + &arguments.map(|argument| format!("({argument})")).unwrap_or_default();
    let limits = resolved
        .constraints(id)
        .map(|constraint| (&constraint.min, &constraint.max, &constraint.choices));
    format!(
        "{:?} {:?} {} {} {:?}",
        resolved.outcome(id),
        resolved.condition(&format!("{read} == {read} && CHAR_ID < NUM_CHAR_IDS"), &[]),
        resolved.is_settable(id),
        resolved.can_change(id),
        limits.filter(|limit| *limit != (&None, &None, &Vec::new())),
    )
}

fn assert_survives(sources: Sources) {
    let config = Arc::new(Config::load(sources).0);
    for (resolved, _) in config.resolve_all(PointerWidth::Bits16) {
        let unpacked = Board::unpack(&resolved.pack()).unwrap();
        assert_eq!((unpacked.name(), unpacked.testing), (resolved.name(), resolved.testing));
        for (id, toggle) in config.toggles.iter().enumerate() {
            assert_eq!(answers(&unpacked, id), answers(&resolved, id), "{}", toggle.name);
        }
    }
}

#[test]
fn a_characterization_gives_the_same_answers_after_packing() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures");
    let cases = fixtures.join("conformance").read_dir().unwrap().map(|it| it.unwrap().path());
    let others = ["gates/yaml", "runtime"].map(|folder| fixtures.join(folder));
    for folder in cases.filter(|path| path.is_dir()).chain(others) {
        assert_survives(Sources::read(&folder, &folder).unwrap());
    }
}

#[test]
fn what_other_characterizations_decide_is_packed_too() {
    let defaults = [
        crate::option("V", "VAR_UINT8", "1"),
        crate::option("M", "MACRO", "1"),
        crate::option("F(x)", "MACRO", "x + 1"),
        crate::option("PORT", "MACRO", "GPIOA"),
        crate::option("NOTE", "VAR_CHAR_ARRAY", "1 é"),
        crate::option("YES(x)", "MACRO_BOOL", "yes"),
        crate::option("WORDS(x)", "MACRO_CHAR_ARRAY", "two words"),
        crate::option("WRONG", "MACRO_UINT8", "256"),
    ];
    let boards =
        "- {CHAR_ID: A, BRIEF: .}\n- {CHAR_ID: B, BRIEF: ., M: V, F(y): y * V, NOTE: longer}";
    assert_survives(Sources::from_bytes(defaults.concat().as_bytes(), boards.as_bytes()).unwrap());
}
