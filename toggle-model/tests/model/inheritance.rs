use std::sync::Arc;

use fastrand::Rng;
use toggle_model::{Config, PointerWidth, Sources};

use crate::{assert_refused, option, read};

#[test]
fn bases_apply_in_order_and_contribute_only_what_they_set() {
    let defaults = option("X", "UINT8", "1") + &option("Y", "UINT8", "2");
    let boards = "
- {CHAR_ID: BOTH, BRIEF: ., BASED_ON: [LEFT, RIGHT]}
- {CHAR_ID: LEFT, BRIEF: ., X: 10, Y: 20}
- {CHAR_ID: RIGHT, BRIEF: ., Y: 21}
- {CHAR_ID: CLEARS, BRIEF: ., X: ''}
- {CHAR_ID: CLEARED, BRIEF: ., BASED_ON: [BOTH, CLEARS]}
- {CHAR_ID: AGAIN, BRIEF: ., BASED_ON: [BOTH, LEFT]}";
    assert_eq!(
        read(defaults, boards).unwrap(),
        ["X=10 Y=21", "X=10 Y=20", "X=1 Y=21", "X=1 Y=2", "X=1 Y=21", "X=10 Y=20"]
    );
}

#[test]
fn resolving_one_characterization_and_resolving_all_agree() {
    let mut rng = Rng::with_seed(6);
    let defaults: String =
        (0..6).map(|index| option(&format!("X{index}"), "UINT8", "99")).collect();
    let board = |index: usize| {
        let bases: Vec<String> = (0..rng.usize(..4))
            .map(|_| index + rng.usize(1..9))
            .filter(|&base| base < 60)
            .map(|base| format!("B{base}"))
            .collect();
        format!(
            "- {{CHAR_ID: B{index}, BRIEF: ., BASED_ON: [{}], X{}: {index}}}\n",
            bases.join(", "),
            rng.usize(..6)
        )
    };
    let boards: String = (0..60).map(board).collect();
    let config = Arc::new(
        Config::load(Sources::from_bytes(defaults.as_bytes(), boards.as_bytes()).unwrap()).0,
    );
    assert_eq!(config.characterizations.len(), 60);
    for (all, _) in config.resolve_all(PointerWidth::Bits32) {
        let one = config.resolve(all.id, PointerWidth::Bits32).0;
        assert!(
            (0..6).all(|id| one.origin(id) == all.origin(id) && one.value(id) == all.value(id))
        );
    }
}

#[test]
fn production_is_inherited_and_works_undeclared() {
    let defaults = option("NEW_UI", "BOOL", "false") + "  CATEGORY: release\n";
    let boards =
        "- {CHAR_ID: SHIP, BRIEF: ., PRODUCTION: 1}\n- {CHAR_ID: DEV, BRIEF: ., NEW_UI: true}\n";
    assert!(read(&defaults, boards).is_ok());
    let both = format!("{boards}- {{CHAR_ID: BOTH, BRIEF: ., BASED_ON: [SHIP, DEV]}}");
    assert_refused(read(&defaults, both), "characterization `BOTH`, inherited from `DEV`");
}

#[test]
fn a_characterization_may_replace_a_function() {
    let defaults = option("F(a)", "MACRO", "a + 1") + &option("X", "UINT8", "F(10)");
    let boards = "- {CHAR_ID: A, BRIEF: ., F: a * 2}\n- {CHAR_ID: B, BRIEF: ., F(n): n * 3}";
    assert_eq!(read(defaults, boards).unwrap(), ["X=20", "X=30"]);
}
