//! axol inside a Rust crate, compiled while the crate compiles.
//!
//! Both macros are expressions of type `Result<axol_rt::Value, axol_rt::Error>`: the value of the
//! program's last statement, once its tasks have ended. The crate that uses them must depend on
//! `axol-rt`.

mod expand;
mod literal;
mod messages;
mod program;
mod template;
mod tokens;

use proc_macro::TokenStream;

/// Runs the axol program between its braces.
///
/// `()` and `[]` work too, but use braces: between the others, rustfmt respaces the program as if it
/// were Rust, and `max(3 -2)` becomes `max(3 - 2)`.
///
/// `@name` reads a Rust variable, without moving it. It is always a value, never source text.
///
/// ```
/// # use axol_macros::axol;
/// let prices = vec![3_i64, 4, 5];
/// let total: i64 = axol! { @prices|reduce(0 {$.acc|sum($.val)}) }?.to()?;
/// assert_eq!(total, 12);
/// # Ok::<(), axol_rt::Error>(())
/// ```
///
/// Rust reads those tokens first, and refuses a few things that axol allows: `"\{"`, a `\` at the
/// end of a line, and comments such as `# it's`. A sole string literal is taken as exact source:
///
/// ```
/// # use axol_macros::axol;
/// let braces: String = axol!(r#" "\{ \}"  # it's exact "#)?.to()?;
/// assert_eq!(braces, "{ }");
/// # Ok::<(), axol_rt::Error>(())
/// ```
///
/// But a plain string with `@name` only inside its `{...}`, and no `$` there, is an axol string:
///
/// ```
/// # use axol_macros::axol;
/// let name = "Ash";
/// assert_eq!(axol! { "name={@name}" }?.to::<String>()?, "name=Ash");
/// # Ok::<(), axol_rt::Error>(())
/// ```
///
/// An `import` is relative to the Rust file. The compiler's warnings appear under the `deprecated`
/// lint, the only one that a macro can raise.
#[proc_macro]
pub fn axol(input: TokenStream) -> TokenStream {
    let source =
        literal::sole_string(input.clone()).filter(|string| !template::is_template(string));
    let program = match source {
        Some(string) => literal::inline(&string),
        None => tokens::inline(input),
    };
    program
        .map_or_else(|refusal| refusal, expand::expand)
        .into()
}

/// Runs the axol file at the given path, which is relative to the Rust file: `include_axol!("rules.axol")`.
///
/// In that file, `@name` reads a Rust variable. Cargo rebuilds the crate when the file, or one that
/// it imports, changes.
#[proc_macro]
pub fn include_axol(input: TokenStream) -> TokenStream {
    literal::included(input)
        .map_or_else(|refusal| refusal, expand::expand)
        .into()
}

/// Runs the examples of the manual's page on embedding.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
mod manual {}
