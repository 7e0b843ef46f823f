//! Child processes.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::{self, PipeReader};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::process::{self, Command};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use super::stream::Stream;
use super::table::{self, Owner};
use super::{Failure, Format, console, lock, quoted, stop};
use crate::sys::errors::explained;
use crate::sys::{self, family, names, signals};

struct Process {
    child: process::Child,
    leads_group: bool,
}

type Shared = Arc<Mutex<Process>>;

/// The children of an executable that have not ended, nor been passed a signal.
static RUNNING: Mutex<Vec<Shared>> = Mutex::new(Vec::new());

/// A variable to set for a child, or with `None` to remove.
pub type Variable = (OsString, Option<OsString>);

/// How to start a child.
pub struct Recipe {
    pub program: String,
    pub arguments: Vec<String>,
    pub variables: Vec<Variable>,
    pub folder: Option<String>,
    /// For its stdin, stdout and stderr, whether that is ours and not a pipe.
    pub inherits: [bool; 3],
    pub format: Format,
    /// Whether to keep track of its descendants, so that they can be killed with it.
    pub has_family: bool,
}

impl Recipe {
    fn command(&self) -> Command {
        let mut command = Command::new(names::to_name(&self.program));
        command.args(self.arguments.iter().map(|word| names::to_name(word)));
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        if let Some(folder) = &self.folder {
            command.current_dir(names::to_path(folder));
        }
        command
    }

    /// Our end of the pipe that becomes one of the child's handles.
    fn connect(&self, command: &mut Command, handle: usize) -> io::Result<Option<Stream>> {
        if self.inherits[handle] {
            return Ok(None);
        }
        let (reader, writer) = io::pipe()?;
        let (reader, writer) = (OwnedFd::from(reader), OwnedFd::from(writer));
        let stream = if handle == 0 {
            command.stdin(reader);
            Stream::to_child(writer.into())?
        } else {
            [Command::stdout::<OwnedFd>, Command::stderr][handle - 1](command, writer);
            Stream::from_child(reader.into())
        };
        Ok(Some(stream.with_format(self.format)))
    }
}

pub struct Child {
    pub name: String,
    process: Shared,
    /// Its stdin, stdout and stderr, unless they are ours.
    pub streams: [Option<Rc<Owner>>; 3],
    end: PipeReader,
    has_family: bool,
    pub dies_when_dropped: Cell<bool>,
}

impl Child {
    pub fn start(recipe: &Recipe) -> Result<Self, Failure> {
        super::send_all();
        if !console::is_hosted() {
            signals::keep_child_statuses();
        }
        if recipe.inherits[0] {
            super::give_back_stdin();
        }
        let name = quoted(&recipe.program);
        super::reclaiming_handles(|| Self::spawn(recipe, &name)).map_err(|cause| {
            // The system gives the same error for a missing folder as for a missing program.
            match recipe
                .folder
                .as_ref()
                .filter(|it| !names::to_path(it).is_dir())
            {
                Some(folder) => {
                    Failure::new("run", &format!("{name} in {}", quoted(folder)), &cause)
                }
                None => Failure::new("run", &name, &cause),
            }
        })
    }

    fn spawn(recipe: &Recipe, name: &str) -> io::Result<Self> {
        let mut command = recipe.command();
        let mut connect = |handle| recipe.connect(&mut command, handle);
        let streams = [
            ("stdin", connect(0)?),
            ("stdout", connect(1)?),
            ("stderr", connect(2)?),
        ];
        let (end, until_end) = io::pipe()?;
        let leads_group =
            recipe.has_family && family::found(&mut command, recipe.inherits.contains(&true));
        let process = launch(command, leads_group)?;
        let streams = streams.map(|(role, stream)| {
            Some(Rc::new(Owner(table::add(
                format!("the {role} of {name}"),
                stream?,
            ))))
        });
        if let [Some(stdin), Some(stdout), Some(stderr)] = &streams {
            let _ = stdin
                .0
                .replies
                .set([stdout, stderr].map(|it| Rc::downgrade(&it.0)));
        }
        let child = Self {
            name: name.to_owned(),
            process: process.clone(),
            streams,
            end,
            has_family: recipe.has_family,
            dies_when_dropped: Cell::new(true),
        };
        // A thread turns the child's end into the end of a pipe, for which tasks can wait. Unlike a
        // handler of SIGCHLD, this takes nothing from a host.
        let id = child.id();
        super::helper_thread(move || {
            sys::process::wait_without_reaping(id);
            let _ = lock(&process).child.try_wait();
            forget(&process);
            drop(until_end);
        })?;
        child.dies_when_dropped.set(false);
        Ok(child)
    }

    pub fn id(&self) -> u32 {
        lock(&self.process).child.id()
    }

    /// A handle that can be read once the child has ended.
    pub fn end_handle(&self) -> RawFd {
        self.end.as_raw_fd()
    }

    /// Its exit status, or minus the signal that ended it, or `None` while it runs.
    pub fn code(&self) -> Result<Option<i32>, Failure> {
        match lock(&self.process).child.try_wait() {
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

    /// Kills it and its descendants, which may have outlived it.
    pub fn kill_family(&self) {
        let process = &mut *lock(&self.process);
        let (id, is_running) = (
            process.child.id(),
            matches!(process.child.try_wait(), Ok(None)),
        );
        family::kill(is_running.then_some(id), process.leads_group.then_some(id));
    }
}

/// Holds the list meanwhile, so that a signal misses no child.
fn launch(mut command: Command, leads_group: bool) -> io::Result<Shared> {
    let running = (!console::is_hosted()).then(|| lock(&RUNNING));
    let child = command.spawn()?;
    let process = Arc::new(Mutex::new(Process { child, leads_group }));
    if let Some(mut running) = running {
        running.push(process.clone());
    }
    Ok(process)
}

fn forget(process: &Shared) {
    lock(&RUNNING).retain(|other| !Arc::ptr_eq(other, process));
}

fn kill(process: &Shared, signal: i32) -> io::Result<()> {
    let Process { child, leads_group } = &mut *lock(process);
    match child.try_wait() {
        // The terminal's own signals do not reach such a group.
        Ok(None) if *leads_group => family::signal_group(child.id(), signal),
        Ok(None) => sys::process::signal(child.id(), signal),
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
        if self.dies_when_dropped.get() {
            forget(&self.process);
            // A program that is asked to stop gives its child the same chance to clean up.
            match stop::signal_to_pass_on() {
                None if self.has_family => self.kill_family(),
                signal => drop(self.kill(signal.unwrap_or(signals::KILL))),
            }
        }
    }
}
