//! Files as editors save them.

use crate::{outline, parse};

const PROGRAM: &str = "#!/usr/bin/env axol\ns=\"é\n🦎\" \\\n|f\nr=\"\"\"\n\tx\n\"\"\"";

/// `text` in every encoding and with every line end.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let encodings = |text: String| {
        let marked = format!("\u{FEFF}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        [
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            marked.into_bytes(),
            text.into_bytes(),
        ]
    };
    ["\n", "\r\n", "\r"]
        .into_iter()
        .flat_map(|end| encodings(text.replace('\n', end)))
        .collect()
}

#[test]
fn every_saving_gives_the_same_tree() {
    for bytes in savings(PROGRAM) {
        assert_eq!(parse(bytes).unwrap(), parse(PROGRAM).unwrap());
    }
}

#[test]
fn every_saving_gives_the_same_columns() {
    for bytes in savings("a,\n\t\"🦎\";") {
        let report = parse(bytes).unwrap_err();
        assert_eq!(
            outline(&report),
            [
                "app.axol:1:2 unexpected comma",
                "app.axol:2:5 unexpected semicolon"
            ]
        );
        assert!(report.to_string().contains("app.axol:2:5"));
    }
}

#[test]
fn other_encodings_are_named() {
    let files: [&[u8]; 5] = [
        b"a=1\r\nprint(\"caf\xE9\")",
        b"a\0=\x001\0",
        b"\xFF\xFE\0\0a\0\0\0",
        b"\xFF\xFEa\0\0\xD8b\0",
        b"\xFE\xFF\0a\0",
    ];
    insta::assert_snapshot!(
        files
            .map(|bytes| parse(bytes).unwrap_err().render(false))
            .concat()
    );
}
