//! Regular expressions, on the engine of the `regex` crate.

mod ascii;
mod explain;
mod pattern;
mod search;
mod template;

use axol_rt::{Error, Value};

use self::search::Search;
use self::template::Template;

/// The first match.
pub fn r#match(text: &str, pattern: &str) -> Result<Option<Value>, Error> {
    Search::run(text, pattern, None, |search| {
        search.advance().map(|_| search.make_box()).transpose()
    })
}

/// Every match, from the left, none overlapping another.
pub fn all(text: &str, pattern: &str) -> Result<Vec<Value>, Error> {
    Search::run(text, pattern, None, |search| {
        std::iter::from_fn(|| search.advance().map(|_| search.make_box())).collect()
    })
}

/// The text around the matches, and as in Python, each match's groups in its place.
pub fn split<'t>(
    text: &'t str,
    pattern: &str,
    max: Option<usize>,
) -> Result<Vec<Option<&'t str>>, Error> {
    Search::run(text, pattern, max, |search| {
        let mut pieces = Vec::new();
        while let Some(before) = search.advance() {
            pieces.push(Some(before));
            pieces.extend((1..search.pattern().groups()).map(|group| search.group(group)));
        }
        pieces.push(Some(search.rest()));
        Ok(pieces)
    })
}

/// The text around the matches, and each match in its place.
pub fn cut(text: &str, pattern: &str, max: Option<usize>) -> Result<Vec<Value>, Error> {
    Search::run(text, pattern, max, |search| {
        let mut pieces = Vec::new();
        while let Some(before) = search.advance() {
            pieces.extend([before.into(), search.make_box()?]);
        }
        pieces.push(search.rest().into());
        Ok(pieces)
    })
}

/// The text with each match replaced by `new`, in which `$1` and `$name` stand for groups.
pub fn replace(text: &str, pattern: &str, new: &str, max: Option<usize>) -> Result<String, Error> {
    Search::run(text, pattern, max, |search| {
        let template = Template::read(new, search.pattern())?;
        let mut replaced = String::with_capacity(text.len());
        while let Some(before) = search.advance() {
            replaced += before;
            template.write(search, &mut replaced)?;
        }
        Ok(replaced + search.rest())
    })
}

/// A pattern that matches just this text, also under `(?x)`.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if regex_syntax::is_meta_character(character) || character == ' ' {
            escaped.extend(['\\', character]);
        } else if character.is_whitespace() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}
