//! Child processes.

use std::fs::File;
use std::io::{self, PipeReader};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{self, Command};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::stream::Stream;
use super::sys;
use super::table::{self, Owner};
use super::{Failure, quoted};

pub struct Child {
    name: String,
    process: Arc<Mutex<process::Child>>,
    /// Its stdin, stdout and stderr.
    pub streams: [Rc<Owner>; 3],
    end: PipeReader,
    pub dies_when_dropped: bool,
}

fn lock(process: &Mutex<process::Child>) -> MutexGuard<'_, process::Child> {
    process.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Child {
    pub fn start(program: &str, arguments: &[String]) -> Result<Self, Failure> {
        super::send_all();
        let name = quoted(program);
        super::reclaiming_handles(|| Self::spawn(Command::new(program).args(arguments), &name))
            .map_err(|cause| Failure::new("run", &name, &cause))
    }

    fn spawn(command: &mut Command, name: &str) -> io::Result<Self> {
        let ((their_in, our_in), (our_out, their_out), (our_err, their_err)) =
            (io::pipe()?, io::pipe()?, io::pipe()?);
        let (end, until_end) = io::pipe()?;
        let process = command
            .stdin(their_in)
            .stdout(their_out)
            .stderr(their_err)
            .spawn()?;
        let (id, process) = (process.id(), Arc::new(Mutex::new(process)));
        let own = |role: &str, stream: fn(File) -> Stream, pipe: OwnedFd| {
            Rc::new(Owner(table::add(
                format!("the {role} of {name}"),
                stream(pipe.into()),
            )))
        };
        let mut child = Self {
            name: name.to_owned(),
            process: process.clone(),
            streams: [
                own("stdin", Stream::to_child, our_in.into()),
                own("stdout", Stream::from_child, our_out.into()),
                own("stderr", Stream::from_child, our_err.into()),
            ],
            end,
            dies_when_dropped: true,
        };
        // A thread turns the child's end into the end of a pipe, for which tasks can wait. Unlike a
        // handler of SIGCHLD, this takes nothing from a host.
        super::helper_thread(move || {
            sys::wait_without_reaping(id);
            let _ = lock(&process).try_wait();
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
        let status = lock(&self.process).try_wait();
        let status = status.map_err(|cause| Failure::new("wait for", &self.name, &cause))?;
        Ok(status.and_then(|status| status.code().or(status.signal().map(|signal| -signal))))
    }

    /// Does nothing to a child that has ended.
    pub fn kill(&self, signal: i32) -> Result<(), Failure> {
        let mut process = lock(&self.process);
        match process.try_wait() {
            Ok(None) => sys::signal(process.id(), signal),
            ended => ended.map(drop),
        }
        .map_err(|cause| Failure::new("kill", &self.name, &cause))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.dies_when_dropped {
            let _ = self.kill(libc::SIGKILL);
        }
    }
}
