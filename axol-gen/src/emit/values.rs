//! How values are represented in Rust, and reading and writing variables.

use foldhash::HashMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::function::Emitter;
use super::names::Name;
use crate::ir::Function;
use crate::ir::code::{Atom, Op, Var, walk};
use crate::ir::storage::Storage;
use crate::ir::types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rep {
    Int,
    Float,
    Bool,
    /// An `rt::Num`: a local that is either kind of number.
    Num,
    /// An `rt::Bits`, just read from a box, with nothing to free.
    Bits,
    /// A `View<'static>`: of several kinds, but with nothing to free.
    Plain,
    /// A `View` of something that outlives its use.
    Borrowed,
    Owned,
}

impl Rep {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::INT => Self::Int,
            Type::FLOAT => Self::Float,
            Type::TRUE | Type::FALSE | Type::BOOL => Self::Bool,
            _ if Type::PLAIN.contains(ty) => Self::Plain,
            _ => Self::Owned,
        }
    }

    pub fn of_result(function: &Function) -> Self {
        match function.layout.is_resumable {
            true => Self::Owned,
            false => Self::of(function.result),
        }
    }

    pub fn borrowed(self) -> Self {
        if self == Self::Owned {
            Self::Borrowed
        } else {
            self
        }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Bool)
    }

    pub fn rust_type(self) -> TokenStream {
        match self {
            Self::Int => quote!(i64),
            Self::Float => quote!(f64),
            Self::Bool => quote!(bool),
            Self::Num => quote!(rt::Num),
            Self::Bits => quote!(rt::Bits),
            Self::Plain => quote!(View<'static>),
            Self::Borrowed => quote!(View),
            Self::Owned => quote!(Value),
        }
    }

    /// A value for a variable that is not set yet.
    pub fn placeholder(self) -> TokenStream {
        match self {
            Self::Int => quote!(0_i64),
            Self::Float => quote!(0.0_f64),
            Self::Bool => quote!(false),
            Self::Num => quote!(rt::Num::int(0)),
            Self::Bits => quote!(rt::Bits::default()),
            Self::Plain | Self::Borrowed => quote!(View::UNSET),
            Self::Owned => quote!(Value::UNSET),
        }
    }
}

/// A Rust expression that can take a method call or an operator without parentheses.
#[derive(Clone)]
pub(super) struct Code {
    pub tokens: TokenStream,
    pub rep: Rep,
    /// It names a variable that is used again, so it must not be moved.
    pub is_kept: bool,
}

impl Code {
    pub fn new(tokens: TokenStream, rep: Rep) -> Self {
        let is_kept = false;
        Self {
            tokens,
            rep,
            is_kept,
        }
    }

