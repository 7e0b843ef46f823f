//! Expressions.

use super::arguments::{Arguments, Listed};
use super::{Known, Lowerer, Val};
use crate::ir::MAIN;
use crate::ir::code::{Atom, Op};
use crate::ir::types::Type;
use crate::library::primitives::{Primitive, Special};
use crate::resolve::program::{Expr, Key, Literal, Text};

/// A longer string is joined from data, which rustc compiles far faster.
const MOST_TEMPLATE_PARTS: usize = 64;

impl<'p> Lowerer<'p> {
    pub(super) fn expression(&mut self, expr: &'p Expr) -> Val {
        if self.at.is_dead {
            return Val::UNDEFINED;
        }
        match expr {
            Expr::Literal(literal) => Val::plain(Atom::Literal(literal.clone())),
            Expr::Template(parts) => self.template(parts),
            Expr::Name(lookup) => self.read_name(lookup),
            Expr::Prelude(definition) => self.definition(*definition),
            Expr::Arguments(_) => {
                let mut arguments = self.opened(expr);
                self.make_real(&mut arguments)
            }
            Expr::Me => self.frame().me.clone(),
            Expr::ScopeBox => self.outer_box(),
            Expr::Here => {
                let here = self.frame().scope_box.map_or(Val::NULL, Val::var);
                self.record([("box", here)])
            }
            Expr::Outer if self.frame().parent.is_none() => Val::NULL,
            Expr::Outer => self.record([("box", self.outer_box()), ("key", self.own_name())]),
            Expr::Caller => self.emit(Op::CallerBox, vec![self.frame().caller.clone()]),
            Expr::CallerKey => match self.frame().caller.clone() {
                Atom::Site(site) => text_or_null(self.ir.sites[site].key.as_ref()),
                caller => self.emit(Op::CallerKey, vec![caller]),
            },
            Expr::Host(index) => Val::var(self.ir.functions[MAIN].params[*index]),
            Expr::Box(items) => self.box_literal(items),
            Expr::Func(scope) => self.function_literal(*scope),
            Expr::Read(target, key) => self.read(target, key),
            Expr::Call(call) => self.call_expression(call),
            Expr::Primitive(primitive, operands) => {
                let operands: Vec<_> = operands.iter().map(|e| self.expression(e)).collect();
                self.primitive(primitive, &operands)
            }
            Expr::Intrinsic(intrinsic, operands) => self.intrinsic(*intrinsic, operands),
            Expr::Logic { stops_at, operands } => self.logic(*stops_at, operands),
            Expr::Up(updates) => self.up(updates),
            Expr::Return { value, from } => {
                let value = self.expression(value);
                match &**from {
                    Expr::Read(me, Key::Name(key)) if matches!(**me, Expr::Me) => {
                        self.leave_method(&value, key)
                    }
                    from => {
                        let from = self.expression(from);
                        self.leave(&value, &from)
                    }
                }
            }
            Expr::Pause(items) => self.pause(items),
            Expr::Import(module) => self.import(*module),
        }
    }

    /// The box of the scope around the current one.
    pub(super) fn outer_box(&self) -> Val {
        let parent = self.frame().parent;
        let outer = parent.and_then(|parent| self.frames[parent].scope_box);
        outer.map_or(Val::NULL, Val::var)
    }

    pub(super) fn own_name(&self) -> Val {
        text_or_null(self.scope().name.as_ref())
    }

    fn record<const N: usize>(&mut self, fields: [(&str, Val); N]) -> Val {
        self.box_of(Listed {
            positional: Vec::new(),
            keyed: fields.map(|(key, val)| (key.into(), val)).into(),
        })
    }

    fn template(&mut self, parts: &'p [Expr]) -> Val {
        if parts.len() > MOST_TEMPLATE_PARTS {
            return self.long_template(parts);
        }
        // A part is shown before a later one is evaluated, if either might change the other.
        let must_wait = |part: &Expr| {
            may_run_code(part) || (self.program.defines_str && !matches!(part, Expr::Literal(_)))
        };
        let last_call = parts.iter().rposition(must_wait).unwrap_or(0);
        let shown = parts.iter().enumerate().map(|(index, part)| {
            let value = self.expression(part);
            match index < last_call && value.literal().is_none() {
                true => self.call_primitive("str", &[&value]),
                false => value,
            }
        });
        let shown: Vec<_> = shown.collect();
        self.apply(Op::Template, &shown)
    }

