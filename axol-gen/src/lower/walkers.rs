//! What is special about a call of a walker: how it passes an item, and that it ends its generator.
//!
//! A library function says with `native.walks` which arguments it walks. Where such an argument is a call,
//! the caller asks whether that gave a generator which nothing else holds, and if so cancels it however the
//! walker is left. Jumps out of the walker stay jumps, and inference removes all of this where no generator
//! can arrive.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::arguments::Listed;
use super::calls::Context;
use super::{Known, Lowerer, Val};
use crate::ir::Function;
use crate::ir::code::{Atom, Block, Label, Op, Rescue, Stmt, Try, Var, walk, walk_mut};
use crate::resolve::program::{Builtin, Call, Expr, Intrinsic, Item, Kind, Scope, StmtKind};

/// An argument that is walked, and came straight from a call.
pub(super) struct Source {
    items: Val,
    /// Whether it is a generator that nothing else holds.
    is_sole: Val,
}

impl<'p> Lowerer<'p> {
    /// Whether it is the library's, and would refuse `key=` and `val=` but can take a position.
    pub(super) fn takes_item(&self, scope: &Scope) -> bool {
        let signature = scope.signature().filter(|_| scope.is_library);
        let signature = signature.map(|pattern| self.description(pattern, None));
        scope.kind == Kind::Placed(Builtin::Return)
            || signature.is_some_and(|pattern| {
                (pattern.more_pos || !pattern.pos.is_empty())
                    && pattern.bind(0, &["key".into(), "val".into()]).is_none()
            })
    }

    pub(super) fn function_of(&self, val: &Val) -> Option<&Function> {
        match val.known {
            Known::Closure(closure) => Some(&self.ir.functions[self.closures[closure].function]),
            _ => None,
        }
    }

    /// The `$call` of one of the library's types takes an item if its maker does.
    pub(super) fn call_of_maker(&mut self, maker: &Val, call: &Val) -> Val {
        if let (Known::Closure(maker), Known::Closure(call)) = (maker.known, call.known) {
            if let Atom::Site(site) = self.frame().caller
                && let Some(name) = self.ir.sites[site].key.clone()
            {
                let maker = Some((maker, "new"))
                    .filter(|it| self.program.scopes[self.closures[it.0].scope].is_maker);
                for (closure, suffix) in maker.into_iter().chain([(call, "call")]) {
                    self.ir.functions[self.closures[closure].function].title =
                        Some(format!("{name}_{suffix}").into());
                }
            }
            let maker = &self.program.scopes[self.closures[maker].scope];
            let takes_item = maker.is_maker && self.takes_item(maker);
            self.ir.functions[self.closures[call].function].takes_item = takes_item;
        }
        call.clone()
    }

    /// Evaluates the arguments that come before the callee: one that is piped, and all up to the last source.
    pub(super) fn leading_arguments(&mut self, call: &'p Call) -> (Vec<Val>, Vec<Source>) {
        let is_positional = |arg: &&Item| matches!(arg, Item::Positional(_));
        let leading = call.args.iter().take_while(is_positional).map(Item::value);
        let mut leading: Vec<(&Expr, bool)> = (leading.enumerate())
            .map(|(index, arg)| (arg, matches!(arg, Expr::Call(_)) && self.walks(call, index)))
            .collect();
        let last_source = leading.iter().rposition(|(_, is_source)| *is_source);
        leading.truncate(last_source.map_or(usize::from(call.is_piped), |last| last + 1));
        let (mut values, mut sources) = (Vec::new(), Vec::new());
        for (arg, is_source) in leading {
            if is_source {
                let source = self.source(arg);
                values.push(source.items.clone());
                sources.push(source);
            } else {
                values.push(self.expression(arg));
            }
        }
        (values, sources)
    }

    /// Whether the callee declares that it walks the positional argument at `index`.
    fn walks(&self, call: &Call, index: usize) -> bool {
        let program = self.program;
        let callee = program.definition_meant(&call.callee);
        let Some(scope) = callee.and_then(|callee| program.function_of(callee)) else {
            return false;
        };
        let scope = &program.scopes[scope];
        let parameter = scope.signature().and_then(|pattern| {
            let rest = pattern.surplus.iter().find(|surplus| surplus.takes_pos);
            let named = pattern.pos.get(index).map(|binding| binding.variable);
            named.or(rest.map(|rest| rest.variable))
        });
        let is_alone = || (call.args.iter().skip(1)).all(|arg| matches!(arg, Item::Keyed(..)));
        scope.body.iter().any(|stmt| match &stmt.kind {
            StmtKind::Expr(Expr::Intrinsic(Intrinsic::Walks { if_alone }, walked)) => {
                matches!(&walked[0], Expr::Name(name) if name.candidates.first() == parameter.as_ref())
                    && (!if_alone || is_alone())
            }
            _ => false,
        })
    }