    /// The same value in another representation, which its type must allow.
    pub fn to(self, rep: Rep) -> TokenStream {
        let Self {
            tokens, is_kept, ..
        } = &self;
        match (self.rep, rep) {
            (Rep::Owned, Rep::Owned) if *is_kept => quote!(#tokens.clone()),
            (from, to) if from == to => self.tokens,
            (Rep::Plain, Rep::Borrowed) => self.tokens,
            (Rep::Int, Rep::Num) => quote!(rt::Num::int(#tokens)),
            (Rep::Float, Rep::Num) => quote!(rt::Num::float(#tokens)),
            (Rep::Bits, Rep::Num) => quote!(#tokens.as_num()),
            (_, Rep::Num) => {
                let view = self.to(Rep::Borrowed);
                quote!(rt::Num::of(#view))
            }
            (Rep::Num | Rep::Bits, Rep::Float) => quote!(#tokens.as_float()),
            (Rep::Bits, Rep::Int) => quote!(#tokens.as_int()),
            (Rep::Bits, Rep::Bool) => quote!(#tokens.as_bool()),
            (Rep::Num | Rep::Bits, _) => Code::new(quote!(#tokens.view()), Rep::Plain).to(rep),
            (Rep::Int, Rep::Plain | Rep::Borrowed) => quote!(View::int(#tokens)),
            (Rep::Float, Rep::Plain | Rep::Borrowed) => quote!(View::float(#tokens)),
            (Rep::Bool, Rep::Plain | Rep::Borrowed) => quote!(View::bool(#tokens)),
            (Rep::Int, Rep::Owned) => quote!(Value::int(#tokens)),
            (Rep::Float, Rep::Owned) => quote!(Value::float(#tokens)),
            (Rep::Bool, Rep::Owned) => quote!(Value::bool(#tokens)),
            (Rep::Plain | Rep::Borrowed, Rep::Owned) => quote!(#tokens.own()),
            (Rep::Owned, Rep::Borrowed) => quote!(#tokens.view()),
            (_, Rep::Plain) => {
                let owned = self.to(Rep::Owned);
                quote!(#owned.into_plain())
            }
            (Rep::Owned, Rep::Int) if !is_kept => quote!(#tokens.into_int()),
            (Rep::Owned, Rep::Float) if !is_kept => quote!(#tokens.into_float()),
            (Rep::Owned, _) if !is_kept => quote!(#tokens.into_bool()),
            (_, scalar) => {
                let view = self.to(Rep::Borrowed);
                match scalar {
                    Rep::Int => quote!(#view.as_int()),
                    Rep::Float => quote!(#view.as_float()),
                    _ => quote!(#view.as_bool()),
                }
            }
        }
    }
}

impl Emitter<'_> {
    pub(super) fn local(&mut self, var: Var) -> Name {
        let (variable, namer) = (&self.ir.variables[var], &mut self.namer);
        let name = || match &variable.name {
            Some(name) => namer.name(name),
            None => namer.numbered("t"),
        };
        self.locals.entry(var).or_insert_with(name).clone()
    }

    /// Finds the locals that are only ever given constants, or what is borrowed already. They need no counting.
    pub(super) fn find_borrowers(&mut self) {
        let mut views = HashMap::<Var, u32>::default();
        walk(
            self.function.body.as_deref().unwrap_or_default(),
            &mut |stmt| {
                let (Some(dest), Some(Op::Copy | Op::Narrow(_) | Op::OrNull)) =
                    (stmt.dest(), stmt.op())
                else {
                    return;
                };
                let lasts = |source: Var| {
                    let variable = &self.ir.variables[source];
                    match variable.storage {
                        Storage::Local => {
                            self.borrowed.contains(&source) || Type::PLAIN.contains(variable.ty)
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
            },
        );
    }

    /// How the Rust local itself is held. That of a shared variable holds its cell.
    pub(super) fn local_rep(&self, var: Var) -> Rep {
        let variable = &self.ir.variables[var];
        let rep = match variable.storage {
            Storage::Cell => Rep::Owned,
            _ if variable.ty == Type::NUM && !self.function.inputs().any(|input| input == var) => {
                Rep::Num
            }
            _ => Rep::of(variable.ty),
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
        Code {
            is_kept: true,
            ..Code::new(quote!(#name), self.local_rep(var))
        }
    }

    fn read_variable(&mut self, var: Var) -> Code {
        if let Some(code) = self.substitutes.get(&var) {
            return code.clone();
        }
        let variable = &self.ir.variables[var];
        let rep = Rep::of(variable.ty);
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
            (Atom::Undefined, _) => return rep.placeholder(),
            (&Atom::NULL, Rep::Owned) => return quote!(Value::NULL),
            (Atom::Unset, Rep::Owned) => return quote!(Value::UNSET),
            _ => {}
        }
        let mut code = self.read(atom);
        if let Some(var) = atom.var().filter(|var| last_uses.contains(var))
            && (code.rep, rep, code.is_kept) == (Rep::Owned, Rep::Owned, true)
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
        match (variable.storage, Rep::of(variable.ty)) {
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
                let is_set_again = self.assignments.get(&var).is_some_and(|&count| count > 1);
                let mutable = is_set_again.then(|| quote!(mut));
                let ty = rep.is_scalar().then(|| rep.rust_type()).into_iter();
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

    /// A `bool`: whether the truth of an operand is `wanted`.
    pub(super) fn test(&mut self, atom: &Atom, wanted: bool) -> TokenStream {
        let code = self.read(atom);
        let truth = match code.rep {
            Rep::Bool => code.tokens,
            Rep::Int if atom.var().is_some() => {
                let number = code.tokens;
                return if wanted {
                    quote!(#number != 0)
                } else {
                    quote!(#number == 0)
                };
            }
            _ => {
                let view = code.to(Rep::Borrowed);
                quote!(primitives::truthy(#view))
            }
        };
        if wanted { truth } else { quote!(!#truth) }
    }
}
