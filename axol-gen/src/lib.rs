//! Compiles the axol language to Rust.
//!
//! ```no_run
//! let compiled = axol_gen::compile_file("app.axol", axol_gen::Options::default())?;
//! eprint!("{}", compiled.warnings.render(false));
//! std::fs::write("app.rs", compiled.rust)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The layers, lowest first. Each imports only from those before it.
mod base;

#[doc(hidden)]
pub mod syntax;

mod library;

#[doc(hidden)]
pub mod link;

#[doc(hidden)]
pub mod resolve;

#[doc(hidden)]
pub mod ide;
mod ir;
#[doc(hidden)]
pub mod lint;

mod infer;
mod lower;
mod optimize;
mod storage;

mod emit;

mod driver;

#[doc(inline)]
pub use base::diagnostic::{Message, Place, Report, Severity};
pub use base::limits;
#[doc(inline)]
pub use base::source::Position;
#[doc(hidden)]
pub use base::{diagnostic, source};
pub use driver::{Compiled, Options, build, check_file, compile_file, compile_file_as, format};
#[doc(hidden)]
pub use driver::{
    Embedded, Expression, Setting, Subject, cargo_manifest, check_in, compile_embedded, compile_in,
    compile_text_in, expose, format_bytes,
};
#[doc(hidden)]
pub use driver::{Insight, explain_in};
#[doc(hidden)]
pub use library::primitives;
#[doc(inline)]
pub use link::{Input, Inputs};
