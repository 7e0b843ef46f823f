//! Work on files that may take long, and so is done by a thread while tasks run.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::port::{Errand, Wait};
use super::{Failure, stop};
use crate::sys::errors::explained;
use crate::sys::poll;

/// The paths that it found, if it looks for any.
type Outcome = Result<Vec<String>, Failure>;

/// Tells the work whether anything still waits for it.
#[derive(Clone, Default)]
pub struct Wanted {
    is_given_up: Arc<AtomicBool>,
}

impl Wanted {
    pub fn check(&self) -> io::Result<()> {
        match self.is_given_up.load(Relaxed) {
            true => Err(explained("ECANCELED", "it was cancelled")),
            false => Ok(()),
        }
    }
}

/// Dropping it asks the work to stop.
#[derive(Default)]
pub struct Chore {
    errand: Option<Errand<Outcome>>,
    outcome: Option<Outcome>,
    wanted: Wanted,
}

impl Chore {
    /// Work that is sure to be short is done at once, and so is any if no thread can be had.
    pub fn start(
        is_short: bool,
        work: impl Fn(&Wanted) -> Outcome + Clone + Send + 'static,
    ) -> Chore {
        let mut chore = Chore::default();
        if !is_short {
            let (work, wanted) = (work.clone(), chore.wanted.clone());
            chore.errand = Errand::start(move || work(&wanted)).ok();
        }
        if chore.errand.is_none() {
            chore.outcome = Some(work(&chore.wanted));
        }
        chore
    }

    /// What to wait for, unless it has ended.
    pub fn wait(&mut self) -> Option<Wait> {
        match self.errand.as_mut()?.outcome() {
            Ok(outcome) => (self.errand, self.outcome) = (None, Some(outcome)),
            Err(wait) => return Some(wait),
        }
        None
    }

    pub fn take_outcome(&mut self) -> Outcome {
        self.outcome.take().unwrap_or(Ok(Vec::new()))
    }
}

impl Drop for Chore {
    fn drop(&mut self) {
        self.wanted.is_given_up.store(true, Relaxed);
        // The process may be about to end, and the work may have a part of a file to remove.
        if let Some(wait) = self.wait() {
            poll::wait(wait.interests[0], Some(stop::PATIENCE));
        }
    }
}
