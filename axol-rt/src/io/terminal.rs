//! Terminals whose keys are read as they are pressed. However the process ends, they are restored.

use std::io;
use std::os::fd::RawFd;
use std::sync::{Arc, Mutex, Weak};

use super::{lock, stop};
use crate::sys::terminal::Modes;

/// What to restore, in the order of changing.
static SAVED: Mutex<Vec<Arc<Modes>>> = Mutex::new(Vec::new());

/// A change of a terminal's modes. Dropping it does not undo that.
pub struct Raw(Weak<Modes>);

impl Raw {
    pub fn enter(terminal: RawFd) -> io::Result<Raw> {
        stop::before_dying(restore_all);
        let mut saved = lock(&SAVED);
        let modes = Arc::new(Modes::of(terminal)?);
        modes.make_raw()?;
        let raw = Raw(Arc::downgrade(&modes));
        saved.push(modes);
        Ok(raw)
    }

    /// A second call does nothing.
    pub fn leave(&self) -> io::Result<()> {
        let mut saved = lock(&SAVED);
        let at = saved
            .iter()
            .position(|it| Arc::as_ptr(it) == self.0.as_ptr());
        at.map_or(Ok(()), |at| saved.remove(at).restore())
    }
}

fn restore_all() {
    for modes in lock(&SAVED).drain(..).rev() {
        let _ = modes.restore();
    }
}
