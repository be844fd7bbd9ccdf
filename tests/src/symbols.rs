//! The program in `tests/fixtures/symbols`, which uses symbols and lists in every position.

use crate::Project;

/// What it prints on each board.
pub const OUTPUTS: [(&str, &str); 3] = [
    (
        "hw_v1",
        "U0 Internal 0 None 0\n[] () [] [\"one\", \"two, three\"]\nKeys { count: 0 } [P2]\n[] 0 4 0\n\
         false 5 0xa5 A5 0001\nLED=NONE SYMBOL false; ROWS=[] SYMBOL_LIST false; GAINS=[] LIST false; ",
    ),
    (
        "hw_v2",
        "LED 13\nU1 Crystal None Some(13) 13\n[10, 11] (5, 8) [-5, 8] [\"one\", \"two, three\"]\n\
         Keys { P0: None, P1: None, count: 0 } [P2]\nP0 on U1; P1 on U1; [(10, 12), (11, 12)] 8 -6 12\n\
         false 10 0xa5 A5 0001\nLED=P3 SYMBOL false; ROWS=[P0, P1] SYMBOL_LIST false; GAINS=[-5, 8] LIST false; ",
    ),
    (
        "hw_v3",
        "U1 Internal None None 0\n[11] (7,) [7] [\"one\", \"two, three\"]\n\
         Keys { P1: None, count: 0 } [P2, P3]\nP1 on U1; [(11, 12), (11, 13)] 7 -6 12\n\
         true 5 0xa5 A5 0001\nLED=NONE SYMBOL false; ROWS=[P1] SYMBOL_LIST false; GAINS=[7] LIST false; ",
    ),
];

pub fn project(name: &str) -> Project {
    let project = Project::new(name, &OUTPUTS.map(|(board, _)| board));
    project.copy("tests/fixtures/symbols", "");
    project
}
