//! Function literals, and runs of their bodies.

use super::arguments::{Arguments, Listed};
use super::builder::Builder;
use super::patterns::REST;
use super::{Closure, ClosureId, Frame, FrameId, Known, Lowerer, Region, Val};
use crate::ir::code::{Atom, Op, Rescue, Stmt, Try, Var, step};
use crate::ir::{Function, Role, Site, Takes};
use crate::resolve::program::{Key, Kind, Pattern, Position, Scope, ScopeId, Surplus, Text};

impl<'p> Lowerer<'p> {
    pub(super) fn function_literal(&mut self, scope: ScopeId) -> Val {
        let var = self.new_var();
        let (val, making) = self.closure(scope, Some(self.at.frame), var);
        self.push(making);
        val
    }

    /// A new closure, and the statement that puts it in `var`.
    pub(super) fn closure(&mut self, id: ScopeId, env: Option<FrameId>, var: Var) -> (Val, Stmt) {
        let scope = &self.program.scopes[id];
        let role = match scope.kind {
            Kind::Placed(builtin) => Role::Placed(builtin),
            _ if scope.body.is_empty() => Role::Empty,
            _ => Role::Literal,
        };
        let made_for = env.and(self.at.site).filter(|_| scope.is_library);
        let function = self.ir.functions.push(Function {
            origin: made_for.map_or(scope.span, |site| self.ir.sites[site].span),
            title: self.title_for(scope, env),
            uses_me: scope.uses_me,
            yields: scope.has_yield,
            takes_item: self.takes_item(scope),
            is_generator: scope.is_generator && role == Role::Literal && !scope.position.is_block(),
            is_distinct: scope.captures && !scope.is_library && !scope.position.runs_at_once(),
            ..Function::new(scope.name.clone(), scope.span, role)
        });
        let closure = self.closures.push(Closure {
            scope: id,
            env,
            var,
            function,
            statement: env.and(self.at.statements.last().copied()),
            mark: self.mark_for(scope),
            is_spent: false,
            is_pending: false,
        });
        let val = Val {
            known: Known::Closure(closure),
            ..Val::var(var)
        };
        (val, step(var, Op::Closure(function), Vec::new(), None))
    }

    /// A method is named after its type, and a function with no name after the one around it.
    fn title_for(&self, scope: &Scope, env: Option<FrameId>) -> Option<Text> {
        let frames = std::iter::successors(env, |&frame| self.frames[frame].parent);
        let mut around = frames.filter_map(|frame| {
            let closure = &self.closures[self.frames[frame].closure?];
            let function = &self.ir.functions[closure.function];
            let is_maker = self.program.scopes[closure.scope].is_maker;
            Some((
                function
                    .title
                    .as_ref()
                    .filter(|_| is_maker)
                    .or(function.name.as_ref())?,
                is_maker,
            ))
        });
        Some(match (&scope.name, around.next()?) {
            (Some(name), (maker, true)) => format!("{}_{name}", maker.strip_suffix("_new")?).into(),
            (Some(_), _) => return None,
            (None, (outer, _)) => format!("{outer}_block").into(),
        })
    }

    pub(super) fn new_frame(
        &mut self,
        id: ClosureId,
        arguments: Arguments,
        caller: Atom,
    ) -> FrameId {
        let Closure { scope, env, .. } = self.closures[id];
        self.frames.push(Frame {
            parent: env,
            closure: Some(id),
            inlined_for: env,
            arguments,
            caller,
            ..Frame::of(scope)
        })
    }

    /// Lowers a closure as a function of its own.
    pub(super) fn function(&mut self, closure: ClosureId) {
        let Closure { function, .. } = self.closures[closure];
        let scope = &self.program.scopes[self.closures[closure].scope];
        let (body, ()) = self.elsewhere(Builder::default(), |this| {
            let (takes, params, arguments) = this.parameters(scope);
            let me = scope.uses_me.then(|| this.new_var());
            let caller = this.new_var();
            for (var, name) in me.zip(Some("me")).into_iter().chain([(caller, "caller")]) {
                this.ir.variables[var].name = Some(name.into());
            }
            let lowered = &mut this.ir.functions[function];
            (lowered.takes, lowered.params) = (takes, params);
            (lowered.me, lowered.caller) = (me, Some(caller));

            let frame = this.new_frame(closure, arguments, Atom::Var(caller));
            this.at.frame = frame;
            this.check_stop();
            if scope.is_generator && !scope.has_sure_yield {
                this.watch_pauses();
            }
            let mut result = this.run(frame, me.map(|me| Val::var(me).optional(true)));
            if scope.is_generator {
                result = this.end_generator(result, this.closures[closure].mark);
            }
            let result = this.atom(&result);
            this.push(Stmt::Return(result));
        });
        self.ir.functions[function].body = Some(body);
    }

