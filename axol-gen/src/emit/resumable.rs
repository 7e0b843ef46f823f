//! Functions that a pause can come back through.
//!
//! Such a function keeps its shape. It starts as an ordinary call with `state` 0. When a pause comes back,
//! it saves its locals and the number of the place, and returns. To resume, it restores them and runs the
//! same code from the top: guards skip what is before the place, and steer into the branches and loops
//! around it. There `state` becomes 0 again, so the guards let everything through.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::function::Emitter;
use super::program::FunctionNames;
use super::reps::{Code, Rep};
use super::statements::Enclosure;
use crate::ir::code::{Effects, Stmt};

impl Emitter<'_> {
    pub(super) fn can_pause(&self, stmts: &[Stmt]) -> bool {
        self.function.layout.is_resumable
            && stmts
                .iter()
                .any(|stmt| stmt.effects().contains(Effects::PAUSES))
    }

    /// Declares the locals that outlive a pause, and fills them from the frame if there is one.
    pub(super) fn restore(&mut self) -> TokenStream {
        let layout = &self.function.layout;
        let mut code = quote!(let mut state = 0;);
        code.extend(
            layout
                .needs_this()
                .then(|| quote!(let mut this = this.own();)),
        );
        for input in self.function.inputs() {
            let name = self.local(input);
            let value = Code::new(quote!(#name), self.input_rep(input)).to(self.local_rep(input));
            code.extend(
                layout
                    .saved
                    .contains(&input)
                    .then(|| quote!(let mut #name = #value;)),
            );
        }
        for &var in &layout.hoisted {
            let (name, first) = (
                self.local(var),
                self.local_rep(var).placeholder(self.program),
            );
            code.extend(quote!(let mut #name = #first;));
        }
        let loads = self.slots().into_iter().enumerate().map(|(index, slot)| {
            let index = Literal::usize_unsuffixed(index);
            let value = Code::new(quote!(frame.take(#index)), Rep::Owned).to(slot.rep);
            let name = slot.tokens;
            quote!(#name = #value;)
        });
        quote! {
            #code
            if let Some(frame) = &mut frame {
                state = frame.state();
                #(#loads)*
            }
        }
    }

    fn slots(&mut self) -> Vec<Code> {
        let layout = &self.function.layout;
        let this = layout
            .needs_this()
            .then(|| Code::new(quote!(this), Rep::Owned));
        let saved = layout.saved.iter().map(|&var| Code {
            is_kept: false,
            ..self.held(var)
        });
        this.into_iter().chain(saved).collect()
    }

    /// Wraps a body in the one exit that every pause takes.
    pub(super) fn suspend_after(&mut self, body: &TokenStream) -> TokenStream {
        let slots = self.slots().into_iter().map(|slot| slot.to(Rep::Owned));
        let resume = &self.names().resume;
        quote! {
            let (state, marks) = 'pause: { #body };
            return rt::suspend(frame, #resume, state, marks, [#(#slots),*]);
        }
    }

    pub(super) fn resume(&self) -> TokenStream {
        let FunctionNames { direct, resume, .. } = self.names();
        let this = self
            .function
            .layout
            .needs_this()
            .then(|| quote!(View::UNSET));
        let inputs = self
            .function
            .inputs()
            .map(|input| self.input_rep(input).placeholder(self.program));
        let args = this.into_iter().chain(inputs);
        quote! {
            fn #resume(frame: &mut rt::Frame) -> Res {
                #direct(Some(frame), #(#args),*)
            }
        }
    }

    /// A block with a place that can pause, guarded so that a resumed run goes straight to its place.
    pub(super) fn guarded_block(&mut self, mut stmts: &[Stmt]) -> TokenStream {
        let mut code = TokenStream::new();
        let find_pause = |this: &Self, stmts: &[Stmt]| {
            (stmts.iter()).position(|stmt| this.can_pause(std::slice::from_ref(stmt)))
        };
        let mut next = find_pause(self, stmts);
        while let Some(index) = next {
            let before = self.straight_block(&stmts[..index]);
            code.extend((!before.is_empty()).then(|| quote!(if state == 0 { #before })));
            let pausing = self.straight_block(&stmts[index..=index]);
            stmts = &stmts[index + 1..];
            next = find_pause(self, stmts);
            let last = Literal::u32_unsuffixed(self.states);
            code.extend(match next {
                Some(_) => quote!(if state <= #last { #pausing }),
                None => pausing,
            });
        }
        code.extend(self.straight_block(stmts));
        code
    }

    /// Starts an operation that can pause, or takes what it gave after the pause; and the code that
    /// leaves if it has paused now.
    pub(super) fn pause_point(
        &mut self,
        start: &TokenStream,
        rep: Option<Rep>,
    ) -> (TokenStream, TokenStream) {
        self.states += 1;
        let state = Literal::u32_unsuffixed(self.states);
        let marks = self
            .enclosures
            .iter()
            .filter(|e| matches!(e, Enclosure::Mark))
            .count();
        let marks = Literal::usize_unsuffixed(marks);
        let resumed = match rep {
            None => quote!(rt::resumed().map(drop)),
            Some(Rep::Int) => quote!(rt::resumed().map(Value::into_int)),
            Some(Rep::Float) => quote!(rt::resumed().map(Value::into_float)),
            Some(Rep::Bool) => quote!(rt::resumed().map(Value::into_bool)),
            Some(_) => quote!(rt::resumed()),
        };
        (
            quote!(let outcome = if state == 0 { #start } else { state = 0; #resumed };),
            quote!(if rt::is_pausing() { break 'pause (#state, #marks); }),
        )
    }
}
