//! Control flow. A failure breaks to the nearest handler with the number of its site.

use std::ops::Range;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::function::{Emitter, is_fallible};
use super::reps::{Code, Rep};
use crate::ir::code::{Atom, Block, Label, Rescue, Stmt, Try, Var, walk};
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
        self.stretch(stmts, 0..stmts.len())
    }

    /// Some statements of a block. The caller writes the rest right after them.
    pub(super) fn stretch(&mut self, stmts: &[Stmt], range: Range<usize>) -> TokenStream {
        let mut code = TokenStream::new();
        for index in range {
            let (stmt, later) = (&stmts[index], &stmts[index + 1..]);
            let declared = stmt.dest().filter(|it| self.undeclared.contains(it));
            match stmt {
                Stmt::Declare(var) => {
                    let first_use = later.iter().find(|it| !matches!(it, Stmt::Declare(_)));
                    code.extend(self.declare(*var, first_use));
                }
                _ if self.chain(stmt, later) || self.nest(stmt, later) => {}
                _ => {
                    code.extend(self.statement(stmt));
                    code.extend(declared.and_then(|var| self.name_slots(var)));
                }
            }
        }
        code
    }

    fn declare(&mut self, var: Var, first_use: Option<&Stmt>) -> TokenStream {
        if matches!(first_use, Some(Stmt::For(counted)) if counted.counter == var) {
            return TokenStream::new();
        }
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
            let ty = rep.rust_type(self.program);
            return quote!(let mut #name: #ty;);
        }
        let first = rep.placeholder(self.program);
        quote!(let mut #name = #first;)
    }

    fn statement(&mut self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Declare(_) => TokenStream::new(),
            Stmt::Do(step) => self.step(self.with_first_failure(step).as_ref().unwrap_or(step)),
            Stmt::Scope(body) => {
                let body = self.block(body);
                quote!({ #body })
            }
            Stmt::If(cond, then, otherwise) => self.branch(cond, then, otherwise),
            Stmt::Loop(_) | Stmt::For(_) => self.repeat(None, stmt),
            Stmt::Labeled(label, body) => self.labeled(*label, body),
            Stmt::Jump(label) => self.jump(*label),
            Stmt::Try(guarded) => self.guarded(guarded),
            Stmt::Return(atom) => {
                let value = self.result(atom);
                match is_fallible(self.function) {
                    true => quote!(return Ok(#value);),
                    false => quote!(return #value;),
                }
            }
            Stmt::Unreachable => quote!(rt::unreachable();),
        }
    }

    pub(super) fn result(&mut self, atom: &Atom) -> TokenStream {
        self.give(
            atom,
            Rep::of_result(self.function),
            &Vec::from_iter(atom.var()),
        )
    }

    pub(super) fn label(&mut self, prefix: &str) -> Lifetime {
        let name = self.namer.numbered(prefix);
        Lifetime::new(&format!("'{name}"), Span::call_site())
    }

    pub(super) fn inside<T>(
        &mut self,
        enclosure: Enclosure,
        fill: impl FnOnce(&mut Self) -> T,
    ) -> T {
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
        let test = self.test(cond, wanted).tokens;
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
