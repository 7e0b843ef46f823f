//! Sets of the kinds of value.

use bitflags::bitflags;

use super::code::Atom;
use crate::library::primitives::Param;
use crate::resolve::program::Literal;

bitflags! {
    /// The kinds of value that something may hold.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Type: u16 {
        const NULL = 1;
        const TRUE = 1 << 1;
        const FALSE = 1 << 2;
        const INT = 1 << 3;
        const FLOAT = 1 << 4;
        const STR = 1 << 5;
        const BOX = 1 << 6;
        const FUNC = 1 << 7;
        /// A Rust object: a file, a trace, or what a module gives.
        const FOREIGN = 1 << 8;
        const UNSET = 1 << 9;
        /// Something of the runtime's that programs never see, such as a cursor.
        const OPAQUE = 1 << 10;
    }
}

impl Type {
    /// The type of what is never evaluated.
    pub const NOTHING: Self = Self::empty();
    pub const BOOL: Self = Self::TRUE.union(Self::FALSE);
    pub const NUM: Self = Self::INT.union(Self::FLOAT);
    /// What needs no reference count.
    pub const PLAIN: Self = Self::NULL
        .union(Self::BOOL)
        .union(Self::NUM)
        .union(Self::UNSET);
    /// Every value of the language.
    pub const ANY: Self = Self::all().difference(Self::UNSET).difference(Self::OPAQUE);
    pub const PRESENT: Self = Self::all().difference(Self::UNSET);
    pub const MAYBE_TRUE: Self = Self::all().difference(Self::NULL.union(Self::FALSE));
    pub const MAYBE_FALSE: Self = Self::all().difference(Self::TRUE.union(Self::OPAQUE));

    pub fn of_constant(atom: &Atom) -> Self {
        match atom {
            Atom::Literal(literal) => Self::of_literal(literal),
            Atom::Unset => Self::UNSET,
            Atom::Site(_) => Self::OPAQUE,
            Atom::Undefined | Atom::Var(_) => Self::NOTHING,
        }
    }

    pub fn of_literal(literal: &Literal) -> Self {
        match literal {
            Literal::Null => Self::NULL,
            Literal::Bool(true) => Self::TRUE,
            Literal::Bool(false) => Self::FALSE,
            Literal::Int(_) => Self::INT,
            Literal::Float(_) => Self::FLOAT,
            Literal::Str(_) => Self::STR,
            Literal::Builtin(_) => Self::FUNC,
        }
    }

    /// What a parameter of a primitive matches.
    pub fn of_param(param: Param) -> Self {
        match param {
            Param::Int => Self::INT,
            Param::Float => Self::FLOAT,
            Param::Num | Param::Mixed => Self::NUM,
            Param::Bool => Self::BOOL,
            Param::Null => Self::NULL,
            Param::Str => Self::STR,
            Param::Box => Self::BOX,
            Param::Func => Self::FUNC,
            Param::Foreign => Self::FOREIGN,
            Param::Any | Param::Key | Param::Value => Self::all(),
        }
    }

    pub fn first_kind(self) -> Option<Self> {
        (!self.is_empty()).then(|| Self::from_bits_retain(1 << self.bits().trailing_zeros()))
    }

    /// The constant that it stands for, if it has only one value.
    pub fn only_value(self) -> Option<Atom> {
        Some(match self {
            Self::NULL => Atom::NULL,
            Self::TRUE => Atom::Literal(Literal::Bool(true)),
            Self::FALSE => Atom::Literal(Literal::Bool(false)),
            Self::UNSET => Atom::Unset,
            _ => return None,
        })
    }

    /// The truth of such values, as a type.
    pub fn truth(self) -> Self {
        let mut truth = Self::NOTHING;
        truth.set(Self::TRUE, self.intersects(Self::MAYBE_TRUE));
        truth.set(Self::FALSE, self.intersects(Self::MAYBE_FALSE));
        truth
    }
}
