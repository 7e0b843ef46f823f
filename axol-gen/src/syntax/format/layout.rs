//! What each token is to the bracket around it.

use crate::syntax::token::{Bracket, Kind, Token};

#[derive(Clone, Copy)]
pub enum Role {
    /// It starts a statement or an item.
    Item { is_first: bool },
    /// It follows an `=`.
    Value,
    /// It continues an expression, and may do so on a new line.
    Link,
    /// It ends a bracket or the file.
    Closer,
    /// Nothing comes between it and the token before.
    Attached,
}

#[derive(Clone, Copy)]
pub struct Placed {
    pub role: Role,
    /// Whether it opens a bracket in which an item starts a line, or a function whose closer does.
    pub is_tall: bool,
}

/// Takes the tokens of a correct program.
pub fn place(text: &str, tokens: &[Token]) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::with_capacity(tokens.len());
    let mut open: Vec<(usize, Bracket)> = Vec::new();
    let mut previous = None;
    for (index, &token) in tokens.iter().enumerate() {
        let around = open.last().copied();
        let is_first = matches!(previous, None | Some(Kind::Open(_)));
        let role = match (previous, token.kind) {
            _ if matches!(around, Some((_, Bracket::Quote))) => Role::Attached,
            (Some(Kind::Pipe), _) | (_, Kind::Equals) => Role::Attached,
            (Some(Kind::Equals), _) => Role::Value,
            (Some(Kind::Dot), _) => Role::Link,
            _ if token.starts_value() => Role::Item { is_first },
            _ if token.ends_sequence() => Role::Closer,
            _ => Role::Link,
        };
        if let Some((opener, bracket)) = around {
            let counts = match role {
                Role::Item { .. } => true,
                Role::Closer => bracket == Bracket::Curly && !is_first,
                _ => false,
            };
            placed[opener].is_tall |= counts && before(text, tokens, index).contains('\n');
        }
        match token.kind {
            Kind::Open(bracket) => open.push((index, bracket)),
            Kind::Close => _ = open.pop(),
            _ => {}
        }
        placed.push(Placed {
            role,
            is_tall: false,
        });
        previous = Some(token.kind);
    }
    placed
}

/// The blanks, comments and `\` between a token and the one before it.
pub fn before<'a>(text: &'a str, tokens: &[Token], index: usize) -> &'a str {
    let start = index.checked_sub(1).map_or(0, |at| tokens[at].span.end);
    &text[start as usize..tokens[index].span.start as usize]
}
