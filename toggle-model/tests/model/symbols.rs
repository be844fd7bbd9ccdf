use crate::{ONE_BOARD, assert_refused, option, read};

fn with(decl: &str, value: &str) -> Result<Vec<String>, Vec<String>> {
    let known = [
        ("PIN", "SYMBOL", "P0"),
        ("GONE", "SYMBOL", "NONE"),
        ("PINS", "SYMBOL_LIST", "[P0, P1]"),
        ("N", "UINT8", "2"),
        ("V", "VAR_BOOL", "1"),
    ];
    let known = known.map(|(name, decl, value)| option(name, decl, value)).concat();
    let rows = read(known + &option("X", decl, value), ONE_BOARD)?;
    Ok(vec![rows[0].split_once(" X=").unwrap().1.to_owned()])
}

#[test]
fn a_word_stands_for_itself_unless_it_names_a_symbol() {
    for (decl, value, expected) in [
        ("SYMBOL", "PIN", "P0"),
        ("SYMBOL", "PIM", "PIM"),
        ("SYMBOL", "N", "N"),
        ("SYMBOL", "A", "A"),
        ("SYMBOL", "X", "X"),
        ("SYMBOL", "a::B <u8,2>", "a::B<u8, 2>"),
        ("SYMBOL", "'[u8; 4]'", "[u8; 4]"),
        ("SYMBOL", "'\"a ? b\"'", "\"a ? b\""),
        ("SYMBOL", "-1.5", "-1.5"),
        ("SYMBOL", "07", "07"),
        ("SYMBOL", "0x10", "0x10"),
        ("SYMBOL", r#"'"\0\x31\n"'"#, r#""\0\x31\n""#),
        ("SYMBOL", "'GONE ? a::B : N > 1 ? PIN : NONE'", "P0"),
        ("SYMBOL_LIST", "PINS", "[P0, P1]"),
        ("SYMBOL_LIST", "\n  - PIN\n  - b::C", "[P0, b::C]"),
        ("FLOAT_LIST", "[1, N / 4.0]", "[1.0, 0.5]"),
        ("MACRO_BOOL_LIST", "[yes, PIN == P0, GONE]", "[true, true, false]"),
        ("UINT8", "LEN(PINS) + (PIN != GONE) + !PINS", "3"),
        ("MACRO", "PIN", "C"),
        ("CUSTOM", "PIN == P9", "C"),
        ("CUSTOM", "X", "C"),
    ] {
        assert_eq!(with(decl, value), Ok(vec![expected.to_owned()]), "{value}");
    }
}

#[test]
fn nothing_else_is_accepted() {
    for (decl, value, message) in [
        ("SYMBOL", "a.b", "is not a symbol"),
        ("SYMBOL", "m!()", "is not a symbol"),
        ("SYMBOL", "a /* b */", "is not a symbol"),
        ("SYMBOL", "'[u8; { f() }]'", "is not a symbol"),
        ("SYMBOL", "fn", "is not a symbol"),
        ("SYMBOL", "&mut T", "start of an anchor"),
        ("SYMBOL", "010", "as different values"),
        ("SYMBOL", r#"'"\012"'"#, "as different values"),
        ("SYMBOL", r#"'"\x01a"'"#, "as different values"),
        ("SYMBOL_LIST", "[1, -010]", "as different values"),
        ("SYMBOL", "PINS", "is a list"),
        ("BOOL", "PINS == P0", "is a list"),
        ("BOOL", "a::B != PINS", "is a list"),
        ("SYMBOL", "'V ? A : B'", "changes at run time"),
        ("SYMBOL_LIST", "[GONE]", "cannot hold `NONE`"),
        ("SYMBOL_LIST", "[[A]]", "flat list"),
        ("INT8_LIST", "[1, 200]", "200"),
        ("UINT8", "PIN + 1", "is a symbol"),
        ("BOOL", "PIN == P00", "did you mean `P0`?"),
    ] {
        assert_refused(with(decl, value), message);
    }
}

#[test]
fn a_declared_len_wins() {
    let defaults = option("LEN(x)", "MACRO", "x * 2")
        + &option("N", "MACRO", "LEN(4)")
        + &option("B", "SYMBOL_LIST", "[]");
    assert_eq!(read(defaults, ONE_BOARD), Ok(vec!["N=8 B=[]".to_owned()]));
}
