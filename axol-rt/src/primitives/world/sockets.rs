//! Connections, and the waits of modules.

use super::files::{entry_of, lacks, take_or_empty};
use crate::core::{Res, View};
use crate::io::port::Wait;
use crate::io::{self, Stream, Want};
use crate::object::error;
use crate::sys::sockets;
use crate::task;

pub fn is_wait(value: View) -> bool {
    value.downcast::<Wait>().is_some()
}

pub fn wait_for(wait: View) -> Res<()> {
    let found = wait.downcast();
    task::wait_for(found.ok_or_else(|| error::cannot("waitFor", &[wait]))?).map(drop)
}

pub fn lacks_any(stream: View) -> Res<bool> {
    lacks(stream, Want::Any)
}

pub fn take_any(stream: View) -> Res {
    take_or_empty(stream, Want::Any)
}

pub fn say_farewell(stream: View) -> Res<()> {
    Ok(entry_of(stream)?.apply("shut down", Stream::say_farewell)?)
}

pub fn end_output(stream: View) -> Res<()> {
    let end = |stream: &mut Stream| sockets::end_output(stream.handle());
    Ok(entry_of(stream)?.apply("shut down", end)?)
}

pub fn report_error(heading: View, thrown: View) -> Res<()> {
    let heading = heading.as_str().unwrap_or_default();
    io::complain(&format!("{heading}\n{}", error::report(thrown)));
    Ok(())
}
