//! `edit`, in a real terminal.

use std::process::Command;

use tests::{Project, Run, eventually, root};

use crate::set::{BOARDS, DEFAULTS};
use crate::toggle;

/// A tmux server of its own, which ends when this is dropped.
struct Terminal<'a>(&'a Project);

impl Terminal<'_> {
    fn tmux(&self, arguments: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        tmux.args(["-u", "-f", "/dev/null", "-S", "socket"])
            .args(arguments)
            .current_dir(self.0.dir())
            .run()
            .stdout
    }

    /// Presses keys, and waits until the screen has the text.
    #[track_caller]
    fn press(&self, keys: &str, text: &str) -> String {
        keys.split_whitespace().for_each(|key| drop(self.tmux(&["send-keys", key])));
        let screen = || self.tmux(&["capture-pane", "-p"]);
        eventually(&format!("`{text}` after `{keys}`"), || screen().contains(text));
        screen()
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        eprintln!("{}", self.tmux(&["capture-pane", "-p"]));
        self.tmux(&["kill-server"]);
    }
}

#[test]
#[ignore = "needs tmux"]
fn options_are_found_changed_undone_and_saved() {
    let project = Project::empty();
    project.yaml(DEFAULTS, BOARDS);
    toggle(&project, "edit --dir yaml").run().exits(2).says("needs a terminal");
    let (terminal, script) =
        (Terminal(&project), "\"$0\" edit --dir yaml; echo ended with $?; read line");
    terminal.tmux(&[
        "new-session",
        "-d",
        "-x",
        "100",
        "-y",
        "20",
        "sh",
        "-c",
        script,
        env!("CARGO_BIN_EXE_cargo-toggle"),
    ]);
    terminal.press("", "Base of `PRO`");
    terminal.press("Down Tab", "From: base LAB, yaml/char_ids.yaml:3");
    terminal.press("Left Up Right Enter C-u 9600 Enter", "on PRO: `DMA` is on, but it REQUIRES");
    terminal.press("C-u 500000 Enter", "TICKS: 8 -> 2 on `LAB`, `PRO`");
    let screen = terminal.press("", "q quit");
    let manual = std::fs::read_to_string(root().join("docs/command.md")).unwrap();
    assert!(manual.contains(&screen), "the manual should show:\n{screen}");

    terminal.press("/ debug Enter", "one of UART0, UART1, UART2");
    terminal.press("Enter", "> UART0");
    terminal.press("Down Down Enter", "PORT: UART0 -> UART2");
    terminal.press("u", "PORT: UART2 -> UART0");
    terminal.press("Escape", "TICKS  ");
    terminal.press(
        "Left / small Enter Right End Up Up Enter C-u [P1] Enter",
        "ROWS: [] -> [P1] on `MINI`",
    );
    terminal.press("d", "ROWS: [P1] -> [] on `MINI`");
    terminal.press("q", "not saved. Quit");
    terminal.press("n s", "+  BAUD: 500000  # fast");
    assert_eq!(project.read("yaml/char_ids.yaml"), BOARDS);
    terminal.press("y", "Saved.");
    assert_eq!(project.read("yaml/char_ids.yaml"), BOARDS.replace("115200", "500000"));

    let theirs = format!("# Someone else was here.\n{BOARDS}");
    project.write("yaml/char_ids.yaml", &theirs);
    terminal.press("u s y", "has changed meanwhile");
    terminal.tmux(&["resize-window", "-x", "14", "-y", "3"]);
    terminal.press("Home Enter", "Value:");
    terminal.press("C-c y", "ended with 0");
    assert_eq!(project.read("yaml/char_ids.yaml"), theirs);
}

#[test]
#[ignore = "needs tmux"]
fn long_names_can_be_told_apart_at_80_columns() {
    let project = Project::empty();
    let names =
        [0, 1].map(|n| format!("MICROPY_BOARD_EXTERNAL_FLASH_QUAD_SPI_BANK_ONE_DATA_PIN{n}"));
    let defaults = names.each_ref().map(|name| tests::entry(name, "1", "OPTION", "MACRO_UINT8"));
    project.yaml(&defaults.concat(), "- {CHAR_ID: ONE, BRIEF: A board.}");
    let terminal = Terminal(&project);
    let program = env!("CARGO_BIN_EXE_cargo-toggle");
    terminal.tmux(&[
        "new-session",
        "-d",
        "-x",
        "80",
        "-y",
        "24",
        program,
        "edit",
        "--dir",
        "yaml",
        "ONE",
    ]);
    let screen = terminal.press("", "DATA_PIN1");
    assert!(screen.contains("MICROPY_BOARD_…") && screen.contains("DATA_PIN0"), "{screen}");
    let about = screen.lines().skip_while(|line| !line.contains("About")).skip(1);
    assert!(
        about.filter_map(|line| line.split('│').nth(1)).collect::<String>().contains(&names[0])
    );
}
