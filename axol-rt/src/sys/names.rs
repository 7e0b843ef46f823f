//! The system's names as text: paths, arguments and variables, which may be any bytes.
//!
//! A byte that is not UTF-8 becomes a private-use character, from U+10FE80 to U+10FEFF, and turns
//! back into that byte on the way out. Such a character in a name is itself taken byte by byte,
//! so no two names give the same text.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const BASE: u32 = 0x10_FE00;

static HAS_MADE_STAND_INS: AtomicBool = AtomicBool::new(false);

/// The byte that a character stands for.
pub fn byte_of(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(BASE)?).ok()?;
    (!byte.is_ascii()).then_some(byte)
}

/// Whether any name so far has needed them.
#[inline]
pub fn has_made_stand_ins() -> bool {
    HAS_MADE_STAND_INS.load(Relaxed)
}

pub fn to_text(name: &OsStr) -> Cow<'_, str> {
    if let Some(text) = name.to_str().filter(|text| !has_stand_ins(text)) {
        return text.into();
    }
    HAS_MADE_STAND_INS.store(true, Relaxed);
    let stand_in = |byte: &u8| char::from_u32(BASE + u32::from(*byte));
    let mut text = String::new();
    for chunk in name.as_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if byte_of(character).is_some() {
                let bytes = character.to_string().into_bytes();
                text.extend(bytes.iter().filter_map(stand_in));
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().filter_map(stand_in));
    }
    text.into()
}

fn has_stand_ins(text: &str) -> bool {
    !text.is_ascii() && text.chars().any(|character| byte_of(character).is_some())
}

pub fn to_bytes(text: &str) -> Cow<'_, [u8]> {
    if !has_stand_ins(text) {
        return text.as_bytes().into();
    }
    let mut bytes = Vec::new();
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes.into()
}

pub fn to_name(text: &str) -> OsString {
    OsString::from_vec(to_bytes(text).into_owned())
}

pub fn to_path(text: &str) -> PathBuf {
    to_name(text).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_comes_back_as_it_was() {
        let stand_in = "\u{10FEE9}".as_bytes();
        for name in [b"caf\xE9", &b"\xF4\x8F\xFF"[..], stand_in, "é🦎".as_bytes()] {
            let name = OsStr::from_bytes(name);
            assert_eq!(to_name(&to_text(name)), name);
        }
    }
}
