//! Matches the types of arguments against the rows of a primitive.

use super::types::Type;
use crate::natives::{Native, Outcome, Param, Row};

/// The Rust function that carries out a primitive for arguments of some types.
pub struct Choice<'n> {
    /// The row whose typed function it is; `None` for the general function.
    pub typed: Option<&'n Row>,
    pub params: &'n [Param],
    /// The one type that it gives unwrapped, if any.
    pub raw_result: Option<Type>,
    pub is_fallible: bool,
}

pub fn choose<'n>(native: &'n Native, types: &[Type], selected: &[&'n Row]) -> Choice<'n> {
    // A function that takes `num` works in floats, so it cannot stand in for the rows above it.
    let covers_all = |row: &&Row| {
        let covers = |(&param, &ty)| param != Param::Num && Type::of_param(param).contains(ty);
        row.params.iter().zip(types).all(covers)
    };
    let typed = match selected {
        [] => None,
        [only] => Some(*only),
        [.., last] => (native.rows.iter())
            .skip_while(|row| !std::ptr::eq(*row, *last))
            .find(covers_all),
    };
    let typed = typed.filter(|row| row.typed_function.is_some());
    let rows = typed.map_or(&native.rows[..], std::slice::from_ref);
    let results = rows.iter().flat_map(|row| &row.results);
    let mut kinds = results.filter_map(|outcome| match outcome {
        Outcome::Never => None,
        Outcome::Int => Some(Type::INT),
        Outcome::Float => Some(Type::FLOAT),
        Outcome::Bool | Outcome::True | Outcome::False => Some(Type::BOOL),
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

/// The rows that some combination of arguments of these types selects.
pub fn selected_rows<'n>(native: &'n Native, types: &[Type]) -> Vec<&'n Row> {
    let mut selected = vec![false; native.rows.len()];
    let all: Vec<usize> = (0..native.rows.len()).collect();
    select(native, types, 0, &all, &mut selected);
    let rows = native.rows.iter().zip(selected);
    rows.filter_map(|(row, is_selected)| is_selected.then_some(row))
        .collect()
}

/// Narrows `candidates` by each kind that the argument at `place` may be, and then by the next argument.
fn select(
    native: &Native,
    types: &[Type],
    place: usize,
    candidates: &[usize],
    selected: &mut [bool],
) {
    let Some(ty) = types.get(place) else {
        selected[candidates[0]] = true;
        return;
    };
    let mut tried = Vec::new();
    for kind in ty.iter() {
        let accepts = |&row: &usize| Type::of_param(native.rows[row].params[place]).contains(kind);
        let narrowed: Vec<usize> = candidates.iter().copied().filter(accepts).collect();
        if !tried.contains(&narrowed) {
            select(native, types, place + 1, &narrowed, selected);
            tried.push(narrowed);
        }
    }
}
