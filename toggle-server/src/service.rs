//! Joins the domain to the database. Reads are answered from memory; a change is decided, committed
//! and only then made visible, one at a time.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock, RwLockReadGuard};

use crate::domain::{self, Environment, Fleet, Plan, Refusal, Time, Toggle};
use crate::store::{self, Store};

pub struct Service {
    fleet: RwLock<Fleet>,
    store: Mutex<Store>,
    /// Evaluations not yet saved, by toggle and environment.
    usage: Mutex<HashMap<(String, String), i64>>,
}

impl Service {
    pub fn start(mut fleet: Fleet, mut store: Store) -> store::Result<Self> {
        store.load()?.into_iter().for_each(|change| fleet.apply(change));
        let mut plan = Plan::new(&fleet, domain::SYSTEM, Time::now());
        plan.adopt_catalog();
        let (changes, events) = (plan.changes, plan.events);
        store.commit(&changes, &events)?;
        changes.into_iter().for_each(|change| fleet.apply(change));
        for warning in fleet.set_aside_invalid() {
            crate::log(format_args!("warning: {warning}"));
        }
        Ok(Self { fleet: RwLock::new(fleet), store: Mutex::new(store), usage: Mutex::default() })
    }

    pub fn fleet(&self) -> RwLockReadGuard<'_, Fleet> {
        self.fleet.read()
    }

    /// Runs `decide` and carries out its plan, or nothing if it refuses.
    pub async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        user: &str,
        decide: impl FnOnce(&mut Plan) -> domain::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        let user = user.to_owned();
        self.blocking(move |service, store| {
            let fleet = service.fleet();
            let mut plan = Plan::new(&fleet, &user, Time::now());
            let result = decide(&mut plan)?;
            let (changes, events) = (plan.changes, plan.events);
            drop(fleet);
            if !changes.is_empty() {
                store.commit(&changes, &events)?;
                let mut fleet = service.fleet.write();
                changes.into_iter().for_each(|change| fleet.apply(change));
            }
            Ok(result)
        })
        .await
    }

    /// Reads what is not kept in memory: the audit log and the usage counts.
    pub async fn query<T: Send + 'static>(
        self: &Arc<Self>,
        read: impl FnOnce(&Store) -> store::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        self.blocking(move |_, store| Ok(read(store)?)).await
    }

    /// The work goes on to its end even if the client goes away.
    async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self, &mut Store) -> domain::Result<T> + Send + 'static,
    ) -> domain::Result<T> {
        let service = self.clone();
        let task = tokio::task::spawn_blocking(move || work(&service, &mut service.store.lock()));
        task.await.unwrap_or_else(|error| Err(Refusal::Unavailable(error.to_string())))
    }

    /// Counts an evaluation. Only names that exist are counted, so the counts are bounded.
    pub fn count(&self, toggle: &Toggle, environment: &Environment) {
        let key = (toggle.name.clone(), environment.name.clone());
        *self.usage.lock().entry(key).or_default() += 1;
    }

    pub async fn save_usage(self: &Arc<Self>) -> domain::Result<()> {
        self.blocking(|service, store| {
            let mut usage = std::mem::take(&mut *service.usage.lock());
            let fleet = service.fleet();
            usage.retain(|(toggle, environment), _| {
                fleet.toggles.contains_key(toggle) && fleet.environments.contains_key(environment)
            });
            drop(fleet);
            Ok(store.add_usage(Time::now().date(), &usage)?)
        })
        .await
    }
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        Self::Unavailable(format!("the database failed: {error}"))
    }
}
