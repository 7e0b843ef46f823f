//! Waiting for signals.

use std::cell::RefCell;
use std::rc::Rc;

use crate::core::{Foreign, Res, Value, View};
use crate::io::port::Wait;
use crate::io::{self, Failure, console};
use crate::object::error;
use crate::sys::arrivals::{Arrival, Signal};
use crate::sys::poll::Direction;

/// The signals that one task waits for.
struct Awaited(RefCell<Vec<Rc<Arrival>>>);

impl Foreign for Awaited {}

/// The signal of this name, if it passes the test.
pub(super) fn signal_named(function: &str, name: View, test: fn(Signal) -> bool) -> Res<Signal> {
    let text = name
        .as_str()
        .ok_or_else(|| error::cannot(function, &[name]))?;
    Signal::named(text).filter(|&it| test(it)).ok_or_else(|| {
        let names = Vec::from_iter(Signal::all().filter(|&it| test(it)).map(Signal::name));
        error::refuse(
            function,
            &[name],
            &format!("the names are {}", names.join(" ")),
        )
    })
}

pub fn catch_signals(names: View) -> Res {
    if console::is_hosted() {
        let why =
            "cannot wait for a signal: code that is embedded in Rust leaves those to its host";
        return Err(error::os_error("ENOTSUP", why));
    }
    let mut arrivals = Vec::new();
    for name in names.as_box().into_iter().flat_map(|names| names.items()) {
        let signal = signal_named("signal", name.view(), Signal::can_be_caught)?;
        let arrival = io::reclaiming_handles(|| Arrival::of(signal));
        arrivals.push(arrival.map_err(|cause| Failure::new("wait for", "a signal", &cause))?);
    }
    Ok(Value::foreign(Awaited(arrivals.into())))
}

pub fn caught_signal(awaited: View) -> Value {
    let Some(Awaited(arrivals)) = awaited.downcast() else {
        return Value::NULL;
    };
    let arrivals = arrivals.borrow();
    match arrivals.iter().find(|it| it.has_come()) {
        Some(arrival) => Value::string(arrival.signal().name()),
        None => Value::from(Wait {
            interests: arrivals
                .iter()
                .map(|it| (it.handle(), Direction::Read))
                .collect(),
            end: None,
        }),
    }
}

pub fn release_signals(awaited: View) {
    let arrivals = awaited.downcast().map(|Awaited(arrivals)| arrivals.take());
    for last in arrivals.into_iter().flatten().filter_map(Rc::into_inner) {
        io::table::announce_closing(last.handle());
    }
}
