//! `--changed`: the boards that a change reaches.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use toggle_model::{CharId, Config, Resolved};

use crate::output::{Result, report};
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::workspace::real;
use crate::revision::Revision;

/// Those of `ids` that may build otherwise than at the revision. `out` is where programs are copied to.
pub fn reached(
    project: &Project,
    revision: &str,
    out: Option<&Path>,
    mut ids: Vec<CharId>,
) -> Result<Vec<CharId>> {
    let revision = Revision::find(project, revision)?;
    let sources = &project.config.sources;
    let outputs =
        project.workspace().map(|workspace| &*workspace.target_dir).into_iter().chain(out);
    let known =
        sources.files.iter().map(|file| &*file.path).chain(outputs).map(real).collect::<Vec<_>>();
    let files = revision.changed_files()?;
    let old = revision.boards()?;
    let were_read = old.first().into_iter().flat_map(|board| &board.config.sources.files);
    let known = [known, were_read.map(|file| real(&file.path)).collect()].concat();
    if let Some(other) =
        files.iter().find(|file| !known.iter().any(|known| file.starts_with(known)))
    {
        report::status(
            "Changed",
            &format!("{}, which any board may use", report::shown(other).display()),
        );
        return Ok(ids);
    }
    if old.first().is_none_or(|board| declarations(&board.config) != declarations(&project.config))
    {
        report::status("Changed", "how a toggle is declared, which every board has");
        return Ok(ids);
    }
    // A private overlay has no history.
    if project.config.private_overlays().next().is_some() {
        return Ok(ids);
    }
    let new: Vec<Resolved> =
        project.with_each_overlay(&project.config).into_iter().map(|(values, _)| values).collect();
    let before: HashMap<String, &Resolved> =
        old.iter().map(|build| (build.label(), build)).collect();
    let differs = |build: &&Resolved| {
        build.is_broken
            || before.get(&build.label()).map_or(!project.config.groups.is_empty(), |old| {
                run_time_formulas(old) != run_time_formulas(build)
            })
    };
    let differing: HashSet<CharId> = new.iter().filter(differs).map(|build| build.id).collect();
    let changes = Changes::between(&old, &new);
    let listed =
        changes.groups.iter().flat_map(|group| &group.characterizations).collect::<Vec<_>>();
    ids.retain(|&id| {
        // A board's number is a value too.
        let has_moved = old.get(id).is_none_or(|old| old.label() != new[id].label());
        let has_new_overlay = project.config.overlays().any(|(overlay, entry)| {
            changes.added.contains(&entry.name) && project.space().board(id).fits(overlay)
        });
        has_moved
            || has_new_overlay
            || differing.contains(&id)
            || listed.iter().any(|label| label.split('+').next() == Some(new[id].name()))
    });
    Ok(ids)
}

/// The formulas that follow a variable, which can differ where their initial values do not.
fn run_time_formulas(build: &Resolved) -> Vec<&str> {
    let derived =
        (0..build.names.toggles.len()).filter(|&id| build.can_change(id) && !build.is_settable(id));
    derived.map(|id| build.formula(id).text()).collect()
}

/// What goes into the generated code besides the values.
fn declarations(config: &Config) -> Vec<impl PartialEq> {
    let own = config.toggles.iter().enumerate().filter(|(_, toggle)| toggle.dependency().is_none());
    let declarations = own.map(|(id, toggle)| {
        let declaration = &config.declarations[id];
        (
            (toggle.signature(), toggle.is_optional, &toggle.deprecated),
            (config.demands(id), declaration.kind(), declaration.lifetime.category),
            declaration.templates.rust.as_ref().map(|(template, _)| template),
            (declaration.rollout(), declaration.is_local(), declaration.env()),
        )
    });
    declarations.collect()
}
