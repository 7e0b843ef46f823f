//! Branches, and the calls of `if`, `case`, `and` and `or` that become them.

use std::slice;

use super::arguments::{Arguments, Listed};
use super::builder::Built;
use super::calls::Context;
use super::{Known, Lowerer, Val};
use crate::ir::code::{Atom, Op, Stmt, step};
use crate::ir::types::Type;
use crate::resolve::program::{Call, Expr, Item, Literal};

/// A longer chain of tests is a labelled block with a jump in each arm, so that it does not nest.
const LONGEST_NESTED_CHAIN: usize = 3;

/// Gives the test of an arm, from its index.
type Test<'a, L> = &'a mut dyn FnMut(&mut L, usize) -> Val;
/// Gives the value of an arm, from its index and what its test gave. The last has no test.
type Arm<'a, L> = &'a mut dyn FnMut(&mut L, usize, Val) -> Val;

impl<'p> Lowerer<'p> {
    /// The truth of a value, if that is known.
    pub(super) fn truth(&self, val: &Val) -> Option<bool> {
        if let Known::Closure(closure) = val.known {
            let scope = &self.program.scopes[self.closures[closure].scope];
            return Some(!scope.body.is_empty());
        }
        Some(match val.literal()? {
            Literal::Null => false,
            Literal::Bool(truth) => *truth,
            Literal::Int(number) => *number != 0,
            Literal::Float(number) => *number != 0.0,
            Literal::Str(text) => !text.is_empty(),
            Literal::Builtin(_) => true,
        })
    }

    /// Runs `arm` with the truth of `cond`.
    pub(super) fn branch(
        &mut self,
        cond: &Val,
        mut arm: impl FnMut(&mut Self, bool) -> Val,
    ) -> Val {
        if self.at.is_dead {
            return Val::UNDEFINED;
        }
        if let Some(truth) = self.truth(cond) {
            return arm(self, truth);
        }
        let cond = self.atom(cond);
        let mut then = self.build_nested(|this| arm(this, true));
        let mut otherwise = self.build_nested(|this| arm(this, false));
        // What follows a test that can only leave goes on in line, and keeps what is known.
        if then.is_dead {
            self.push(Stmt::If(cond, then.block, Vec::new()));
            return self.splice(otherwise);
        }
        if otherwise.is_dead {
            self.push(Stmt::If(cond, Vec::new(), otherwise.block));
            return self.splice(then);
        }
        let as_bool = |arm: &Built| match arm.value.literal() {
            Some(Literal::Bool(truth)) if arm.block.is_empty() => Some(*truth),
            _ => None,
        };
        if let (Some(truth), Some(other)) = (as_bool(&then), as_bool(&otherwise))
            && truth != other
        {
            return self.emit(Op::IsTruth(truth), vec![cond]);
        }
        let result = self.new_var();
        for arm in [&mut then, &mut otherwise] {
            let atom = self.atom(&arm.value);
            arm.block.push(step(result, Op::Copy, vec![atom], None));
        }
        self.push(Stmt::If(cond, then.block, otherwise.block));
        Val::var(result)
    }

    /// Runs `then` if the truth of `cond` is `truth`.
    pub(super) fn when(&mut self, cond: &Val, truth: bool, mut then: impl FnMut(&mut Self)) {
        self.branch(cond, |this, found| {
            if found == truth {
                then(this);
            }
            Val::NULL
        });
    }

    /// Takes the first of `count` arms whose test has this truth, or else the one after them.
    pub(super) fn choose(
        &mut self,
        count: usize,
        truth: bool,
        test: Test<Self>,
        arm: Arm<Self>,
    ) -> Val {
        if count <= LONGEST_NESTED_CHAIN {
            return self.choose_nested(0..count, truth, test, arm);
        }
        let end = self.new_exit();
        let chain = self.build_nested(|this| {
            for index in 0..count {
                let cond = test(this, index);
                this.when(&cond, truth, |this| {
                    let value = arm(this, index, cond.clone());
                    this.assign(end.result, &value);
                    this.push(Stmt::Jump(end.label));
                });
            }
            let value = arm(this, count, Val::NULL);
            this.assign(end.result, &value);
        });
        self.push(Stmt::Labeled(end.label, chain.block));
        Val::var(end.result)
    }

    fn choose_nested(
        &mut self,
        mut arms: std::ops::Range<usize>,
        truth: bool,
        test: Test<Self>,
        arm: Arm<Self>,
    ) -> Val {
        let Some(index) = arms.next() else {
            return arm(self, arms.end, Val::NULL);
        };
        let cond = test(self, index);
        self.branch(&cond, |this, found| match found == truth {
            true => arm(this, index, cond.clone()),
            false => this.choose_nested(arms.clone(), truth, test, arm),
        })
    }

    pub(super) fn logic(&mut self, stops_at: bool, operands: &'p [Expr]) -> Val {
        let last = operands.len() - 1;
        let decisive = if stops_at {
            Type::MAYBE_TRUE
        } else {
            Type::MAYBE_FALSE
        };
        self.choose(
            last,
            stops_at,
            &mut |this, index| this.expression(&operands[index]),
            &mut |this, index, operand| match index == last {
                true => this.expression(&operands[last]),
                false => this.narrow(operand, decisive),
            },
        )
    }

