//! The `axol-gen` command, from the outside.

mod add;
mod cache;
mod cargo;
mod check;
mod explain;
mod fmt;
mod lsp;
mod manifest;
mod outputs;
mod packages;
mod run;
mod rust_modules;
mod test;
mod toolchain;
mod world;

const HELLO: &str = "print(\"hello\")\n";

/// Gets one warning: nothing defines the name.
const SUSPECT: &str = "print(\"hello\")\nlater={prnit(1)}\n";
