//! `refs`: where a toggle is used, and which boards compile that.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use crate::expand::{self, Purpose, Spot, Trace};
use crate::mixes::{Mixes, Space};
use crate::output::{Result, report};
use crate::project::{Project, uses};

pub fn run(project: &Project, name: &str, out: &mut dyn Write) -> Result<()> {
    let (config, id) = (&project.config, project.toggle(name)?);
    let sources = &config.sources;
    let mut places = Vec::from_iter(config.declarations[id].at.map(|at| sources.place(at..at)));
    let settings = config.settings().filter(|setting| setting.toggle == id && !setting.is_implied);
    places.extend(settings.map(|setting| sources.place(setting.at..setting.at)));
    places.extend(
        uses::in_yaml(config).into_iter().filter(|it| it.toggle == id).map(|it| it.place()),
    );
    places.sort_by_cached_key(|place| {
        (sources.files.iter().position(|file| file.name == place.file), place.line, place.column)
    });
    places.dedup();
    for place in places {
        writeln!(out, "{place}: {}", place.excerpt.trim())?;
    }
    let space = project.space();
    let trace = expand::project(project, space, Purpose::Reach)?;
    let reached = reached(&trace, name);
    for file in project.code()? {
        for span in file.mentions(name) {
            let on = compiled_on(&trace, &reached, &file.source.path, &span);
            let place = file.source.place(span);
            writeln!(out, "{place}: {}{}", place.excerpt.trim(), remark(on, space))?;
        }
    }
    Ok(())
}

/// The tokens that hold the name, each with some boards that may compile it.
fn reached<'a>(trace: &'a Trace, name: &str) -> Vec<(Spot, &'a Mixes)> {
    let tokens =
        trace.tokens.iter().filter(|(tree, _)| !matches!(tree, proc_macro2::TokenTree::Group(_)));
    let spans = tokens.map(|(tree, reach)| (tree.span(), reach));
    let spans = spans.chain(trace.names.iter().map(|(span, reach)| (*span, reach)));
    let spots = spans.filter(|(_, reach)| !reach.is_definition);
    let spots = spots.filter_map(|(span, reach)| Some((trace.spot(span)?, &reach.mixes)));
    spots.filter(|(spot, _)| trace.source(spot).text[spot.bytes.clone()].contains(name)).collect()
}

/// `None` if no board is seen to compile it, as in C or in a macro that only other crates call.
fn compiled_on(
    trace: &Trace,
    reached: &[(Spot, &Mixes)],
    file: &Path,
    span: &Range<usize>,
) -> Option<Mixes> {
    let here = reached
        .iter()
        .filter(|(spot, _)| spot.bytes.contains(&span.start) && trace.source(spot).path == file);
    Some(Mixes::union(here.map(|(_, mixes)| *mixes))).filter(|mixes| !mixes.is_empty())
}

fn remark(on: Option<Mixes>, space: &Space) -> String {
    let Some(on) = on.filter(|on| !space.valid().minus(on).is_empty()) else {
        return String::new();
    };
    let names: Vec<String> = space.examples(&on).iter().map(|choice| space.label(choice)).collect();
    format!("  (only on {})", report::list(&names))
}
