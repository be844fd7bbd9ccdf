//! Which units there are, what they have, and whom a change would reach.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::state::Service;
use crate::domain::{self, CheckIn, Environment, Fleet, Place, Slot, State, Time, Toggle, Wanted};

/// Units that are read at a time. Between two such pages, changes can be made.
const PAGE: usize = 5000;

/// Which changes count: those of one toggle or of all, from one revision on.
#[derive(Clone, Default)]
pub struct Concern {
    pub toggle: Option<String>,
    pub since: i64,
}

pub struct Unit {
    pub id: String,
    pub check_in: CheckIn,
    pub wanted: Wanted,
}

#[derive(Default, Clone, Copy)]
pub struct Progress {
    pub known: u64,
    /// The units that the changes concern, and those of them that have them.
    pub concerned: u64,
    pub arrived: u64,
}

#[derive(Default)]
pub struct Reach {
    pub known: u64,
    /// The units that get something else at once, and by the end of a rollout.
    pub now: u64,
    pub in_the_end: u64,
}

impl Unit {
    pub fn is_up_to_date(&self) -> bool {
        self.wanted.is_met_by(&self.check_in)
    }
}

impl Concern {
    /// `None` if no such change has concerned the unit.
    fn wanted(
        &self,
        fleet: &Fleet,
        environment: &Environment,
        unit: &str,
        now: Time,
    ) -> Option<Wanted> {
        let toggle = self.toggle.as_ref().and_then(|name| fleet.toggles.get(name));
        let wanted = fleet.wanted(environment, unit, toggle, now);
        (wanted.change >= self.since.max(1)).then_some(wanted)
    }
}

impl Service {
    pub fn count(&self, toggle: &Toggle, environment: &Environment) {
        self.pending.count(&toggle.name, &environment.name);
    }

    pub fn check_in(&self, environment: &str, unit: &str, check_in: CheckIn) {
        let is_kept = self.pending.check_in((environment.to_owned(), unit.to_owned()), check_in);
        self.metrics.dropped_check_ins.inc_by((!is_kept).into());
    }

    /// Visits an environment's units in the order of their ids.
    fn scan(
        &self,
        environment: &str,
        mut after: String,
        mut visit: impl FnMut(&Fleet, &Environment, String, CheckIn) -> ControlFlow<()>,
    ) -> domain::Result<()> {
        loop {
            let page = self.bulk()?.units(environment, &after, PAGE)?;
            let (fleet, is_last) = (self.fleet(), page.len() < PAGE);
            let environment = fleet.environment(environment)?;
            after = page.last().map(|it| it.0.clone()).unwrap_or_default();
            if page
                .into_iter()
                .try_for_each(|(id, it)| visit(&fleet, environment, id, it))
                .is_break()
                || is_last
            {
                return Ok(());
            }
        }
    }

    /// Up to `limit` of the units that are concerned, or of those that are behind.
    pub async fn units(
        self: &Arc<Self>,
        environment: String,
        concern: Concern,
        only_behind: bool,
        after: String,
        limit: usize,
    ) -> domain::Result<Vec<Unit>> {
        self.query(|_| Ok(())).await?;
        self.blocking(move |service| {
            let (mut units, now) = (Vec::new(), Time::now());
            service.scan(&environment, after, |fleet, environment, id, check_in| {
                let unit = concern.wanted(fleet, environment, &id, now).map(|wanted| Unit {
                    id,
                    check_in,
                    wanted,
                });
                units.extend(unit.filter(|unit| !only_behind || !unit.is_up_to_date()));
                if units.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            Ok(units)
        })
        .await
    }

    pub async fn progress(
        self: &Arc<Self>,
        environment: String,
        concern: Concern,
    ) -> domain::Result<Progress> {
        self.query(|_| Ok(())).await?;
        self.blocking(move |service| {
            let (mut progress, now) = (Progress::default(), Time::now());
            service.scan(&environment, String::new(), |fleet, environment, id, check_in| {
                let wanted = concern.wanted(fleet, environment, &id, now);
                progress.known += 1;
                progress.concerned += u64::from(wanted.is_some());
                progress.arrived += u64::from(wanted.is_some_and(|it| it.is_met_by(&check_in)));
                ControlFlow::Continue(())
            })?;
            Ok(progress)
        })
        .await
    }

    /// How many known units would get something else if these slots of one toggle were stored.
    pub async fn reach(self: &Arc<Self>, slots: Vec<(Place, Slot)>) -> domain::Result<Reach> {
        self.query(|_| Ok(())).await?;
        self.blocking(move |service| {
            let (mut reach, now) = (Reach::default(), Time::now());
            let Some((place, slot)) = slots.first() else { return Ok(reach) };
            let fleet = service.fleet();
            let toggle = fleet.toggle(&place.toggle)?.clone();
            let previews: Vec<_> = fleet.preview(&slots).into_iter().map(|it| it.1).collect();
            drop(fleet);
            let rolling = slot
                .setting
                .as_ref()
                .filter(|setting| matches!(setting.state, State::Rolling { .. }));
            let end = rolling.map_or(now, |setting| setting.on_at());
            for after in previews {
                let mut count = |before: &Environment, id: &str| {
                    let old = before.answer(&toggle, id, now).given;
                    let differs = |at| u64::from(after.answer(&toggle, id, at).given != old);
                    reach.known += 1;
                    reach.now += differs(now);
                    reach.in_the_end += differs(end);
                };
                if !place.unit.is_empty() {
                    count(service.fleet().environment(&after.name)?, &place.unit);
                    continue;
                }
                service.scan(&after.name, String::new(), |_, before, id, _| {
                    count(before, &id);
                    ControlFlow::Continue(())
                })?;
            }
            Ok(reach)
        })
        .await
    }
}
