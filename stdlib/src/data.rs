//! An argument that may be text or bytes.

use axol_rt::{Error, Value};

/// Bytes as they are, and text as UTF-8. `verb` says what cannot be done with anything else.
#[inline]
pub fn bytes_of<'v>(data: &'v Value, verb: &str) -> Result<&'v [u8], Error> {
    let bytes = data.as_str().map(str::as_bytes).or_else(|| data.as_bytes());
    bytes.ok_or_else(|| {
        let shown = format!("{data:.80?}");
        Error::type_error(format!(
            "cannot {verb} {shown}, which is neither text nor bytes"
        ))
    })
}
