//! Which units there are, what they have, and whom a change would reach.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::state::Service;
use crate::domain::{self, CheckIn, Environment, Fleet, Place, Served, Slot, State, Time, Toggle};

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
    /// The revision that it needs.
    pub wanted: i64,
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
        self.check_in.revision >= Some(self.wanted)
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
    ) -> Option<i64> {
        let toggle = self.toggle.as_ref().and_then(|name| fleet.toggles.get(name));
        Some(fleet.revision(environment, unit, toggle, now)).filter(|&it| it >= self.since.max(1))
    }
}

impl Service {
    pub fn count(&self, toggle: &Toggle, environment: &Environment) {
        self.pending.count(&toggle.name, &environment.name);
    }

    pub fn check_in(&self, environment: &Environment, unit: &str, check_in: CheckIn) {
        let is_kept = self.pending.check_in((environment.name.clone(), unit.to_owned()), check_in);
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
                progress.arrived += u64::from(wanted.is_some() && check_in.revision >= wanted);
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
            for slots in slots.chunk_by(|a, b| a.0.environment == b.0.environment) {
                let (place, fleet) = (&slots[0].0, service.fleet());
                let Ok(environment) = fleet.environment(&place.environment) else { continue };
                let toggle = fleet.toggle(&place.toggle)?.clone();
                let serve = |(place, slot): &(Place, Slot)| {
                    Ok((place.clone(), environment.serve(&toggle, slot)?))
                };
                let draft: Vec<(Place, Served)> =
                    slots.iter().map(serve).collect::<domain::Result<_>>()?;
                let rolling = slots[0]
                    .1
                    .setting
                    .as_ref()
                    .filter(|it| matches!(it.state, State::Rolling { .. }));
                let end = rolling.map_or(now, |setting| setting.on_at());
                let mut count = |environment: &Environment, id: &str| {
                    let old = environment.answer(&toggle, id, now).given;
                    let differs = |at| {
                        u64::from(
                            environment.answer_with(&toggle, id, None, at, &draft).given != old,
                        )
                    };
                    (reach.known, reach.now, reach.in_the_end) = (
                        reach.known + 1,
                        reach.now + differs(now),
                        reach.in_the_end + differs(end),
                    );
                };
                if !place.unit.is_empty() {
                    count(environment, &place.unit);
                    continue;
                }
                drop(fleet);
                service.scan(&place.environment, String::new(), |_, environment, id, _| {
                    count(environment, &id);
                    ControlFlow::Continue(())
                })?;
            }
            Ok(reach)
        })
        .await
    }
}
