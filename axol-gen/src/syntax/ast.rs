//! The syntax tree.

use crate::base::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    Expr(Expr),
    /// `name=value`
    Assign {
        name: Name,
        value: Expr,
    },
    /// `target.key=value`
    SetKey {
        target: Expr,
        key: Key,
        value: Expr,
    },
    /// `[pattern]=value`
    Unbox {
        pattern: Pattern,
        value: Expr,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Int(i64),
    Float(f64),
    /// A string with nothing inserted, its escapes and indentation already applied.
    Str(String),
    /// A string with at least one `{expr}`. Its literal parts are `Str` expressions.
    Template(Vec<Expr>),
    /// Any name, `$` and `$me` included.
    Name(String),
    /// `@name`: a Rust variable, inside a macro.
    Host(String),
    Box(Vec<Item>),
    Func(Vec<Stmt>),
    /// `target.key`
    Read {
        target: Box<Expr>,
        key: Key,
    },
    /// `callee(args)`. In `x|f(a)` and `x|f`, `piped` is set and `x` is the first of `args`.
    Call {
        callee: Box<Expr>,
        args: Vec<Item>,
        piped: bool,
    },
    /// Text with a syntax error, and the pieces of it that could be read. As an item it is a spread,
    /// since it may stand for any number of them.
    Invalid(Vec<Expr>),
}

/// What follows a `.`.
#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    Name(Name),
    Position(i64),
}

/// An item of a box or of a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Positional(Expr),
    /// `key=value`. A key written as a name is a `Str`; the others are a `Str`, a `Template` or a `Box`.
    Keyed {
        key: Expr,
        value: Expr,
    },
    /// `value...`
    Spread(Expr),
}

/// `[pos=[...] kv=[...] rest=[name]]`
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub pos: PatternList,
    pub kv: PatternList,
    pub rest: Option<Name>,
    /// Whether the names in `pos` may also be given by key. No text says so: it is how Rust's functions are called.
    pub pos_by_key: bool,
    pub span: Span,
}

/// The list under `pos=` or `kv=`; empty where the pattern leaves it out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PatternList {
    pub bindings: Vec<Binding>,
    /// `more...`
    pub surplus: Option<Name>,
    /// The items between the brackets as written, on one line with single spaces, for error messages.
    pub written: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: Name,
    pub default: Option<Expr>,
}
