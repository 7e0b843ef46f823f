//! Matches the types of arguments against the rows of a primitive.

use super::types::Type;
use crate::library::primitives::{Outcome, Param, Primitive, Row};

/// The Rust function that carries out a primitive for arguments of some types.
pub struct Choice<'n> {
    /// The row whose typed function it is; `None` for the general function.
    pub typed: Option<&'n Row>,
    pub params: &'n [Param],
    /// The one type that it gives unwrapped, if any.
    pub raw_result: Option<Type>,
    pub is_fallible: bool,
}

pub fn choose<'n>(primitive: &'n Primitive, types: &[Type], selected: Rows<'n>) -> Choice<'n> {
    // A function that takes `num` works in floats, so it cannot stand in for the rows above it.
    let covers_all = |row: &&Row| {
        let covers = |(&param, &ty)| param != Param::Num && Type::of_param(param).contains(ty);
        row.params.iter().zip(types).all(covers)
    };
    let typed = selected
        .indices()
        .last()
        .and_then(|last| match selected.bits.count_ones() {
            1 => Some(&primitive.rows[last]),
            _ => primitive.rows[last..].iter().find(covers_all),
        });
    let typed = typed.filter(|row| row.typed_function.is_some());
    let rows = typed.map_or(&primitive.rows[..], std::slice::from_ref);
    let results = rows.iter().flat_map(|row| &row.results);
    let mut kinds = results.filter_map(|outcome| match outcome {
        Outcome::Never => None,
        Outcome::Int => Some(Type::INT),
        Outcome::Float => Some(Type::FLOAT),
        Outcome::Bool
        | Outcome::True
        | Outcome::False
        | Outcome::KeepsCall
        | Outcome::TakesItem => Some(Type::BOOL),
        Outcome::Null => Some(Type::NULL),
        _ => Some(Type::ANY),
    });
    let first = kinds.next().filter(|&first| first != Type::ANY);
    Choice {
        typed,
        params: &rows[rows.len() - 1].params,
        raw_result: (first.filter(|&first| kinds.all(|kind| kind == first))).or(typed
            .filter(|row| row.params.contains(&Param::Mixed))
            .map(|_| Type::NUM)),
        is_fallible: rows.iter().any(Row::is_fallible),
    }
}

/// Some rows of a primitive.
#[derive(Clone, Copy)]
pub struct Rows<'n> {
    all: &'n [Row],
    /// A bit for each that is among them.
    bits: u32,
}

impl<'n> Rows<'n> {
    /// The rows that some combination of arguments of these types selects.
    pub fn selected(primitive: &'n Primitive, types: &[Type]) -> Self {
        let all = &primitive.rows[..];
        let bits = Self {
            all,
            bits: (1 << all.len()) - 1,
        }
        .select(types, 0);
        Self { all, bits }
    }

    pub fn iter(self) -> impl Iterator<Item = &'n Row> {
        self.indices().map(|index| &self.all[index])
    }

    fn indices(self) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |index| self.bits & 1 << index != 0)
    }

    /// Narrows them by each kind that the argument at `place` may be, and then by the next argument.
    /// Kinds that these rows treat alike are tried together.
    fn select(self, types: &[Type], place: usize) -> u32 {
        let Some(mut untried) = types.get(place).copied() else {
            return 1 << self.bits.trailing_zeros();
        };
        let mut selected = 0;
        while let Some(kind) = untried.first_kind() {
            let (mut alike, mut bits) = (untried, 0);
            for index in self.indices() {
                let accepted = Type::of_param(self.all[index].params[place]);
                let accepts = accepted.contains(kind);
                alike &= if accepts { accepted } else { !accepted };
                bits |= u32::from(accepts) << index;
            }
            selected |= Self { bits, ..self }.select(types, place + 1);
            untried -= alike;
        }
        selected
    }
}
