//! Child processes.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, PipeReader};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::process::{self, Command};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use super::stream::Stream;
use super::table::{self, Owner};
use super::{Failure, console, lock, quoted, stop};
use crate::sys::errors::explained;
use crate::sys::{self, names, signals};

type Process = Arc<Mutex<process::Child>>;

/// The children of an executable that have not ended, nor been passed a signal.
static RUNNING: Mutex<Vec<Process>> = Mutex::new(Vec::new());

/// A variable to set for a child, or with `None` to remove.
pub type Variable = (OsString, Option<OsString>);

pub struct Child {
    name: String,
    process: Process,
    /// Its stdin, stdout and stderr.
    pub streams: [Rc<Owner>; 3],
    end: PipeReader,
    pub dies_when_dropped: bool,
}

impl Child {
    pub fn start(
        program: &str,
        arguments: &[String],
        variables: &[Variable],
    ) -> Result<Self, Failure> {
        super::send_all();
        if !console::is_hosted() {
            signals::keep_child_statuses();
        }
        let name = quoted(program);
        let spawn = || {
            let mut command = Command::new(names::to_name(program));
            command.args(arguments.iter().map(|word| names::to_name(word)));
            for (name, value) in variables {
                match value {
                    Some(value) => command.env(name, value),
                    None => command.env_remove(name),
                };
            }
            Self::spawn(command, &name)
        };
        super::reclaiming_handles(spawn).map_err(|cause| Failure::new("run", &name, &cause))
    }

    fn spawn(mut command: Command, name: &str) -> io::Result<Self> {
        let ((their_in, our_in), (our_out, their_out), (our_err, their_err)) =
            (io::pipe()?, io::pipe()?, io::pipe()?);
        let (end, until_end) = io::pipe()?;
        let file = |pipe: OwnedFd| File::from(pipe);
        let streams = [
            ("stdin", Stream::to_child(file(our_in.into()))?),
            ("stdout", Stream::from_child(file(our_out.into()))),
            ("stderr", Stream::from_child(file(our_err.into()))),
        ];
        command.stdin(their_in).stdout(their_out).stderr(their_err);
        let process = launch(command)?;
        let streams = streams.map(|(role, stream)| {
            Rc::new(Owner(table::add(format!("the {role} of {name}"), stream)))
        });
        let replies = [1, 2].map(|at| Rc::downgrade(&streams[at].0));
        let _ = streams[0].0.replies.set(replies);
        let mut child = Self {
            name: name.to_owned(),
            process: process.clone(),
            streams,
            end,
            dies_when_dropped: true,
        };
        // A thread turns the child's end into the end of a pipe, for which tasks can wait. Unlike a
        // handler of SIGCHLD, this takes nothing from a host.
        let id = lock(&process).id();
        super::helper_thread(move || {
            sys::process::wait_without_reaping(id);
            let _ = lock(&process).try_wait();
            forget(&process);
            drop(until_end);
        })?;
        child.dies_when_dropped = false;
        Ok(child)
    }

    /// A handle that can be read once the child has ended.
    pub fn end_handle(&self) -> RawFd {
        self.end.as_raw_fd()
    }

    /// Its exit status, or minus the signal that ended it, or `None` while it runs.
    pub fn code(&self) -> Result<Option<i32>, Failure> {
        match lock(&self.process).try_wait() {
            Ok(status) => Ok(status.and_then(sys::process::code_of)),
            Err(cause) if sys::process::is_reaped_elsewhere(&cause) => {
                let why =
                    "its status is lost, since this process ignores SIGCHLD or reaps every child";
                Err(Failure::new(
                    "wait for",
                    &self.name,
                    &explained("ECHILD", why),
                ))
            }
            Err(cause) => Err(Failure::new("wait for", &self.name, &cause)),
        }
    }

    /// Does nothing to a child that has ended.
    pub fn kill(&self, signal: i32) -> Result<(), Failure> {
        kill(&self.process, signal).map_err(|cause| Failure::new("kill", &self.name, &cause))
    }
}

/// Holds the list meanwhile, so that a signal misses no child.
fn launch(mut command: Command) -> io::Result<Process> {
    let running = (!console::is_hosted()).then(|| lock(&RUNNING));
    let process = Arc::new(Mutex::new(command.spawn()?));
    if let Some(mut running) = running {
        running.push(process.clone());
    }
    Ok(process)
}

fn forget(process: &Process) {
    lock(&RUNNING).retain(|other| !Arc::ptr_eq(other, process));
}

fn kill(process: &Process, signal: i32) -> io::Result<()> {
    let mut process = lock(process);
    match process.try_wait() {
        Ok(None) => sys::process::signal(process.id(), signal),
        _ => Ok(()),
    }
}

/// Passes a signal on to the children that still run.
pub(super) fn signal_all(signal: i32) {
    for process in lock(&RUNNING).drain(..) {
        let _ = kill(&process, signal);
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.dies_when_dropped {
            forget(&self.process);
            // A program that is asked to stop gives its child the same chance to clean up.
            let _ = self.kill(stop::signal_to_pass_on().unwrap_or(signals::KILL));
        }
    }
}
