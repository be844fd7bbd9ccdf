//! Reads are answered from memory. A change is decided against the database's latest state,
//! committed, and only then made visible.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use parking_lot::{Mutex, MutexGuard, RwLock, RwLockReadGuard};

use super::health::Health;
use super::pending::Pending;
use crate::domain::{self, Catalog, Change, Fleet, Plan, Refusal};
use crate::metrics::Metrics;
use crate::store::{self, Database, Position, Store};

/// How long work may wait for the work before it.
const PATIENCE: Duration = Duration::from_secs(10);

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
    _lock: Option<std::fs::File>,
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        Self::Unavailable(format!("the database failed: {error}"))
    }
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
            let (result, changes, committed) = store.transaction(true, |store| {
                service.catch_up(store, position)?;
                let fleet = service.fleet();
                let mut plan = Plan::new(&fleet, &user, Timestamp::now());
                let result = decide(&mut plan)?;
                let is_empty = plan.changes.is_empty() && plan.events.is_empty();
                let committed = if is_empty {
                    *position
                } else {
                    store.commit(*position, &plan.changes, &plan.events)?
                };
                plan.events.iter().for_each(
                    |it| tracing::debug!(user = it.user, event = it.name, data = %it.data),
                );
                domain::Result::Ok((result, plan.changes, committed))
            })?;
            service.metrics.commits.inc_by((committed != *position).into());
            service.apply(changes);
            *position = committed;
            Ok(result)
        });
        self.health.note_write(changed.await)
    }

    fn apply(&self, changes: Vec<Change>) {
        if !changes.is_empty() {
            let mut fleet = self.fleet.write();
            changes.into_iter().for_each(|change| fleet.apply(change));
        }
    }

    /// In a transaction, takes in what other servers have committed.
    fn catch_up(&self, store: &mut Store, position: &mut Position) -> domain::Result<()> {
        match store.changes_after(*position)? {
            Some((changes, latest)) => {
                self.apply(changes);
                *position = latest;
            }
            None => {
                let catalog = self.fleet().catalog.clone();
                let (fleet, latest) = (self.load(store, catalog)?, store.position()?);
                self.replace(fleet);
                *position = latest;
            }
        }
        Ok(())
    }

    fn replace(&self, fleet: Fleet) {
        let old = std::mem::replace(&mut *self.fleet.write(), fleet);
        drop(old);
    }

    fn load(&self, store: &mut Store, catalog: Option<Catalog>) -> domain::Result<Fleet> {
        let mut fleet = Fleet::new(catalog, &self.options.stoglr_env, self.options.stoglr_limit);
        store.load()?.into_iter().for_each(|change| fleet.apply(change));
        // A restored database may lack them, and requests count on them.
        for name in [domain::PRODUCTION.to_owned(), fleet.stoglr_env.clone()] {
            if !fleet.environments.contains_key(&name) && !self.fleet().environments.is_empty() {
                fleet.apply(Change::AddEnvironment(name));
            }
        }
        Ok(fleet)
    }

    /// Hears of other servers' commits.
    pub(super) fn follow(&self) -> domain::Result<()> {
        let (store, position) = &mut *wait_for(&self.writer)?;
        if store.position()? == *position {
            return Ok(());
        }
        store.transaction(false, |store| self.catch_up(store, position))
    }

    /// Takes YAML into service, with everything that is stored.
    pub(super) fn adopt(&self, catalog: Option<Catalog>, user: &str) -> domain::Result<()> {
        let (store, position) = &mut *wait_for(&self.writer)?;
        let (fleet, latest) = store.transaction(true, |store| {
            let (mut fleet, mut latest) = (self.load(store, catalog)?, store.position()?);
            for is_first in [true, false] {
                let mut plan = Plan::new(&fleet, user, Timestamp::now());
                if is_first {
                    plan.adopt_names()?;
                    plan.name_choices();
                } else {
                    plan.adopt_settings(|place| self.fleet().stranded.contains_key(place));
                }
                let (changes, events) = (plan.changes, plan.events);
                latest = store.commit(latest, &changes, &events)?;
                changes.into_iter().for_each(|change| fleet.apply(change));
            }
            domain::Result::Ok((fleet, latest))
        })?;
        self.replace(fleet);
        *position = latest;
        Ok(())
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
