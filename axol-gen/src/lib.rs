//! Compiles the axol language to Rust.
//!
//! ```no_run
//! let compiled = axol_gen::compile_file("app.axol", axol_gen::Options::default())?;
//! eprint!("{}", compiled.warnings.render(false));
//! std::fs::write("app.rs", compiled.rust)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod build_script;
#[doc(hidden)]
pub mod cargo_manifest;
mod compile;
#[doc(hidden)]
pub mod diagnostic;
mod emit;
mod ir;
#[doc(hidden)]
mod library;
pub mod limits;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod lint;
mod natives;
#[doc(hidden)]
pub mod resolve;
#[doc(hidden)]
pub mod source;
mod stack;
#[doc(hidden)]
pub mod syntax;
mod table;

pub use build_script::build;
pub use compile::{Compiled, Options, check_file, compile_file, compile_file_as};
#[doc(hidden)]
pub use compile::{Embedded, Expression, Setting, check_in, compile_embedded, compile_in};
#[doc(inline)]
pub use diagnostic::{Message, Place, Report, Severity};
#[doc(inline)]
pub use link::{Input, Inputs};
#[doc(inline)]
pub use source::Position;
