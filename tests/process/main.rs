//! Programs as processes, where marks cannot say it: signals, closed pipes, limits and devices.

mod arguments;
mod examples;
mod inheriting;
mod permissions;
mod renaming;
mod stopping;
mod support;
mod terminal;
