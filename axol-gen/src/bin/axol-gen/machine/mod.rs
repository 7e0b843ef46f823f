//! What the command finds on this machine, and what it keeps there.

pub mod cache;
pub mod cargo;
pub mod facts;
pub mod python;
pub mod toolchain;

use std::ffi::OsString;

/// One argument made of two parts, which need not be Unicode.
pub fn joined(start: impl Into<OsString>, end: impl Into<OsString>) -> OsString {
    OsString::from_iter([start.into(), end.into()])
}