    fn read(&mut self, target: &'p Expr, key: &Key) -> Val {
        let binds = !matches!(target, Expr::Arguments(_));
        let target = match binds {
            true => self.expression(target),
            false => match self.opened(target) {
                Arguments::Boxed(real) => real,
                Arguments::Listed(listed) | Arguments::Bound(listed) => {
                    return listed.get(key).map_or(Val::NULL, |val| self.or_null(val));
                }
            },
        };
        match key {
            Key::Position(index) => self.apply(Op::Position(*index), [&target]),
            Key::Name(key) => self.export(&target, key).unwrap_or_else(|| {
                let key = key.clone();
                self.apply(Op::Field { key, binds }, [&target])
            }),
        }
    }

    pub(super) fn or_null(&mut self, val: &Val) -> Val {
        match val.is_optional {
            true => self.apply(Op::OrNull, [val]),
            false => val.clone(),
        }
    }

    /// The argument if it is there, or else a default.
    pub(super) fn or_else(
        &mut self,
        argument: Option<Val>,
        mut default: impl FnMut(&mut Self) -> Val,
    ) -> Val {
        match argument {
            None => default(self),
            Some(given) if !given.is_optional => given,
            Some(doubtful) => {
                let is_absent = self.is_unset(&doubtful);
                self.branch(&is_absent, |this, is_absent| match is_absent {
                    true => default(this),
                    false => this.present(doubtful.clone()),
                })
            }
        }
    }

    pub(super) fn is_unset(&mut self, val: &Val) -> Val {
        match (&val.atom, val.known) {
            (Atom::Var(var), Known::Nothing) if !self.passed.contains(var) => {
                self.apply(Op::IsUnset, [val])
            }
            (atom, _) => Val::bool(*atom == Atom::Unset),
        }
    }

    pub(super) fn present(&mut self, val: Val) -> Val {
        self.narrow(val, Type::PRESENT)
    }

    pub(super) fn equals(&mut self, left: &Val, right: &Val) -> Val {
        self.primitive(Primitive::named("eq"), &[left.clone(), right.clone()])
    }

    /// Applies a primitive. Tests on constants are folded, so that the library's checks of its options
    /// cost nothing, and a block is lowered in only one arm.
    fn primitive(&mut self, primitive: &'static Primitive, operands: &[Val]) -> Val {
        let is_function = |val: &Val| {
            matches!(val.known, Known::Closure(_))
                || matches!(val.literal(), Some(Literal::Builtin(_)))
        };
        let number = |val: &Val| match val.literal() {
            Some(Literal::Int(number)) => Some(*number),
            _ => None,
        };
        let folded = match (primitive.special, operands) {
            (Special::Truthy, [val]) => {
                let truth = self.truth(val).map(Val::bool);
                return truth.unwrap_or_else(|| self.apply(Op::IsTruth(true), [val]));
            }
            (Special::IsFunc, [val]) if is_function(val) || val.literal().is_some() => {
                Some(is_function(val))
            }
            (Special::TakesItem, [val]) => {
                self.function_of(val).map(|function| function.takes_item)
            }
            (Special::IsNumber, [val]) => number(val).map(|_| true),
            (Special::Gte, [a, b]) => number(a).zip(number(b)).map(|(a, b)| a >= b),
            (Special::Eq, [a, b]) => match (a.literal(), b.literal()) {
                (Some(Literal::Float(_)), _) | (_, Some(Literal::Float(_))) => None,
                (Some(a), Some(b)) => Some(a == b),
                (_, Some(Literal::Null)) => is_function(a).then_some(false),
                _ => None,
            },
            _ => None,
        };
        if let Some(truth) = folded {
            return Val::bool(truth);
        }
        let mut result = self.apply(Op::Primitive(primitive), operands);
        if let (Special::NewType, [.., call]) = (primitive.special, operands)
            && let Known::Closure(call) = call.known
        {
            result.known = Known::Type(call);
        }
        result
    }
}

fn text_or_null(text: Option<&Text>) -> Val {
    text.map_or(Val::NULL, |text| Val::plain(Atom::text(text)))
}

fn may_run_code(expr: &Expr) -> bool {
    match expr {
        Expr::Literal(_) | Expr::Name(_) | Expr::Prelude(_) | Expr::Me | Expr::Arguments(_) => {
            false
        }
        Expr::Read(target, _) => may_run_code(target),
        _ => true,
    }
}
