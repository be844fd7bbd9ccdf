//! Files as people save them.

use toggle_model::Encoding;

use crate::{ONE_BOARD, assert_refused, option, read};

const DEFAULTS: &str = "\
- NAME: CITY
  DEFAULT: Zürich – “old” town
  TYPE: OPTION
  DECL: CHAR_ARRAY
  BRIEF: A place.
- NAME: BAUD
  DEFAULT: 9600
  TYPE: OPTION
  DECL: UINT32
  BRIEF: A speed.
";
const BOARDS: &str = "\
- CHAR_ID: A
  BRIEF: First.
- CHAR_ID: B
  BRIEF: Second.
  BASED_ON: A
  BAUD: 0x10
";

fn clean() -> Result<Vec<String>, Vec<String>> {
    Ok(["9600", "16"].map(|baud| format!("CITY=\"Zürich – “old” town\" BAUD={baud}")).to_vec())
}

#[test]
fn every_encoding_reads_the_same_and_writes_back_the_same() {
    for encoding in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be, Encoding::Windows1252] {
        for mark in ["", "\u{feff}"]
            .into_iter()
            .filter(|mark| mark.is_empty() || encoding != Encoding::Windows1252)
        {
            let encode = |text| encoding.encode(&format!("{mark}{text}"));
            assert_eq!(read(encode(DEFAULTS), encode(BOARDS)), clean(), "{encoding:?}");
            assert_eq!(
                Encoding::decode(&encode(DEFAULTS)),
                Ok((encoding, format!("{mark}{DEFAULTS}")))
            );
        }
    }
    assert!(Encoding::Windows1252.encode("–ü") == [0x96, 0xFC]);
    assert_refused(
        read([DEFAULTS.as_bytes(), b"# \xFC\n"].concat(), BOARDS),
        "line 11 is in another encoding",
    );
}

#[test]
fn layout_changes_nothing() {
    let changes: [fn(&str) -> String; 12] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| format!("%YAML 1.1\n---\n{text}...\n"),
        |text| text.replace("\n- ", "\n---\n- ") + "---\n",
        |text| text.replace('\n', " # a comment\n\n# another\n"),
        |text| text.replace("\n- ", "\n-\n- {}\n- ") + "- \n",
        |text| text.replace('\n', " \t\n"),
        |text| text.replace('\n', "\u{a0}\n"),
        |text| {
            text.replace(": ", ":\u{a0}").replace("\n  ", "\n\u{a0}\u{a0}").replace("- ", "-\u{a0}")
        },
        |text| {
            text.replace("NAME:", "Name:")
                .replace("CHAR_ID:", "char_id :")
                .replace("BASED_ON", "Based_On")
                .replace("BAUD:", "baud:")
                .replace("OPTION", "option")
        },
        |text| text.replace("\n  ", ", ").replace("- ", "- {").replace('\n', "}\n"),
        |text| text.replace(": ", ":\n    ").trim_end().to_owned() + "\u{1a}",
    ];
    for change in changes {
        assert_eq!(read(change(DEFAULTS), change(BOARDS)), clean(), "{}", change(DEFAULTS));
    }
}

#[test]
fn anchors_and_merge_keys_work() {
    let defaults = "
- &first {NAME: X, DEFAULT: &n 010, TYPE: OPTION, DECL: UINT8, BRIEF: ., CHOICES: 8}
- &second
  <<: *first
  NAME: Y
  CHOICES: [8, 09.0]
- {<<: [{DEFAULT: 9}, *second], NAME: Z}";
    assert_eq!(read(defaults, "- {CHAR_ID: A, BRIEF: ., Y: !!str 9}").unwrap(), ["X=8 Y=9 Z=9"]);
}

#[test]
fn what_yaml_would_misread_is_named() {
    let cases = [
        ("!TESTING", "quote the value: `'!TESTING'`"),
        ("! TESTING", "quote the value"),
        ("!A && !A", "quote the value: `'!A && !A'`"),
        ("\n    !TESTING", "quote the value"),
        ("&huart3", "quote the value: `'&huart3'`"),
        ("&buffer + 1", "quote the value"),
        ("&buffer[0]", "quote the value"),
        ("*port", "quote the value: `'*port'`"),
        ("A ? 1 : 2 # why", "quote the value: `'A ? 1 : 2'`"),
        ("'a' + 1", "quote the value: `'''a'' + 1'`"),
        ("#FF0000", "start of a comment"),
        ("{1, 2}", "put it in quotes"),
        ("[1, 2]", "put it in quotes"),
        ("1\n\tMIN: 0", "tab in indentation"),
        ("1\n  default: 2", "given twice"),
    ];
    for (default, message) in cases {
        assert_refused(read(option("X", "MACRO", default), ONE_BOARD), message);
    }
    assert_refused(
        read("- {NAME: X, DEFAULT: 3,3, TYPE: OPTION, DECL: FLOAT, BRIEF: .}", ONE_BOARD),
        "a comma ends a value",
    );
    assert_refused(read("NAME: X\nDEFAULT: 1", ONE_BOARD), "start each entry with `- `");
}

#[test]
fn mistakes_after_a_syntax_error_are_found_too() {
    let defaults = option("X", "MACRO", "A ? 1 : 2")
        + &option("Y", "MACRO", "*p")
        + &option("Z", "INT8", "X + 300")
        + &option("W", "INT8", "300");
    let places: Vec<String> = read(defaults, ONE_BOARD)
        .unwrap_err()
        .iter()
        .map(|error| error.split(": ").next().unwrap().to_owned())
        .collect();
    assert_eq!(places, ["defaults.yaml:2:12", "defaults.yaml:7:12", "defaults.yaml:17:12"]);
}

#[test]
fn a_mistake_is_placed_inside_quotes_and_blocks() {
    for (default, place) in [
        ("\"1 +\\t NOPE\"", ":2:19:"),
        ("'''é'' NOPE'", ":2:14:"),
        ("|\n    1 +\n    NOPE", ":4:5:"),
        ("'1 + NOPE'", ":2:17:"),
    ] {
        assert_refused(read(option("X", "INT8", default), ONE_BOARD), place);
    }
}

#[test]
fn another_code_page_is_not_taken_for_windows_1252_in_silence() {
    let with_text = |bytes: &[u8]| {
        let start = b"- {NAME: X, TYPE: OPTION, DECL: CHAR_ARRAY, BRIEF: ., DEFAULT: ";
        read([start, bytes, b"}"].concat(), ONE_BOARD)
    };
    assert_eq!(with_text(b"Gr\xF6\xDFe \x96 \xB0C").unwrap(), ["X=\"Größe – °C\""]);
    assert_refused(with_text(b"\xCF\xF0\xE8\xE2\xE5\xF2"), "may be in another code page");
}

#[test]
fn null_is_no_base_in_any_case_of_the_key() {
    for key in ["BASED_ON", "Based_On", "based_on"] {
        let board = |base: &str| format!("- CHAR_ID: A\n  BRIEF: .\n  {key}: {base}\n");
        let defaults = option("N", "MACRO_UINT8", "1");
        for null in ["~", "null", "NULL", ""] {
            assert_eq!(read(&defaults, board(null)).unwrap(), ["N=1"]);
        }
        assert_refused(read(&defaults, board("'null'")), "unknown base `null`");
    }
}
