//! `--changed`: the boards that a change reaches.

use std::path::Path;

use toggle_model::{CharId, Config, Formula, Resolved};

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
        Vec::from_iter(sources.files.iter().map(|file| &*file.path).chain(outputs).map(real));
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
    let (new, mistakes): (Vec<Resolved>, Vec<_>) =
        project.with_each_overlay(&project.config).into_iter().unzip();
    let changes = Changes::between(&old, &new);
    let listed = Vec::from_iter(changes.groups.iter().flat_map(|group| &group.characterizations));
    ids.retain(|&id| {
        // A board's number is a value too.
        let has_moved = old.get(id).is_none_or(|old| old.label() != new[id].name());
        let has_new_overlay = project
            .config
            .overlays()
            .any(|(overlay, entry)| changes.added.contains(&entry.name) && new[id].fits(overlay));
        has_moved
            || has_new_overlay
            || !mistakes[id].is_empty()
            || listed.iter().any(|label| label.split('+').next() == Some(new[id].name()))
    });
    Ok(ids)
}

/// What goes into the generated code besides the values.
fn declarations(config: &Config) -> Vec<impl PartialEq> {
    let declarations =
        config.toggles.iter().filter(|toggle| toggle.dependency().is_none()).map(|toggle| {
            let constraints = Vec::from_iter(toggle.constraint_formulas().map(Formula::text));
            let template = toggle.rust.as_ref().map(|(template, _)| template);
            (
                toggle.signature(),
                toggle.kind,
                constraints,
                template,
                toggle.rollout,
                toggle.is_local,
                toggle.env.as_ref().map(|(name, _)| name),
                toggle.category,
                &toggle.deprecated,
            )
        });
    declarations.collect()
}
