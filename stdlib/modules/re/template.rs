//! The new text of `replace`.

use axol_rt::Error;

use super::pattern::Pattern;
use super::search::Search;
use crate::quoted::quoted;

/// The longest string that axol has.
const MAX_TEXT: usize = 1 << 30;

pub struct Template<'t>(Vec<Part<'t>>);

enum Part<'t> {
    Text(&'t str),
    Group(usize),
}

impl<'t> Template<'t> {
    pub fn read(new: &'t str, pattern: &Pattern) -> Result<Self, Error> {
        let (mut parts, mut rest) = (Vec::new(), new);
        while let Some((before, after)) = rest.split_once('$') {
            parts.push(Part::Text(before));
            match reference(after) {
                Some((name, after)) => {
                    let group = number_of(name, pattern).ok_or_else(|| no_group(new, name))?;
                    parts.push(Part::Group(group));
                    rest = after;
                }
                None => {
                    parts.push(Part::Text("$"));
                    rest = after.strip_prefix('$').unwrap_or(after);
                }
            }
        }
        parts.push(Part::Text(rest));
        Ok(Template(parts))
    }

    pub fn write(&self, search: &Search, out: &mut String) -> Result<(), Error> {
        for part in &self.0 {
            let text = match *part {
                Part::Text(text) => text,
                Part::Group(number) => search.group(number).unwrap_or_default(),
            };
            if out.len() + text.len() > MAX_TEXT {
                let why = format!("cannot replace: a string holds at most {MAX_TEXT} bytes");
                return Err(Error::limit_error(why));
            }
            *out += text;
        }
        Ok(())
    }
}

/// The group that the text after a `$` names, and what follows that. A number ends with its digits.
fn reference(text: &str) -> Option<(&str, &str)> {
    if let Some(braced) = text.strip_prefix('{') {
        return braced.split_once('}');
    }
    let rest = match text.starts_with(|it: char| it.is_ascii_digit()) {
        true => text.trim_start_matches(|it: char| it.is_ascii_digit()),
        false => text.trim_start_matches(|it: char| it.is_alphanumeric() || it == '_'),
    };
    let name = text.strip_suffix(rest)?;
    (!name.is_empty()).then_some((name, rest))
}

fn number_of(name: &str, pattern: &Pattern) -> Option<usize> {
    let named = pattern.names().iter().find(|(known, _)| **known == *name);
    let number = named.map(|&(_, number)| number).or(name.parse().ok());
    number.filter(|&number| number < pattern.groups())
}

fn no_group(new: &str, name: &str) -> Error {
    Error::value_error(format!(
        "cannot replace with {}: the pattern has no group `{name}`. Write `$$` for a dollar sign, \
         or `${{name}}` to show where a name ends",
        quoted(new)
    ))
}
