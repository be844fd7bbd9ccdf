//! Private copies of the toggles, so that tests can run in parallel.

use std::any::Any;
use std::boxed::Box;
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

/// The values that were set, by the address of their cell. The rest have their initial values.
type Values = HashMap<usize, Box<dyn Any + Send>>;

std::thread_local! {
    /// The copies this thread has entered. The last is in force.
    static ENTERED: RefCell<Vec<SharedToggles>> = const { RefCell::new(Vec::new()) };
}

/// While it lives, this thread reads and sets a private copy of every toggle.
///
/// `isolate_toggles()` makes one. The copy starts from the initial values, so nothing that another
/// test did shows in it.
#[derive(Debug)]
#[must_use = "the isolation ends when this is dropped"]
pub struct Isolation {
    toggles: SharedToggles,
    /// It must be dropped on the thread it isolates.
    not_send: PhantomData<*const ()>,
}

/// Starts an isolation with a new copy.
pub fn isolate() -> Isolation {
    SharedToggles(Arc::default()).enter()
}

impl Isolation {
    /// A way for other threads to use the same copy.
    pub fn share(&self) -> SharedToggles {
        self.toggles.clone()
    }
}

impl Drop for Isolation {
    fn drop(&mut self) {
        // The list is gone if the thread is ending, and then there is nothing to leave.
        let _ = ENTERED.try_with(|entered| {
            let mut entered = entered.borrow_mut();
            if let Some(index) =
                entered.iter().rposition(|other| Arc::ptr_eq(&other.0, &self.toggles.0))
            {
                entered.remove(index);
            }
        });
    }
}

/// An [`Isolation`]'s copy of the toggles, which can be sent to other threads.
#[derive(Clone)]
pub struct SharedToggles(Arc<Mutex<Values>>);

impl SharedToggles {
    /// The copy that this thread is using, as inside a `#[toggle_test]`.
    ///
    /// # Panics
    /// If the thread is not isolated.
    #[track_caller]
    pub fn current() -> Self {
        Self::in_force()
            .expect("this thread is not isolated: use `#[toggle_test]` or `isolate_toggles()`")
    }

    /// Makes the calling thread use this copy until the result is dropped.
    pub fn enter(&self) -> Isolation {
        ENTERED.with_borrow_mut(|entered| entered.push(self.clone()));
        Isolation { toggles: self.clone(), not_send: PhantomData }
    }

    /// [`thread::spawn`], with the new thread using this copy.
    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> JoinHandle<T> {
        let toggles = self.clone();
        thread::spawn(move || {
            let _isolation = toggles.enter();
            work()
        })
    }

    fn in_force() -> Option<Self> {
        ENTERED.try_with(|entered| entered.borrow().last().cloned()).ok()?
    }

    fn values(&self) -> MutexGuard<'_, Values> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for SharedToggles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedToggles").finish_non_exhaustive()
    }
}

/// `None` if the thread is not isolated, and `Some(None)` if its copy still has the initial value.
pub(crate) fn read<C, T: Copy + 'static>(cell: &'static C) -> Option<Option<T>> {
    let toggles = SharedToggles::in_force()?;
    Some(
        toggles
            .values()
            .get(&std::ptr::from_ref(cell).addr())
            .and_then(|value| value.downcast_ref().copied()),
    )
}

/// Sets the value in this thread's copy, if it has one.
pub(crate) fn write<C, T: Send + 'static>(cell: &'static C, value: T) -> bool {
    let Some(toggles) = SharedToggles::in_force() else { return false };
    toggles.values().insert(std::ptr::from_ref(cell).addr(), Box::new(value));
    true
}
