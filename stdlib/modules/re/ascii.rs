//! Narrows a pattern to what it can match in ASCII text.
//!
//! `\w` holds some 140,000 characters, and `\d` and `\s` share leading bytes with it. Without those, an
//! automaton is built many times sooner, and can often find the groups in one pass.

use regex_syntax::hir::{
    Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition,
};

/// The parser has bounded the depth.
pub fn narrowed(tree: &Hir) -> Hir {
    match tree.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let mut ascii = ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')]);
            ascii.intersect(class);
            Hir::class(Class::Unicode(ascii))
        }
        HirKind::Look(Look::WordUnicode) => Hir::look(Look::WordAscii),
        HirKind::Look(Look::WordUnicodeNegate) => Hir::look(Look::WordAsciiNegate),
        HirKind::Repetition(it) => Hir::repetition(Repetition {
            sub: narrowed(&it.sub).into(),
            ..*it
        }),
        HirKind::Capture(it) => Hir::capture(Capture {
            index: it.index,
            name: None,
            sub: narrowed(&it.sub).into(),
        }),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(narrowed).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(narrowed).collect()),
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => tree.clone(),
    }
}
