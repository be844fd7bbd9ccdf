//! Reads are answered from memory. A change is decided against the database's latest state,
//! committed, and only then made visible.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use parking_lot::{Mutex, MutexGuard, RwLock, RwLockReadGuard};

use super::health::Health;
use super::pending::Pending;
use crate::domain::{self, Catalog, Change, Fleet, Plan, Refusal, SYSTEM};
use crate::metrics::Metrics;
use crate::store::{self, Database, News, Position, Store};

/// How long work may wait for the work before it.
const PATIENCE: Duration = Duration::from_secs(10);

/// A unit that makes up revisions must not wear out the flash of all others.
const BETWEEN_HEEDS_MS: i64 = 60 * 60 * 1000;

pub struct Options {
    pub dir: Option<PathBuf>,
    pub stoglr_env: String,
    pub stoglr_limit: usize,
    pub max_units: i64,
    pub unit_days: i64,
}

pub struct Service {
    pub(super) options: Options,
    pub(super) fleet: RwLock<Fleet>,
    /// With the last commit that is in memory.
    writer: Mutex<(Store, Position)>,
    bulk: Mutex<Store>,
    pub(super) pending: Pending,
    pub(super) health: Health,
    pub metrics: Metrics,
    /// In milliseconds, as revisions are.
    started: i64,
    /// When it last gave all units new revisions because one was ahead.
    heeded: AtomicI64,
    _lock: Option<std::fs::File>,
}

pub(super) const BEHIND: &str = "another server has taken other YAML into service; this one takes no \
    changes until it has the same files, and has read them at SIGHUP or POST /api/reload";

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        Self::Unavailable(format!("the database failed: {error}"))
    }
}

/// Why everything is loaded anew.
#[derive(Clone, Copy, PartialEq)]
enum Renewal {
    Yaml,
    /// A server whose YAML was behind leaves it to the others to say which is in service.
    Restored {
        is_behind: bool,
    },
}

fn wait_for<T>(mutex: &Mutex<T>) -> domain::Result<MutexGuard<'_, T>> {
    mutex
        .try_lock_for(PATIENCE)
        .ok_or_else(|| Refusal::Unavailable("the database is busy".to_owned()))
}

impl Service {
    /// It knows nothing until [`Self::adopt`].
    pub fn new(options: Options, database: Database) -> Self {
        Self {
            options,
            fleet: RwLock::default(),
            writer: Mutex::new((database.changes, Position::default())),
            bulk: Mutex::new(database.bulk),
            pending: Pending::default(),
            health: Health::default(),
            metrics: Metrics::default(),
            started: Timestamp::now().as_millisecond(),
            heeded: AtomicI64::new(0),
            _lock: database.lock,
        }
    }

