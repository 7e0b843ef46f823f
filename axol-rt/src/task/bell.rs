//! How other threads tell a scheduler that it has work.

use std::collections::BTreeMap;
use std::mem;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Wake, Waker};
use std::time::Duration;

#[derive(Default)]
pub(super) struct Bell {
    /// Changes only under the lock, and can be read without it.
    has_rung: AtomicBool,
    state: Mutex<State>,
    rung: Condvar,
}

#[derive(Default)]
struct State {
    /// The waits whose Rust futures have asked to be polled.
    woken: Vec<u64>,
    /// Whom the next ring wakes, each under an id of its own.
    listeners: BTreeMap<u64, Waker>,
    sleepers: usize,
}

impl Bell {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn ring(&self) {
        self.ring_for(None);
    }

    fn ring_for(&self, wait: Option<u64>) {
        let mut state = self.state();
        state.woken.extend(wait);
        self.has_rung.store(true, SeqCst);
        if state.sleepers > 0 {
            self.rung.notify_all();
        }
        let listeners = mem::take(&mut state.listeners);
        drop(state);
        listeners.into_values().for_each(Waker::wake);
    }

    #[inline]
    pub fn has_rung(&self) -> bool {
        self.has_rung.load(SeqCst)
    }

    /// Silences it, and gives the waits that it has rung for.
    pub fn answer(&self) -> Vec<u64> {
        let mut state = self.state();
        self.has_rung.store(false, SeqCst);
        mem::take(&mut state.woken)
    }

    /// Has `waker` woken by the next ring, or now if the last is unanswered.
    pub fn listen(&self, id: u64, waker: &Waker) {
        let mut state = self.state();
        if self.has_rung() {
            drop(state);
            return waker.wake_by_ref();
        }
        let _earlier = state.listeners.insert(id, waker.clone());
        drop(state);
    }

    pub fn stop_listening(&self, id: u64) {
        let _waker = self.state().listeners.remove(&id);
    }

    /// Blocks until it has rung, or the time has passed.
    pub fn sleep(&self, limit: Option<Duration>) {
        let mut state = self.state();
        state.sleepers += 1;
        let limit = limit.unwrap_or(Duration::MAX);
        let woken = self
            .rung
            .wait_timeout_while(state, limit, |_| !self.has_rung());
        woken.unwrap_or_else(PoisonError::into_inner).0.sleepers -= 1;
    }

    /// A waker that rings it for one wait.
    pub fn waker_of(self: &Arc<Self>, wait: u64) -> Waker {
        struct Pull(Arc<Bell>, u64);

        impl Wake for Pull {
            fn wake(self: Arc<Self>) {
                self.0.ring_for(Some(self.1));
            }
        }

        Arc::new(Pull(self.clone(), wait)).into()
    }
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.ring();
    }
}
