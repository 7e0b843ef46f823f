//! What an expression is sure to give, as far as its text and the definitions that it names show.
//!
//! The library is read like any other source, so the members of `os` and the arguments of a module's
//! functions are written nowhere else.

use super::generators::yields;
use super::library::{self, Gives};
use super::names::mentions;
use super::roles::{Slot, slots};
use super::scopes::{Scopes, Variable};
use super::structs::Struct;
use crate::base::source::Span;
use crate::link::ModuleId;
use crate::link::rust::RustModule;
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
    Object(&'a [Item], Place<'a>),
    /// The `$` of a block that is given these.
    Arguments(&'a [Item], Place<'a>),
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
    pub place: Place<'a>,
    /// Its name in the prelude, or `""`.
    pub prelude_name: &'a str,
}

/// Where an expression is written, which decides what its names mean.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    home: Home,
    /// The statements of the function in `home` that it is in, if any.
    locals: &'a [Stmt],
    pub is_library: bool,
}

#[derive(Clone, Copy)]
enum Home {
    /// The function that the walk has open at this depth.
    Open(usize),
    Module(ModuleId),
    Prelude,
}

const PRELUDE: Place = Place {
    home: Home::Prelude,
    locals: &[],
    is_library: true,
};

impl<'a> Function<'a> {
    /// The pattern that its first statement unboxes the arguments with.
    pub fn pattern(self) -> Option<&'a Pattern> {
        match &self.body.first()?.kind {
            StmtKind::Unbox { pattern, value } if value.as_name() == Some("$") => Some(pattern),
            _ => None,
        }
    }

    pub fn inside(self) -> Option<Place<'a>> {
        self.place.locals.is_empty().then_some(Place {
            locals: self.body,
            ..self.place
        })
    }
}