    pub fn fleet(&self) -> RwLockReadGuard<'_, Fleet> {
        self.fleet.read()
    }

    /// Runs work that may block. It goes on to its end even if the client goes away.
    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> domain::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        let service = self.clone();
        let task = tokio::task::spawn_blocking(move || work(&service));
        task.await.unwrap_or_else(|error| Err(Refusal::Unavailable(error.to_string())))
    }

    /// Runs `decide` and carries out its plan, or nothing if it refuses.
    pub async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        user: &str,
        decide: impl FnOnce(&mut Plan) -> domain::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        let user = user.to_owned();
        let changed = self.blocking(move |service| {
            let (store, position) = &mut *wait_for(&service.writer)?;
            service.follow_with(store, position)?;
            let (result, changes, committed) = store.transaction(true, |store| {
                if !service.catch_up(store, position)? {
                    return Err(Refusal::Unavailable("the database is being restored".to_owned()));
                }
                let fleet = service.fleet();
                let mut plan = Plan::new(&fleet, &user, Timestamp::now());
                let result = decide(&mut plan)?;
                // Without a login nobody could have it read the YAML again.
                let is_login =
                    |it: &_| matches!(it, Change::PutSession(_) | Change::DeleteSession(_));
                if fleet.is_behind() && !plan.changes.iter().all(is_login) {
                    return Ok((None, Vec::new(), *position));
                }
                let is_empty = plan.changes.is_empty() && plan.events.is_empty();
                let committed = if is_empty {
                    *position
                } else {
                    store.commit(*position, &plan.changes, &plan.events)?
                };
                plan.events.iter().for_each(
                    |it| tracing::debug!(user = it.user, event = it.name, data = %it.data),
                );
                domain::Result::Ok((Some(result), plan.changes, committed))
            })?;
            service.metrics.commits.inc_by((committed != *position).into());
            service.apply(changes);
            *position = committed;
            Ok(result)
        });
        self.health
            .note_write(changed.await)?
            .ok_or_else(|| Refusal::Unavailable(BEHIND.to_owned()))
    }

    fn apply(&self, changes: Vec<Change>) {
        if !changes.is_empty() {
            self.fleet.write().apply(changes);
        }
    }

    /// In a transaction, takes in what other servers have committed. `false` if the database has
    /// been restored instead.
    fn catch_up(&self, store: &mut Store, position: &mut Position) -> domain::Result<bool> {
        match store.news_after(*position)? {
            News::Changes(changes, latest) => {
                self.apply(changes);
                *position = latest;
            }
            News::TooMuch => {
                let catalog = self.fleet().catalog.clone();
                let (fleet, latest) = (self.load(store, catalog)?, store.position()?);
                self.replace(fleet);
                *position = latest;
            }
            News::Restored => return Ok(false),
        }
        Ok(true)
    }

    fn replace(&self, fleet: Fleet) {
        let old = std::mem::replace(&mut *self.fleet.write(), fleet);
        drop(old);
    }

    fn load(&self, store: &mut Store, catalog: Option<Catalog>) -> domain::Result<Fleet> {
        let mut fleet = Fleet::new(catalog, &self.options.stoglr_env, self.options.stoglr_limit);
        fleet.apply(store.load()?);
        // A restored database may lack them, and requests count on them.
        for name in [domain::PRODUCTION.to_owned(), fleet.stoglr_env.clone()] {
            if !fleet.environments.contains_key(&name) && !self.fleet().environments.is_empty() {
                fleet.apply(vec![Change::AddEnvironment(name)]);
            }
        }
        Ok(fleet)
    }

    /// Hears of other servers' commits, and of a restore.
    pub(super) fn follow(&self) -> domain::Result<()> {
        let (store, position) = &mut *wait_for(&self.writer)?;
        self.follow_with(store, position)
    }

    fn follow_with(&self, store: &mut Store, position: &mut Position) -> domain::Result<()> {
        if store.position()? == *position
            || store.transaction(false, |store| self.catch_up(store, position))?
        {
            return Ok(());
        }
        let (catalog, is_behind) = (self.fleet().catalog.clone(), self.fleet().is_behind());
        self.renew(store, position, catalog, SYSTEM, Renewal::Restored { is_behind })?;
        tracing::warn!("the database was restored; every unit gets a new revision");
        Ok(())
    }

    /// Takes YAML into service, with everything that is stored.
    pub(super) fn adopt(&self, catalog: Option<Catalog>, user: &str) -> domain::Result<()> {
        let (store, position) = &mut *wait_for(&self.writer)?;
        if *position != Position::default() {
            self.follow_with(store, position)?;
        }
        self.renew(store, position, catalog, user, Renewal::Yaml)
    }

    fn renew(
        &self,
        store: &mut Store,
        position: &mut Position,
        catalog: Option<Catalog>,
        user: &str,
        renewal: Renewal,
    ) -> domain::Result<()> {
        let identity = store.identity()?;
        let (fleet, latest) = store.transaction(true, |store| {
            store.require_whole()?;
            let (mut fleet, mut latest) = (self.load(store, catalog)?, store.position()?);
            fleet.last_revision = fleet.last_revision.max(self.fleet().last_revision);
            // Each is decided against what those before it have done.
            let mut step = |decide: &dyn Fn(&mut Plan) -> domain::Result<()>| {
                let mut plan = Plan::new(&fleet, user, Timestamp::now());
                decide(&mut plan)?;
                let (changes, events) = (plan.changes, plan.events);
                latest = store.commit(latest, &changes, &events)?;
                fleet.apply(changes);
                domain::Result::Ok(())
            };
            if renewal != (Renewal::Restored { is_behind: true }) {
                step(&|plan| plan.adopt_names().map(|()| plan.name_choices()))?;
                step(&|plan| {
                    plan.complete_copies();
                    Ok(())
                })?;
                step(&|plan| {
                    plan.drop_needless_copies();
                    plan.adopt_yaml(|place| self.fleet().stranded.contains_key(place));
                    Ok(())
                })?;
            }
            step(&|plan| {
                if renewal != Renewal::Yaml || plan.fleet.identity() != identity {
                    plan.start_afresh(Some(&identity));
                }
                Ok(())
            })?;
            domain::Result::Ok((fleet, latest))
        })?;
        self.replace(fleet);
        *position = latest;
        Ok(())
    }

    /// A unit reports a revision that is later than its snapshot's. The database may have been put
    /// back in a way that left no trace, or be a spare's copy. All then get a later revision: always
    /// for one from before this server started, and once an hour for one that is in the past.
    pub async fn heed_later_revision(
        self: &Arc<Self>,
        environment: &str,
        unit: &str,
        revision: i64,
    ) {
        let (environment, unit) = (environment.to_owned(), unit.to_owned());
        let is_lost = move |fleet: &Fleet, now| {
            let environment = fleet.environment(&environment);
            environment.is_ok_and(|environment| {
                revision > fleet.wanted(environment, &unit, None, now).most
            })
        };
        let (service, now) = (self.clone(), Timestamp::now().as_millisecond());
        let is_due =
            revision <= now && now - self.heeded.load(Ordering::Relaxed) > BETWEEN_HEEDS_MS;
        if (revision <= self.started || is_due) && !self.fleet().is_behind() {
            let changed = self.change(SYSTEM, move |plan| {
                if is_lost(plan.fleet, plan.now) {
                    service.heeded.store(now, Ordering::Relaxed);
                    tracing::warn!(
                        "a unit is ahead of the database; every unit gets a new revision"
                    );
                    plan.start_afresh(None);
                }
                Ok(())
            });
            // Until that works the unit counts as behind, and it will call again.
            let _ = changed.await;
        }
    }

    /// The connection for what is not kept in memory.
    pub(super) fn bulk(&self) -> domain::Result<MutexGuard<'_, Store>> {
        wait_for(&self.bulk)
    }

    /// Reads the audit log, usage counts or units, with what is pending written first.
    pub async fn query<T: Send + 'static>(
        self: &Arc<Self>,
        read: impl FnOnce(&mut Store) -> store::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        self.blocking(move |service| {
            let mut store = service.bulk()?;
            // What cannot be written now is still pending later.
            let _ = service.pending.save(&mut store, &service.fleet, service.options.max_units);
            Ok(read(&mut store)?)
        })
        .await
    }
}
