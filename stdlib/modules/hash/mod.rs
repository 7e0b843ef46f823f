//! Digests, bytes as text, and random bytes.

use axol_rt::{Error, Value};
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD, URL_SAFE_NO_PAD};
use base64::{DecodeError, Engine};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Digest;

use crate::data::bytes_of;
use crate::quoted::quoted;

/// The longest that `Bytes` can be.
const MAX_BYTES: usize = 1 << 30;

/// Takes data piece by piece.
pub struct Hasher(State);

enum State {
    Sha256(sha2::Sha256),
    Sha512(sha2::Sha512),
    Sha1(sha1::Sha1),
    Md5(md5::Md5),
    Crc32(crc32fast::Hasher),
    Hmac(Hmac<sha2::Sha256>),
}

impl Hasher {
    pub fn new(name: &str, key: Value) -> Result<Self, Error> {
        Ok(Hasher(match name {
            "sha256" => State::Sha256(Digest::new()),
            "sha512" => State::Sha512(Digest::new()),
            "sha1" => State::Sha1(Digest::new()),
            "md5" => State::Md5(Digest::new()),
            "crc32" => State::Crc32(crc32fast::Hasher::new()),
            "hmac" => {
                let key = bytes_of(&key, "sign with the key")?;
                State::Hmac(Hmac::new_from_slice(key).map_err(Error::value_error)?)
            }
            _ => return Err(Error::value_error(format!("there is no digest `{name}`"))),
        }))
    }

    pub fn update(&mut self, data: Value) -> Result<(), Error> {
        let data = bytes_of(&data, "hash")?;
        match &mut self.0 {
            State::Sha256(state) => state.update(data),
            State::Sha512(state) => state.update(data),
            State::Sha1(state) => state.update(data),
            State::Md5(state) => state.update(data),
            State::Crc32(state) => state.update(data),
            State::Hmac(state) => state.update(data),
        }
        Ok(())
    }

    /// The digest, in hex.
    pub fn finish(self) -> String {
        match self.0 {
            State::Sha256(state) => hex::encode(state.finalize()),
            State::Sha512(state) => hex::encode(state.finalize()),
            State::Sha1(state) => hex::encode(state.finalize()),
            State::Md5(state) => hex::encode(state.finalize()),
            State::Crc32(state) => hex::encode(state.finalize().to_be_bytes()),
            State::Hmac(state) => hex::encode(state.finalize().into_bytes()),
        }
    }
}

/// The digest of data that is all here.
pub fn digest(name: &str, data: Value, key: Value) -> Result<String, Error> {
    let mut hasher = Hasher::new(name, key)?;
    hasher.update(data)?;
    Ok(hasher.finish())
}

/// With `url`, in the alphabet for URLs and file names, and with no padding.
pub fn base64(data: Value, url: Option<bool>) -> Result<String, Error> {
    let data = bytes_of(&data, "take the base64 of")?;
    Ok(match url {
        Some(true) => URL_SAFE_NO_PAD.encode(data),
        _ => STANDARD.encode(data),
    })
}

/// Takes either alphabet, broken into lines or not, padded or not.
pub fn unbase64(text: &str) -> Result<Vec<u8>, Error> {
    let digits = text.trim_end_matches(|it: char| it == '=' || it.is_ascii_whitespace());
    let digits = significant(digits).map(|digit| match digit {
        b'-' => b'+',
        b'_' => b'/',
        digit => digit,
    });
    (STANDARD_NO_PAD.decode(Vec::from_iter(digits))).map_err(|error| match error {
        DecodeError::InvalidByte(index, _) => bad_digit(text, "base64", index),
        _ => cannot_read(text, "base64", "its end is cut off or damaged"),
    })
}

pub fn hex(data: Value) -> Result<String, Error> {
    bytes_of(&data, "take the hex of").map(hex::encode)
}

/// Takes either case, and whitespace between digits.
pub fn unhex(text: &str) -> Result<Vec<u8>, Error> {
    let digits = Vec::from_iter(significant(text));
    hex::decode(&digits).map_err(
        |_| match digits.iter().position(|it| !it.is_ascii_hexdigit()) {
            Some(index) => bad_digit(text, "hex", index),
            None => cannot_read(text, "hex", "it has an odd number of digits"),
        },
    )
}

/// From the operating system, and so fit for secrets.
pub fn random_bytes(count: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    if count > MAX_BYTES || bytes.try_reserve_exact(count).is_err() {
        let why =
            format!("cannot make {count} random bytes: at most {MAX_BYTES} fit, if memory allows");
        return Err(Error::limit_error(why));
    }
    bytes.resize(count, 0);
    getrandom::fill(&mut bytes)
        .map_err(|why| Error::value_error(format!("the system gives no random bytes: {why}")))?;
    Ok(bytes)
}

fn significant(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().filter(|byte| !byte.is_ascii_whitespace())
}

/// `index` counts the significant bytes, all of which are ASCII up to there.
fn bad_digit(text: &str, form: &str, index: usize) -> Error {
    let characters = text.chars().enumerate();
    let mut digits = characters.filter(|(_, it)| !it.is_ascii_whitespace());
    let (at, digit) = digits.nth(index).unwrap_or_default();
    let why = format!(
        "{:?} at position {at} is not one of its digits",
        String::from(digit)
    );
    cannot_read(text, form, &why)
}

fn cannot_read(text: &str, form: &str, why: &str) -> Error {
    Error::value_error(format!("cannot read {} as {form}: {why}", quoted(text)))
}
