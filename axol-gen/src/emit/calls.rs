//! Calls.

use proc_macro2::TokenStream;
use quote::quote;

use super::function::{Emitter, is_fallible};
use super::reps::{Precedence, Rep};
use super::steps::Operation;
use crate::ir::code::{Atom, CALL_VALUES, Call, FunctionId, Step};

impl Emitter<'_> {
    pub(super) fn call(&mut self, call: &Call, step: &Step) -> Operation {
        if let Some(target) = call.target {
            return self.direct_call(target, call, step);
        }
        let views = self.views(&step.args);
        let (callee, me, caller, values) = (&views[0], &views[1], &views[2], &views[CALL_VALUES..]);
        let keys = self.keys(&call.keys);
        let args = quote!(&Args { vals: &[#(#values),*], keys: #keys, me: #me, caller: #caller });
        let tokens = match &call.method {
            Some((key, in_prelude)) => {
                let field = self.field(key);
                quote!(rt::call_method(#callee, #args, &#field, #in_prelude))
            }
            None => quote!(rt::call(#callee, #args)),
        };
        Operation::fallible(tokens, Rep::Owned)
    }

    fn direct_call(&mut self, target: FunctionId, call: &Call, step: &Step) -> Operation {
        let (args, last_uses) = (&step.args, &step.last_uses[..]);
        let (function, values) = (&self.ir.functions[target], &args[CALL_VALUES..]);
        let found = self
            .ir
            .bind(target, values.len(), &call.keys)
            .unwrap_or_default();
        let arguments = found
            .into_iter()
            .map(|index| index.map_or(&Atom::Unset, |index| &values[index]));

        let mut passed: Vec<TokenStream> = Vec::new();
        passed.extend(function.layout.is_resumable.then(|| quote!(None)));
        passed.extend(function.layout.needs_this().then(|| self.view(&args[0])));
        for (&param, atom) in function.params.iter().zip(arguments) {
            passed.push(self.give(atom, self.input_rep(param), last_uses));
        }
        if let Some(skipped) = self.ir.rest_of(target) {
            let rest = values
                .get(skipped..values.len() - call.keys.len())
                .unwrap_or_default();
            let rest = rest.iter().map(|atom| self.give(atom, Rep::Owned, &[]));
            passed.push(quote!(rt::list([#(#rest),*]).view()));
        }
        for (input, atom) in [function.me, function.caller].into_iter().zip(&args[1..]) {
            passed.extend(input.map(|input| self.give(atom, self.input_rep(input), last_uses)));
        }
        let name = &self.program.names(target).direct;
        Operation {
            tokens: quote!(#name(#(#passed),*)),
            rep: Some(Rep::of_result(function)),
            precedence: Precedence::Call,
            is_fallible: is_fallible(function),
        }
    }
}
