//! Seeded random input: the result is values or placed diagnostics, and never a panic.

use fastrand::Rng;

use crate::{ONE_BOARD, option, read};

fn tally(results: impl Iterator<Item = Result<Vec<String>, Vec<String>>>) -> (usize, usize) {
    results.fold((0, 0), |(read, refused), result| match result {
        Ok(_) => (read + 1, refused),
        Err(errors) => {
            assert!(
                errors.iter().all(|error| error.contains(".yaml") && error.contains("\nhelp: ")),
                "{errors:#?}"
            );
            (read, refused + 1)
        }
    })
}

#[test]
fn damaged_files_never_panic() {
    let defaults = option("F(a, b)", "MACRO", "'a ? b : \"é\" == S'")
        + &option("S", "VAR_CHAR_ARRAY", "&s text")
        + &option("X", "INT8", "F(1, 2)")
        + "  CHOICES: [1, 2]\n  MIN: 0\n  REQUIRES: S != \"\"\n";
    let boards =
        "- &a\n  CHAR_ID: A\n  BRIEF: |\n    One.\n- {<<: *a, CHAR_ID: B, BASED_ON: [A], X: 1}\n";
    let pieces = [
        "\n", " ", "\t", "- ", ": ", "[", "]", "{", "}", "&a ", "*a", "!", "#", "'", "\"", "\\",
        "|", "<<: ", ",", "é", "\u{a0}", "\u{2028}", "\0", "---\n", "X", "0",
    ];
    let mut rng = Rng::with_seed(7);
    let (read, refused) = tally((0..4000).map(|_| {
        let mut files = [defaults.clone().into_bytes(), boards.into()];
        for _ in 0..rng.u8(1..4) {
            let file = &mut files[rng.usize(..2)];
            let start = rng.usize(..=file.len());
            let end = file.len().min(start + rng.usize(..3));
            file.splice(start..end, rng.choice(pieces).unwrap().bytes());
        }
        read(&files[0], &files[1])
    }));
    assert!(read > 50 && refused > 2000, "{read} read, {refused} refused");
}

#[test]
fn random_expressions_never_panic() {
    let pieces: Vec<&str> = "1 0 08 0x 1e 1.5f .5 0x1p 64 u L 'a' '\\x' \"s\" \" \\ é + - * / % << >> ~ ! && || == < ? : ( ) , /* */ // (char) (float) F( S A INT64_MIN UINT64_MAX".split(' ').collect();
    let others = option("F(x)", "MACRO", "x") + &option("S", "VAR_CHAR_ARRAY", "s");
    let mut rng = Rng::with_seed(8);
    let (read, refused) = tally((0..6000).map(|_| {
        let text: String = (0..rng.u8(1..7))
            .map(|_| rng.choice(&pieces).unwrap().to_string() + rng.choice(["", " "]).unwrap())
            .collect();
        let decl =
            rng.choice(["MACRO", "INT8", "UINT64", "FLOAT", "BOOL", "CHAR", "CHAR_ARRAY"]).unwrap();
        read(
            others.clone() + &option("X", decl, &format!("'{}'", text.replace('\'', "''"))),
            ONE_BOARD,
        )
    }));
    assert!(read > 500 && refused > 2000, "{read} read, {refused} refused");
}
