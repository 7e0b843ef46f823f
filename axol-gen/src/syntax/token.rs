//! What the lexer gives the parser.

use crate::base::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// What lies between it and the token before.
    pub gap: Gap,
    /// The indentation of its line, in characters.
    pub indent: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    /// `@name`
    Host,
    Int(i64),
    Float(f64),
    /// A literal part of a string, by its index among the lexer's texts.
    Text(usize),
    Dot,
    Ellipsis,
    Equals,
    Pipe,
    Open(Bracket),
    /// Ends the innermost open bracket.
    Close,
    /// Punctuation of other languages. The parser reports it, because it knows the operands.
    Foreign,
    /// Something that the lexer has reported.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// The quotes of a string, which holds only texts and insertions.
    Quote,
    /// `{expr}` in a string.
    Insertion,
}

impl Bracket {
    pub fn closer(self) -> char {
        match self {
            Self::Round => ')',
            Self::Square => ']',
            Self::Curly | Self::Insertion => '}',
            Self::Quote => '"',
        }
    }
}

/// In order of width: a gap is as wide as the widest thing in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    /// Only a `\`, its line break and the next line's indentation.
    Joined,
    Space,
    Line,
}

impl Token {
    /// Whether it continues what is before it, as `(`, `.` and `...` must.
    pub fn touches(self) -> bool {
        self.gap <= Gap::Joined
    }

    pub fn ends_sequence(self) -> bool {
        matches!(self.kind, Kind::Close | Kind::End)
    }

    pub fn starts_value(self) -> bool {
        match self.kind {
            Kind::Name | Kind::Host | Kind::Int(_) | Kind::Float(_) => true,
            Kind::Open(bracket) => bracket != Bracket::Round,
            _ => false,
        }
    }
}
