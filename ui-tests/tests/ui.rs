//! Each file in `cases/TOPIC` makes one mistake.
//! `TRYBUILD=overwrite` rewrites the expected messages.

use std::fs;
use std::path::Path;

#[test]
fn each_mistake_has_its_message() {
    // trybuild compiles the cases in a crate of its own, which `toggles!` takes paths from.
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("tests/trybuild/ui-tests");
    let _ = fs::remove_dir_all(project.join("yaml"));
    for folder in fs::read_dir("yaml").unwrap().map(|entry| entry.unwrap().path()) {
        fs::create_dir_all(project.join(&folder)).unwrap();
        for file in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            fs::copy(&file, project.join(&file)).unwrap();
        }
    }
    trybuild::TestCases::new().compile_fail("cases/*/*.rs");
}
