//! The module that holds a program: its parts, its globals and its sites.

use proc_macro2::TokenStream;
use quote::quote;

use super::VERSION;
use super::function::is_fallible;
use super::names::{Name, Namer};
use super::reps::{Code, Rep};
use super::rust_modules;
use super::shapes::Shapes;
use super::structs::Structs;
use crate::base::source::Sources;
use crate::base::table::Table;
use crate::ir::code::{FunctionId, Op, SiteId, Stmt, Var, walk};
use crate::ir::storage::Storage;
use crate::ir::{Function, Ir, MAIN};
use crate::library::primitives::Special;
use crate::link::Needs;

/// In a program of more statements, namesakes are told apart by their text and not by their order,
/// so that an edit renames few and rustc reuses the rest.
const MOST_NUMBERED_SITES: usize = 200;

pub(super) struct Program<'a> {
    pub ir: &'a Ir,
    pub sources: &'a Sources,
    pub namer: Namer<'a>,
    pub functions: Table<FunctionId, Option<FunctionNames>>,
    pub globals: Table<Var, Option<Name>>,
    pub shapes: Shapes<'a>,
    pub structs: Structs<'a>,
    /// Whether any code needs each function as a value, and does not only call it.
    pub is_value: Table<FunctionId, bool>,
    /// A `broadcast` may let a file go on, and set its names, in the middle of any call.
    pub broadcasts: bool,
}

pub(super) struct FunctionNames {
    /// Takes plain arguments.
    pub direct: Name,
    /// Takes any call.
    pub entry: Name,
    pub resume: Name,
    /// The static that describes it.
    pub description: Name,
}

impl<'a> Program<'a> {
    pub fn new(ir: &'a Ir, sources: &'a Sources) -> Self {
        let is_long = ir.sites.ids().count() > MOST_NUMBERED_SITES;
        let fingerprint = |span| is_long.then(|| sources.fingerprint(span));
        let mut namer = Namer::new();
        let functions = ir.functions.iter().map(|(_, function)| {
            function.layout.is_made.then(|| {
                let name = function
                    .title
                    .as_ref()
                    .or(function.name.as_ref())
                    .map_or("block", |it| it);
                // One that has no code leaves its name to a function or a local that needs it.
                let direct = match function.body {
                    Some(_) => namer.lasting_name(name, fingerprint(function.origin)),
                    None => {
                        namer.lasting_name(&format!("{name}_inlined"), fingerprint(function.origin))
                    }
                };
                FunctionNames {
                    entry: namer.name(&format!("{direct}_entry")),
                    resume: namer.name(&format!("{direct}_resume")),
                    description: namer.name(&format!("{}_FN", direct.to_string().to_uppercase())),
                    direct,
                }
            })
        });
        let functions = functions.collect();
        let mut first_sites: Table<Var, Option<SiteId>> = ir.variables.parallel();
        let mut broadcasts = false;
        for (_, function) in ir.functions.iter() {
            walk(function.statements(), &mut |stmt| {
                let Stmt::Do(step) = stmt else { return };
                broadcasts |=
                    matches!(step.op, Op::Primitive(it) if it.special == Special::Broadcast);
                for var in stmt.reads().chain(step.dest) {
                    first_sites[var] = first_sites[var].or(step.site);
                }
            });
        }
        let mut global_namer = Namer::new();
        let globals = ir.variables.iter().map(|(var, variable)| {
            (variable.storage == Storage::Global).then(|| {
                let name = variable.name.as_deref().unwrap_or("value").to_uppercase();
                let span = first_sites[var].map(|site| ir.sites[site].span);
                global_namer.lasting_name(&name, span.and_then(fingerprint))
            })
        });
        Self {
            broadcasts,
            globals: globals.collect(),
            shapes: Shapes::of(ir),
            structs: Structs::of(ir),
            is_value: function_values(ir),
            ir,
            sources,
            namer,
            functions,
        }
    }

    pub fn names(&self, function: FunctionId) -> &FunctionNames {
        let names = self.functions[function].as_ref();
        names.expect("a function that is mentioned is made")
    }

