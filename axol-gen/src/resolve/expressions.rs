//! Expressions other than calls.

use super::Resolver;
use super::program::{Expr, Item, Key, Kind, Literal, Position, Scope, ScopeId, Text};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::ast::{self, ExprKind};

impl<'a> Resolver<'a> {
    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Expr {
        self.value(expr, None, Position::Elsewhere)
    }

    /// An expression that is written under `key`, which names a function and is a call's `$caller.key`.
    pub(super) fn value(
        &mut self,
        expr: &'a ast::Expr,
        key: Option<Text>,
        position: Position,
    ) -> Expr {
        self.nodes += 1;
        match &expr.kind {
            ExprKind::Int(number) => Expr::Literal(Literal::Int(*number)),
            ExprKind::Float(number) => Expr::Literal(Literal::Float(*number)),
            ExprKind::Str(text) => Expr::Literal(Literal::Str(text.as_str().into())),
            ExprKind::Template(parts) => {
                Expr::Template(parts.iter().map(|part| self.expression(part)).collect())
            }
            ExprKind::Name(name) => self.any_name(name, expr, position),
            ExprKind::Host(name) => self.host(name),
            ExprKind::Box(items) => Expr::Box(self.box_items(items)),
            ExprKind::Func(body) => {
                let mut scope = Scope::new(expr.span, Kind::Function, key, self.in_library());
                scope.position = position;
                let scope = self.body(scope, body);
                self.pass_yield_on(scope, position);
                Expr::Func(scope)
            }
            ExprKind::Read { target, key } => self.read(target, self::key(key)),
            ExprKind::Call {
                callee,
                args,
                piped,
            } => self.call(expr.span, callee, args, *piped, key),
            ExprKind::Invalid(pieces) => {
                pieces.iter().for_each(|piece| _ = self.expression(piece));
                Expr::Literal(Literal::Null)
            }
        }
    }

    fn any_name(&mut self, name: &str, expr: &ast::Expr, position: Position) -> Expr {
        match name {
            "$" => {
                let owner = self.owner_of_arguments(expr);
                self.program.scopes[owner].arguments.as_value = true;
                Expr::Arguments(owner)
            }
            "$me" => self.me(),
            "$here" | "$outer" | "$caller" => self.reflect(name),
            "import" if self.prelude_name(expr).is_some() => {
                let error = Diagnostic::error(expr.span, "`import` cannot be used as a value")
                    .label("modules are found when compiling")
                    .hint("call it with a path in quotes: `import(\"./module.axol\")`");
                self.errors.push(error);
                Expr::Literal(Literal::Null)
            }
            _ => {
                let resolved = self.name(name, expr.span);
                if let Expr::Func(placed) = resolved {
                    self.pass_yield_on(placed, position);
                }
                resolved
            }
        }
    }

    /// A yield in a block may suspend the function around it.
    fn pass_yield_on(&mut self, inner: ScopeId, position: Position) {
        let Scope {
            has_yield,
            is_generator,
            has_sure_yield,
            ..
        } = self.program.scopes[inner];
        let outer = self.scope_here();
        outer.has_yield |= has_yield && position.is_block();
        outer.is_generator |= is_generator && position.runs_at_once();
        outer.has_sure_yield |= has_sure_yield && position.runs_at_once();
    }

    fn owner_of_arguments(&mut self, written: &ast::Expr) -> ScopeId {
        let scopes = &self.program.scopes;
        let has_own = |open: &super::Open| scopes[open.scope].position != Position::FlowBlock;
        let depth = self.open.iter().rposition(has_own).unwrap_or(0);
        self.capture_from(depth);
        let owner = self.open[depth].scope;
        self.index.arguments.insert(written.span, owner);
        owner
    }

    fn me(&mut self) -> Expr {
        for (depth, open) in self.open.iter().enumerate().rev() {
            let scope = &mut self.program.scopes[open.scope];
            scope.uses_me = true;
            if scope.position == Position::KeyedItem {
                break;
            }
            scope.captures |= depth > 1;
        }
        Expr::Me
    }

    pub(super) fn host(&mut self, name: &str) -> Expr {
        let names = &mut self.program.host_names;
        let known = names.iter().position(|known| known == name);
        Expr::Host(known.unwrap_or_else(|| {
            names.push(name.to_owned());
            names.len() - 1
        }))
    }

    fn read(&mut self, target: &'a ast::Expr, key: Key) -> Expr {
        let reads_key = matches!(&key, Key::Name(name) if &**name == "key");
        let target = match target.as_name() {
            Some("$caller") if reads_key => return Expr::CallerKey,
            Some("$outer") if reads_key => {
                let name = self.scope_here().name.clone();
                return Expr::Literal(name.map_or(Literal::Null, Literal::Str));
            }
            Some("$") if !is_answered_by_any_box(&key) => {
                let owner = self.owner_of_arguments(target);
                let reads = &mut self.program.scopes[owner].arguments.reads;
                if !reads.contains(&key) {
                    reads.push(key.clone());
                }
                Expr::Arguments(owner)
            }
            _ => {
                let target = self.expression(target);
                self.note_opened(&target);
                target
            }
        };
        Expr::Read(Box::new(target), key)
    }

    /// An expression of which only the items are taken.
    pub(super) fn opened(&mut self, expr: &'a ast::Expr) -> Expr {
        if expr.as_name() == Some("$") {
            let owner = self.owner_of_arguments(expr);
            self.program.scopes[owner].arguments.openings += 1;
            return Expr::Arguments(owner);
        }
        let opened = self.expression(expr);
        self.note_opened(&opened);
        opened
    }

    pub(super) fn box_items(&mut self, items: &'a [ast::Item]) -> Vec<Item> {
        let resolve = |item: &'a ast::Item| match item {
            ast::Item::Keyed { .. } => self.item(item, Position::KeyedItem),
            _ => self.item(item, Position::Elsewhere),
        };
        items.iter().map(resolve).collect()
    }

    pub(super) fn item(&mut self, item: &'a ast::Item, position: Position) -> Item {
        match item {
            ast::Item::Positional(value) => Item::Positional(self.value(value, None, position)),
            ast::Item::Keyed { key, value } => {
                let name = key.as_str().map(Text::from);
                Item::Keyed(self.expression(key), self.value(value, name, position))
            }
            ast::Item::Spread(value) => Item::Spread(self.opened(value)),
        }
    }
}

fn is_answered_by_any_box(key: &Key) -> bool {
    matches!(key, Key::Name(name) if &**name == "$type")
}

pub(super) fn key(key: &ast::Key) -> Key {
    match key {
        ast::Key::Name(name) => Key::Name(name.text.as_str().into()),
        ast::Key::Position(position) => Key::Position(*position),
    }
}
