//! `set` and `unset`.

use tests::{Project, Run};
use toggle_model::Encoding;

use crate::toggle;

pub const DEFAULTS: &str = "\
- {NAME: BAUD, DEFAULT: 9600, TYPE: OPTION, DECL: MACRO_UINT32, BRIEF: Speed of the port., MAX: 1000000}
- {NAME: TICKS, DEFAULT: 1000000 / BAUD, TYPE: VALUE, DECL: MACRO_UINT32, BRIEF: Time for a bit.}
- {NAME: DMA, DEFAULT: no, TYPE: OPTION, DECL: MACRO_BOOL, BRIEF: Sends by DMA., REQUIRES: BAUD > 9600}
- {NAME: PORT, DEFAULT: UART0, TYPE: OPTION, DECL: SYMBOL, BRIEF: The debug port., CHOICES: [UART0, UART1, UART2]}
- {NAME: LABEL, DEFAULT: unit, TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: Shown at start.}
- {NAME: ROWS, DEFAULT: [], TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: Rows of the keypad.}
";

pub const BOARDS: &str = "\
- CHAR_ID: LAB
  BRIEF: On the bench.
  BAUD: 115200  # fast

- {CHAR_ID: PRO, BRIEF: With DMA., BASED_ON: LAB, DMA: yes}
- {CHAR_ID: MINI, BRIEF: Small.}
";

