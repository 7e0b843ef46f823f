//! What an expression is sure to give, as far as its text and the definitions that it names show.
//!
//! The library is read like any other source, so the members of `os` and the arguments of a module's
//! functions are written nowhere else.

use super::generators::yields;
use super::library::{self, Gives};
use super::names::mentions;
use super::roles::{Slot, slots};
use super::scopes::{Meaning, Scopes};
use super::structs::Struct;
use crate::base::source::Span;
use crate::link::ModuleId;
use crate::link::rust::RustModule;
use crate::resolve::index::Declared;
use crate::resolve::program::Kind;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Pattern, Stmt, StmtKind};

/// How many names, reads and calls are followed: definitions may refer to each other in a ring.
const LONGEST_TRAIL: usize = 12;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Text,
    /// A number, a boolean, or something else that is not called.
    Data,
    /// What `find` gives for these arguments.
    Found(&'a [Item]),
    /// A box whose keys are not followed.
    Box,
    /// A box or an instance that the library makes from these items.
    Object(&'a [Item]),
    /// The `$` of a block that is given these.
    Arguments(&'a [Item]),
    Module(ModuleId),
    Generator,
    Function(Function<'a>),
    /// A type, with its maker, and whether it has a parent.
    Type(Function<'a>, bool),
    /// A type of a Rust module.
    Struct(Struct<'a>),
    /// What calling one gives.
    Instance(Struct<'a>),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub body: &'a [Stmt],
    pub span: Span,
    pub is_library: bool,
    /// Its name in the prelude, or `""`.
    pub prelude_name: &'a str,
}

impl<'a> Function<'a> {
    /// The pattern that its first statement unboxes the arguments with.
    pub fn pattern(self) -> Option<&'a Pattern> {
        match &self.body.first()?.kind {
            StmtKind::Unbox { pattern, value } if value.as_name() == Some("$") => Some(pattern),
            _ => None,
        }
    }
}

impl<'a> Scopes<'a> {
    pub fn value(&self, expr: &'a Expr) -> Option<Value<'a>> {
        self.follow(expr, LONGEST_TRAIL)
    }

    /// The function that a call of `callee` is sure to hand its arguments to.
    pub fn function(&self, callee: &'a Expr) -> Option<Function<'a>> {
        match self.value(callee)? {
            Value::Function(function) | Value::Type(function, _) => Some(function),
            Value::Struct(of) => Some(of.new),
            _ => None,
        }
    }

    /// All the keys of a value, where they are known.
    pub fn members(&self, value: Value<'a>) -> Option<Vec<&'a str>> {
        match value {
            Value::Module(id) => {
                let name = |it| self.index.variables[it].name.text.as_str();
                Some(self.resolved.members(id).map(name).collect())
            }
            Value::Object(items) => items.iter().map(|item| item.key()?.as_str()).collect(),
            Value::Instance(of) => of.names(),
            _ => None,
        }
    }

    /// Whether `native.leaveOpen` may let a pattern leave some of its members: those of a built-in
    /// module, or the methods that a call of the library has made.
    pub fn is_open(&self, value: Value<'a>) -> bool {
        let is_method = |item: &Item| matches!(item.value().kind, ExprKind::Func(_));
        match value {
            Value::Module(id) => {
                let module = self.resolved.module(id);
                module.is_library && module.rust.is_none()
            }
            Value::Object(items @ [first, ..]) => {
                let mut around = self
                    .resolved
                    .scopes_around(first.key().unwrap_or(first.value()).span);
                let is_function = |it| self.resolved.program.scopes[it].kind == Kind::Function;
                items.iter().any(is_method) && around.any(is_function)
            }
            _ => false,
        }
    }

    fn follow(&self, expr: &'a Expr, trail: usize) -> Option<Value<'a>> {
        let trail = trail.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) => Some(Value::Data),
            ExprKind::Str(_) | ExprKind::Template(_) => Some(Value::Text),
            ExprKind::Host(_) | ExprKind::Invalid(_) => None,
            ExprKind::Box(items) => literal_box(items, self.resolved.is_library(expr.span)),
            ExprKind::Func(body) => Some(Value::Function(Function {
                body,
                span: expr.span,
                is_library: self.resolved.is_library(expr.span),
                prelude_name: "",
            })),
            ExprKind::Name(name) if name == "$" => self.arguments(expr.span),
            ExprKind::Name(name) => self.named(name, expr.span, trail),
            ExprKind::Read { target, key } => {
                let slot = match key {
                    Key::Name(name) => Slot::Key(&name.text),
                    Key::Position(at) => Slot::Position(usize::try_from(*at).ok()?),
                };
                self.member(self.follow(target, trail)?, slot, trail)
            }
            ExprKind::Call { callee, args, .. } => {
                match (self.rust_at(expr.span), self.resolved.imported(expr)) {
                    (Some(rust), _) => Struct::defined_by(callee, args, rust).map(Value::Struct),
                    (_, Some(module)) => Some(Value::Module(module)),
                    _ => self.result(self.follow(callee, trail)?, args, trail),
                }
            }
        }
    }

    /// The Rust module in whose facade `at` is.
    fn rust_at(&self, at: Span) -> Option<&'a RustModule> {
        let module = self.resolved.module(self.index.module_of(at.file)?);
        module.rust.as_deref()
    }

    /// `with` hands its other arguments to its block.
    fn arguments(&self, at: Span) -> Option<Value<'a>> {
        let owner = self.resolved.program.scopes[self.index.owner_of_arguments(at)?].span;
        let open = self.open.iter().rfind(|it| it.literal == Some(owner))?;
        let block = open.usage.argument()?;
        (block.callee == "with").then_some(Value::Arguments(block.args))
    }

    fn named(&self, name: &'a str, at: Span, trail: usize) -> Option<Value<'a>> {
        let is_library = self.resolved.is_library(at);
        let variable = match self.index.meaning(name, at) {
            Meaning::Variable(variable) => &self.index.variables[variable],
            Meaning::Prelude => return self.in_prelude(name, trail),
            Meaning::Undefined if is_library => return self.in_prelude(name, trail),
            Meaning::Undefined | Meaning::Unsure => return None,
        };
        let is_direct = self.index.reading(at)?.scope == variable.scope;
        let is_local = self.resolved.program.scopes[variable.scope].kind == Kind::Function;
        let is_doubtful = match is_library {
            // The facts say which of the program's own variables `up` sets, but not the library's.
            true => {
                is_local
                    && (!is_direct || is_touched(variable, at) || is_written("up", variable.body))
            }
            false => {
                let is_result = is_local && is_direct && self.depth.get() > 0;
                self.facts.may_change(name) || (is_result && is_touched(variable, at))
            }
        };
        let stmt = match variable.statements[..] {
            _ if is_doubtful || variable.is_unboxed_around(at) => return None,
            _ if is_direct => variable.last_before(at)?,
            [only] => only,
            _ => return None,
        };
        self.set_by(stmt, name, trail)
    }

    fn in_prelude(&self, name: &'a str, trail: usize) -> Option<Value<'a>> {
        let Some(stmt) = self.index.prelude.get(name) else {
            return matches!(name, "true" | "false").then_some(Value::Data);
        };
        Some(match self.follow(stmt.value(), trail)? {
            Value::Function(function) => Value::Function(Function {
                prelude_name: name,
                ..function
            }),
            value => value,
        })
    }

    fn set_by(&self, stmt: &'a Stmt, name: &'a str, trail: usize) -> Option<Value<'a>> {
        let value = self.follow(stmt.value(), trail)?;
        let StmtKind::Unbox { pattern, .. } = &stmt.kind else {
            return Some(value);
        };
        let at = pattern.bindings().position(|it| it.name.text == name)?;
        let slot = match at < pattern.pos.bindings.len() {
            true => Slot::Position(at),
            false => Slot::Key(name),
        };
        self.member(value, slot, trail)
    }

    fn member(&self, owner: Value<'a>, slot: Slot<'a>, trail: usize) -> Option<Value<'a>> {
        let is_replaced = matches!(slot, Slot::Key(key) if self.facts.set_keys.contains(key));
        match (owner, slot) {
            (Value::Module(id), Slot::Key(name)) => {
                let variable = &self.index.variables[self.resolved.member(id, name)?];
                let [only] = variable.statements[..] else {
                    return None;
                };
                let is_fixed = matches!(only.value().kind, ExprKind::Func(_));
                let may_change =
                    !self.resolved.module(id).is_library && self.facts.may_change(name);
                (!may_change && (is_fixed || !is_replaced))
                    .then(|| self.set_by(only, name, trail))?
            }
            (Value::Struct(of) | Value::Instance(of), _) => {
                self.member(Value::Object(of.methods), slot, trail)
            }
            (Value::Object(items) | Value::Arguments(items), _) if !is_replaced => {
                let fits = |&(given, _): &(Slot, _)| given == slot || given == Slot::Unknown;
                let (given, item) = slots(items).filter(fits).last()?;
                (given == slot).then(|| self.follow(item.value(), trail))?
            }
            _ => None,
        }
    }

    fn result(&self, callee: Value<'a>, args: &'a [Item], trail: usize) -> Option<Value<'a>> {
        match callee {
            Value::Type(maker, false) if maker.is_library => self
                .returned(maker)
                .filter(|made| matches!(made, Value::Object(..))),
            Value::Struct(of) => of.makes_itself().then_some(Value::Instance(of)),
            Value::Function(function) => match function.prelude_name {
                "type" => match self.follow(args.first()?.value(), trail)? {
                    Value::Function(maker) if matches!(args[0], Item::Positional(_)) => {
                        Some(Value::Type(maker, args.len() > 1))
                    }
                    _ => None,
                },
                "find" => Some(Value::Found(args)),
                name => match library::gives(name) {
                    Some(Gives::Box) => Some(Value::Box),
                    Some(Gives::Text) => Some(Value::Text),
                    Some(Gives::Data) => Some(Value::Data),
                    Some(Gives::NoFunction) => None,
                    None => self.returned(function),
                },
            },
            _ => None,
        }
    }

    /// What every call of `function` gives.
    fn returned(&self, function: Function<'a>) -> Option<Value<'a>> {
        if let Some(&known) = self.results.borrow().get(&function.span) {
            return known;
        }
        // A recursive function learns nothing from itself.
        self.results.borrow_mut().insert(function.span, None);
        self.depth.update(|depth| depth + 1);
        let value = match function.body.last().map(|last| &last.kind) {
            _ if yields(function, &self.facts) => Some(Value::Generator),
            Some(StmtKind::Expr(last))
                if self.depth.get() < LONGEST_TRAIL && !is_written("return", function.body) =>
            {
                self.value(last)
            }
            _ => None,
        };
        self.depth.update(|depth| depth - 1);
        self.results.borrow_mut().insert(function.span, value);
        value
    }
}

fn literal_box(items: &[Item], is_library: bool) -> Option<Value<'_>> {
    let has_hook = slots(items).any(|(slot, _)| matches!(slot, Slot::Key("$call" | "$next")));
    let is_record = !items.is_empty() && items.iter().all(|item| item.key().is_some());
    match is_library && is_record {
        _ if has_hook => None,
        true => Some(Value::Object(items)),
        false => Some(Value::Box),
    }
}

/// `native.leaveOpen(...)`, which changes no key.
fn leaves_open(stmt: &Stmt) -> bool {
    matches!(&stmt.value().kind, ExprKind::Call { callee, .. }
        if matches!(&callee.kind, ExprKind::Read { key: Key::Name(key), .. } if key.text == "leaveOpen"))
}

/// Whether anything but its one assignment may have changed a variable, or its box, before `at`.
fn is_touched(variable: &Declared, at: Span) -> bool {
    let name = &variable.name.text;
    let touches = |other: &Stmt| {
        let is_target =
            matches!(&other.kind, StmtKind::SetKey { target, .. } if mentions(target, name));
        let is_used =
            other.span.end <= at.start && mentions(other.value(), name) && !leaves_open(other);
        other.span != variable.statements[0].span && (is_target || is_used)
    };
    variable.statements.len() > 1 || variable.body.iter().any(touches)
}

/// Whether `name` is written in `body`, or in a block in it. A method is neither.
fn is_written(name: &str, body: &[Stmt]) -> bool {
    fn within(name: &str, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Func(body) => is_written(name, body),
            ExprKind::Box(items) => items.iter().any(|item| {
                let is_method =
                    item.key().is_some() && matches!(item.value().kind, ExprKind::Func(_));
                !is_method && within(name, item.value())
            }),
            _ => expr.as_name() == Some(name) || expr.operands().any(|it| within(name, it)),
        }
    }
    body.iter().any(|stmt| within(name, stmt.value()))
}
