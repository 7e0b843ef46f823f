//! Signals that the program waits for.
//!
//! While anything waits for one, it has a handler that writes to a pipe. Nothing reads that pipe, so
//! all who wait find it readable. Whoever starts to wait after that gets a new pipe.

use std::cell::RefCell;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::{AsRawFd, RawFd};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

use super::signals::{self, Action};
use super::{files, poll};

/// The signals that have a name here, less its `SIG`. All but the last two can be waited for.
const NAMED: [(&str, i32); 13] = [
    ("INT", libc::SIGINT),
    ("TERM", libc::SIGTERM),
    ("HUP", libc::SIGHUP),
    ("QUIT", libc::SIGQUIT),
    ("USR1", libc::SIGUSR1),
    ("USR2", libc::SIGUSR2),
    ("WINCH", libc::SIGWINCH),
    ("ALRM", libc::SIGALRM),
    ("CHLD", libc::SIGCHLD),
    ("CONT", libc::SIGCONT),
    ("TSTP", libc::SIGTSTP),
    ("KILL", libc::SIGKILL),
    ("STOP", libc::SIGSTOP),
];
const CATCHABLE: usize = NAMED.len() - 2;

/// In the order of the names, where the handler writes.
static PIPES: [AtomicI32; CATCHABLE] = [const { AtomicI32::new(-1) }; _];

thread_local! {
    static CATCHERS: RefCell<[Weak<Catcher>; CATCHABLE]> = const { RefCell::new([const { Weak::new() }; _]) };
}

#[derive(Clone, Copy)]
pub struct Signal(usize);

impl Signal {
    pub fn named(name: &str) -> Option<Signal> {
        let name = name.strip_prefix("SIG").unwrap_or(name);
        NAMED.iter().position(|known| known.0 == name).map(Signal)
    }

    pub fn all() -> impl Iterator<Item = Signal> {
        (0..NAMED.len()).map(Signal)
    }

    pub fn name(self) -> &'static str {
        NAMED[self.0].0
    }

    pub fn number(self) -> i32 {
        NAMED[self.0].1
    }

    pub fn can_be_caught(self) -> bool {
        self.0 < CATCHABLE
    }
}

extern "C" fn announce(number: i32) {
    signals::die_if_forked(number);
    if let Some((_, pipe)) = NAMED
        .iter()
        .zip(&PIPES)
        .find(|(known, _)| known.1 == number)
    {
        let _ = files::write(pipe.load(SeqCst), &[0]);
    }
}

/// Keeps the handler in place.
struct Catcher {
    signal: Signal,
    displaced: Action,
    latest: RefCell<Weak<Arrival>>,
}

impl Drop for Catcher {
    fn drop(&mut self) {
        self.displaced.restore(self.signal.number());
    }
}

/// The next coming of a signal.
pub struct Arrival {
    catcher: Rc<Catcher>,
    pipe: (PipeReader, PipeWriter),
}

impl Arrival {
    /// The signal must be one that can be caught.
    pub fn of(signal: Signal) -> io::Result<Rc<Arrival>> {
        let catcher = CATCHERS.with_borrow(|all| all[signal.0].upgrade());
        let latest = catcher.as_ref().and_then(|it| it.latest.borrow().upgrade());
        if let Some(latest) = latest.filter(|latest| !latest.has_come()) {
            return Ok(latest);
        }
        let pipe = io::pipe()?;
        rustix::io::ioctl_fionbio(&pipe.1, true)?;
        PIPES[signal.0].store(pipe.1.as_raw_fd(), SeqCst);
        let catcher = catcher.unwrap_or_else(|| {
            Rc::new(Catcher {
                signal,
                displaced: Action::displace(signal.number(), announce),
                latest: RefCell::default(),
            })
        });
        CATCHERS.with_borrow_mut(|all| all[signal.0] = Rc::downgrade(&catcher));
        let arrival = Rc::new(Arrival { catcher, pipe });
        arrival.catcher.latest.replace(Rc::downgrade(&arrival));
        Ok(arrival)
    }

    pub fn signal(&self) -> Signal {
        self.catcher.signal
    }

    /// It can be read once the signal has come.
    pub fn handle(&self) -> RawFd {
        self.pipe.0.as_raw_fd()
    }

    pub fn has_come(&self) -> bool {
        poll::is_readable(self.handle())
    }
}

impl Drop for Arrival {
    fn drop(&mut self) {
        let own = self.pipe.1.as_raw_fd();
        let _ = PIPES[self.signal().0].compare_exchange(own, -1, SeqCst, SeqCst);
    }
}
