//! Chooses the characterization.

use toggle_model::{did_you_mean, feature_names, CharId, Config, Diagnostic};

use super::VARIABLE;

/// Everything that has a say in the choice.
pub(super) struct Request {
    /// The features that are on, each a characterization and an index into its `feature_names`.
    pub(super) features: Vec<(CharId, usize)>,
    pub(super) variable: Option<String>,
    pub(super) default: Option<String>,
    /// Whether this is a test or rustdoc, where `CHAR_ID_TEST` is no surprise.
    pub(super) is_quiet: bool,
}

pub(super) struct Problem {
    pub(super) diagnostic: Diagnostic,
    /// Whether it concerns the `default = ..` argument.
    pub(super) blames_default: bool,
}

/// The characterization to use; after an error, the one likeliest to cause no others.
pub(super) fn choose(config: &Config, request: &Request) -> (CharId, Option<Problem>) {
    let problem = |diagnostic| Some(Problem { diagnostic, blames_default: false });
    let mut features: Vec<(CharId, String)> = request
        .features
        .iter()
        .filter_map(|&(id, spelling)| {
            Some((
                id,
                feature_names(&config.characterizations.get(id)?.name).get(spelling)?.clone(),
            ))
        })
        .collect();
    features.dedup_by_key(|feature| feature.0);
    let variable = request.variable.as_deref().map(str::trim).filter(|name| !name.is_empty());
    let (by_feature, by_variable) = (
        features.first().map(|feature| feature.0),
        variable.and_then(|name| config.characterization(name)),
    );
    let by_default = request.default.as_deref().and_then(|name| config.characterization(name));
    let asked = by_feature.or(by_variable).or(by_default);
    let test = config.characterization("CHAR_ID_TEST");
    let id = asked.or(test).unwrap_or(0);

    let unknown = |name: &str, source: &str| {
        let help = did_you_mean(
            name,
            &mut config.characterization_names(),
            &format!("use one of {}", list(config.characterization_names())),
        );
        Diagnostic::error(format!("{source} names `{name}`, which is not a characterization"))
            .help(help)
    };
    let how = || {
        let features: Vec<String> =
            config.characterization_names().map(str::to_ascii_lowercase).collect();
        format!("turn on one of the cargo features {}, set {VARIABLE}, or add `default = NAME` to `toggles!`", list(features.iter().map(String::as_str)))
    };
    let found =
        match (&features[..], variable, request.default.as_deref()) {
            ([_, _, ..], ..) => {
                let message = format!(
                    "the features {} each select a characterization",
                    list(features.iter().map(|feature| feature.1.as_str()))
                );
                problem(Diagnostic::error(message).help(
                    "turn on only one; if one is a default feature, add `--no-default-features`",
                ))
            }
            (_, Some(name), _) if by_variable.is_none() => problem(unknown(name, VARIABLE)),
            ([(_, feature)], Some(name), _) if by_variable != by_feature => {
                let message = format!(
                "the feature `{feature}` and {VARIABLE}={name} select different characterizations"
            );
                problem(Diagnostic::error(message).help("use only one of them"))
            }
            (.., Some(name)) if by_default.is_none() => {
                Some(Problem { diagnostic: unknown(name, "`default`"), blames_default: true })
            }
            _ if asked.is_some() => None,
            _ if test.is_none() => {
                problem(Diagnostic::error("no characterization is selected").help(how()))
            }
            _ if request.is_quiet => None,
            _ => problem(
                Diagnostic::warning("no characterization is selected, so CHAR_ID_TEST is used")
                    .help(how()),
            ),
        };
    (id, found)
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const MOST: usize = 40;
    let mut names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if names.len() > MOST {
        names[MOST - 1] = format!("and {} more", names.len() - MOST + 1);
        names.truncate(MOST);
    }
    names.join(", ")
}
