//! Usage counts and check-ins, which come too fast to write one by one.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI64, Ordering};

use parking_lot::{Mutex, RwLock};

use crate::domain::{CheckIn, Fleet, Time};
use crate::store::{Result, Store};

/// Further units are dropped until these are written. They will call again.
const MOST_CHECK_INS: usize = 250_000;
/// Check-ins in one transaction, which holds up changes.
const BATCH: usize = 10_000;

#[derive(Default)]
pub struct Pending {
    /// By toggle and environment. Only names that exist are counted, so they are bounded.
    usage: Mutex<HashMap<(String, String), i64>>,
    /// By environment and unit.
    check_ins: Mutex<HashMap<(String, String), CheckIn>>,
    /// No fewer than the stored units, as far as this server has added to them.
    pub units: AtomicI64,
}

impl Pending {
    pub fn count(&self, toggle: &str, environment: &str) {
        *self.usage.lock().entry((toggle.to_owned(), environment.to_owned())).or_default() += 1;
    }

    /// `false` if there is no room.
    pub fn check_in(&self, key: (String, String), mut new: CheckIn) -> bool {
        let mut all = self.check_ins.lock();
        if let Some(old) = all.get_mut(&key) {
            (new.firmware, new.revision) =
                (new.firmware.or(old.firmware.take()), new.revision.or(old.revision));
            new.skipped = new.skipped.or(old.skipped.take());
            *old = new;
            return true;
        }
        all.len() < MOST_CHECK_INS && all.insert(key, new).is_none()
    }

    pub fn check_ins(&self) -> usize {
        self.check_ins.lock().len()
    }

    /// What fails to be written stays.
    pub fn save(&self, store: &mut Store, fleet: &RwLock<Fleet>, max_units: i64) -> Result<()> {
        let mut usage = std::mem::take(&mut *self.usage.lock());
        let mut check_ins = Vec::from_iter(std::mem::take(&mut *self.check_ins.lock()));
        let known = fleet.read();
        usage.retain(|(toggle, environment), _| {
            known.toggles.contains_key(toggle) && known.environments.contains_key(environment)
        });
        check_ins.retain(|((environment, _), _)| known.environments.contains_key(environment));
        drop(known);
        check_ins.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let mut written = 0;
        let mut write = || {
            if !usage.is_empty() {
                store.add_usage(Time::now().date(), &usage)?;
                usage.clear();
            }
            for batch in check_ins.chunks(BATCH) {
                store.check_in(batch)?;
                written += batch.len();
            }
            if self.units.fetch_add(written as i64, Ordering::Relaxed) + written as i64 > max_units
            {
                self.units.store(store.expire_units(None, max_units)?, Ordering::Relaxed);
            }
            Ok(())
        };
        let result = write();
        usage
            .into_iter()
            .for_each(|(key, hits)| *self.usage.lock().entry(key).or_default() += hits);
        for (key, check_in) in check_ins.into_iter().skip(written) {
            let mut all = self.check_ins.lock();
            if all.len() < MOST_CHECK_INS {
                all.entry(key).or_insert(check_in);
            }
        }
        result
    }
}