#[test]
fn only_the_value_changes_in_any_style_and_encoding() {
    // A command, and a file in which `«old|new»` marks what changes.
    let cases = [
        ("set a BAUD=1", "- CHAR_ID: A\n  BAUD:   «5|1»  # why\n  BRIEF: é\n"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BRIEF: é\n  BAUD:«| 1»\n"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BRIEF: é\n  BAUD: «|1 »# none\n"),
        ("set a BAUD=", "- CHAR_ID: A\n  BRIEF: é\n  BAUD:« 5|»\n"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BRIEF: é\n  \"baud\": &b '«5|1»'"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BRIEF: é\n  BAUD: «>\n    2 +\n    3|1»\n\n# end\n"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BAUD: «>-|1» # why«\n    2 + 3|»\n  BRIEF: é\n"),
        ("set a BAUD=1", "- CHAR_ID: A\n  BAUD: «|1 »# why«\n    5|»\n  BRIEF: é\n"),
        (
            "set a BAUD=1 DMA=no",
            "-   BRIEF: é,\n    CHAR_ID: A\n    # note\n    DESCRIPTION: >\n      Text\n      # too«|\n    BAUD: 1\n    DMA: no»\n\n# B\n- {CHAR_ID: B, BRIEF: .}",
        ),
        ("set a LABEL=#1:", "- CHAR_ID: A\n  BRIEF: é«|\n  LABEL: '#1:'»"),
        ("set a LABEL=it's", "- {CHAR_ID: A, LABEL: «x|'it''s'», BRIEF: é}\n"),
        ("set a BAUD=1", "- { CHAR_ID: A, BRIEF: 'é}'«|, BAUD: 1» } # }\n"),
        ("set a BAUD=1", "- {\n    CHAR_ID: A,\n    BRIEF: é, # it's last«|\n    BAUD: 1,»\n  }\n"),
        ("set a BAUD=1", "[{CHAR_ID: B, BRIEF: é}, {CHAR_ID: A, BRIEF: .«|, BAUD: 1»}]\n"),
        (
            "set a BAUD=1",
            "- &b {CHAR_ID: B, BRIEF: é, BAUD: 5}\n- <<: *b\n  CHAR_ID: A«|\n  BAUD: 1»\n",
        ),
        ("set a ROWS=[P1,P2]", "- {CHAR_ID: A, ROWS: «[P0, P3]|[P1,P2]», BRIEF: é}\n"),
        ("set a ROWS=[P1,P2]", "- CHAR_ID: A\n  ROWS:\n    - «P0|P1\n    - P2»\n  BRIEF: é\n"),
        (
            "set a ROWS=[P1,P2,P3]",
            "- CHAR_ID: A\n  ROWS: # rows\n  - «P0|P1»  # top\n  # gap\n\n  - P2 # end«|\n  - P3»\n  BRIEF: é\n",
        ),
        (
            "set a ROWS=[P2,'a<b,c>']",
            "- CHAR_ID: A\n  BRIEF: é\n  ROWS:\n    - «P0 # gone\n    - P1\n    - |»P2 # stays«|\n    - 'a<b,c>'»",
        ),
        ("set a ROWS=[]", "- CHAR_ID: A\n  ROWS:«| []» # rows«\n  - P0 # gone|»\n  BRIEF: é\n"),
        ("set a ROWS=[]", "- CHAR_ID: A\n  ROWS:«\n  - P0| []»\n  BRIEF: é\n"),
        (
            "unset a BAUD ROWS",
            "- CHAR_ID: A\n«  BAUD: 5\n|»  # stays\n«  ROWS:\n  - P0\n|»  BRIEF: é\n",
        ),
        ("unset a ROWS", "- CHAR_ID: A\n«  ROWS:\n    - P0\n#   - P1\n    - P2\n|»  BRIEF: é\n"),
        (
            "set a BAUD=1",
            "- CHAR_ID: A\n  BRIEF: é\n  ROWS:\n  - P0\n  # gap\n  - P1«|\n  BAUD: 1»\n",
        ),
        ("set a ROWS=[P1]", "- CHAR_ID: A\n  BRIEF: é\n  ROWS:\n    - «P0|P1»\n# x«\n    - P2|»\n"),
        ("unset a PORT", "- CHAR_ID: A\n«  PORT: Uart<1>\n|»    # stays\n  BRIEF: é\n"),
        ("unset a BAUD", "- «BAUD: 5\n  |»CHAR_ID: A\n  BRIEF: é\n"),
        ("unset a BAUD PORT", "- {CHAR_ID: A, «PORT: UART1, |»BRIEF: é«, BAUD: 5|»}\n"),
        ("unset a BAUD DMA", "- CHAR_ID: A\n  BRIEF: é«\n  BAUD: 5|»"),
    ];
    let project = Project::empty();
    project.yaml(DEFAULTS, "");
    for (command, file) in cases {
        for (encoding, start, end) in [
            (Encoding::Utf8, "", "\n"),
            (Encoding::Utf16Le, "\u{feff}", "\r\n"),
            (Encoding::Windows1252, "", "\r"),
        ] {
            let [old, new] = [0, 1].map(|side| {
                let parts = file.split(['«', '»']).enumerate().map(|(at, it)| {
                    if at % 2 == 1 { it.split('|').nth(side).unwrap() } else { it }
                });
                start.to_owned() + &parts.collect::<String>().replace('\n', end)
            });
            project.write("yaml/char_ids.yaml", encoding.encode(&old));
            toggle(&project, &format!("--dir yaml {command}")).succeeds();
            assert_eq!(
                Encoding::decode(&std::fs::read(project.path("yaml/char_ids.yaml")).unwrap()),
                Ok((encoding, new))
            );
        }
    }
    toggle(&project, "--dir yaml set a LABEL=日本").succeeds();
    toggle(&project, "--dir yaml show a LABEL").succeeds().says("日本");
}

#[test]
fn a_change_that_breaks_a_board_writes_nothing() {
    let project = Project::empty();
    project.yaml(DEFAULTS, BOARDS);
    let run = |arguments: &str| toggle(&project, &format!("--dir yaml {arguments}")).run();
    for (arguments, code, why) in [
        ("set lab BAUD=9600", 1, "characterization `PRO`"),
        ("unset lab BAUD", 1, "REQUIRES"),
        ("set mini LABEL=x BAUD=0", 1, "division by zero"),
        ("set mini PORT=UART9", 1, "CHOICES"),
        ("set mini BAUD=FAST", 1, "unknown name"),
        ("set mini TICKS=1", 1, "is a VALUE"),
        ("set mini ROWS=[P1],\"BAUD\":1", 1, "changing something else"),
        ("set mini BAUT=1", 2, "did you mean `BAUD`"),
        ("set mini BAUD", 2, "has no value"),
    ] {
        run(arguments).exits(code).says(why);
        assert_eq!(project.read("yaml/char_ids.yaml"), BOARDS);
    }
    run("set mini DMA=yes BAUD=20000").exits(0);
    run("set lab BAUD=500000").exits(0).says("TICKS: 8 -> 2 on `LAB`, `PRO`");

    // What is wrong already can be mended.
    project
        .yaml(DEFAULTS, &BOARDS.replace("115200", "FAST").replace("Small.", "Small., PORT: UART9"));
    run("set lab BAUD=115200").exits(0);
    run("unset mini PORT").exits(0);
    assert_eq!(project.read("yaml/char_ids.yaml"), BOARDS);
    project.yaml(DEFAULTS, "- {CHAR_ID: A, BAUD: &n 5, BRIEF: *n}");
    run("set a BAUD=6").exits(1).says("changing something else");
    project.yaml(DEFAULTS, "- CHAR_ID: A\n  BRIEF: .\n  ROWS: [P0, # top\n    P1]\n");
    run("set a ROWS=[P2]").exits(1).says("changing something else");
}

#[test]
fn an_anchor_that_is_used_is_not_taken_out() {
    let project = Project::empty();
    let boards = "- CHAR_ID: ONE\n  BRIEF: A board.\n  BAUD: &quick 9600\n- {CHAR_ID: TWO, BRIEF: Another., BAUD: *quick}\n";
    project.yaml(&tests::entry("BAUD", "300", "OPTION", "MACRO_UINT32"), boards);
    let run = |line: &str| toggle(&project, &format!("{line} --dir yaml")).run();
    run("unset ONE BAUD").exits(1).says("the anchor `&quick`").never_says("quote");
    assert_eq!(project.read("yaml/char_ids.yaml"), boards);
    run("set TWO BAUD=9600").exits(0);
    run("unset ONE BAUD").exits(0);
}
