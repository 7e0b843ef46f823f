//! Reading and writing variables.

use foldhash::HashMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::function::Emitter;
use super::names::Name;
use super::reps::{Code, Precedence, Rep};
use crate::ir::code::{Atom, Op, Var, walk};
use crate::ir::facts::Origin;
use crate::ir::storage::Storage;
use crate::ir::types::Type;

impl Emitter<'_> {
    pub(super) fn local(&mut self, var: Var) -> Name {
        let own = self.ir.variables[var].name.as_deref();
        let name = || (self.namer).name(own.or(self.hints.get(&var).copied()).unwrap_or("value"));
        self.locals.entry(var).or_insert_with(name).clone()
    }

    /// Finds the locals that are only ever given constants, or what is borrowed already. They need no counting.
    pub(super) fn find_borrowers(&mut self) {
        let mut views = HashMap::<Var, u32>::default();
        walk(self.function.statements(), &mut |stmt| {
            let (Some(dest), Some(Op::Copy | Op::Narrow(_) | Op::OrNull)) =
                (stmt.dest(), stmt.op())
            else {
                return;
            };
            let lasts = |source: Var| {
                let variable = &self.ir.variables[source];
                match variable.storage {
                    Storage::Local => {
                        self.borrowed.contains(&source) || Type::PLAIN.contains(variable.fact.ty)
                    }
                    Storage::Global => !variable.is_mutable,
                    Storage::Static(_) => true,
                    Storage::Cell => false,
                }
            };
            let count = views.entry(dest).or_default();
            *count += u32::from(stmt.reads().all(lasts));
            if *count == self.assignments[&dest]
                && self.ir.variables[dest].storage == Storage::Local
                && !self.hoisted.contains(&dest)
            {
                self.borrowed.insert(dest);
            }
        });
    }

    /// How the Rust local itself is held. That of a shared variable holds its cell.
    pub(super) fn local_rep(&self, var: Var) -> Rep {
        let variable = &self.ir.variables[var];
        let rep = match variable.storage {
            Storage::Cell => Rep::Owned,
            _ if variable.fact.ty == Type::NUM
                && !self.function.inputs().any(|input| input == var) =>
            {
                Rep::Num
            }
            _ => Rep::of(&variable.fact),
        };
        if self.borrowed.contains(&var) {
            rep.borrowed()
        } else {
            rep
        }
    }

    /// The Rust local itself.
    pub(super) fn held(&mut self, var: Var) -> Code {
        let name = self.local(var);
        let rep = self.local_rep(var);
        Code {
            is_kept: !self.program.structs.is_copy(rep),
            ..Code::new(quote!(#name), rep)
        }
    }

    fn read_variable(&mut self, var: Var) -> Code {
        if let Some(code) = self.substitutes.get(&var) {
            return code.clone();
        }
        let variable = &self.ir.variables[var];
        let rep = Rep::of(&variable.fact);
        match variable.storage {
            Storage::Local => self.held(var),
            Storage::Static(function) => Code::new(self.description(function, true), Rep::Plain),
            Storage::Cell => {
                let cell = self.held(var).to(Rep::Borrowed);
                match rep {
                    Rep::Int => Code::new(quote!(#cell.load_int()), rep),
                    Rep::Float => Code::new(quote!(#cell.load_float()), rep),
                    _ => Code::new(quote!(#cell.load()), Rep::Owned),
                }
            }
            Storage::Global => {
                let name = &self.program.globals[var];
                let is_fixed = rep == Rep::Owned && !variable.is_mutable;
                Code::new(
                    quote!(rt::get(&globals::#name)),
                    if is_fixed { Rep::Plain } else { rep },
                )
            }
        }
    }

    pub(super) fn read(&mut self, atom: &Atom) -> Code {
        match atom {
            Atom::Var(var) => self.read_variable(*var),
            Atom::Literal(literal) => self.literal(literal),
            Atom::Unset | Atom::Undefined => Code::new(quote!(View::UNSET), Rep::Plain),
            Atom::Site(site) => {
                let (table, number) = (self.sites_name(), self.sites.number(self.ir, Some(*site)));
                let number = proc_macro2::Literal::u32_unsuffixed(number);
                Code::new(quote!(sites::#table.view(#number)), Rep::Plain)
            }
        }
    }

    pub(super) fn view(&mut self, atom: &Atom) -> TokenStream {
        self.read(atom).to(Rep::Borrowed)
    }

    /// An operand in some representation. It is moved if it is among `last_uses`.
    pub(super) fn give(&mut self, atom: &Atom, rep: Rep, last_uses: &[Var]) -> TokenStream {
        match (atom, rep) {
            (Atom::Undefined, _) | (Atom::Literal(_) | Atom::Unset, Rep::Struct(_)) => {
                return rep.placeholder(self.program);
            }
            (&Atom::NULL, Rep::Owned) => return quote!(Value::NULL),
            (Atom::Unset, Rep::Owned) => return quote!(Value::UNSET),
            _ => {}
        }
        let mut code = self.read(atom);
        if let Rep::Optional(_) = rep
            && atom.var().is_none()
        {
            return quote!(None);
        }
        if let Some(var) = atom.var().filter(|var| last_uses.contains(var))
            && code.is_kept
            && (code.rep.is_struct() || (code.rep, rep) == (Rep::Owned, Rep::Owned))
        {
            let name = &code.tokens;
            if self.hoisted.contains(&var) {
                return quote!(std::mem::take(&mut #name));
            }
            code.is_kept = false;
        }
        code.to(rep)
    }

    /// The representation in which a variable is given its values.
    pub(super) fn rep_to_write(&self, var: Var) -> Rep {
        let variable = &self.ir.variables[var];
        match (variable.storage, Rep::of(&variable.fact)) {
            (Storage::Cell, Rep::Bool | Rep::Plain) => Rep::Owned,
            (Storage::Local, _) => self.local_rep(var),
            (_, rep) => rep,
        }
    }

    /// The statement that sets a variable to `value`, which is in [`Self::rep_to_write`].
    pub(super) fn write(&mut self, var: Var, value: &TokenStream) -> TokenStream {
        let rep = self.rep_to_write(var);
        match self.ir.variables[var].storage {
            Storage::Local if self.undeclared.remove(&var) => {
                let name = self.local(var);
                let is_set_again = self.assignments.get(&var).is_some_and(|&count| count > 1)
                    || self.changed_structs.contains(&var);
                let mutable = is_set_again.then(|| quote!(mut));
                let is_typed = rep.is_scalar() || matches!(rep, Rep::Optional(_));
                let ty = is_typed.then(|| rep.rust_type(self.program)).into_iter();
                quote!(let #mutable #name #(: #ty)* = #value;)
            }
            Storage::Local => {
                let name = self.local(var);
                quote!(#name = #value;)
            }
            Storage::Cell => {
                let cell = self.held(var).to(Rep::Borrowed);
                match rep {
                    Rep::Int => quote!(#cell.store_int(#value);),
                    Rep::Float => quote!(#cell.store_float(#value);),
                    _ => quote!(#cell.store(#value);),
                }
            }
            Storage::Global => {
                let name = &self.program.globals[var];
                quote!(rt::set(&globals::#name, #value);)
            }
            Storage::Static(_) => TokenStream::new(),
        }
    }

    pub(super) fn write_code(&mut self, var: Var, value: Code) -> TokenStream {
        let value = value.to(self.rep_to_write(var));
        self.write(var, &value)
    }

    /// Whether the truth of an operand is `wanted`.
    pub(super) fn test(&mut self, atom: &Atom, wanted: bool) -> Code {
        let (code, fact) = (self.read(atom), self.ir.fact_of(atom));
        let is_true_unless_null = (Type::NULL | Type::BOX | Type::OPAQUE).contains(fact.ty)
            && self.ir.origins_of(&fact).all(Origin::is_never_empty);
        let boolean = |tokens| Code::new(tokens, Rep::Bool);
        let (test, answer) = match code.rep {
            Rep::Bool => (code, true),
            Rep::Int if atom.var().is_some() => {
                let number = code.within(Precedence::Comparison);
                let test = if wanted {
                    quote!(#number != 0)
                } else {
                    quote!(#number == 0)
                };
                return boolean(test).binding(Precedence::Comparison);
            }
            Rep::Struct(_) => return boolean(quote!(#wanted)),
            Rep::Optional(_) => {
                let optional = code.tokens;
                (
                    boolean(if wanted {
                        quote!(#optional.is_some())
                    } else {
                        quote!(#optional.is_none())
                    }),
                    wanted,
                )
            }
            _ if is_true_unless_null => {
                let value = code.receiver();
                (boolean(quote!(#value.is_null())), false)
            }
            _ => {
                let view = code.to(Rep::Borrowed);
                (boolean(quote!(primitives::truthy(#view))), true)
            }
        };
        if answer == wanted {
            return test;
        }
        let test = test.within(Precedence::Cast);
        boolean(quote!(!#test)).binding(Precedence::Prefix)
    }
}
