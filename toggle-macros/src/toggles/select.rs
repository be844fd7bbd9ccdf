//! Chooses the characterization.

use toggle_model::{
    did_you_mean, feature_names, CharId, Config, Diagnostic, BOARD_VARIABLE as VARIABLE,
};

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
            let names = feature_names(&config.characterizations.get(id)?.name);
            Some((id, names.get(spelling).unwrap_or(&names[0]).clone()))
        })
        .collect();
    features.dedup_by_key(|feature| feature.0);
    let variable = request.variable.as_deref().map(str::trim).filter(|name| !name.is_empty());
    let by_feature = features.first().map(|feature| feature.0);
    let by_variable = variable.and_then(|name| config.characterization(name));
    let by_default = request.default.as_deref().and_then(|name| config.characterization(name));
    let asked = by_feature.or(by_variable).or(by_default);
    let test = config.characterization("CHAR_ID_TEST");
    let id = asked.or(test).unwrap_or(0);

    let unknown = |name: &str, source: &str| unknown(config, name, source);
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

/// The error for a name that is no characterization. `source` is what gave it.
pub(super) fn unknown(config: &Config, name: &str, source: &str) -> Diagnostic {
    let otherwise = format!("use one of {}", list(config.characterization_names()));
    Diagnostic::error(format!("{source} names `{name}`, which is not a characterization"))
        .help(did_you_mean(name, &mut config.characterization_names(), &otherwise))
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The board's name, and whether that comes with an error (`true`) or a warning.
    fn chosen(
        features: &[CharId],
        variable: Option<&str>,
        default: Option<&str>,
    ) -> (String, Option<bool>) {
        let boards = b"- CHAR_ID: ONE\n- CHAR_ID: TWO\n- CHAR_ID: CHAR_ID_TEST\n";
        let (config, _) = Config::load(toggle_model::Sources::from_bytes(b"", boards).unwrap());
        let request = Request {
            features: features.iter().map(|&id| (id, 0)).collect(),
            variable: variable.map(Into::into),
            default: default.map(Into::into),
            is_quiet: false,
        };
        let (id, problem) = choose(&config, &request);
        (
            config.characterizations[id].name.clone(),
            problem.map(|problem| problem.diagnostic.is_error()),
        )
    }

    #[test]
    fn a_feature_or_the_variable_comes_before_the_default() {
        assert_eq!(chosen(&[1], None, Some("ONE")), ("TWO".into(), None));
        assert_eq!(chosen(&[], Some(" TWO "), Some("ONE")), ("TWO".into(), None));
        assert_eq!(chosen(&[], Some(""), Some("ONE")), ("ONE".into(), None));
        assert_eq!(chosen(&[], None, None), ("CHAR_ID_TEST".into(), Some(false)));
    }

    #[test]
    fn requests_that_disagree_are_errors() {
        assert_eq!(chosen(&[0, 1], None, None).1, Some(true));
        assert_eq!(chosen(&[0], Some("TWO"), None).1, Some(true));
        assert_eq!(chosen(&[0], Some("ONE"), None).1, None);
        assert_eq!(chosen(&[0], None, Some("THREE")).1, Some(true));
    }
}
