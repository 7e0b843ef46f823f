//! The client's connections that are not in use.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use super::channel::Channel;
use super::url::Origin;

const MOST_KEPT: usize = 64;
/// After this long, something on the way may have forgotten a connection without saying so.
const KEPT_FOR: Duration = Duration::from_secs(60);

/// A connection that was checked against one `ca` says nothing about another.
pub(super) type Route = (Origin, Option<String>);

thread_local! {
    /// Oldest first.
    static KEPT: RefCell<Vec<(Route, Channel, Instant)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn keep(route: Route, mut channel: Channel) {
    channel.rest();
    KEPT.with_borrow_mut(|kept| {
        if kept.len() == MOST_KEPT {
            kept.remove(0);
        }
        kept.push((route, channel, Instant::now()));
    });
}

/// One that the server has not closed.
pub(super) fn take(route: &Route) -> Option<Channel> {
    KEPT.with_borrow_mut(|kept| {
        kept.retain(|(.., since)| since.elapsed() < KEPT_FOR);
        loop {
            let newest = kept.iter().rposition(|(own, ..)| own == route)?;
            let (_, mut channel, _) = kept.remove(newest);
            if channel.is_quiet() {
                return Some(channel);
            }
        }
    })
}
