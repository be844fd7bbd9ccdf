//! Whether the values that a unit may have together break a `REQUIRES`, or overflow a derived value.

use std::collections::HashSet;

use toggle_model::{ToggleId, Value};

use crate::domain::environment::{Draft, Environment};
use crate::domain::fleet::Fleet;
use crate::domain::layer::Layer;
use crate::domain::records::Toggle;
use crate::domain::refusal::{Refusal, Result};
use crate::domain::setting::{NO_BUCKET, State};
use crate::domain::time::Time;

/// Up to this many mixes of values, each is tried.
const ALL_MIXES: usize = 64;

/// The values that each variable may have.
type Values = Vec<(ToggleId, Vec<Value>)>;

impl Fleet {
    /// Refuses a draft with which some unit would have a new mistake. One that is there already
    /// does not count, so that it can be mended.
    pub(super) fn check_neighbours(
        &self,
        environment: &Environment,
        draft: &Draft,
        now: Time,
    ) -> Result<()> {
        let Some((place, _)) = draft.first().filter(|it| self.toggles[&it.0.toggle].id.is_some())
        else {
            return Ok(());
        };
        let others = environment.special_units().filter(|_| place.layer != Layer::Unit);
        let mut seen = HashSet::new();
        for unit in [&place.unit].into_iter().chain(others) {
            let values = self.values(environment, unit, draft, now);
            if !seen.insert(format!("{values:?}")) {
                continue;
            }
            let mut found = mistakes(environment, &values);
            if !found.is_empty() {
                let known = self.mistakes_in(environment, unit, now);
                found.retain(|mistake| !known.contains(mistake));
            }
            if let Some(mistake) = found.first() {
                let whose =
                    if unit.is_empty() { String::new() } else { format!(", on the unit `{unit}`") };
                return Err(Refusal::Invalid(format!("{mistake}{whose}")));
            }
        }
        Ok(())
    }

    /// The mistakes in what is served now.
    pub(super) fn mistakes_in(
        &self,
        environment: &Environment,
        unit: &str,
        now: Time,
    ) -> Vec<String> {
        mistakes(environment, &self.values(environment, unit, &[], now))
    }

    /// What a unit has now or will have as rollouts go on; without one, what any unit may.
    fn values(&self, environment: &Environment, unit: &str, draft: &Draft, now: Time) -> Values {
        let of = |toggle: &Toggle| {
            let (id, mut values) = (toggle.id?, Vec::new());
            let settings =
                || environment.layers(toggle, unit, draft).filter_map(|it| it.1.setting());
            let ends = settings()
                .filter(|it| matches!(it.state, State::Rolling { .. }))
                .map(|it| it.on_at());
            let edges =
                settings().filter(|it| it.is_partial()).map(|it| it.phase(now).percent() + 1);
            let buckets = match unit.is_empty() {
                true => Vec::from_iter(edges.chain([1, NO_BUCKET]).map(Some)),
                false => vec![None],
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
        self.listed().filter_map(of).collect()
    }
}

fn mistakes(environment: &Environment, values: &Values) -> Vec<String> {
    let Some(resolved) = &environment.resolved else { return Vec::new() };
    let found = mixes(values).into_iter().flat_map(|mix| resolved.mistakes_with(&mix));
    found.map(|it| format!("{}: {}", it.toggle.unwrap_or_default(), it.message)).collect()
}

/// Every mix or, if those are too many, all first and all last values with each one differing.
fn mixes(variables: &Values) -> Vec<Vec<(ToggleId, Value)>> {
    let mix = |pick: &mut dyn FnMut(usize, usize) -> usize| {
        Vec::from_iter(
            (0..)
                .zip(variables)
                .map(|(at, (id, values))| (*id, values[pick(at, values.len())].clone())),
        )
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
