//! Text as people see it, on the `unicode-*` crates.

use axol_rt::Error;
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::quoted::quoted;

/// The characters that a reader would count.
pub fn graphemes(text: &str) -> Vec<&str> {
    text.graphemes(true).collect()
}

/// The columns that it takes in a terminal. Control characters and colour codes take none.
pub fn width(text: &str) -> usize {
    let mut pieces = text.split("\x1B[");
    let first = pieces.next();
    // The first character from `@` to `~` ends a control sequence.
    let rest = pieces.filter_map(|piece| Some(piece.split_once(|it| ('@'..='~').contains(&it))?.1));
    let shown = first.into_iter().chain(rest);
    let shown = shown.flat_map(|piece| piece.split(char::is_control));
    shown.map(UnicodeWidthStr::width).sum()
}

/// One spelling for each accented letter, and in the `K` forms, for each variant of a letter.
pub fn normalize(text: &str, form: Option<&str>) -> Result<String, Error> {
    match form.unwrap_or("NFC") {
        "NFC" => Ok(text.nfc().collect()),
        "NFD" => Ok(text.nfd().collect()),
        "NFKC" => Ok(text.nfkc().collect()),
        "NFKD" => Ok(text.nfkd().collect()),
        other => Err(Error::value_error(format!(
            r#"`form` is "NFC", "NFD", "NFKC" or "NFKD", not {}"#,
            quoted(other)
        ))),
    }
}

/// The text without its case, for comparing.
pub fn fold(text: &str) -> String {
    caseless::default_case_fold_str(text)
}
