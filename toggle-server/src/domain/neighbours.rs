//! Whether the values that a unit may have together break a `REQUIRES`, or overflow a derived value.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use toggle_model::{ToggleId, Value};

use super::environment::{Draft, Environment};
use super::records::Toggle;
use super::setting::{NO_BUCKET, State};
use super::time::Time;

/// Up to this many mixes of values, each is tried.
const ALL_MIXES: usize = 64;

/// The values that each variable may have.
type Values = Vec<(ToggleId, Vec<Value>)>;

/// Finds mistakes on one board. Units with the same values cost one search.
pub(super) struct Inspector<'a> {
    variables: Vec<&'a Toggle>,
    now: Time,
    known: HashMap<String, BTreeSet<String>>,
}

impl<'a> Inspector<'a> {
    pub(super) fn new(toggles: &'a BTreeMap<String, Toggle>, now: Time) -> Self {
        let variables = toggles.values().filter(|toggle| toggle.id.is_some()).collect();
        Self { variables, now, known: HashMap::new() }
    }

    /// Those of a unit now or as rollouts go on; without one, those that any unit may have.
    pub(super) fn mistakes(
        &mut self,
        environment: &Environment,
        unit: &str,
        draft: &Draft,
    ) -> BTreeSet<String> {
        let Some(resolved) = &environment.resolved else { return BTreeSet::new() };
        let values = self.values(environment, unit, draft);
        let search = || {
            let found = mixes(&values).into_iter().flat_map(|mix| resolved.mistakes_with(&mix));
            found.map(|it| format!("{}: {}", it.toggle.unwrap_or_default(), it.message)).collect()
        };
        self.known.entry(format!("{values:?}")).or_insert_with(search).clone()
    }

    fn values(&self, environment: &Environment, unit: &str, draft: &Draft) -> Values {
        let now = self.now;
        let of = |toggle: &&Toggle| {
            let (id, mut values) = (toggle.id?, Vec::new());
            let settings =
                || environment.layers(toggle, unit, draft).filter_map(|layer| layer.1.setting());
            let ends = settings()
                .filter(|setting| matches!(setting.state, State::Rolling { .. }))
                .map(|setting| setting.on_at());
            let edges = settings()
                .filter(|setting| setting.is_partial())
                .map(|setting| setting.phase(now).percent() + 1);
            let buckets = if unit.is_empty() {
                edges.chain([1, NO_BUCKET]).map(Some).collect::<Vec<_>>()
            } else {
                vec![None]
            };
            for at in [now].into_iter().chain(ends) {
                for &bucket in &buckets {
                    let value = environment
                        .answer_with(toggle, unit, bucket, at, draft)
                        .given
                        .value
                        .clone();
                    values.extend(value.filter(|value| !values.contains(value)));
                }
            }
            Some((id, values))
        };
        self.variables.iter().filter_map(of).collect()
    }
}

/// Every mix or, if those are too many, all first and all last values with each one differing.
fn mixes(variables: &Values) -> Vec<Vec<(ToggleId, Value)>> {
    let mix = |pick: &mut dyn FnMut(usize, usize) -> usize| {
        (0..)
            .zip(variables)
            .map(|(at, (id, values))| (*id, values[pick(at, values.len())].clone()))
            .collect::<Vec<_>>()
    };
    let count = variables.iter().fold(1usize, |count, it| count.saturating_mul(it.1.len()));
    if count <= ALL_MIXES {
        let nth = |mut n: usize| {
            mix(&mut |_, len| {
                let digit = n % len;
                n /= len;
                digit
            })
        };
        return (0..count).map(nth).collect();
    }
    let varied = (0..).zip(variables).filter(|it| it.1.1.len() > 1);
    let odd_ones = varied.flat_map(|(at, it)| (0..it.1.len()).map(move |index| (at, index)));
    let cases = odd_ones.flat_map(|odd| [(odd, false), (odd, true)]);
    cases
        .map(|((odd, index), is_last)| {
            mix(&mut |at, len| if at == odd { index } else { usize::from(is_last) * (len - 1) })
        })
        .collect()
}
