//! Control flow. A failure breaks to the nearest handler with the number of its site.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::function::{Emitter, is_fallible};
use super::values::{Code, Rep};
use crate::ir::code::{Atom, Block, Effects, Label, Op, Rescue, Step, Stmt, Try, Var, walk};
use crate::ir::storage::Storage;

/// Something that the current place is inside.
pub(super) enum Enclosure {
    Labeled(Label, Lifetime),
    Handler(Lifetime),
    Mark,
    Loop,
}

impl Emitter<'_> {
    pub(super) fn block(&mut self, stmts: &[Stmt]) -> TokenStream {
        match self.can_pause(stmts) {
            true => self.guarded_block(stmts),
            false => self.straight_block(stmts),
        }
    }

    pub(super) fn straight_block(&mut self, stmts: &[Stmt]) -> TokenStream {
        let mut code = TokenStream::new();
        for (index, stmt) in stmts.iter().enumerate() {
            let mut later = stmts[index + 1..]
                .iter()
                .filter(|s| !matches!(s, Stmt::Declare(_)));
            match stmt {
                Stmt::Declare(var) => code.extend(self.declare(*var, later.next())),
                _ if self.nest(stmt, later.next()) => {}
                _ => code.extend(self.statement(stmt)),
            }
        }
        code
    }

    fn declare(&mut self, var: Var, first_use: Option<&Stmt>) -> TokenStream {
        let is_hoisted = self.hoisted.contains(&var);
        if self.ir.variables[var].storage == Storage::Cell {
            let (name, binding) = (self.local(var), (!is_hoisted).then(|| quote!(let)));
            return quote!(#binding #name = rt::cell(Value::UNSET););
        }
        let setter = first_use.filter(|stmt| surely_sets(stmt, var));
        if is_hoisted || (matches!(setter, Some(Stmt::Do(_))) && self.undeclared.insert(var)) {
            return TokenStream::new();
        }
        let (name, rep) = (self.local(var), self.local_rep(var));
        if setter.is_some() {
            let ty = rep.rust_type();
            return quote!(let mut #name: #ty;);
        }
        let first = rep.placeholder();
        quote!(let mut #name = #first;)
    }

    /// Writes a step inside the next statement, if only that uses its result.
    fn nest(&mut self, stmt: &Stmt, next: Option<&Stmt>) -> bool {
        let (Stmt::Do(step), Some(var), Some(next)) = (stmt, stmt.dest(), next) else {
            return false;
        };
        let is_used_once = self.undeclared.contains(&var)
            && self.ir.variables[var].name.is_none()
            && (self.reads.get(&var), self.assignments.get(&var)) == (Some(&1), Some(&1))
            && next.reads().any(|read| read == var);
        let rep = self.rep_to_write(var);
        let is_whole_operand = match next {
            Stmt::If(..) | Stmt::Return(_) => true,
            Stmt::Do(user) => matches!(user.op, Op::Copy) && user.dest.is_some(),
            _ => false,
        };
        // Among other operands it may run late, so it must be pure and must not borrow what they move.
        let is_safe_operand = matches!(next, Stmt::Do(user) if user.last_uses.iter().all(|&v| v == var)
                && !matches!(user.op, Op::Call(_)))
            && step.effects.is_empty()
            && rep.is_scalar()
            && !matches!(step.op, Op::IsTruth(_));
        if !is_used_once
            || step.effects.contains(Effects::FAILS)
            || !(is_whole_operand || is_safe_operand)
        {
            return false;
        }
        // A test may be negated, which an operator would not survive.
        if matches!(next, Stmt::If(..)) && (rep != Rep::Bool || self.tests_a_number(step)) {
            return false;
        }
        let value = self.value_of(step, rep);
        self.substitutes.insert(var, Code::new(value, rep));
        true
    }

    fn tests_a_number(&self, step: &Step) -> bool {
        matches!(step.op, Op::IsTruth(_)) && Rep::of(self.ir.type_of(&step.args[0])) == Rep::Int
    }

    fn statement(&mut self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Declare(_) => TokenStream::new(),
            Stmt::Do(step) => self.step(step),
            Stmt::Scope(body) => {
                let body = self.block(body);
                quote!({ #body })
            }
            Stmt::If(cond, then, otherwise) => self.branch(cond, then, otherwise),
            Stmt::Loop(body) => self.repeat(None, body),
            Stmt::Labeled(label, body) => {
                let name = self.label("end");
                self.inside(
                    Enclosure::Labeled(*label, name.clone()),
                    |this| match &body[..] {
                        [Stmt::Loop(body)] => this.repeat(Some(&name), body),
                        _ => {
                            let body = this.block(body);
                            quote!(#name: { #body })
                        }
                    },
                )
            }
            Stmt::Jump(label) => self.jump(*label),
            Stmt::Try(guarded) => self.guarded(guarded),
            Stmt::Return(atom) => {
                let moved = Vec::from_iter(atom.var());
                let value = self.give(atom, Rep::of_result(self.function), &moved);
                match is_fallible(self.function) {
                    true => quote!(return Ok(#value);),
                    false => quote!(return #value;),
                }
            }
            Stmt::Unreachable => quote!(rt::unreachable();),
        }
    }

    fn label(&mut self, prefix: &str) -> Lifetime {
        let name = self.namer.numbered(prefix);
        Lifetime::new(&format!("'{name}"), Span::call_site())
    }

    fn inside<T>(&mut self, enclosure: Enclosure, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosures.push(enclosure);
        let filled = fill(self);
        self.enclosures.pop();
        filled
    }

    fn branch(&mut self, cond: &Atom, then: &[Stmt], otherwise: &[Stmt]) -> TokenStream {
        let (wanted, then, otherwise) = match then.is_empty() {
            true => (false, otherwise, then),
            false => (true, then, otherwise),
        };
        let test = self.test(cond, wanted);
        let then_code = self.block(then);
        let last_in_then = Literal::u32_unsuffixed(self.states);
        let test = match (self.can_pause(then), self.can_pause(otherwise)) {
            (false, false) => test,
            (true, false) => quote!(state != 0 || #test),
            (false, true) => quote!(state == 0 && #test),
            (true, true) => quote!(if state == 0 { #test } else { state <= #last_in_then }),
        };
        let else_code = self.block(otherwise);
        match else_code.is_empty() {
            true => quote!(if #test { #then_code }),
            false => quote!(if #test { #then_code } else { #else_code }),
        }
    }

    fn repeat(&mut self, label: Option<&Lifetime>, body: &[Stmt]) -> TokenStream {
        let is_outermost = !self.enclosures.iter().any(|e| matches!(e, Enclosure::Loop));
        let constants = if is_outermost {
            self.constant_globals(body)
        } else {
            Vec::new()
        };
        let mut loads = TokenStream::new();
        for &var in &constants {
            let (name, global) = (self.local(var), self.read(&Atom::Var(var)));
            let value = global.tokens;
            loads.extend(quote!(let #name = #value;));
            self.substitutes
                .insert(var, Code::new(name.to_token_stream(), global.rep));
        }
        let body = self.inside(Enclosure::Loop, |this| this.block(body));
        constants
            .iter()
            .for_each(|var| _ = self.substitutes.remove(var));
        let label = label.into_iter();
        quote!(#loads #(#label:)* loop { #body })
    }

    /// The globals that a loop reads and that cannot change while it runs.
    fn constant_globals(&self, body: &[Stmt]) -> Vec<Var> {
        let calls = |stmt: &Stmt| stmt.effects().contains(Effects::CALLS);
        if self.program.broadcasts && body.iter().any(calls) {
            return Vec::new();
        }
        let (mut read, mut set) = (Vec::new(), Vec::new());
        walk(body, &mut |stmt| {
            read.extend(stmt.reads());
            set.extend(stmt.dest());
        });
        read.sort();
        read.dedup();
        read.retain(|var| {
            let variable = &self.ir.variables[*var];
            variable.storage == Storage::Global
                && !(variable.is_mutable || variable.is_imported || set.contains(var))
        });
        read
    }

    fn jump(&self, target: Label) -> TokenStream {
        let mut code = TokenStream::new();
        for enclosure in self.enclosures.iter().rev() {
            match enclosure {
                Enclosure::Labeled(label, name) if *label == target => {
                    return quote!(#code break #name;);
                }
                Enclosure::Mark => code.extend(quote!(rt::close_mark();)),
                _ => {}
            }
        }
        unreachable!("a jump is inside its label")
    }

    /// The jump that a failure at `site` makes.
    pub(super) fn fail(&self, site: impl ToTokens) -> TokenStream {
        let handler = self
            .enclosures
            .iter()
            .rev()
            .find_map(|enclosure| match enclosure {
                Enclosure::Handler(name) => Some(name),
                _ => None,
            });
        match handler {
            Some(name) => quote!(break #name #site),
            None => quote!(break 'fail #site),
        }
    }

    fn guarded(&mut self, guarded: &Try) -> TokenStream {
        let (done, failed) = (self.label("done"), self.label("failed"));
        let is_mark = matches!(guarded.rescue, Rescue::Mark { .. });
        let body = self.inside(Enclosure::Handler(failed.clone()), |this| match is_mark {
            true => this.inside(Enclosure::Mark, |this| this.block(&guarded.body)),
            false => this.block(&guarded.body),
        });
        let close = is_mark.then(|| quote!(rt::close_mark();));
        let handler = self.handler(guarded);
        quote! {
            #done: {
                let site: u32 = #failed: { #body #close break #done; };
                #close
                #handler
            }
        }
    }

    fn handler(&mut self, guarded: &Try) -> TokenStream {
        let go_on = self.fail(quote!(site));
        let rescued = Code::new(quote!(rescued), Rep::Owned);
        let keep = guarded.dest.map(|dest| self.write_code(dest, rescued));
        match guarded.rescue {
            Rescue::Catch => {
                let unwind = self.unwind(&quote!(site), guarded.site);
                let caller = self.view(&guarded.operand);
                quote! {
                    if !rt::is_throwing() { #go_on; }
                    #unwind;
                    let rescued = rt::catch(#caller);
                    #keep
                }
            }
            Rescue::Hold => {
                let unwind = self.unwind(&quote!(site), guarded.site);
                quote!(#unwind; let rescued = rt::hold(); #keep)
            }
            Rescue::Iteration(broke) => {
                let (body, leave) = (self.view(&guarded.operand), self.jump(broke));
                quote! {
                    if let Some(rescued) = rt::take_break(#body) { #keep #leave }
                    if !rt::take_continue(#body) { #go_on; }
                }
            }
            Rescue::Mark { is_run: true } => {
                let token = self.give(&guarded.operand, Rep::Int, &[]);
                quote!(let Some(rescued) = rt::take_return(#token) else { #go_on }; #keep)
            }
            Rescue::Mark { is_run: false } => quote!(#go_on;),
        }
    }
}

/// Whether rustc will see that a variable is set when control goes on after a statement, and not read before.
fn surely_sets(stmt: &Stmt, var: Var) -> bool {
    let in_block = |block: &Block| {
        let mentions = |stmt: &&Stmt| {
            let mut found = false;
            walk(std::slice::from_ref(*stmt), &mut |inner| {
                found |= inner.reads().chain(inner.dest()).any(|other| other == var);
            });
            found
        };
        match block.iter().find(mentions) {
            Some(first) => surely_sets(first, var),
            None => block.last().is_some_and(Stmt::leaves),
        }
    };
    !stmt.reads().any(|read| read == var)
        && match stmt {
            Stmt::Do(step) => step.dest == Some(var),
            Stmt::Scope(_) | Stmt::If(..) => stmt.blocks().all(in_block),
            _ => false,
        }
}
