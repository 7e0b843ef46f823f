//! The `axol-gen` command, from the outside.

mod cache;
mod cargo;
mod check;
mod outputs;
mod run;
mod toolchain;
mod world;

const HELLO: &str = "print(\"hello\")\n";

/// Gets one warning: nothing defines the name.
const SUSPECT: &str = "print(\"hello\")\nlater={prnit(1)}\n";
