//! Writes the two files.

use std::collections::HashMap;

use super::option::Imported;
use super::source::Source;
use crate::yaml::scalar;

/// The commonest value; of several, the first board's.
fn commonest(values: &[String]) -> &str {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    values.iter().for_each(|it| *counts.entry(it).or_default() += 1);
    values.iter().rev().max_by_key(|it| counts[it.as_str()]).map_or("", String::as_str)
}

pub fn write(options: &[Imported], boards: &[String], sources: &[Source]) -> [String; 2] {
    let field =
        |name: &str, value: &str| format!("  {name}: {}\n", scalar::write(value, None, false));
    let entry = |boards: (&String, &Source)| {
        format!(
            "- CHAR_ID: {}\n{}",
            boards.0,
            field("BRIEF", &format!("Imported from {}.", boards.1.path.display()))
        )
    };
    let (mut defaults, mut entries) =
        (Vec::new(), Vec::from_iter(boards.iter().zip(sources).map(entry)));
    for option in options {
        let default = commonest(&option.values);
        let fields = [
            ("DEFAULT", Some(default.to_owned())),
            ("TYPE", Some("OPTION".to_owned())),
            ("DECL", Some(option.decl.to_string())),
            (
                "BRIEF",
                Some(
                    option
                        .column
                        .comment
                        .filter(|it| !it.is_empty())
                        .unwrap_or("Imported.")
                        .to_owned(),
                ),
            ),
            ("UNDEFINED", option.undefined.clone()),
            ("H", option.template()),
        ];
        let fields = fields.into_iter().filter_map(|(name, value)| Some(field(name, &value?)));
        defaults.push(format!("- NAME: {}\n{}", option.name, String::from_iter(fields)));
        for (entry, value) in entries.iter_mut().zip(&option.values).filter(|it| it.1 != default) {
            *entry += &field(&option.name, value);
        }
    }
    [defaults.join("\n"), entries.join("\n")]
}
