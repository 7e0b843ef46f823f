//! The driver: runs the passes in order.

mod build_script;
pub mod cargo_manifest;
mod editor;
mod format;
mod passes;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;

pub use self::build_script::build;
pub use self::editor::Subject;
pub use self::format::{format, format_bytes};
use self::passes::build_ir;
use crate::base::diagnostic::{Diagnostic, Report};
use crate::base::source::{self, Sources};
use crate::base::stack;
use crate::link::{
    self, Allowance, Inline, Inputs, Linker, Needs, Packages, Placement, Root, Unreadable,
};
use crate::resolve::index::Resolved;
use crate::resolve::program::Program;
use crate::syntax::Dialect;
use crate::{emit, lint, resolve};

/// How to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Whether to take the shortcuts: inlining, direct calls and inferred types. A program behaves
    /// the same without them. On by default.
    pub optimize: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimize: true }
    }
}

/// A compiled program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled<Rust = String> {
    /// One Rust file with a `main`, which depends on `axol-rt`, and on the crates of the modules that
    /// it imports.
    pub rust: Rust,
    /// What is legal, and probably a mistake.
    pub warnings: Report,
    /// The files that it depends on.
    pub inputs: Inputs,
    /// Whether it imports the built-in `python` module, which needs that feature of `axol-rt`.
    pub needs_python: bool,
    #[doc(hidden)]
    pub needs: Needs,
}

/// All that decides a compilation, besides the program.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub options: Options,
    pub packages: Packages,
    pub placement: Placement,
}

/// Compiles the program at `path`, with all that it imports.
///
/// # Errors
///
/// A report of every error found, followed by the warnings.
pub fn compile_file(path: impl AsRef<Path>, options: Options) -> Result<Compiled, Report> {
    let path = path.as_ref();
    compile_file_as(path, &path.display().to_string(), options)
}

/// As [`compile_file`], but diagnostics and traces call the file `shown`.
pub fn compile_file_as(
    path: impl AsRef<Path>,
    shown: &str,
    options: Options,
) -> Result<Compiled, Report> {
    let setting = Setting {
        options,
        ..Setting::default()
    };
    compile_in(path.as_ref(), shown, setting)
}

#[doc(hidden)]
pub fn compile_in(path: &Path, shown: &str, setting: Setting) -> Result<Compiled, Report> {
    compile_root(shown, setting, |linker| linker.read_root(path, shown))
}

/// Compiles `text` as if it were the file `name` in the working folder.
#[doc(hidden)]
pub fn compile_text_in(text: &str, name: &str, setting: Setting) -> Result<Compiled, Report> {
    let text = source::clean(text.into());
    let inline = Inline {
        code: 0..text.len(),
        text,
        line_numbers: Vec::new(),
        dialect: Dialect::File,
    };
    compile_root(name, setting, |linker| {
        linker.inline_root(name.as_ref(), name, inline)
    })
}

fn compile_root(
    shown: &str,
    setting: Setting,
    read: impl FnOnce(&mut Linker) -> Result<Root, Unreadable>,
) -> Result<Compiled, Report> {
    let linker = Linker::new(setting.packages, setting.placement);
    run(linker, shown, false, read, |program, sources, needs| {
        let ir = build_ir(program, sources, setting.options.optimize, false);
        emit::file(&ir, sources, needs)
    })
}

/// What `explain` can show of a program.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Insight {
    /// The values in loops that stayed dynamic, and why.
    DynamicValues,
    /// The IR, after the last pass.
    Ir,
}

/// Compiles the program at `path` as far as the IR, and gives text about it in place of Rust.
#[doc(hidden)]
pub fn explain_in(path: &Path, setting: Setting, insight: Insight) -> Result<Compiled, Report> {
    let linker = Linker::new(setting.packages, setting.placement);
    let shown = path.display().to_string();
    let read = |linker: &mut Linker| linker.read_root(path, &shown);
    run(linker, &shown, false, read, |program, sources, _| {
        let ir = build_ir(program, sources, setting.options.optimize, false);
        match insight {
            Insight::DynamicValues => emit::explanation(&ir, sources),
            Insight::Ir => crate::ir::print::print(&ir),
        }
    })
}

/// Finds the errors and warnings of the program at `path`, and generates nothing.
pub fn check_file(path: impl AsRef<Path>) -> Report {
    check_in(path.as_ref(), Packages::default())
}

