//! Calls.

use std::fmt::Display;

use super::arguments::{Arguments, Listed};
use super::{Known, Lowerer, Val};
use crate::ir::Site;
use crate::ir::code::{self, Atom, Op};
use crate::library;
use crate::resolve::program::{Builtin, Call, Expr, Item, Key, Literal, Text};

/// What a call gives its callee besides the arguments.
#[derive(Clone)]
pub(super) struct Context {
    pub me: Option<Val>,
    /// The key under which the callee was read from `me`.
    pub method: Option<Text>,
    pub caller: Atom,
}

impl<'p> Lowerer<'p> {
    pub(super) fn call_expression(&mut self, call: &'p Call) -> Val {
        self.marking_blocks(&call.args, |this| {
            let expanded = match this.prelude_name(&call.callee) {
                Some("if") => this.expand_if(call),
                Some("case") => this.expand_case(call),
                _ => None,
            };
            let expanded = expanded.or_else(|| this.logic_with_spreads(call));
            expanded.unwrap_or_else(|| this.plain_call(call))
        })
    }

    /// The name of the prelude that `expr` is, where shortcuts may rely on it.
    fn prelude_name(&self, expr: &Expr) -> Option<&'p str> {
        let &Expr::Prelude(definition) = expr else {
            return None;
        };
        let program = self.program;
        // A `return(from=if)` needs a run of `if` to find.
        let needs_run = !self.scope().is_library
            && (program.function_of(definition))
                .is_some_and(|scope| program.scopes[scope].is_left_by_program);
        (self.is_optimizing() && !needs_run).then_some(&program.definitions[definition].name)
    }

    fn plain_call(&mut self, call: &'p Call) -> Val {
        let (first, mut sources) = match self.counter_for(call) {
            Some(counter) => (vec![counter], Vec::new()),
            None => self.leading_arguments(call),
        };
        let (callee, me, method) = self.callee(&call.callee);
        self.spare_if_shadowed(&mut sources, call, &callee);
        let rest = &call.args[first.len()..];
        let (arguments, given_me) = self.arguments(first, rest);
        let context = Context {
            method: method.filter(|_| given_me.is_none()),
            me: given_me.or(me),
            caller: self.caller(call),
        };
        self.ending_walks(&sources, |this| this.call(&callee, arguments, context))
    }

    /// The arguments of a call, and its `$me=` if that could be kept out of them.
    fn arguments(&mut self, first: Vec<Val>, rest: &'p [Item]) -> (Arguments, Option<Val>) {
        let is_me = |item: &Item| item.name().is_some_and(|key| &**key == "$me");
        // Passing `$` on needs no copy of it.
        if let ([], [Item::Spread(all @ Expr::Arguments(scope)), me @ ..]) = (&first[..], rest)
            && !self.program.scopes[*scope].arguments.as_value
            && me.len() <= 1
            && me.iter().all(is_me)
        {
            let arguments = self.opened(all);
            return (arguments, me.first().map(|me| self.expression(me.value())));
        }
        if let ([], [Item::Spread(source)], true) = (&first[..], rest, self.is_optimizing())
            && !matches!(source, Expr::Box(_))
        {
            let source = self.expression(source);
            return (Arguments::Boxed(self.apply(Op::Opened, [&source])), None);
        }
        let mut arguments = self.items(Listed::of(first), rest, usize::MAX);
        let me = match &mut arguments {
            Arguments::Listed(listed) => listed.take("$me"),
            _ => None,
        };
        (arguments, me)
    }

    /// The callee, with the box and the key that it was read from.
    fn callee(&mut self, callee: &'p Expr) -> (Val, Option<Val>, Option<Text>) {
        let Expr::Read(target, Key::Name(key)) = callee else {
            return (self.expression(callee), None, None);
        };
        if matches!(**target, Expr::Arguments(_)) {
            return (self.expression(callee), None, None);
        }
        let target = self.expression(target);
        if let Some(exported) = self.export(&target, key) {
            return (exported, None, None);
        }
        let field = Op::Field {
            key: key.clone(),
            binds: false,
        };
        (
            self.apply(field, [&target]),
            Some(target),
            Some(key.clone()),
        )
    }

    /// If a walker is given a fresh `range` or `from`, evaluates that as a counter.
    fn counter_for(&mut self, call: &'p Call) -> Option<Val> {
        let is_listed = |call: &Call| {
            let is_plain = |arg: &Item| matches!(arg, Item::Positional(_)) || arg.name().is_some();
            call.args.iter().all(is_plain)
        };
        let Some(Item::Positional(Expr::Call(source))) = call.args.first() else {
            return None;
        };
        let name = format!("_{}Counter", self.prelude_name(&source.callee)?);
        let maker = *self.program.prelude.get(&*name)?;
        let walker = self.prelude_name(&call.callee)?;
        // The error for more arguments than these would show the counter.
        let most = library::visitor_position(walker)? + 1;
        let positional = call.args.iter().filter(|arg| arg.name().is_none()).count();
        if !(positional <= most && is_listed(call) && is_listed(source)) {
            return None;
        }
        let arguments = self.items(Listed::default(), &source.args, usize::MAX);
        let (maker, context) = (self.definition(maker), self.context(source));
        let was_forced = std::mem::replace(&mut self.at.must_inline, true);
        let mut counter = self.call(&maker, arguments, context);
        self.at.must_inline = was_forced;
        if let Known::Closure(closure) = counter.known {
            counter.known = Known::Counter(closure);
        }
        Some(counter)
    }

    fn context(&mut self, call: &Call) -> Context {
        Context::of(self.caller(call))
    }

    /// What `$caller` will be in the callee. Library code is invisible, so it passes on its own.
    pub(super) fn caller(&mut self, call: &Call) -> Atom {
        let scope = self.scope();
        if scope.is_library && scope.parent.is_some() {
            return self.frame().caller.clone();
        }
        let site = match (self.at.site.filter(|_| !scope.is_library), &call.key) {
            (Some(site), None) => site,
            (None, None) => return Atom::NULL,
            (statement, key) => self.new_site(Site {
                span: statement.map_or(scope.span, |site| self.ir.sites[site].span),
                parent: None,
                key: key.clone(),
            }),
        };
        match self.frame().scope_box {
            Some(scope) if self.program.reads_caller_box => {
                let place = vec![Atom::Var(scope), Atom::Site(site)];
                self.emit(Op::CallerIn, place).atom
            }
            _ => Atom::Site(site),
        }
    }

    pub(super) fn call_with(&mut self, callee: &Val, positional: Vec<Val>, caller: &Atom) -> Val {
        let arguments = Arguments::Listed(Listed::of(positional));
        self.call(callee, arguments, Context::of(caller.clone()))
    }

    pub(super) fn call_prelude(&mut self, name: &str, positional: Vec<Val>, caller: &Atom) -> Val {
        let callee = self.definition(self.program.prelude[name]);
        self.call_with(&callee, positional, caller)
    }

    pub(super) fn call(&mut self, callee: &Val, arguments: Arguments, context: Context) -> Val {
        if self.at.is_dead {
            return Val::UNDEFINED;
        }
        if callee.literal() == Some(&Literal::Builtin(Builtin::RootType)) {
            return self.box_of(Listed::default());
        }
        let listed = match arguments {
            Arguments::Listed(listed) | Arguments::Bound(listed) => listed,
            Arguments::Boxed(real) => {
                let is_method = context.method.is_some();
                let mut args = self.call_header(callee, &context);
                args.push(self.atom(&real));
                return self.emit(Op::CallBox { is_method }, args);
            }
        };
        if !self.scope().is_library {
            let certain = listed.values().filter(|val| !val.is_optional);
            self.passed.extend(certain.filter_map(|val| val.atom.var()));
        }
        if !self.is_optimizing() {
            return self.general_call(callee, listed, &context);
        }
        if let [first, rest @ ..] = &listed.positional[..]
            && !rest.is_empty()
            && let Some(step) = self.stand_in(callee, &listed, "step")
        {
            return rest.iter().fold(first.clone(), |so_far, next| {
                self.call_with(&step, vec![so_far, next.clone()], &context.caller)
            });
        }
        let stand_in = self.stand_in(callee, &listed, listed.positional.len());
        let callee = stand_in.unwrap_or_else(|| callee.clone());
        let shortcut = match callee.literal() {
            Some(Literal::Builtin(jump @ (Builtin::Break | Builtin::Continue))) => {
                self.jump_to_loop(*jump, &listed)
            }
            _ => self.try_inline(&callee, &listed, &context),
        };
        shortcut.unwrap_or_else(|| self.general_call(&callee, listed, &context))
    }

    /// The prelude's `_name_suffix`, for a call of its `name` with only positional arguments.
    fn stand_in(&mut self, callee: &Val, arguments: &Listed, suffix: impl Display) -> Option<Val> {
        let Known::Closure(closure) = callee.known else {
            return None;
        };
        let closure = &self.closures[closure];
        if closure.env.is_some() || !arguments.keyed.is_empty() {
            return None;
        }
        let name = self.program.scopes[closure.scope].name.as_ref()?;
        let name = format!("_{name}_{suffix}");
        Some(self.definition(*self.program.prelude.get(&*name)?))
    }

    fn call_header(&mut self, callee: &Val, context: &Context) -> Vec<Atom> {
        let me = context.me.as_ref().map_or(Atom::Unset, |me| self.atom(me));
        vec![self.atom(callee), me, context.caller.clone()]
    }

    pub(super) fn general_call(
        &mut self,
        callee: &Val,
        arguments: Listed,
        context: &Context,
    ) -> Val {
        if let Some(index) = arguments.keyed.iter().position(|(_, val)| val.is_optional) {
            let is_absent = self.is_unset(&arguments.keyed[index].1);
            return self.branch(&is_absent, |this, is_absent| {
                let mut arguments = arguments.clone();
                let (key, value) = arguments.keyed.remove(index);
                if !is_absent {
                    arguments.keyed.insert(index, (key, this.present(value)));
                }
                this.general_call(callee, arguments, context)
            });
        }
        let mut args = self.call_header(callee, context);
        args.extend(arguments.values().map(|value| self.atom(value)));
        let in_prelude =
            |key: &Text| !key.starts_with('_') && self.program.prelude.contains_key(key);
        let call = code::Call {
            keys: arguments.keys(),
            method: (context.method.as_ref()).map(|key| (key.clone(), in_prelude(key))),
            target: None,
        };
        self.emit(Op::Call(call), args)
    }
}

impl Context {
    pub fn of(caller: Atom) -> Self {
        Self {
            me: None,
            method: None,
            caller,
        }
    }
}
