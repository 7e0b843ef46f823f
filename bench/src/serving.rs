//! An HTTP server under `wrk`, and with many idle connections, on the loopback address. It needs Linux.

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::measure::{self, median};
use crate::report;
use crate::workshop::{self, Workshop};

const SECONDS: u32 = 3;
const IDLE: usize = 10_000;
const REPLY: &[u8] = br#"{"message":"Hello, World!","path":"/"}"#;

pub fn run(workshop: &Workshop, runs: usize) -> Result<()> {
    let folder = workshop::sources().join("serving");
    let executable = workshop.build_axol(&folder.join("hello.axol"))?;
    let script = folder.join("hello.js");
    allow_many_handles();
    let servers = [
        ("axol", Server::start(&[executable.as_ref()])?),
        ("node", Server::start(&["node".as_ref(), script.as_ref()])?),
    ];
    let mut rates = [const { [const { Vec::new() }; 2] }; 2];
    // The first round only warms them up.
    for round in 0..=runs {
        for ((name, server), [by_clock, by_cpu]) in servers.iter().zip(&mut rates) {
            eprintln!("loading {name}");
            let (requests, cpu_seconds) = server.under_load()?;
            by_clock.extend((round > 0).then_some(requests / f64::from(SECONDS)));
            by_cpu.extend((round > 0).then_some(requests / cpu_seconds));
        }
    }
    let idle = format!("MB with {IDLE} idle");
    let header = ["server", "requests a second", "a second of its CPU", &idle];
    let mut rows = vec![header.map(String::from).to_vec()];
    for ((name, server), [by_clock, by_cpu]) in servers.iter().zip(rates) {
        rows.push(vec![
            (*name).to_owned(),
            format!("{:.0}", median(by_clock)),
            format!("{:.0}", median(by_cpu)),
            format!("{:.1}", server.megabytes_when_crowded()?),
        ]);
    }
    print!(
        "Medians of {runs} runs of {SECONDS} s, with 64 connections.\n\n{}",
        report::table(&rows)
    );
    Ok(())
}

/// A process on the first core, which prints its port. It is killed when this is dropped.
struct Server {
    child: Child,
    port: u16,
}

impl Server {
    fn start(words: &[&OsStr]) -> Result<Server> {
        let child = on_core(0).args(words).stdout(Stdio::piped()).spawn();
        let child = child.context("cannot start `taskset`")?;
        let (mut server, mut line) = (Server { child, port: 0 }, String::new());
        BufReader::new(server.child.stdout.take().context("no stdout")?).read_line(&mut line)?;
        server.port = (line.trim().parse()).with_context(|| format!("{words:?} gave no port"))?;
        Ok(server)
    }

    /// How many requests it answered, and in how many seconds of CPU time.
    fn under_load(&self) -> Result<(f64, f64)> {
        let mut wrk = on_core(1);
        wrk.args(["wrk", "-t1", "-c64", &format!("-d{SECONDS}s")]);
        wrk.arg(format!("http://127.0.0.1:{}/", self.port));
        let before = self.cpu_seconds()?;
        let (_, output) = measure::once(&mut wrk, None)?;
        let has_failures = output.contains("Socket errors") || output.contains("Non-2xx");
        ensure!(!has_failures, "some requests failed:\n{output}");
        let count = (output.lines()).find_map(|line| line.trim().split_once(" requests in "));
        let count = count.context("`wrk` gave no count")?.0.parse()?;
        Ok((count, self.cpu_seconds()? - before))
    }

    /// Its resident memory with many connections open, each of which is served before and after.
    fn megabytes_when_crowded(&self) -> Result<f64> {
        let served = |_| {
            let connection = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port))?;
            connection.set_read_timeout(Some(Duration::from_secs(10)))?;
            ask(&connection).map(|()| connection)
        };
        let crowd = (0..IDLE).map(served).collect::<Result<Vec<_>>>()?;
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        let size = size.and_then(|it| it.split_whitespace().next());
        let kibibytes: f64 = size.context("no VmRSS")?.parse()?;
        crowd.iter().try_for_each(ask)?;
        Ok(kibibytes * 1024.0 / 1e6)
    }

    /// In user and system mode, over all its threads.
    fn cpu_seconds(&self) -> Result<f64> {
        const TICKS_A_SECOND: f64 = 100.0;
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        let after_name = stat.rsplit(')').next().unwrap_or_default();
        let times = after_name.split_whitespace().skip(11).take(2);
        let ticks: Result<f64, _> = times.map(str::parse::<f64>).sum();
        Ok(ticks? / TICKS_A_SECOND)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn on_core(core: u8) -> Command {
    let mut command = Command::new("taskset");
    command.args(["-c", &core.to_string()]);
    command
}

fn ask(mut connection: &TcpStream) -> Result<()> {
    connection.write_all(b"GET / HTTP/1.1\r\nhost: localhost\r\n\r\n")?;
    let mut reply = Vec::new();
    BufReader::new(connection).read_until(b'}', &mut reply)?;
    ensure!(
        reply.ends_with(REPLY),
        "wrong reply: {}",
        reply.escape_ascii()
    );
    Ok(())
}

/// If the hard limit is too low, a connection will say so.
fn allow_many_handles() {
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: both pointers are to a live `rlimit`.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}
