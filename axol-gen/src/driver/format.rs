//! The formatter, for text and for the bytes of a file.

use crate::base::diagnostic::Report;
use crate::base::source::{self, Sources};
use crate::base::stack;
use crate::syntax;

/// Lays out a program in axol's one style. The result has the same comments, kind of line end and meaning.
///
/// ```
/// assert_eq!(axol_gen::format("total = [ 1  2 ] | len")?, "total=[1 2]|len\n");
/// # Ok::<(), axol_gen::Report>(())
/// ```
///
/// # Errors
///
/// A report of its syntax errors.
pub fn format(text: &str) -> Result<String, Report> {
    let formatted = format_bytes(text.as_bytes(), "<text>")?;
    Ok(String::from_utf8_lossy(&formatted).into_owned())
}

/// As [`format()`], and keeps the encoding too. Diagnostics call the file `shown`.
#[doc(hidden)]
pub fn format_bytes(bytes: &[u8], shown: &str) -> Result<Vec<u8>, Report> {
    let mut sources = Sources::default();
    let file = sources.add_bytes(shown.into(), bytes);
    let file = file.map_err(|error| Report::new(vec![error], &sources))?;
    let formatted = stack::on_large(|| syntax::format(file, &sources.file(file).text));
    let formatted = formatted.ok_or_else(|| super::out_of_memory(shown))?;
    let text = formatted.map_err(|errors| Report::new(errors, &sources))?;
    Ok(source::encode_like(bytes, &text))
}
