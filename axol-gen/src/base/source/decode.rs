//! From the bytes that an editor saved to clean text.

use super::{FileId, SourceFile, Sources, Span};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;

/// Bytes that are not text.
struct Undecodable {
    /// A best reading of the whole, to show.
    text: String,
    /// The length of its sound beginning.
    sound: usize,
    title: &'static str,
    label: String,
}

impl Sources {
    /// Decodes `bytes` and adds them as a file.
    pub fn add_bytes(&mut self, path: String, bytes: &[u8]) -> Result<FileId, Diagnostic> {
        if bytes.len() > limits::FILE_SIZE {
            return Err(self.too_large(path));
        }
        match decode(bytes) {
            Ok(text) => Ok(self.add(SourceFile::new(path, clean(text), 1))),
            Err(Undecodable {
                text,
                sound,
                title,
                label,
            }) => {
                let start = clean(text[..sound].to_owned()).len() as u32;
                let file = self.add(SourceFile::new(path, clean(text), 1));
                Err(Diagnostic::error(
                    Span {
                        file,
                        start,
                        end: start,
                    },
                    title,
                )
                .label(label)
                .hint("save the file as UTF-8"))
            }
        }
    }

    /// Adds clean text from a Rust file, given the number that each of its lines has there.
    pub fn add_inline(
        &mut self,
        path: String,
        text: String,
        line_numbers: Vec<u32>,
    ) -> Result<FileId, Diagnostic> {
        if text.len() > limits::FILE_SIZE {
            return Err(self.too_large(path));
        }
        let file = SourceFile::new(path, text, line_numbers.first().copied().unwrap_or(1));
        Ok(self.add(SourceFile {
            line_numbers,
            ..file
        }))
    }

    fn too_large(&mut self, path: String) -> Diagnostic {
        let file = self.add(SourceFile::new(path, String::new(), 1));
        let title = format!(
            "this file is larger than the limit of {} MiB",
            limits::FILE_SIZE >> 20
        );
        Diagnostic::error(
            Span {
                file,
                start: 0,
                end: 0,
            },
            title,
        )
        .hint("split it into modules, or read its data when the program runs")
    }
}

/// Drops a byte-order mark, and makes every line end a `\n`.
pub fn clean(mut text: String) -> String {
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}

/// Clean text as bytes, with the encoding, the byte-order mark and the first line end of `model`.
pub fn encode_like(model: &[u8], text: &str) -> Vec<u8> {
    let old = decode(model).unwrap_or_default();
    let text = match old.find(['\r', '\n']).map(|at| &old.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => text.replace('\n', "\r\n"),
        Some([b'\r', ..]) => text.replace('\n', "\r"),
        _ => text.into(),
    };
    let units = "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
    match model {
        [0xFF, 0xFE, ..] => units.flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => units.flat_map(u16::to_be_bytes).collect(),
        _ if old.starts_with('\u{FEFF}') => format!("\u{FEFF}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}

fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(unsupported("this file is UTF-32")),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => Err(unsupported(
            "this file looks like UTF-16 without a byte-order mark",
        )),
        _ => str::from_utf8(bytes)
            .map(str::to_owned)
            .map_err(|error| Undecodable {
                text: String::from_utf8_lossy(bytes).into_owned(),
                sound: error.valid_up_to(),
                title: "this file is not UTF-8",
                label: format!(
                    "the byte 0x{:02X} may come from a legacy code page, such as Windows-1252",
                    bytes[error.valid_up_to()]
                ),
            }),
    }
}

fn unsupported(title: &'static str) -> Undecodable {
    Undecodable {
        text: String::new(),
        sound: 0,
        title,
        label: String::new(),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut fault = None;
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.unwrap_or_else(|_| {
            fault.get_or_insert(text.len());
            char::REPLACEMENT_CHARACTER
        }));
    }
    match fault.or((!odd_byte.is_empty()).then_some(text.len())) {
        None => Ok(text),
        Some(sound) => Err(Undecodable {
            text,
            sound,
            title: "this file is damaged UTF-16",
            label: "half of a character is missing here".into(),
        }),
    }
}