    fn source(&mut self, call: &'p Expr) -> Source {
        let first_new = self.new_var();
        let built = self.build(|this| this.expression(call));
        // An inlined call may give one of the variables that it reads, and count no reference for that.
        let mut variables = BTreeSet::from_iter(built.value.atom.var());
        walk(&built.block, &mut |stmt| variables.extend(stmt.reads()));
        let items = self.splice(built);
        let mut args = vec![self.atom(&items)];
        args.extend(variables.range(..first_new).copied().map(Atom::Var));
        let is_sole = self.emit(Op::IsSoleGenerator, args);
        Source { items, is_sole }
    }

    /// A function that has shadowed the walker may keep a generator, so its sources are left alone.
    pub(super) fn spare_if_shadowed(&mut self, sources: &mut [Source], call: &Call, callee: &Val) {
        let may_be_shadowed = matches!(&call.callee, Expr::Name(name) if !name.is_certain);
        let walker = self.program.definition_meant(&call.callee);
        let Some(walker) = walker.filter(|_| may_be_shadowed) else {
            return;
        };
        for source in sources {
            source.is_sole = self.branch(&source.is_sole, |this, is_sole| {
                if !is_sole {
                    return Val::bool(false);
                }
                let walker = this.definition(walker);
                this.call_primitive("eq", &[callee, &walker])
            });
        }
    }

    /// Lowers the call of a walker, and what cancels its sources on each way out of it.
    pub(super) fn ending_walks(
        &mut self,
        sources: &[Source],
        call: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        if sources.is_empty() || self.at.is_dead {
            return call(self);
        }
        let result = self.new_var();
        let mut code = self
            .build(|this| {
                let value = call(this);
                this.assign(result, &value);
            })
            .block;
        for source in sources.iter().rev() {
            code = self.build(|this| this.ending_walk(source, code)).block;
        }
        self.at.block.extend(code);
        Val::var(result)
    }

    /// `'done: { 'way: { try { walk } end(held); jump 'done } end(null); jump 'out }`, for each way out.
    fn ending_walk(&mut self, source: &Source, mut body: Block) {
        let (ways_out, done) = (self.divert_jumps(&mut body), self.new_exit().label);
        let mut code = self
            .build(|this| {
                let held = this.new_var();
                this.copy(held, Atom::NULL);
                this.push(Stmt::Try(Try {
                    rescue: Rescue::Hold,
                    operand: source.is_sole.atom.clone(),
                    dest: Some(held),
                    site: this.at.site,
                    body,
                }));
                this.end_walk(source, held.into());
                this.push(Stmt::Jump(done));
            })
            .block;
        for (way, out) in ways_out {
            code = self
                .build(|this| {
                    this.push(Stmt::Labeled(way, code));
                    this.end_walk(source, None);
                    this.push(Stmt::Jump(out));
                })
                .block;
        }
        self.push(Stmt::Labeled(done, code));
    }

    /// Cancels a source if it is the walker's own, and goes on with an unwinding that is `held`.
    fn end_walk(&mut self, source: &Source, held: Option<Var>) {
        let held = held.map_or(Val::NULL, Val::var);
        self.when(&source.is_sole, true, |this| {
            let end = this.definition(this.program.prelude["_endWalk"]);
            let arguments = Listed::of(vec![source.items.clone(), held.clone()]);
            this.general_call(&end, arguments, &Context::of(Atom::NULL));
        });
        self.when(&held, true, |this| {
            _ = this.call_primitive("resume", &[&held])
        });
    }

    /// Gives the jumps that leave a block new labels. Each comes with the one that it replaces.
    fn divert_jumps(&mut self, block: &mut Block) -> Vec<(Label, Label)> {
        let (mut inside, mut diverted) = (HashSet::default(), Vec::<(Label, Label)>::new());
        walk_mut(block, &mut |stmt| match stmt {
            Stmt::Labeled(label, _) => _ = inside.insert(*label),
            Stmt::Jump(label) if !inside.contains(label) => {
                let known = diverted.iter().find(|(_, out)| out == label).copied();
                let (way, out) = known.unwrap_or_else(|| (self.new_exit().label, *label));
                diverted.extend(known.is_none().then_some((way, out)));
                *label = way;
            }
            _ => {}
        });
        diverted
    }
}
