//! A child process together with its descendants.
//!
//! Neither of the two ways to find them is enough alone. A process group keeps those whose parent has
//! ended, but any may leave it. The tree of parents, where `/proc` shows it, keeps those.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::process::signal;

/// Has the child start a process group, and tells whether it will. It cannot if it is to use our
/// terminal, which serves only one group.
pub fn found(command: &mut Command, inherits: bool) -> bool {
    let has_terminal =
        io::stdin().is_terminal() || io::stdout().is_terminal() || io::stderr().is_terminal();
    let is_apart = !(inherits && has_terminal);
    if is_apart {
        command.process_group(0);
    }
    is_apart
}

pub fn signal_group(leader: u32, number: i32) -> io::Result<()> {
    // To `kill`, a negative id is that of a group.
    signal(leader.wrapping_neg(), number)
}

/// Kills a child that has not been reaped, a group, and all that descend from either.
pub fn kill(child: Option<u32>, group: Option<u32>) {
    let mut doomed = BTreeSet::new();
    let mut newest = Vec::from_iter(child);
    loop {
        // One that is stopped starts no more, and keeps the children that it has.
        newest
            .iter()
            .for_each(|&id| drop(signal(id, libc::SIGSTOP)));
        doomed.extend(newest);
        let is_kin = |it: &Process| doomed.contains(&it.parent) || Some(it.group) == group;
        let kin = processes().filter(is_kin).map(|it| it.id);
        newest = kin.filter(|id| !doomed.contains(id)).collect();
        if newest.is_empty() {
            break;
        }
    }
    group.inspect(|&leader| drop(signal_group(leader, libc::SIGKILL)));
    doomed
        .iter()
        .for_each(|&id| drop(signal(id, libc::SIGKILL)));
}

struct Process {
    id: u32,
    parent: u32,
    group: u32,
}

fn processes() -> impl Iterator<Item = Process> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        // `id (name) state parent group ...`, where the name may hold anything.
        let line = fs::read(entry.path().join("stat")).ok()?;
        let after_name = str::from_utf8(line.rsplit(|&byte| byte == b')').next()?).ok()?;
        let mut numbers = after_name.split_whitespace().skip(1).map(str::parse);
        let (parent, group) = (numbers.next()?.ok()?, numbers.next()?.ok()?);
        Some(Process { id, parent, group })
    })
}
