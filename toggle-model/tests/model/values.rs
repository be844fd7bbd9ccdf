use crate::{ONE_BOARD, assert_refused, option, read};

/// Reads `X` beside a few toggles that it may use.
fn value(decl: &str, default: &str) -> Result<Vec<String>, Vec<String>> {
    let others = option("on", "MACRO_INT8", "0")
        + &option("VENDOR", "CHAR_ARRAY", "Acme")
        + &option("MASK", "MACRO", "~0x0F");
    let functions = option("SAFE(d, q)", "MACRO", "'(d) ? (q) : 0'")
        + &option("HALF(x)", "MACRO_UINT8", "x / 2");
    let rows = read(others + &functions + &option("X", decl, default), ONE_BOARD)?;
    Ok(vec![rows[0].split_once("X=").unwrap().1.to_owned()])
}

#[test]
fn values_mean_what_they_do_in_c_or_in_ordinary_typing() {
    let cases = [
        ("UINT16", "010", "8"),
        ("UINT32", "1_000", "1000"),
        ("UINT32", "1e6", "1000000"),
        ("UINT8", "MASK", "240"),
        ("UINT8", "~0x0Fu", "240"),
        ("UINT32", "1 << 31", "2147483648"),
        ("INT32", "1L << 31", "-2147483648"),
        ("INT32", "-1L < 1u", "0"),
        ("INT32", "-7 / 2 * 10 + -7 % 2", "-31"),
        ("INT64", "-9223372036854775808", "-9223372036854775808"),
        ("UINT64", "(unsigned long)-1", "4294967295"),
        ("UINTPTR", "SIZE_MAX", "4294967295"),
        ("INT8", "0 && 1 / 0 // short-circuits", "0"),
        ("INT8", "SAFE(on, 8 / on)", "0"),
        ("UINT16", "HALF(500) + HALF(5.0f * 2)", "255"),
        ("INT8", "CHAR_ID + NUM_CHAR_IDS + A + TESTING", "3"),
        ("FLOAT", "1 / 3.0", "0.33333334"),
        ("DOUBLE", "0.1f", "0.10000000149011612"),
        ("BOOL", "Yes", "true"),
        ("BOOL", "FALSE", "false"),
        ("BOOL", "ON", "true"),
        ("BOOL", "on", "false"),
        ("BOOL", "VENDOR == \"Acme\"", "true"),
        ("CHAR", "'z'", "122"),
        ("CHAR", "'\\n'", "10"),
        ("CHAR", "\"'\\\\xff'\"", "255"),
        ("CHAR_ARRAY", "1.10", "\"1.10\""),
        ("CHAR_ARRAY", "null", "\"null\""),
        ("CHAR_ARRAY", "", "\"\""),
        ("CHAR_ARRAY", "Bob's 5\" disk /* new */", "\"Bob's 5\\\" disk /* new */\""),
        ("CHAR_ARRAY", "VENDOR", "\"Acme\""),
        ("CHAR_ARRAY", "'\"by \" VENDOR \"\\303\\251\\u00e9\"'", "\"by Acmeéé\""),
        ("CHAR_ARRAY", "CHAR_NAME", "\"A\""),
        ("macro_uint8", "7", "7"),
        ("MACRO", "0xFFFFFFFF + 1", "0"),
        ("MACRO", "GPIOA", "C"),
        ("MACRO", "'&huart3'", "C"),
        ("MACRO", "((GPIO_TypeDef *)0x4000)", "C"),
        ("MACRO", "sizeof(int)", "C"),
        ("MACRO", "1, 2, 3", "C"),
        ("MACRO", "", "C"),
        ("CUSTOM", "5", "C"),
    ];
    for (decl, default, expected) in cases {
        assert_eq!(value(decl, default), Ok(vec![expected.to_owned()]), "{decl} {default}");
    }
}

#[test]
fn what_c_would_get_wrong_is_refused() {
    let cases = [
        ("UINT8", "-1", "does not fit"),
        ("UINT8", "~0x1FF", "does not fit"),
        ("UINT8", "1 << 8", "does not fit"),
        ("BOOL", "2", "compare with `!= 0`"),
        ("BOOL", "maybe", "write `true` or `false`"),
        ("INT32", "INT32_MAX + 1", "overflows"),
        ("INT32", "-INT32_MIN", "overflows"),
        ("INT32", "INT32_MIN % -1", "overflows"),
        ("INT64", "2 << 31", "overflows"),
        ("INT64", "1 << 32", "cannot shift"),
        ("INT64", "1 >> -1", "cannot shift"),
        ("INT8", "1 / on", "division by zero"),
        ("INT8", "(int8_t)200.0", "does not fit"),
        ("INT8", "2.5", "not a whole number"),
        ("INT8", "HALF(512)", "256 does not fit in UINT8"),
        ("INT8", "08", "octal"),
        ("INT8", "10ms", "with no unit"),
        ("INT8", "1 000", "expected an operator"),
        ("INT8", "1.5 & 1", "needs integers"),
        ("INT8", "", "the value is missing"),
        ("UINT64", "18446744073709551616", "too large"),
        ("UINTPTR", "0x100000000", "32-bit target"),
        ("FLOAT", "1e39", "overflows"),
        ("FLOAT", "3,3", "decimal point"),
        ("MACRO", "3,3", "decimal point"),
        ("MACRO", "1 +", "the expression ends"),
        ("CHAR_ARRAY", "VENDRO", "did you mean `VENDOR`?"),
        ("CHAR_ARRAY", "MASK", "found a number"),
        ("CHAR_ARRAY", "'\"open'", "never ends"),
        ("CHAR_ARRAY", "'\"C:\\docs\"'", "not a valid escape"),
        ("CHAR_ARRAY", "'\"\\xff\"'", "not UTF-8"),
    ];
    for (decl, default, expected) in cases {
        assert_refused(value(decl, default), expected);
    }
}

#[test]
fn production_is_never_silently_off() {
    let defaults = option("NEW_UI", "MACRO_BOOL", "1") + "  CATEGORY: release\n";
    let with = |value: &str| read(&defaults, format!("{ONE_BOARD}  PRODUCTION: {value}"));
    assert_refused(with("yes"), "is on under PRODUCTION");
    assert_refused(with("ture"), "unknown name");
    assert!(with("Off").is_ok());
}