    /// `and` or `or` with a spread: the arguments are gathered until one decides, and then passed to it.
    pub(super) fn logic_with_spreads(&mut self, call: &'p Call) -> Option<Val> {
        // As without a spread, only a variable shadows it, and not a write through a scope's box.
        let written = match &call.callee {
            Expr::Name(name) if name.candidates.is_empty() => name.fallback.as_deref()?,
            callee => callee,
        };
        let &Expr::Prelude(definition) = written else {
            return None;
        };
        let name = &*self.program.definitions[definition].name;
        let (last, earlier) = call.args.split_last()?;
        let is_keyed = |arg: &Item| matches!(arg, Item::Keyed(..));
        if !matches!(name, "and" | "or") || earlier.is_empty() || call.args.iter().any(is_keyed) {
            return None;
        }
        let (stops_at, caller) = (name == "or", self.caller(call));
        let (given, decided) = (self.box_of(Listed::default()), self.new_exit());
        let gathering = self.build_nested(|this| {
            for arg in earlier {
                this.add_items(&mut Arguments::Boxed(given.clone()), slice::from_ref(arg));
                let so_far = vec![given.clone(), Val::bool(stops_at)];
                let decides = this.call_prelude("_decides", so_far, &caller);
                this.when(&decides, true, |this| {
                    // This stands for the arguments that are skipped.
                    this.call_primitive("push", &[&given, &Val::NULL]);
                    this.push(Stmt::Jump(decided.label));
                });
            }
            this.add_items(&mut Arguments::Boxed(given.clone()), slice::from_ref(last));
        });
        self.push(Stmt::Labeled(decided.label, gathering.block));
        let callee = self.definition(definition);
        Some(self.call(&callee, Arguments::Boxed(given), Context::of(caller)))
    }

    pub(super) fn narrow(&mut self, val: Val, to: Type) -> Val {
        match (&val.atom, val.known) {
            (Atom::Var(_), Known::Nothing) => self.emit(Op::Narrow(to), vec![val.atom]),
            _ => val.optional(false),
        }
    }

    /// Expands a call of the prelude's `if`, unless its arguments are unusual.
    pub(super) fn expand_if(&mut self, call: &'p Call) -> Option<Val> {
        let mut roles = Vec::new();
        for (index, arg) in call.args.iter().enumerate() {
            let role = match (arg, index) {
                (Item::Positional(_), 0) => "cond",
                (Item::Positional(_), 1) => "then",
                (_, 0) => return None,
                _ => arg
                    .name()
                    .filter(|key| ["then", "elif", "else"].contains(&&***key))?,
            };
            if roles.contains(&role) || (role == "elif" && pairs(arg.value()).is_none()) {
                return None;
            }
            roles.push(role);
        }
        roles.first()?;

        let (mut cond, mut then, mut otherwise, mut elif) = (Val::NULL, None, None, Vec::new());
        for (role, arg) in roles.into_iter().zip(&call.args) {
            match role {
                "cond" => cond = self.expression(arg.value()),
                "then" => then = Some(self.expression(arg.value())),
                "else" => otherwise = Some(self.expression(arg.value())),
                _ => elif = self.values(pairs(arg.value())?),
            }
        }
        let (count, caller) = (1 + elif.len() / 2, self.caller(call));
        let test = &mut |this: &mut Self, index| match index {
            0 => cond.clone(),
            _ => this.call_prelude("_condition", vec![elif[2 * index - 2].clone()], &caller),
        };
        Some(self.choose(count, true, test, &mut |this, index, _| {
            let action = match index {
                0 => then.as_ref(),
                _ if index == count => otherwise.as_ref(),
                _ => elif.get(2 * index - 1),
            };
            this.run_action(action, &caller)
        }))
    }

    /// Expands a call of the prelude's `case`, unless its arguments are unusual.
    pub(super) fn expand_case(&mut self, call: &'p Call) -> Option<Val> {
        let has_else = call.args.last()?.name().is_some_and(|key| &**key == "else");
        let listed = &call.args[..call.args.len() - usize::from(has_else)];
        if listed.len().is_multiple_of(2) || !listed.iter().all(is_positional) {
            return None;
        }
        let values = self.values(&call.args);
        let caller = self.caller(call);
        Some(self.choose(
            listed.len() / 2,
            true,
            &mut |this, index| this.equals(&values[0], &values[2 * index + 1]),
            &mut |this, index, _| {
                let action = (2 * index + 2).min(listed.len());
                this.run_action(values.get(action), &caller)
            },
        ))
    }

    fn values(&mut self, items: &'p [Item]) -> Vec<Val> {
        let values = items.iter().map(|item| self.expression(item.value()));
        values.collect()
    }

    fn run_action(&mut self, action: Option<&Val>, caller: &Atom) -> Val {
        action.map_or(Val::NULL, |action| {
            self.call_with(action, Vec::new(), caller)
        })
    }
}

fn is_positional(item: &Item) -> bool {
    matches!(item, Item::Positional(_))
}

/// The items of a box literal, if they are positional and come in pairs.
fn pairs(expr: &Expr) -> Option<&[Item]> {
    match expr {
        Expr::Box(items) if items.len().is_multiple_of(2) && items.iter().all(is_positional) => {
            Some(items)
        }
        _ => None,
    }
}
