//! `toggle.h` and `toggle.c`, which include the files of the characterization that `CHAR_ID` names.

use toggle_model::Config;

use super::characterization::{doxygen, path_of};
use crate::project::code::BANNER;

pub fn header(config: &Config) -> String {
    let mut numbers = String::new();
    for (index, entry) in config.characterizations.iter().enumerate() {
        numbers += &doxygen(&entry.brief, entry.description.as_deref());
        numbers += &format!("#define {} {}\n\n", entry.name, index + 1);
    }
    let fallback = match config.characterization("CHAR_ID_TEST") {
        Some(id) => {
            let name = &config.characterizations[id].name;
            format!(
                "#warning \"CHAR_ID is not defined, so {name} is used\"\n#define CHAR_ID {name}"
            )
        }
        None => "#error \"CHAR_ID is not defined: add -D CHAR_ID=NAME\"".to_owned(),
    };
    let (count, includes) = (config.characterizations.len(), includes(config, 'h'));
    format!(
        "{BANNER}
/** @file
 * The toggles of the characterization that `-D CHAR_ID=NAME` selects.
 */

#ifndef TOGGLE_H_CHAR_IDS
#define TOGGLE_H_CHAR_IDS

{numbers}/** How many characterizations there are. */
#define NUM_CHAR_IDS {count}

#ifndef CHAR_ID
{fallback}
#elif CHAR_ID < 1 || CHAR_ID > NUM_CHAR_IDS
#error \"CHAR_ID is not one of the characterizations in char_ids.yaml\"
#endif

#endif

#ifndef TOGGLE_H_CHAR_IDS_ONLY
{includes}#endif
"
    )
}

pub fn source(config: &Config) -> String {
    let includes = includes(config, 'c');
    format!(
        "{BANNER}

/* No system header may come before the TOP_C lines. */
#define TOGGLE_H_CHAR_IDS_ONLY
#include \"toggle.h\"
#undef TOGGLE_H_CHAR_IDS_ONLY

#define TOGGLE_C_DEFINITIONS
{includes}"
    )
}

fn includes(config: &Config, extension: char) -> String {
    let branches = config.characterization_names().enumerate().map(|(index, name)| {
        let directive = if index == 0 { "if" } else { "elif" };
        format!("#{directive} CHAR_ID == {name}\n#include \"{}\"\n", path_of(name, extension))
    });
    branches.collect::<String>() + "#endif\n"
}
