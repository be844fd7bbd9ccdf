//! What a maintainer reads after `import`: names, bases, files and comments.

use tests::{Project, Run};

use super::round_trip;
use crate::toggle;

fn boards(project: &Project, folder: &str) -> String {
    let csv = toggle(project, &format!("matrix --dir {folder} --format csv")).succeeds().stdout;
    csv.lines().next().unwrap().to_owned()
}

#[test]
fn boards_are_named_after_what_tells_them_apart() {
    let project = Project::empty();
    let files =
        ["heron/configs/net", "heron/configs/shell", "otter/configs/shell", "otter/configs/usb"];
    let files = files.map(|folder| format!("all/{folder}/defconfig"));
    files.iter().for_each(|file| _ = project.write(file, "CONFIG_A=y\n"));
    toggle(&project, &format!("import --out yaml {}", files.join(" "))).succeeds();
    assert_eq!(boards(&project, "yaml"), "TOGGLE,HERON_NET,HERON_SHELL,OTTER_SHELL,OTTER_USB");
    toggle(&project, &format!("import --flat --out flat {}", files.join(" "))).succeeds();
    assert_eq!(boards(&project, "flat"), "TOGGLE,NET,HERON,OTTER,USB");

    let files = ["heron/a.conf", "heron/b.conf", "otter/a.conf", "otter/b.conf"];
    files.iter().for_each(|file| _ = project.write(file, "CONFIG_A=y\n"));
    toggle(&project, &format!("import --out pairs {}", files.join(" "))).succeeds();
    assert_eq!(boards(&project, "pairs"), "TOGGLE,HERON_A,HERON_B,OTTER_A,OTTER_B");
}

#[test]
fn many_boards_get_bases_and_a_file_each() {
    let project = Project::empty();
    let names =
        (0..24).map(|board| (format!("B{board}"), format!("b{board}.h"))).collect::<Vec<_>>();
    for (board, (_, file)) in names.iter().enumerate() {
        let family = (0..10).map(|n| format!("#define F{}_{n} {}\n", board % 3, n + 2));
        project.write(file, family.collect::<String>() + &format!("#define SERIAL {board}\n"));
    }
    let boards = names.iter().map(|(name, file)| (&**name, &**file, &**file)).collect::<Vec<_>>();
    round_trip(&project, &boards, &[]);
    assert_eq!(project.read("yaml/char_ids.yaml"), "- INCLUDE: boards\n");
    let last = project.read("yaml/boards/b23.yaml");
    assert_eq!(last, "CHAR_ID: B23\nBRIEF: Imported from b23.h.\nBASED_ON: B2\nSERIAL: 23\n");

    let files = boards.iter().map(|board| board.1).collect::<Vec<_>>().join(" ");
    toggle(&project, &format!("import --flat --out flat {files}")).succeeds();
    assert!(
        !project.read("flat/char_ids.yaml").contains("BASED_ON")
            && !project.path("flat/boards").exists()
    );
    project.write("other/boards/mine.yaml", "");
    toggle(&project, &format!("import --out other {files}")).run().exits(2).says("exists");
}

#[test]
fn comments_formulas_and_hex_stay_as_they_were_written() {
    let project = Project::empty();
    let header = |pin: &str, comment: &str| {
        format!(
            "#define LAMP {pin} // {comment}\n#define BASE 0x8000 /* Of the flash. */\n#define END (BASE + 16)\n"
        )
    };
    project.write("one.h", header("PA1", "green")).write("two.h", header("PA1", "red: dim"));
    toggle(&project, "import --out yaml one.h two.h").succeeds();
    let (defaults, boards) =
        (project.read("yaml/defaults.yaml"), project.read("yaml/char_ids.yaml"));
    assert!(boards.contains("LAMP: PA1 # green\n") && boards.contains("LAMP: PA1 # red: dim\n"));
    assert!(defaults.contains("BRIEF: Of the flash.") && !defaults.contains("green"));
    assert!(defaults.contains("DEFAULT: BASE + 16\n"));
    for command in ["show one", "matrix", "matrix --format markdown", "matrix --format html"] {
        toggle(&project, &format!("{command} --dir yaml"))
            .succeeds()
            .says("0x8000")
            .never_says("32768");
    }
    for format in ["json", "csv"] {
        toggle(&project, &format!("matrix --dir yaml --format {format}")).succeeds().says("32768");
    }
}
