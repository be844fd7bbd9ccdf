//! The matrix as one page. It holds the values as data, and its script draws the visible cells.

use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;
use toggle_model::Resolved;

use crate::project::describe;

/// `matrix.js` describes the fields.
#[derive(Serialize)]
struct Matrix<'a> {
    boards: Vec<CargoBuild<'a>>,
    entries: Vec<&'a str>,
    toggles: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct CargoBuild<'a> {
    name: &'a str,
    brief: &'a str,
}

#[derive(Serialize)]
struct Row<'a> {
    name: String,
    brief: &'a str,
    values: Vec<String>,
    cells: Vec<usize>,
    origins: Vec<usize>,
}

pub fn write(all: &[Resolved], out: &mut dyn Write) -> io::Result<()> {
    let config = &all[0].config;
    let row = |id: usize| {
        let (mut values, mut indices) = (Vec::new(), HashMap::new());
        // Equal values share an index, and the spelling of the first.
        let index_of = |resolved| {
            *indices.entry(describe::value(resolved, id)).or_insert_with(|| {
                values.push(describe::spelt(resolved, id));
                values.len() - 1
            })
        };
        let cells = all.iter().map(index_of).collect();
        let origins = all.iter().map(|resolved| {
            let origin =
                resolved.origin(id).filter(|origin| origin.setting(config).formula.is_some());
            origin.map_or(0, |origin| origin.entry() + 1)
        });
        let toggle = &config.toggles[id];
        Row {
            name: toggle.signature(),
            brief: &config.declarations[id].brief,
            values,
            cells,
            origins: origins.collect(),
        }
    };
    let boards = all.iter().map(|resolved| &config.characterizations[resolved.id]);
    let matrix = Matrix {
        boards: boards.map(|entry| CargoBuild { name: &entry.name, brief: &entry.brief }).collect(),
        entries: config.entries().map(|(_, entry)| entry.name.as_str()).collect(),
        toggles: config.listed().into_iter().map(row).collect(),
    };
    // Without `<`, no text can end the element that holds the data.
    let data = serde_json::to_string(&matrix)?.replace('<', "\\u003c");
    write!(
        out,
        include_str!("matrix.html"),
        style = include_str!("matrix.css"),
        script = include_str!("matrix.js"),
        data = data
    )
}