    /// The code that runs the program, and gives a `Res`.
    pub fn start(&self, hosts: &[TokenStream]) -> TokenStream {
        let (main, name) = (&self.ir.functions[MAIN], &self.names(MAIN).direct);
        let frame = main.layout.is_resumable.then(|| quote!(None,));
        as_res(main, quote!(#name(#frame #(#hosts),*)))
    }

    pub fn module(
        &self,
        runtime: &TokenStream,
        needs: &Needs,
        run: TokenStream,
        functions: TokenStream,
        tables: TokenStream,
    ) -> TokenStream {
        let (globals, shapes) = (self.globals(), self.shapes.modules(self));
        let structs = self.structs.module(self);
        let rust_modules = rust_modules::items(self.ir, needs, runtime);
        let mismatch = format!(
            "this code was generated by axol-gen {VERSION}: use axol-rt {VERSION}, or generate it again"
        );
        quote! {
            #[allow(unused, nonstandard_style, unconditional_recursion)]
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            mod axol {
                use #runtime::abi::{self as rt, Args, Res, Value, View, primitives};
                const _: () = assert!(rt::is_version(#VERSION), #mismatch);
                #run
                #functions
                #rust_modules
                #globals
                #structs
                #shapes
                /// Each statement that can fail: its line and column, the statement around it, and its `$caller.key`.
                mod sites {
                    use super::rt::{Site, Sites, Source};
                    #tables
                }
            }
        }
    }

    fn globals(&self) -> Option<TokenStream> {
        let globals = self.globals.iter().filter_map(|(var, name)| {
            let (name, variable) = (name.as_ref()?, &self.ir.variables[var]);
            let (ty, first) = match Rep::of(&variable.fact) {
                Rep::Owned if variable.is_mutable => {
                    (quote!(rt::Global), quote!(rt::Global::new()))
                }
                Rep::Owned => (quote!(rt::Fixed), quote!(rt::Fixed::new())),
                rep => {
                    let (ty, first) = (rep.rust_type(self), rep.placeholder(self));
                    (quote!(rt::Plain<#ty>), quote!(rt::Plain::new(#first)))
                }
            };
            Some(quote!(thread_local!(pub static #name: #ty = const { #first });))
        });
        let globals: Vec<_> = globals.collect();
        (!globals.is_empty()).then(|| {
            quote! {
                /// The variables of files that functions use.
                mod globals {
                    use super::{View, rt};
                    #(#globals)*
                }
            }
        })
    }
}

fn function_values(ir: &Ir) -> Table<FunctionId, bool> {
    let mut is_value: Table<FunctionId, bool> = ir.functions.parallel();
    let static_in = |var: Var| match ir.variables[var].storage {
        Storage::Static(function) => Some(function),
        _ => None,
    };
    for (_, function) in ir.functions.iter() {
        walk(function.statements(), &mut |stmt| {
            let named = match stmt.op() {
                Some(&Op::Closure(made)) if stmt.dest().and_then(static_in).is_none() => Some(made),
                Some(&Op::IsFunction(function)) => Some(function),
                _ => None,
            };
            let shapes = stmt.op().into_iter().flat_map(Op::shapes);
            let methods = shapes.flat_map(|shape| shape.methods.values().copied());
            let read = stmt.reads().filter_map(static_in);
            read.chain(named)
                .chain(methods)
                .for_each(|it| is_value[it] = true);
        });
    }
    is_value
}

/// A direct call of `function`, as a `Res<Value>`.
pub(super) fn as_res(function: &Function, call: TokenStream) -> TokenStream {
    let rep = Rep::of_result(function);
    match (is_fallible(function), rep) {
        (true, Rep::Owned) => call,
        (true, _) => {
            let value = Code::new(quote!(result), rep).to(Rep::Owned);
            quote!(match #call { Ok(result) => Ok(#value), Err(unwind) => Err(unwind) })
        }
        (false, _) => {
            let value = Code::new(call, rep).to(Rep::Owned);
            quote!(Ok(#value))
        }
    }
}
