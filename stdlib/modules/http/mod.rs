//! HTTP/1.1, as RFC 9112 has it, over the sockets of `net` and in its manner: nothing blocks.
//!
//! The server and the client share all but their heads. A `Channel` moves bytes, `Incoming` takes a
//! body's framing off, and `Outgoing` puts it on. The library runs the tasks and the user's code.

mod channel;
pub mod client;
mod exchange;
mod fault;
mod fields;
mod incoming;
mod outgoing;
mod pool;
mod request;
pub mod server;
mod status;
mod url;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use axol_rt::Value;

pub fn escape_html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#x27;",
            _ => escaped.push(character),
        }
    }
    escaped
}

pub fn escape_url(text: &str) -> String {
    const RESERVED: &AsciiSet = &(NON_ALPHANUMERIC.remove(b'-').remove(b'.'))
        .remove(b'_')
        .remove(b'~');
    utf8_percent_encode(text, RESERVED).collect()
}

pub fn unescape_url(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into()
}

pub fn write_form(fields: Vec<(String, String)>) -> String {
    let mut form = form_urlencoded::Serializer::new(String::new());
    form.extend_pairs(fields).finish()
}

pub fn read_form(form: &[u8]) -> Result<Value, axol_rt::Error> {
    fields::form_box(form)
}

/// What `decode` calls the encoding that a `content-type` names.
pub fn encoding_of(content_type: Option<&str>) -> &'static str {
    let parameters = content_type.unwrap_or_default().to_ascii_lowercase();
    let charset = (parameters.split(';')).find_map(|it| it.trim().strip_prefix("charset="));
    match charset.unwrap_or_default().trim_matches('"') {
        // Browsers read the first two as the third, and so pages are written.
        "iso-8859-1" | "latin1" | "windows-1252" => "windows-1252",
        "utf-16le" => "utf-16le",
        "utf-16be" => "utf-16be",
        _ => "utf-8",
    }
}
