//! Writing to a child's stdin.
//!
//! A thread does the writing, so that a child that is itself blocked on a full stdout cannot block
//! the program that would read it.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use super::sys;

/// How many flushes the program may be ahead of the child before it blocks.
const BACKLOG: usize = 4096;

thread_local! {
    static THREADS: RefCell<Vec<JoinHandle<()>>> = const { RefCell::new(Vec::new()) };
}

/// The pipe stays open until this is dropped and all that was sent has been written.
#[derive(Default)]
pub struct Feeder {
    queue: Option<SyncSender<Vec<u8>>>,
}

impl Feeder {
    /// Takes all of `bytes`, unless the child has stopped reading.
    pub fn send(&mut self, pipe: &Arc<File>, bytes: &mut Vec<u8>) -> io::Result<()> {
        let broken = || io::Error::new(ErrorKind::BrokenPipe, "the child has stopped reading");
        if sys::is_broken(pipe.as_raw_fd()) {
            return Err(broken());
        }
        let queue = match &self.queue {
            Some(queue) => queue,
            None => self.queue.insert(start(pipe.clone())?),
        };
        queue.send(std::mem::take(bytes)).map_err(|unsent| {
            *bytes = unsent.0;
            broken()
        })
    }
}

fn start(pipe: Arc<File>) -> io::Result<SyncSender<Vec<u8>>> {
    let (queue, pieces) = sync_channel::<Vec<u8>>(BACKLOG);
    let thread = super::helper_thread(move || {
        // A failure drops `pieces`, which the next `send` notices.
        let _ = pieces
            .iter()
            .try_for_each(|piece| (&*pipe).write_all(&piece));
    })?;
    let _ = THREADS.try_with(|threads| {
        let mut threads = threads.borrow_mut();
        threads.retain(|thread| !thread.is_finished());
        threads.push(thread);
    });
    Ok(queue)
}

/// Waits until the children have been given all that was sent. Every feeder must have been dropped.
pub fn deliver_all() {
    for thread in THREADS.take() {
        let _ = thread.join();
    }
}
