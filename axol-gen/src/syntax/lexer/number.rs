//! Number literals.

use super::{Lexer, continues_name};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::token::{Gap, Kind};

enum Fault {
    Malformed,
    WholeTooLarge,
    FloatTooLarge,
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

impl Lexer<'_> {
    /// Reads on from the first character of a number. Letters that touch it are taken too, so
    /// that `12px` is one error.
    pub(super) fn number(&mut self, start: usize) {
        // After a dot it is a position, so that `a.0.1` is two reads.
        let is_position = self.gap == Gap::None
            && self
                .tokens
                .last()
                .is_some_and(|token| token.kind == Kind::Dot);
        self.skip_while(continues_name);
        if !is_position && !self.text[start..self.at].contains(['x', 'X']) {
            if !self.text[start..self.at].contains(['e', 'E']) {
                self.digits_after(&['.']);
            }
            if self.text[..self.at].ends_with(['e', 'E']) {
                self.digits_after(&['+', '-']);
            }
        }
        let written = &self.text[start..self.at];
        match value(written) {
            Ok(kind) => self.push(kind, start),
            Err(fault) => self.invalid(self.number_error(fault, start), start),
        }
    }

    fn digits_after(&mut self, marks: &[char]) {
        if self
            .rest()
            .strip_prefix(marks)
            .is_some_and(starts_with_digit)
        {
            self.at += 1;
            self.skip_while(continues_name);
        }
    }

    fn number_error(&self, fault: Fault, start: usize) -> Diagnostic {
        let span = self.span(start);
        match fault {
            Fault::Malformed => Diagnostic::error(span, "this is not a number")
                .hint("numbers look like `12`, `-3.14`, `1_000`, `0xff` and `2.5e-3`; a name starts with a letter"),
            Fault::WholeTooLarge => Diagnostic::error(span, "this number is too large")
                .label("a whole number has 64 bits")
                .hint(format!(
                    "whole numbers run from {} to {}; for a float, write a `.0` or an exponent",
                    i64::MIN,
                    i64::MAX
                )),
            Fault::FloatTooLarge => Diagnostic::error(span, "this number is too large")
                .label("the largest float is about 1.8e308")
                .hint("for more than any number, write `infinity`"),
        }
    }
}

fn value(written: &str) -> Result<Kind, Fault> {
    let (sign, unsigned) = written.split_at(usize::from(written.starts_with('-')));
    let hex = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((unsigned, 10), |digits| (digits, 16));
    let is_digit = |c: char| c.is_digit(radix);
    if !digits
        .split('_')
        .all(|group| group.starts_with(is_digit) && group.ends_with(is_digit))
    {
        return Err(Fault::Malformed);
    }
    let plain = sign.to_owned() + &digits.replace('_', "");
    if plain[sign.len()..].chars().all(is_digit) {
        return i64::from_str_radix(&plain, radix)
            .map(Kind::Int)
            .map_err(|_| Fault::WholeTooLarge);
    }
    match plain.parse::<f64>() {
        Ok(float) if hex.is_none() && float.is_finite() => Ok(Kind::Float(float)),
        Ok(_) if hex.is_none() => Err(Fault::FloatTooLarge),
        _ => Err(Fault::Malformed),
    }
}
