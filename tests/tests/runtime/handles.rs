use toggle_rt::{Category, SetError, Text, Type, toggle_test};

use crate::*;

#[toggle_test]
fn try_set_enforces_constraints_and_keeps_the_value() {
    assert_eq!(LOG_LEVEL.try_set(0), Err(SetError::BelowMin));
    assert_eq!(LOG_LEVEL.try_set(6), Err(SetError::AboveMax));
    assert_eq!(PORT.try_set(2), Err(SetError::NotAChoice));
    assert_eq!(GAIN.try_set(f32::NAN), Err(SetError::BelowMin));
    assert_eq!(UNIT_NAME.try_set("nine byte"), Err(SetError::TooLong));
    assert!(LOG_LEVEL == 1 && PORT == NO_PORT && GAIN == 1.5 && UNIT_NAME == "bench");
    assert_eq!(
        (LOG_LEVEL.try_set(5), PORT.try_set(-1), UNIT_NAME.try_set("Zürich!")),
        (Ok(()), Ok(()), Ok(()))
    );
}

#[toggle_test]
#[should_panic(expected = "cannot set the toggle: above MAX")]
fn set_panics_outside_constraints() {
    LOG_LEVEL.set(6);
}

#[toggle_test]
fn text_is_an_owned_copy_as_long_as_the_longest_value() {
    let before: Text<{ "Acme calling".len() }> = GREETING.get();
    GREETING.set(&"x".repeat(12));
    assert_eq!((&*before, GREETING.get().len()), ("hi", 12));
}

#[toggle_test]
fn derived_values_follow_and_reset() {
    assert_eq!((SHAPE.get(), PACK(20, 4), &*LABEL.get()), (0x1002, 0x1404, "a quiet unit"));
    LCD_COLS.set(20);
    LCD_LINES.set(4);
    LOG_LEVEL.set(3);
    assert!(SHAPE == PACK(20, 4) && LABEL == UNIT_NAME && SHAPE.initial() == 0x1002);
    testing_reset_toggles();
    assert!(SHAPE == 0x1002 && LABEL == "a quiet unit");
}

#[toggle_test(LCD_LINES = 0)]
#[should_panic(expected = "divides by zero")]
fn a_derived_value_panics_where_the_evaluator_fails() {
    PER_LINE.get();
}

#[toggle_test]
fn the_registry_describes_each_toggle() {
    LOG_LEVEL.set(4);
    let entry = TOGGLES.get("LOG_LEVEL").unwrap();
    assert_eq!(
        (entry.name(), entry.brief(), entry.ty(), entry.category()),
        ("LOG_LEVEL", "How much is logged.", Type::Uint8, Some(Category::Ops))
    );
    assert_eq!(
        (entry.initial(), entry.current().to_string().as_str(), entry.is_settable()),
        ("1", "4", true)
    );
    assert_eq!(TOGGLES.get("FAST_CHARGE").unwrap().category(), Some(Category::Experiment));
    let read_only: Vec<&str> =
        TOGGLES.iter().filter(|entry| !entry.is_settable()).map(|entry| entry.name()).collect();
    assert_eq!(read_only, ["NO_PORT", "UART3", "SHAPE", "PER_LINE", "LABEL"]);
    assert_eq!(TOGGLES.iter().count(), 18);
}

#[test]
fn the_model_and_the_run_time_number_types_alike() {
    for ty in toggle_model::Type::all() {
        assert_eq!(Type::__from_code(ty as u8).unwrap().name(), ty.name());
    }
}

#[toggle_test]
fn text_sets_a_toggle_or_gives_a_typed_error() {
    use SetError::*;
    let cases = [
        ("LOG_LEVEL=3", Ok("3")),
        (" LOG_LEVEL = 0x5 ", Ok("5")),
        ("LOG_LEVEL=6", Err(AboveMax)),
        ("LOG_LEVEL=256", Err(OutOfRange)),
        ("LOG_LEVEL=-1", Err(OutOfRange)),
        ("LOG_LEVEL=03", Err(Invalid)),
        ("LOG_LEVEL=3x", Err(Invalid)),
        ("LOG_LEVEL=", Err(Invalid)),
        ("UNIT_NAME", Err(Invalid)),
        ("PORT=UART3", Ok("3")),
        ("PORT=2", Err(NotAChoice)),
        ("LCD_COLS='A'", Ok("65")),
        ("SERIAL_NO=18_446_744_073_709_551_615", Ok("18446744073709551615")),
        ("SERIAL_NO=18446744073709551616", Err(OutOfRange)),
        ("OFFSET=-9223372036854775808", Ok("-9223372036854775808")),
        ("GAIN=3.3", Ok("3.3")),
        ("GAIN=3,3", Err(Invalid)),
        ("RATIO=inf", Err(Invalid)),
        ("FAST_CHARGE=OFF", Ok("false")),
        ("FAST_CHARGE=2", Err(Invalid)),
        ("UNIT_NAME=\" a=b \"", Ok(" a=b ")),
        ("UNIT_NAME=", Ok("")),
        ("UNIT_NAME=much too long", Err(TooLong)),
        ("VENDOR=Other", Ok("Other")),
        ("SHAPE=1", Err(NotSettable)),
        ("UART3=1", Err(NotSettable)),
        ("log_level=1", Err(UnknownName)),
    ];
    for (line, expected) in cases {
        let current =
            |()| TOGGLES.get(line.split('=').next().unwrap().trim()).unwrap().current().to_string();
        assert_eq!(TOGGLES.assign(line).map(current), expected.map(str::to_owned), "{line}");
    }
}
