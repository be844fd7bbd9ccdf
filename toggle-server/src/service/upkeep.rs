//! What the server does unasked.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::state::{BEHIND, Service};
use crate::domain::{self, Catalog, Plan, Refusal, SYSTEM, Time};

/// How often it asks for the commits of other servers.
const POLL: Duration = Duration::from_millis(200);
/// How often it writes what is pending.
const FLUSH: Duration = Duration::from_millis(500);
/// So many check-ins wait longer, since they rewrite much. More would come near the bound.
const BUSY: std::ops::Range<usize> = 1000..100_000;
const BUSY_FLUSH: Duration = Duration::from_secs(8);
const EXPIRY: Duration = Duration::from_secs(3600);
/// How long the result of a probe of the database stands.
const PROBE: Duration = Duration::from_millis(500);

impl Service {
    fn read_yaml(&self) -> domain::Result<Option<Catalog>> {
        self.options.dir.as_deref().map(Catalog::read).transpose().map_err(Refusal::Invalid)
    }

    /// Reads the YAML and serves it. After a mistake the old one stays in service.
    pub async fn reload(self: &Arc<Self>, user: &str) -> domain::Result<()> {
        let user = user.to_owned();
        self.blocking(move |service| {
            service.read_yaml().and_then(|catalog| service.start(catalog, &user))
        })
        .await
    }

    pub fn start(&self, catalog: Option<Catalog>, user: &str) -> domain::Result<()> {
        self.adopt(catalog, user)?;
        let fleet = self.fleet();
        for (place, why) in fleet.stranded.iter().take(100) {
            tracing::warn!(
                "ignoring the setting of `{}` in `{}`: {why}",
                place.toggle,
                place.environment
            );
        }
        fleet.conflicts(Time::now()).iter().for_each(|conflict| tracing::warn!("{conflict}"));
        Ok(())
    }

    /// Follows other servers, also when one has taken new YAML into service.
    pub async fn keep_in_step(self: &Arc<Self>) -> ! {
        let mut tried = 0;
        loop {
            tokio::time::sleep(POLL).await;
            let result = self.blocking(move |service| {
                service.follow()?;
                let (fingerprint, revision) = service.fleet().adopted.clone();
                if revision != tried && service.fleet().is_behind() {
                    match service
                        .read_yaml()
                        .ok()
                        .flatten()
                        .filter(|it| it.fingerprint == fingerprint)
                    {
                        Some(catalog) => service.start(Some(catalog), SYSTEM)?,
                        None => tracing::warn!("{BEHIND}"),
                    }
                }
                Ok(revision)
            });
            let result =
                result.await.map(|revision| tried = revision).map_err(|why| why.to_string());
            self.health.log(result.err().or_else(|| self.health.recent_failure()).as_ref());
            self.metrics.database_up.set(self.health.is_up().into());
        }
    }

    /// Waits long enough to have heard of what another server has just committed.
    pub async fn next_poll(&self) {
        tokio::time::sleep(POLL + POLL / 2).await;
    }

    pub async fn keep_house(self: &Arc<Self>) -> ! {
        let (mut flushed, mut expired) = (Instant::now(), None::<Instant>);
        loop {
            let has_work = {
                let fleet = self.fleet();
                let mut plan = Plan::new(&fleet, SYSTEM, jiff::Timestamp::now());
                plan.follow_the_clock();
                !plan.changes.is_empty() && !fleet.is_behind()
            };
            if has_work {
                let _ = self
                    .change(SYSTEM, |plan| {
                        plan.follow_the_clock();
                        Ok(())
                    })
                    .await;
            }
            if expired.is_none_or(|at| at.elapsed() > EXPIRY)
                && self.blocking(Self::expire_units).await.is_ok()
            {
                expired = Some(Instant::now());
            }
            if !BUSY.contains(&self.pending.check_ins()) || flushed.elapsed() > BUSY_FLUSH {
                flushed = Instant::now();
                if let Err(error) = self.flush().await {
                    let _ = self.health.note_write::<()>(Err(error));
                }
            }
            tokio::time::sleep(FLUSH).await;
        }
    }

    fn expire_units(&self) -> domain::Result<()> {
        let oldest = Time::now().plus_hours(-24 * self.options.unit_days);
        let count = self.bulk()?.expire_units(Some(oldest), self.options.max_units)?;
        self.pending.units.store(count, Ordering::Relaxed);
        Ok(())
    }

    /// Writes the usage counts and check-ins that are pending.
    pub async fn flush(self: &Arc<Self>) -> domain::Result<()> {
        self.blocking(|it| {
            Ok(it.pending.save(&mut *it.bulk()?, &it.fleet, it.options.max_units)?)
        })
        .await
    }

    /// Fails unless it takes changes. Anyone may ask, so one probe serves many.
    pub async fn check_health(self: &Arc<Self>) -> domain::Result<()> {
        if self.fleet().is_behind() {
            return Err(Refusal::Unavailable(BEHIND.to_owned()));
        }
        let mut probe = self.health.probe.lock().await;
        if probe.as_ref().is_none_or(|(at, _)| at.elapsed() > PROBE) {
            let result = self.blocking(|it| Ok(it.bulk()?.check(Time::now().0)?)).await;
            *probe = Some((Instant::now(), result.err().map(|why| why.to_string())));
        }
        let failure = probe
            .as_ref()
            .and_then(|probe| probe.1.clone())
            .or_else(|| self.health.recent_failure());
        failure.map_or(Ok(()), |why| Err(Refusal::Unavailable(why)))
    }
}
