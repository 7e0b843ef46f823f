use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::Poll;
use std::thread;

/// Ready once another thread has woken it.
async fn elsewhere() {
    let is_done = Arc::new(AtomicBool::new(false));
    poll_fn(|context| {
        if is_done.load(SeqCst) {
            return Poll::Ready(());
        }
        let (is_done, waker) = (is_done.clone(), context.waker().clone());
        thread::spawn(move || {
            is_done.store(true, SeqCst);
            waker.wake();
        });
        Poll::Pending
    })
    .await;
}

pub async fn parse(text: &str) -> Result<i64, std::num::ParseIntError> {
    elsewhere().await;
    text.parse()
}

pub struct Line {
    pub calls: u32,
}

struct Receiver;

impl Drop for Receiver {
    fn drop(&mut self) {
        println!("hung up");
    }
}

impl Line {
    pub fn new() -> Line {
        Line { calls: 0 }
    }

    pub async fn ring(&mut self) {
        let _receiver = Receiver;
        self.calls += 1;
        std::future::pending::<()>().await;
    }
}
