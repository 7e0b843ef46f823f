//! axol inside a Rust crate, compiled while the crate compiles.
//!
//! Both macros are expressions of type `Result<axol_rt::Value, axol_rt::Error>`: the value of the
//! program's last statement, once its tasks have ended. The crate that uses them must depend on
//! `axol-rt`, which has the rest of the API. [`expose`](macro@expose) lets axol use a Rust type.

mod expand;
mod literal;
mod messages;
mod options;
mod program;
mod template;
mod tokens;

use proc_macro::TokenStream;
use quote::quote;

use crate::messages::Refusal;
use crate::program::Program;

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
/// lint, the only one that a macro can raise. `import("@name")` gives a Rust variable, in any file
/// of the program.
///
/// # Options
///
/// These go before the program, or before its string.
///
/// - `#![stoppable]` makes each loop and function heed its `Runtime`'s interrupter and memory limit.
/// - `#![imports("json", "./rules.axol")]` lists all that its files may import, as they write it. It also
///   withholds `File`, `os`, `env`, `cli` and `input`, unless they are listed.
///
/// ```compile_fail
/// # use axol_macros::axol;
/// let secret = axol! { #![imports("json")] env.SECRET };
/// ```
#[proc_macro]
pub fn axol(input: TokenStream) -> TokenStream {
    expand_with_options(input, |input| {
        let source =
            literal::sole_string(input.clone()).filter(|string| !template::is_template(string));
        match source {
            Some(string) => literal::inline(&string),
            None => tokens::inline(input),
        }
    })
}

/// Runs the axol file at the given path, which is relative to the Rust file: `include_axol!("rules.axol")`.
///
/// In that file, `@name` reads a Rust variable. Cargo rebuilds the crate when the file, or one that
/// it imports, changes. The [options](axol!#options) go before the path; with a list of imports, each
/// `"@name"` must be in it.
#[proc_macro]
pub fn include_axol(input: TokenStream) -> TokenStream {
    expand_with_options(input, literal::included)
}

fn expand_with_options(
    input: TokenStream,
    find: impl FnOnce(TokenStream) -> Result<Program, Refusal>,
) -> TokenStream {
    let expansion = options::split(input).and_then(|(allowance, input)| {
        options::refuse_late(&input)?;
        Ok(expand::expand(find(input)?, allowance))
    });
    expansion.unwrap_or_else(|refusal| refusal).into()
}

/// Lets axol use a struct's `pub` fields, or the `pub` functions and constants of one `impl` of it.
///
/// Names, arguments, results, errors and borrows follow the rules of a Rust module. The struct becomes a
/// `HostObject`, which an `Object` shares and a `Loan` lends. An enum of unit variants becomes an `Enum`
/// that converts both ways. Either gets `axol_type()`, the type as a value, which axol calls for its `new`.
///
/// ```
/// # use axol_macros::{axol, expose};
/// #[expose]
/// struct Tank {
///     pub litres: f64,
/// }
///
/// #[expose]
/// impl Tank {
///     pub fn new(litres: f64) -> Tank {
///         Tank { litres }
///     }
///
///     pub fn pour_into(&mut self, other: &mut Tank, at_most: Option<f64>) {
///         let poured = at_most.unwrap_or(f64::MAX).min(self.litres);
///         self.litres -= poured;
///         other.litres += poured;
///     }
/// }
///
/// let tank = Tank::axol_type();
/// let left = axol! { full=@tank(10) full.pourInto(@tank(0) atMost=3) full.litres }?;
/// assert_eq!(left.to::<f64>()?, 7.0);
/// # Ok::<(), axol_rt::Error>(())
/// ```
#[proc_macro_attribute]
pub fn expose(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let item = proc_macro2::TokenStream::from(item);
    let added = match arguments.into_iter().next() {
        Some(first) => messages::error(first.span(), first.span(), "`expose` takes no arguments"),
        None => axol_gen::expose(item.clone(), quote!(::axol_rt)),
    };
    quote!(#item #added).into()
}

/// Runs the examples of the manual's pages on embedding.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
mod manual {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/runtime.md")]
mod manual_on_tasks {}
