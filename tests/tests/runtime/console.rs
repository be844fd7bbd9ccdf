use fastrand::Rng;
use toggle_rt::toggle_test;

use crate::*;

fn run(line: &str) -> String {
    let mut reply = String::new();
    TOGGLES.console(line, &mut reply).unwrap();
    reply
}

#[toggle_test]
fn each_command_has_its_reply() {
    let usage = "error: use list, get, set or reset\n";
    let session = [
        ("set LOG_LEVEL=3\r\n", "LOG_LEVEL=3\n"),
        ("  set  UNIT_NAME  rig 7", "UNIT_NAME=rig 7\n"),
        ("get LABEL", "LABEL=rig 7\n"),
        ("reset LOG_LEVEL", "LOG_LEVEL=1\n"),
        ("get UNIT_NAME", "UNIT_NAME=rig 7\n"),
        ("reset", "ok\n"),
        ("get UNIT_NAME", "UNIT_NAME=bench\n"),
        ("set UNIT_NAME", "error: invalid value\n"),
        ("reset UART3", "error: not settable\n"),
        ("get NOPE", "error: no such toggle\n"),
        ("", ""),
        ("get", usage),
        ("get LOG_LEVEL now", usage),
        ("help", usage),
    ];
    for (line, reply) in session {
        assert_eq!(run(line), reply, "{line}");
    }
    let list = run("list");
    assert_eq!(list.lines().count(), TOGGLES.iter().count());
    assert!(list.starts_with("LOG_LEVEL=1 (UINT8, initially 1) How much is logged.\n"));
    assert!(list.contains("\nUART3=3 (INT8, read-only) A port.\n"));
}

#[toggle_test]
fn integers_read_and_print_as_rust_does() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let (unsigned, signed) = (rng.u64(..) >> rng.u8(..64), rng.i64(..) >> rng.u8(..64));
        assert_eq!(run(&format!("set SERIAL_NO={unsigned:#x}")), format!("SERIAL_NO={unsigned}\n"));
        assert_eq!(run(&format!("set OFFSET={signed}")), format!("OFFSET={signed}\n"));
        assert_eq!((SERIAL_NO.get(), OFFSET.get()), (unsigned, signed));
    }
}

#[toggle_test]
fn any_line_is_obeyed_or_refused_with_nothing_changed() {
    let words = [
        "set ",
        "set ",
        "get ",
        "reset",
        " ",
        "=",
        "LOG_LEVEL",
        "PORT",
        "UNIT_NAME",
        "GAIN",
        "UART3",
        "-",
        "0",
        "3",
        "9",
        "0x",
        "_",
        "'",
        "\"",
        "é",
        "\0",
        "e9",
        ".",
    ];
    let (mut rng, mut changes) = (Rng::with_seed(4), 0);
    for _ in 0..20_000 {
        let start =
            rng.choice(["", "set LOG_LEVEL", "set PORT=", "set UNIT_NAME=", "set GAIN "]).unwrap();
        let line = start.to_owned()
            + &(0..rng.u8(..5)).map(|_| rng.choice(words).unwrap()).collect::<String>();
        let before = (LOG_LEVEL.get(), PORT.get(), GAIN.get(), UNIT_NAME.get());
        let reply = run(&line);
        let changed = before != (LOG_LEVEL.get(), PORT.get(), GAIN.get(), UNIT_NAME.get());
        assert!(!(changed && reply.starts_with("error")), "{line:?}");
        assert!(
            (1..=5).contains(&LOG_LEVEL.get())
                && [0, 3, -1].contains(&PORT.get())
                && (0.0..=10.0).contains(&GAIN.get()),
            "{line:?}"
        );
        changes += usize::from(changed);
    }
    assert!(changes > 1000);
}
