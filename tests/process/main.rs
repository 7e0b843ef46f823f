//! Programs as processes, where marks cannot say it: signals, closed pipes, limits and devices.

mod inheriting;
mod renaming;
mod stopping;
mod support;