    fn parameters(&mut self, scope: &'p Scope) -> (Takes, Vec<Var>, Arguments) {
        let usage = &scope.arguments;
        let is_near = |key: &Key| !matches!(key, Key::Position(index) if !(0..64).contains(index));
        if let Some(pattern) = self.opening_pattern(scope) {
            let names = (pattern.pos.iter().chain(&pattern.kv))
                .map(|binding| (binding, &self.program.variables[binding.variable].name));
            let keys = names.enumerate().map(|(index, (binding, name))| {
                let key = match index < pattern.pos.len() {
                    true => Key::Position(index as i64),
                    false => Key::Name(name.clone()),
                };
                (key, binding.default.is_some())
            });
            let with_rest = self.wanted_surplus(pattern).next().is_some();
            let rest = with_rest.then(|| (Key::Name(REST.into()), false));
            let (params, listed) = self.list_parameters(keys.chain(rest).collect());
            for (&param, binding) in params.iter().zip(&pattern.pos) {
                let name = &self.program.variables[binding.variable].name;
                self.ir.variables[param].name = Some(name.clone());
            }
            if let Some(&rest) = params.last().filter(|_| with_rest) {
                self.ir.variables[rest].name = Some("rest".into());
            }
            let site = (!scope.is_library).then(|| {
                let (span, parent, key) = (scope.body[0].span, None, None);
                self.new_site(Site { span, parent, key })
            });
            let pattern = self.describe(pattern, scope.name.clone());
            let takes = Takes::Pattern {
                pattern,
                site,
                with_rest,
            };
            (takes, params, Arguments::Bound(listed))
        } else if !usage.as_value && usage.openings == 0 && usage.reads.iter().all(is_near) {
            let keys = usage.reads.iter().map(|key| (key.clone(), true));
            let (params, listed) = self.list_parameters(keys.collect());
            let takes = Takes::Keys(usage.reads.clone());
            (takes, params, Arguments::Listed(listed))
        } else {
            let all = self.new_var();
            self.ir.variables[all].name = Some("arguments".into());
            (Takes::Whole, vec![all], Arguments::Boxed(Val::var(all)))
        }
    }

    /// The pattern that a function starts with, if it needs nothing else of `$`, and no box of keyed items.
    fn opening_pattern(&self, scope: &'p Scope) -> Option<&'p Pattern> {
        let usage = &scope.arguments;
        let is_only_use = usage.openings == 1 && usage.reads.is_empty() && !usage.as_value;
        let pattern = scope.signature()?;
        let is_rest = |surplus: &Surplus| surplus.takes_pos && !surplus.takes_kv;
        (is_only_use && self.wanted_surplus(pattern).all(is_rest)).then_some(pattern)
    }

    /// A parameter for each key, given whether it may be absent.
    fn list_parameters(&mut self, keys: Vec<(Key, bool)>) -> (Vec<Var>, Listed) {
        let (mut params, mut listed) = (Vec::new(), Listed::default());
        for (key, is_optional) in keys {
            let param = self.new_var();
            params.push(param);
            let val = Val::var(param).optional(is_optional);
            match key {
                Key::Name(name) => {
                    self.ir.variables[param].name = Some(name.clone());
                    listed.keyed.push((name, val));
                }
                Key::Position(index) => {
                    let length = listed.positional.len().max(index as usize + 1);
                    listed.positional.resize(length, Val::NULL);
                    listed.positional[index as usize] = val;
                }
            }
        }
        (params, listed)
    }

    /// Lowers the body of a frame at the current place, and gives its result.
    pub(super) fn run(&mut self, frame: FrameId, me: Option<Val>) -> Val {
        let outer = (self.at.frame, self.at.site, self.at.runs_once);
        self.at.frame = frame;
        let scope = self.scope();
        let mut end = self.new_exit();
        self.at.runs_once &= scope.is_library || scope.kind == Kind::File;
        if scope.is_acted_for {
            self.frames[frame].token = Some(self.open_mark(self.identity(frame)));
        }
        let mut body = self.build(|this| {
            let (result, region) = this.within(Region::Run { frame, end }, |this| {
                this.enter(me);
                this.statements(&scope.body)
            });
            if let Some(fields) = result.atom.var().filter(|_| scope.is_maker) {
                this.ir.variables[fields].becomes_instance = true;
            }
            if let Region::Run { end: left, .. } = region {
                end = left;
            }
            if end.is_taken || scope.is_acted_for {
                this.assign(end.result, &result);
                return Val::var(end.result);
            }
            result
        });
        if !scope.is_library {
            body.block = vec![Stmt::Scope(body.block)];
        }
        if end.is_taken {
            (body.block, body.is_dead) = (vec![Stmt::Labeled(end.label, body.block)], false);
        }
        (self.at.frame, self.at.site, self.at.runs_once) = outer;
        let Some(token) = self.frames[frame].token else {
            return self.splice(body);
        };
        self.push(Stmt::Try(Try {
            rescue: Rescue::Mark { is_run: true },
            operand: Atom::Var(token),
            dest: Some(end.result),
            site: self.at.site,
            body: body.block,
        }));
        body.value
    }

    /// The function that `return(from=...)` finds this frame by. The library finds its own by place alone.
    pub(super) fn identity(&self, frame: FrameId) -> Atom {
        let frame = &self.frames[frame];
        let scope = &self.program.scopes[frame.scope];
        match frame.closure {
            Some(closure) if !scope.is_library || scope.is_left_by_program => {
                Atom::Var(self.closures[closure].var)
            }
            _ => Atom::NULL,
        }
    }

    /// Sets up `$`, `$me` and the variables of the current frame.
    fn enter(&mut self, given_me: Option<Val>) {
        let (frame, scope) = (self.at.frame, self.scope());
        if scope.arguments.as_value {
            let mut arguments = self.frame().arguments.clone();
            self.make_real(&mut arguments);
            self.frames[frame].arguments = arguments;
        }
        if scope.uses_me {
            let around = match self.frame().parent {
                Some(parent) if scope.position != Position::KeyedItem => {
                    self.frames[parent].me.clone()
                }
                _ => Val::NULL,
            };
            let me = self.or_else(given_me, |_| around.clone());
            self.name_hint(&me, &"me".into());
            self.frames[frame].me = me;
        }
        self.declare_variables();
    }
}

impl Frame {
    pub(super) fn of(scope: ScopeId) -> Self {
        Self {
            scope,
            parent: None,
            closure: None,
            inlined_for: None,
            is_inlined: false,
            slots: Vec::new(),
            arguments: Arguments::Listed(Listed::default()),
            me: Val::NULL,
            caller: Atom::NULL,
            scope_box: None,
            token: None,
            has_paused: None,
        }
    }
}