#[doc(hidden)]
pub fn check_in(path: &Path, packages: Packages) -> Report {
    let (linker, shown) = (
        Linker::new(packages, Placement::Copied),
        path.display().to_string(),
    );
    let read = |linker: &mut Linker| linker.read_root(path, &shown);
    let checked = run(linker, &shown, false, read, |_, _, _| ());
    checked.map_or_else(|errors| errors, |checked| checked.warnings)
}

/// What a macro compiles.
#[doc(hidden)]
#[derive(Debug)]
pub struct Embedded {
    /// The included file, or the Rust file that holds `inline`.
    pub path: PathBuf,
    pub shown: String,
    pub inline: Option<Inline>,
}

/// An expression of type `fn(&[Value]) -> Result<Value, Error>`, and the `@names` that it wants in that slice.
#[doc(hidden)]
pub type Expression = (TokenStream, Vec<String>);

/// Compiles a macro's program. `runtime` is the path of `axol_rt`.
#[doc(hidden)]
pub fn compile_embedded(
    embedded: Embedded,
    allowance: Allowance,
    runtime: TokenStream,
) -> Result<Compiled<Expression>, Report> {
    let Embedded {
        path,
        shown,
        inline,
    } = embedded;
    let read = |linker: &mut Linker| match inline {
        Some(inline) => linker.inline_root(&path, &shown, inline),
        None => linker.read_root(&path, &shown).map(Root::included),
    };
    let mut linker = Linker::new(Packages::default(), Placement::InPlace);
    linker.allowance = Some(allowance);
    run(linker, &shown, true, read, |program, sources, needs| {
        let ir = build_ir(program, sources, true, true);
        let code = emit::expression(&ir, sources, &runtime, needs);
        (code, ir.host_names)
    })
}

/// The items that `#[expose]` adds to `item`, or a compile error.
#[doc(hidden)]
pub fn expose(item: TokenStream, runtime: TokenStream) -> TokenStream {
    let exposed = syn::parse2(item).and_then(|item| link::rust::exposed::read(&item));
    exposed.map_or_else(syn::Error::into_compile_error, |it| {
        emit::exposed(&it, &runtime)
    })
}

fn run<Rust>(
    mut linker: Linker,
    shown: &str,
    embedded: bool,
    read: impl FnOnce(&mut Linker) -> Result<Root, Unreadable>,
    back_end: impl FnOnce(&Program, &Sources, &Needs) -> Rust,
) -> Result<Compiled<Rust>, Report> {
    let compiled = stack::on_large(|| {
        let root = read(&mut linker).map_err(|cause| unreadable(shown, cause, &linker.sources))?;
        let linked = linker.link(root);
        let resolved = resolve::resolve(&linked);
        let found = diagnostics(&resolved, &linker.sources, embedded);
        let report = Report::new(found, &linker.sources);
        if report.has_errors() {
            return Err(report);
        }
        Ok(Compiled {
            rust: back_end(&resolved.program, &linker.sources, &linker.needs),
            warnings: report,
            needs_python: linker.needs.runtime_features.contains(&"python"),
            needs: linker.needs,
            inputs: linker.inputs,
        })
    });
    compiled.unwrap_or_else(|| Err(out_of_memory(shown)))
}

fn out_of_memory(shown: &str) -> Report {
    let title = format!("there is not enough memory to compile `{shown}`");
    let hint = "raise the limit that `ulimit -v` or `ulimit -d` sets";
    Report::placeless(title, Some(hint.into()))
}

/// The errors, and then the warnings.
fn diagnostics(resolved: &Resolved, sources: &Sources, embedded: bool) -> Vec<Diagnostic> {
    let warnings = lint::check(resolved, sources, embedded);
    [resolved.errors.clone(), warnings].concat()
}

fn unreadable(shown: &str, cause: Unreadable, sources: &Sources) -> Report {
    match cause {
        Unreadable::NotText(error) => Report::new(vec![error], sources),
        Unreadable::Io(error) => {
            let hint = match error.kind() {
                ErrorKind::NotFound => {
                    Some("check the spelling of the path, and the folder that it starts from")
                }
                ErrorKind::IsADirectory => Some("name the program's `.axol` file, not its folder"),
                _ => None,
            };
            Report::placeless(
                format!("cannot read `{shown}`: {error}"),
                hint.map(String::from),
            )
        }
    }
}
