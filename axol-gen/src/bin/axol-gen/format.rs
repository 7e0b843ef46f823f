//! The `fmt` form.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use axol_gen::limits;

use crate::args::Fmt;
use crate::failure::{Context, Failure, Result};
use crate::{files, output};

const STDIN: &str = "<stdin>";

/// Goes on after a file that fails, so that one run does all that it can.
pub fn format(asked: &Fmt) -> Result {
    if asked.reads_stdin() {
        return format_stdin(asked.check);
    }
    let mut outcome = Ok(());
    for path in files::find(&asked.paths, ".axol")? {
        if let Err(failure) = format_file(&path, asked.check) {
            failure.show();
            outcome = Err(Failure::Shown);
        }
    }
    outcome
}

fn format_stdin(only_checks: bool) -> Result {
    let (old, new) = before_and_after(io::stdin(), STDIN.as_ref())?;
    match only_checks {
        true if old == new => Ok(()),
        true => name_as_unformatted(STDIN.as_ref()),
        false => output::to_stdout(&new),
    }
}

fn format_file(path: &Path, only_checks: bool) -> Result {
    let (old, new) = before_and_after(File::open(path).cannot("read", path)?, path)?;
    match only_checks {
        _ if old == new => Ok(()),
        true => name_as_unformatted(path),
        false => output::rewrite(path, &new).cannot("write", path),
    }
}

fn before_and_after(source: impl Read, path: &Path) -> Result<(Vec<u8>, Vec<u8>)> {
    let mut old = Vec::new();
    // One byte more shows that it is too large.
    let mut source = source.take(limits::FILE_SIZE as u64 + 1);
    source.read_to_end(&mut old).cannot("read", path)?;
    let new = axol_gen::format_bytes(&old, &path.display().to_string());
    Ok((old, new.map_err(Failure::Report)?))
}

fn name_as_unformatted(path: &Path) -> Result {
    output::to_stdout(format!("{}\n", path.display()).as_bytes())?;
    Err(Failure::Shown)
}
