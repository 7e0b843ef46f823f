//! Loops and labelled blocks.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::function::Emitter;
use super::operators::typed;
use super::reps::{Code, Precedence, Rep};
use super::statements::Enclosure;
use crate::ir::code::{Atom, Effects, For, Label, Stmt, Var, holds, walk};
use crate::ir::storage::Storage;

impl Emitter<'_> {
    /// A label around a loop, and the plain locals that lead up to it, goes on the loop itself.
    pub(super) fn labeled(&mut self, label: Label, body: &[Stmt]) -> TokenStream {
        let name = self.label("end");
        let own = match body {
            [own @ .., Stmt::Jump(last)] if *last == label => own,
            own => own,
        };
        let is_preamble = |stmt: &Stmt| match stmt {
            Stmt::Declare(var) => self.program.structs.is_copy(self.local_rep(*var)),
            other => other.step().is_some(),
        };
        let looping = own
            .split_last()
            .filter(|(last, before)| last.is_loop() && before.iter().all(is_preamble));
        match looping.filter(|_| !self.can_pause(body)) {
            Some((last, before)) => {
                let before = self.stretch(own, 0..before.len());
                let repeated = self.inside(Enclosure::Labeled(label, name.clone()), |this| {
                    this.repeat(Some((label, &name)), last)
                });
                quote!(#before #repeated)
            }
            None => {
                let body = self.inside(Enclosure::Labeled(label, name.clone()), |this| {
                    this.block(body)
                });
                quote!(#name: { #body })
            }
        }
    }

    pub(super) fn repeat(&mut self, end: Option<(Label, &Lifetime)>, stmt: &Stmt) -> TokenStream {
        let body = stmt.blocks().next().map_or(&[][..], |body| body);
        let is_outermost = !self
            .enclosures
            .iter()
            .any(|it| matches!(it, Enclosure::Loop));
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
        let (code, rest) = self.inside(Enclosure::Loop, |this| match stmt {
            Stmt::For(counted) => (this.counted(counted), body),
            _ => this.open_loop(end.map(|(label, _)| label), body),
        });
        constants
            .iter()
            .for_each(|var| _ = self.substitutes.remove(var));
        let is_left = |&(label, _): &(Label, _)| holds(rest, &|stmt| stmt.jump() == Some(label));
        let name = end.filter(is_left).map(|(_, name)| name).into_iter();
        quote!(#loads #(#name:)* #code)
    }

    fn counted(&mut self, counted: &For) -> TokenStream {
        let [first, limit] = counted
            .bounds
            .each_ref()
            .map(|it| self.whole_number(it).within(Precedence::Or));
        let is_untyped = counted.bounds.iter().all(|it| it.var().is_none());
        let limit = typed(&counted.bounds[1], Rep::Int)
            .filter(|_| is_untyped)
            .unwrap_or(limit);
        let range = if counted.includes_limit {
            quote!(#first..=#limit)
        } else {
            quote!(#first..#limit)
        };
        let (counter, body) = (self.local(counted.counter), self.block(&counted.body));
        quote!(for #counter in #range { #body })
    }

    /// A `while`, if the loop starts with a test that leaves it. Also gives the statements inside the braces.
    fn open_loop<'b>(&mut self, end: Option<Label>, body: &'b [Stmt]) -> (TokenStream, &'b [Stmt]) {
        let head = body
            .iter()
            .take_while(|it| matches!(it, Stmt::Declare(_) | Stmt::Do(_)))
            .count();
        let guard = match body.get(head).filter(|_| !self.can_pause(body)) {
            Some(Stmt::If(cond, then, otherwise)) => match (&then[..], &otherwise[..]) {
                ([], [Stmt::Jump(label)]) if Some(*label) == end => Some((cond, true)),
                ([Stmt::Jump(label)], []) if Some(*label) == end => Some((cond, false)),
                _ => None,
            },
            _ => None,
        };
        let Some((cond, goes_on)) = guard else {
            let code = self.block(body);
            return (quote!(loop { #code }), body);
        };
        let before = self.stretch(body, 0..head);
        if !before.is_empty() {
            let rest = self.stretch(body, head..body.len());
            return (quote!(loop { #before #rest }), body);
        }
        let (test, rest) = (
            self.test(cond, goes_on).tokens,
            self.stretch(body, head + 1..body.len()),
        );
        (quote!(while #test { #rest }), &body[head + 1..])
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
}
