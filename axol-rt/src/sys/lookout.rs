//! A thread that waits on a poller for code that must not block, and then wakes that code.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::{io, mem, thread};

use polling::{Event, Events, Poller};

pub(super) struct Lookout(Arc<Post>);

struct Post {
    poller: Arc<Poller>,
    orders: Mutex<Orders>,
    changed: Condvar,
}

#[derive(Default)]
struct Orders {
    waker: Option<Waker>,
    /// The poller reports each event once, so those that the thread got wait here.
    seen: Vec<Event>,
    is_dismissed: bool,
}

impl Lookout {
    pub fn post(poller: Arc<Poller>) -> io::Result<Lookout> {
        let post = Arc::new(Post {
            poller,
            orders: Mutex::default(),
            changed: Condvar::new(),
        });
        let theirs = post.clone();
        let builder = thread::Builder::new().name("axol-handles".to_owned());
        builder.spawn(move || theirs.keep_watch())?;
        Ok(Lookout(post))
    }

    /// Has `waker` woken once, when there are events.
    pub fn report_to(&self, waker: Waker) {
        let mut orders = self.0.orders();
        if orders.seen.is_empty() {
            orders.waker = Some(waker);
            return self.0.changed.notify_one();
        }
        drop(orders);
        waker.wake();
    }

    pub fn take_seen(&self) -> Vec<Event> {
        mem::take(&mut self.0.orders().seen)
    }
}

impl Drop for Lookout {
    fn drop(&mut self) {
        self.0.orders().is_dismissed = true;
        self.0.changed.notify_one();
        let _ = self.0.poller.notify();
    }
}

impl Post {
    fn orders(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_watch(&self) {
        let mut events = Events::new();
        loop {
            let is_idle = |orders: &mut Orders| orders.waker.is_none() && !orders.is_dismissed;
            let orders = self.changed.wait_while(self.orders(), is_idle);
            if orders.map_or(true, |orders| orders.is_dismissed) {
                return;
            }
            events.clear();
            // After a failure the woken code asks the poller itself, and meets it there.
            let _ = self.poller.wait(&mut events, None);
            let mut orders = self.orders();
            orders.seen.extend(events.iter());
            let waker = orders.waker.take();
            drop(orders);
            waker.into_iter().for_each(Waker::wake);
        }
    }
}