impl<'a> Scopes<'a> {
    /// The value of an expression at the place that the walk has reached.
    pub fn value(&self, expr: &'a Expr) -> Option<Value<'a>> {
        self.value_at(expr, self.here())
    }

    pub fn value_at(&self, expr: &'a Expr, place: Place<'a>) -> Option<Value<'a>> {
        self.follow(expr, place, LONGEST_TRAIL)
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
                let is_library = self.top_of(id).is_library;
                let is_helper = |name: &str| name.starts_with('_') && !name.ends_with('_');
                let mut variables: Vec<_> = self.modules[id.0 as usize].values().collect();
                variables.sort_unstable_by_key(|variable| variable.name.span);
                let names = variables.iter().map(|it| it.name.text.as_str());
                Some(names.filter(|it| !(is_library && is_helper(it))).collect())
            }
            Value::Object(items, _) => items.iter().map(|item| item.key()?.as_str()).collect(),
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
                let module = &self.linked.modules[id.0 as usize];
                module.is_library && module.rust.is_none()
            }
            Value::Object(items, place) => !place.locals.is_empty() && items.iter().any(is_method),
            _ => false,
        }
    }

    pub fn here(&self) -> Place<'a> {
        self.open_at(self.open.len() - 1)
    }

    pub fn open_at(&self, depth: usize) -> Place<'a> {
        let top = self.top_of(self.module);
        match depth {
            0 => top,
            _ => Place {
                home: Home::Open(depth),
                ..top
            },
        }
    }

    fn top_of(&self, module: ModuleId) -> Place<'a> {
        Place {
            home: Home::Module(module),
            locals: &[],
            is_library: self.linked.modules[module.0 as usize].is_library,
        }
    }

    fn follow(&self, expr: &'a Expr, place: Place<'a>, trail: usize) -> Option<Value<'a>> {
        let trail = trail.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) => Some(Value::Data),
            ExprKind::Str(_) | ExprKind::Template(_) => Some(Value::Text),
            ExprKind::Host(_) => None,
            ExprKind::Box(items) => literal_box(items, place),
            ExprKind::Func(body) => Some(Value::Function(Function {
                body,
                span: expr.span,
                place,
                prelude_name: "",
            })),
            ExprKind::Name(name) if name == "$" => self.arguments(place),
            ExprKind::Name(name) => self.named(name, expr.span, place, trail),
            ExprKind::Read { target, key } => {
                let slot = match key {
                    Key::Name(name) => Slot::Key(&name.text),
                    Key::Position(at) => Slot::Position(usize::try_from(*at).ok()?),
                };
                self.member(self.follow(target, place, trail)?, slot, trail)
            }
            ExprKind::Call { callee, args, .. } if self.rust_at(place).is_some() => {
                Struct::defined_by(callee, args, place, self.rust_at(place)?).map(Value::Struct)
            }
            ExprKind::Call { callee, args, .. } => match self.imported(expr) {
                Some(module) => Some(Value::Module(module)),
                None => self.result(self.follow(callee, place, trail)?, args, place, trail),
            },
        }
    }

    /// The Rust module of which `place` is the facade.
    fn rust_at(&self, place: Place<'a>) -> Option<&'a RustModule> {
        match place.home {
            Home::Module(id) => self.linked.modules[id.0 as usize].rust.as_deref(),
            _ => None,
        }
    }

    /// The module that `call` gives, if it is an `import`.
    pub fn imported(&self, call: &Expr) -> Option<ModuleId> {
        let ExprKind::Call { callee, args, .. } = &call.kind else {
            return None;
        };
        if callee.as_name() != Some("import") || self.facts.assigned.contains("import") {
            return None;
        }
        let found = self.linked.imports.get(&args.first()?.value().span)?;
        found.as_ref().ok().copied()
    }

    /// `with` hands its other arguments to its block.
    fn arguments(&self, place: Place<'a>) -> Option<Value<'a>> {
        let (Home::Open(depth), []) = (place.home, place.locals) else {
            return None;
        };
        let block = self.open[depth].usage.argument()?;
        (block.callee == "with").then(|| Value::Arguments(block.args, self.open_at(depth - 1)))
    }

    fn named(&self, name: &'a str, at: Span, place: Place<'a>, trail: usize) -> Option<Value<'a>> {
        if !place.is_library && self.facts.may_change(name) && self.is_bound(name, place) {
            return None;
        }
        if let Some(stmt) = place.locals.iter().find(|stmt| sets(stmt, name)) {
            let is_touched = |other: &Stmt| {
                let is_target = matches!(&other.kind, StmtKind::SetKey { target, .. } if mentions(target, name));
                let is_used = other.span.end <= at.start
                    && mentions(other.value(), name)
                    && !(place.is_library && leaves_open(other));
                other.span != stmt.span && (is_target || is_used || sets(other, name))
            };
            let is_plain = stmt.span.end <= at.start && !place.locals.iter().any(is_touched);
            // The facts say which of the program's own variables `up` sets, but not the library's.
            let is_plain = is_plain && !(place.is_library && is_written("up", place.locals));
            return is_plain.then(|| self.set_by(stmt, name, place, trail))?;
        }
        let mut is_direct = place.locals.is_empty();
        let mut around = Some(place);
        while let Some(scope) = around {
            around = self.outside(scope);
            if let Some(variable) = self.variable_in(scope, name) {
                let is_last_chance = || around.is_none_or(|outer| !self.is_defined(name, outer));
                let stmt = match (variable.last_before(at), &variable.statements[..]) {
                    (_, [only]) if matches!(scope.home, Home::Prelude) => only,
                    _ if variable.is_unboxed_around(at) => return None,
                    (Some(last), _) if is_direct => last,
                    (None, _) if is_direct => {
                        is_direct = false;
                        continue;
                    }
                    (last, [only]) if last.is_some() || is_last_chance() => only,
                    _ => return None,
                };
                let locals = &[];
                let value = self.set_by(stmt, name, Place { locals, ..scope }, trail)?;
                return match (scope.home, value) {
                    (Home::Prelude, _) if name.starts_with('_') && !place.is_library => None,
                    (Home::Prelude, Value::Function(function)) => Some(Value::Function(Function {
                        prelude_name: name,
                        ..function
                    })),
                    _ => Some(value),
                };
            }
            is_direct = false;
        }
        matches!(name, "true" | "false").then_some(Value::Data)
    }

    fn outside(&self, place: Place<'a>) -> Option<Place<'a>> {
        match place.home {
            Home::Open(depth) => Some(self.open_at(depth - 1)),
            Home::Module(_) => Some(PRELUDE),
            Home::Prelude => None,
        }
    }

    fn variable_in(&self, place: Place<'a>, name: &str) -> Option<&Variable<'a>> {
        match place.home {
            Home::Open(depth) => self.open[depth].variables.get(name),
            Home::Module(id) => self.modules[id.0 as usize].get(name),
            Home::Prelude => self.prelude.get(name),
        }
    }

    fn outward(&self, place: Place<'a>) -> impl Iterator<Item = Place<'a>> {
        std::iter::successors(Some(place), |&place| self.outside(place))
    }

    fn is_defined(&self, name: &str, place: Place<'a>) -> bool {
        self.outward(place)
            .any(|scope| self.variable_in(scope, name).is_some())
    }

    /// Whether `name` may be a variable of the program's own.
    fn is_bound(&self, name: &str, place: Place<'a>) -> bool {
        place.locals.iter().any(|stmt| sets(stmt, name))
            || self
                .outward(place)
                .any(|scope| !scope.is_library && self.variable_in(scope, name).is_some())
    }

    fn set_by(
        &self,
        stmt: &'a Stmt,
        name: &'a str,
        place: Place<'a>,
        trail: usize,
    ) -> Option<Value<'a>> {
        let value = self.follow(stmt.value(), place, trail)?;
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
                let place = self.top_of(id);
                let [only] = self.variable_in(place, name)?.statements[..] else {
                    return None;
                };
                let is_fixed = matches!(only.value().kind, ExprKind::Func(_));
                let may_change = !place.is_library && self.facts.may_change(name);
                (!may_change && (is_fixed || !is_replaced))
                    .then(|| self.set_by(only, name, place, trail))?
            }
            (Value::Struct(of) | Value::Instance(of), _) => {
                self.member(Value::Object(of.methods, of.new.place), slot, trail)
            }
            (Value::Object(items, place) | Value::Arguments(items, place), _) if !is_replaced => {
                let fits = |&(given, _): &(Slot, _)| given == slot || given == Slot::Unknown;
                let (given, item) = slots(items).filter(fits).last()?;
                (given == slot).then(|| self.follow(item.value(), place, trail))?
            }
            _ => None,
        }
    }

    fn result(
        &self,
        callee: Value<'a>,
        args: &'a [Item],
        place: Place<'a>,
        trail: usize,
    ) -> Option<Value<'a>> {
        match callee {
            Value::Type(maker, false) if maker.place.is_library => self
                .returned(maker)
                .filter(|made| matches!(made, Value::Object(..))),
            Value::Struct(of) => of.makes_itself().then_some(Value::Instance(of)),
            Value::Function(function) => match function.prelude_name {
                "type" => match self.follow(args.first()?.value(), place, trail)? {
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
                function.inside().and_then(|at| self.value_at(last, at))
            }
            _ => None,
        };
        self.depth.update(|depth| depth - 1);
        self.results.borrow_mut().insert(function.span, value);
        value
    }
}

fn literal_box<'a>(items: &'a [Item], place: Place<'a>) -> Option<Value<'a>> {
    let has_hook = slots(items).any(|(slot, _)| matches!(slot, Slot::Key("$call" | "$next")));
    let is_record = !items.is_empty() && items.iter().all(|item| item.key().is_some());
    match place.is_library && is_record {
        _ if has_hook => None,
        true => Some(Value::Object(items, place)),
        false => Some(Value::Box),
    }
}

/// `native.leaveOpen(...)`, which changes no key.
fn leaves_open(stmt: &Stmt) -> bool {
    matches!(&stmt.value().kind, ExprKind::Call { callee, .. }
        if matches!(&callee.kind, ExprKind::Read { key: Key::Name(key), .. } if key.text == "leaveOpen"))
}

fn sets(stmt: &Stmt, name: &str) -> bool {
    stmt.names().any(|set| set.text == name)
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
