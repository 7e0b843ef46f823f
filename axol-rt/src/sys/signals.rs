//! Catching signals, and choosing the thread that they interrupt.
//!
//! The handler only notes the signal, and passes its number down a pipe to ordinary code.

use std::io::{self, PipeReader, Read};
use std::mem::{self, MaybeUninit};
use std::os::fd::{AsRawFd, IntoRawFd};
use std::ptr;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::Duration;

use rustix::process::{getpgrp, getpid, getppid};

use super::files;
use super::poll::{self, Direction};

pub use libc::{SIGKILL as KILL, SIGPIPE as PIPE, SIGTERM as TERM};

/// Those that ask a program to end.
const REQUESTS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

static FIRST: AtomicI32 = AtomicI32::new(0);
static LISTENING_PROCESS: AtomicI32 = AtomicI32::new(0);
static TO_LISTENER: AtomicI32 = AtomicI32::new(-1);

/// A fork, as Python makes them, has the handlers but nothing that listens to them.
pub(super) fn die_if_forked(signal: i32) {
    if REQUESTS.contains(&signal) && getpid().as_raw_pid() != LISTENING_PROCESS.load(SeqCst) {
        die_by(signal);
    }
}

extern "C" fn note(signal: i32) {
    die_if_forked(signal);
    let _ = FIRST.compare_exchange(0, signal, SeqCst, SeqCst);
    let _ = files::write(TO_LISTENER.load(SeqCst), &[signal as u8]);
}

/// The first request to end that has come.
#[inline]
pub fn first() -> Option<i32> {
    Some(FIRST.load(SeqCst)).filter(|&signal| signal != 0)
}

/// The requests to end, in the order of their coming.
pub struct Listener(PipeReader);

impl Listener {
    pub fn open() -> io::Result<Listener> {
        let (reader, writer) = io::pipe()?;
        TO_LISTENER.store(writer.into_raw_fd(), SeqCst);
        LISTENING_PROCESS.store(getpid().as_raw_pid(), SeqCst);
        Ok(Listener(reader))
    }

    /// Gives `None` if the time passes first.
    pub fn next(&self, limit: Option<Duration>) -> Option<i32> {
        let mut signal = [0];
        let has_come = poll::wait((self.0.as_raw_fd(), Direction::Read), limit);
        (has_come && matches!((&self.0).read(&mut signal), Ok(1))).then_some(signal[0].into())
    }
}

/// Sends them to the [`Listener`]. One that is ignored, as under `nohup`, stays so.
pub fn catch_requests() {
    for signal in REQUESTS {
        if handler_of(signal) == libc::SIG_DFL {
            Action::displace(signal, note);
        }
    }
}

/// What a signal does.
pub(super) struct Action(libc::sigaction);

impl Action {
    fn of(signal: i32) -> Action {
        // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            Action(action)
        }
    }

    /// Installs a handler, and gives what was there.
    pub(super) fn displace(signal: i32, handler: extern "C" fn(i32)) -> Action {
        let before = Action::of(signal);
        set_handler(signal, handler as libc::sighandler_t);
        before
    }

    pub(super) fn restore(&self, signal: i32) {
        // SAFETY: the system gave this action.
        unsafe { libc::sigaction(signal, &self.0, ptr::null_mut()) };
    }
}

fn handler_of(signal: i32) -> libc::sighandler_t {
    Action::of(signal).0.sa_sigaction
}

fn set_handler(signal: i32, handler: libc::sighandler_t) {
    // SAFETY: zeros are a valid `sigaction`. The handler is the default or one of this layer's,
    // which use only atomics and calls that are allowed in one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_RESTART);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

/// While SIGCHLD is ignored, which is inherited, the system throws away the status of each child.
pub fn keep_child_statuses() {
    if handler_of(libc::SIGCHLD) == libc::SIG_IGN {
        set_handler(libc::SIGCHLD, libc::SIG_DFL);
    }
}

/// Whether the parent leads this process's group. One that does, such as `timeout`, may send a
/// signal both to its child and to the group.
pub fn may_come_twice() -> bool {
    getppid() == Some(getpgrp())
}

/// The signals that a thread does not take. A new thread starts with those of its maker.
#[derive(Clone, Copy)]
pub struct Mask(libc::sigset_t);

impl Mask {
    /// Leaves all signals to other threads, and gives the mask as it was.
    pub fn block_all() -> Mask {
        let (mut all, mut before) = (MaybeUninit::zeroed(), MaybeUninit::zeroed());
        // SAFETY: each pointer is to room for one set, and zeros are a valid one.
        unsafe {
            libc::sigfillset(all.as_mut_ptr());
            libc::pthread_sigmask(libc::SIG_BLOCK, all.as_ptr(), before.as_mut_ptr());
            Mask(before.assume_init())
        }
    }

    /// Makes this the mask of the calling thread.
    pub fn apply(&self) {
        // SAFETY: the pointer is to a set.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
    }
}

/// Ends the process as if the signal had never been caught.
pub fn die_by(signal: i32) -> ! {
    set_handler(signal, libc::SIG_DFL);
    let mut only = MaybeUninit::zeroed();
    // SAFETY: the pointers are to room for one set. A handler may make all of these calls.
    unsafe {
        libc::sigemptyset(only.as_mut_ptr());
        libc::sigaddset(only.as_mut_ptr(), signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, only.as_ptr(), ptr::null_mut());
        libc::raise(signal);
        // The first process of a container is spared. This is the status that a shell would give.
        libc::_exit(128 + signal)
    }
}
