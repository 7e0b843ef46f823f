//! The items of one function: its code, its general entry and its description.

use foldhash::{HashMap, HashSet};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::boxes::slot_reached_by;
use super::chains::Link;
use super::constants::key;
use super::names::{Name, Namer, hint_for};
use super::parts::Part;
use super::program::{FunctionNames, Program, as_res};
use super::reps::{Code, Rep};
use super::sites::Sites;
use super::statements::Enclosure;
use crate::ir::code::{
    Atom, Effects, FunctionId, Op, SiteId, Step, Stmt, Var, size, walk, walk_steps,
};
use crate::ir::{Function, Ir, Role, Takes};
use crate::resolve::program::{Builtin, Key};

/// In steps.
const LARGEST_INLINED: usize = 60;

/// Writes one function.
pub(super) struct Emitter<'a> {
    pub program: &'a Program<'a>,
    pub ir: &'a Ir,
    pub id: FunctionId,
    pub function: &'a Function,
    pub namer: Namer<'a>,
    pub locals: HashMap<Var, Name>,
    /// The locals that are views of what the caller or the closure owns.
    pub borrowed: HashSet<Var>,
    pub hoisted: HashSet<Var>,
    /// The locals whose next assignment is their `let`.
    pub undeclared: HashSet<Var>,
    /// Code that stands for a variable.
    pub substitutes: HashMap<Var, Code>,
    /// The accesses that wait for the one that uses their variable.
    pub links: HashMap<Var, Link>,
    /// What to call the variables that have no name.
    pub hints: HashMap<Var, &'a str>,
    /// How often the slots of each variable's box are reached, and the local that holds them.
    pub slot_uses: HashMap<Var, u32>,
    pub slots: HashMap<Var, Name>,
    pub changed_structs: HashSet<Var>,
    pub reads: HashMap<Var, u32>,
    pub assignments: HashMap<Var, u32>,
    pub constants: HashMap<String, Name>,
    pub statics: TokenStream,
    pub sites: Sites,
    pub enclosures: Vec<Enclosure>,
    /// The number of the last place that can pause.
    pub states: u32,
}

pub(super) fn is_fallible(function: &Function) -> bool {
    function.effects.contains(Effects::FAILS)
}

impl<'a> Emitter<'a> {
    pub fn new(program: &'a Program<'a>, id: FunctionId) -> Self {
        let function = &program.ir.functions[id];
        let (mut reads, mut assignments) = (HashMap::default(), HashMap::default());
        walk(function.statements(), &mut |stmt| {
            let captures = program.ir.captures_of(stmt).iter().copied();
            stmt.reads()
                .chain(captures)
                .for_each(|var| *reads.entry(var).or_default() += 1);
            stmt.dest()
                .into_iter()
                .for_each(|var| *assignments.entry(var).or_default() += 1);
        });
        let layout = &function.layout;
        // A caller's views do not outlive a pause, so what is saved is owned.
        let inputs = function
            .inputs()
            .filter(|input| !(layout.is_resumable && layout.saved.contains(input)));
        let from_closure = layout.captures.iter().copied().chain(layout.own_closure);
        let mut emitter = Self {
            program,
            ir: program.ir,
            id,
            function,
            namer: Namer::inside(&program.namer),
            locals: HashMap::default(),
            borrowed: inputs.chain(from_closure).collect(),
            hoisted: layout.hoisted.iter().copied().collect(),
            undeclared: HashSet::default(),
            substitutes: HashMap::default(),
            links: HashMap::default(),
            hints: HashMap::default(),
            slot_uses: HashMap::default(),
            slots: HashMap::default(),
            changed_structs: HashSet::default(),
            reads,
            assignments,
            constants: HashMap::default(),
            statics: TokenStream::new(),
            sites: Sites::default(),
            enclosures: Vec::new(),
            states: 0,
        };
        emitter.find_borrowers();
        walk_steps(function.statements(), &mut |step| emitter.survey(step));
        emitter
    }

    fn survey(&mut self, step: &'a Step) {
        let subject = step.args.first().and_then(Atom::var);
        if let Some(subject) = subject.filter(|_| slot_reached_by(self.ir, step).is_some()) {
            *self.slot_uses.entry(subject).or_default() += 1;
        }
        self.changed_structs
            .extend(subject.filter(|_| matches!(step.op, Op::SetMember(_))));
        if let Some((dest, hint)) = step.dest.zip(hint_for(self.ir, step)) {
            self.hints.entry(dest).or_insert(hint);
        }
    }

    pub fn names(&self) -> &'a FunctionNames {
        self.program.names(self.id)
    }

    pub fn sites_name(&self) -> Ident {
        format_ident!("{}_SITES", self.names().direct.to_string())
    }

    pub fn site(&mut self, site: Option<SiteId>) -> Literal {
        Literal::u32_unsuffixed(self.sites.number(self.ir, site))
    }

    /// The call that adds `site`, and the statements around it short of `outer`, to a trace.
    pub fn unwind(&mut self, site: &TokenStream, outer: Option<SiteId>) -> TokenStream {
        let (outer, table) = (self.site(outer), self.sites_name());
        match self.sites.is_empty() {
            true => quote!(rt::unwind(&[], 0, 0)),
            false => quote!(rt::unwind(&sites::#table, #site, #outer)),
        }
    }

    pub fn write_into(mut self, part: &mut Part<TokenStream>) {
        let items = &mut part.functions;
        let has_entry = self.function.is_called_indirectly && self.program.is_value[self.id];
        if let Some(body) = &self.function.body {
            items.extend(self.direct(body));
            items.extend(self.function.layout.is_resumable.then(|| self.resume()));
            items.extend(has_entry.then(|| self.entry()));
        }
        if self.program.is_value[self.id] {
            items.extend(self.describe(has_entry && self.function.body.is_some()));
        }
        if !self.sites.is_empty() {
            part.tables += &self.sites.table(self.program, &self.sites_name());
            part.sites.extend(self.sites.order);
        }
    }

    fn direct(&mut self, body: &[Stmt]) -> TokenStream {
        let (function, layout) = (self.function, &self.function.layout);
        let mut params = Vec::from_iter(
            layout
                .is_resumable
                .then(|| quote!(mut frame: Option<&mut rt::Frame>)),
        );
        params.extend(layout.needs_this().then(|| quote!(this: View)));
        for input in function.inputs() {
            let (name, ty) = (
                self.local(input),
                self.input_rep(input).rust_type(self.program),
            );
            params.push(quote!(#name: #ty));
        }
        let mut code = TokenStream::from_iter(layout.is_resumable.then(|| self.restore()));
        code.extend(self.unpack());

        for var in function.inputs().chain(layout.captures.iter().copied()) {
            code.extend(
                (!layout.is_resumable)
                    .then(|| self.name_slots(var))
                    .flatten(),
            );
        }

        let checks_stack = function.effects.contains(Effects::CALLS)
            && function.role == Role::Literal
            && !function.is_shallow;
        let check =
            checks_stack.then(|| quote!(let Ok(()) = rt::check_stack() else { break 'fail 0 };));
        let mut body = match body.last() {
            Some(Stmt::Return(result)) if !is_fallible(function) => {
                let (code, result) = (self.stretch(body, 0..body.len() - 1), self.result(result));
                quote!(#code #result)
            }
            Some(Stmt::Return(_) | Stmt::Unreachable) => self.block(body),
            _ => self
                .block(body)
                .into_iter()
                .chain(quote!(rt::unreachable();))
                .collect(),
        };
        if layout.is_resumable {
            body = self.suspend_after(&body);
        }
        let mut result = Rep::of_result(function).rust_type(self.program);
        if is_fallible(function) {
            let outer = if let Role::Part(outer) = function.role {
                outer
            } else {
                None
            };
            let unwind = self.unwind(&quote!(site), outer);
            let contain = function.is_generator.then(|| quote!(rt::contain_jump();));
            body = quote!(let site: u32 = 'fail: { #check #body }; #contain Err(#unwind));
            result = quote!(Res<#result>);
        }

        let file = self.program.sources.file(function.span.file);
        let line = file.position(function.span.start).line;
        let place = format!(" {}:{line}", file.path.escape_debug());
        let is_small = function.is_shallow && size(function.statements()) <= LARGEST_INLINED;
        let apart = match function.role {
            Role::Part(_) => Some(quote!(#[inline(never)])),
            // So that it reaches the modules that call it.
            _ => (is_small && function.is_hot).then(|| quote!(#[inline])),
        };
        let (name, statics) = (&self.names().direct, std::mem::take(&mut self.statics));
        self.constants.clear();
        quote! {
            #[doc = #place]
            #apart
            pub fn #name(#(#params),*) -> #result {
                #statics
                #code
                #body
            }
        }
    }

    /// How a caller passes this parameter.
    pub fn input_rep(&self, input: Var) -> Rep {
        Rep::of(&self.ir.variables[input].fact).borrowed()
    }

    /// Names what the closure holds.
    fn unpack(&mut self) -> TokenStream {
        let layout = &self.function.layout;
        let this = match layout.is_resumable {
            true => quote!(this.view()),
            false => quote!(this),
        };
        let mut code = TokenStream::new();
        for (index, &var) in layout.captures.iter().enumerate() {
            let index = Literal::usize_unsuffixed(index);
            let captured = Code::new(quote!(#this.captured(#index)), Rep::Borrowed);
            let (name, value) = (self.local(var), captured.to(self.local_rep(var)));
            code.extend(quote!(let #name = #value;));
        }
        if let Some(var) = layout.own_closure {
            let name = self.local(var);
            code.extend(quote!(let #name = #this;));
        }
        code
    }

    /// Takes a general call, and makes the direct one.
    fn entry(&mut self) -> TokenStream {
        let function = self.function;
        let names: Vec<Name> = function
            .params
            .iter()
            .map(|&param| self.local(param))
            .collect();
        let take = match &function.takes {
            Takes::Pattern {
                pattern,
                site,
                with_rest,
            } => {
                let (names, rest) = names.split_at(names.len() - usize::from(*with_rest));
                let skipped = Literal::usize_unsuffixed(self.ir.patterns[*pattern].pos.len());
                let (pattern, site) = (self.pattern(*pattern), self.site(*site));
                let unwind = self.unwind(&quote!(#site), None);
                quote! {
                    let Ok([#(#names),*]) = #pattern.bind(args) else { return Err(#unwind) };
                    #(let #rest = args.rest(#skipped); let #rest = #rest.view();)*
                }
            }
            Takes::Keys(keys) => {
                let values = keys.iter().map(|wanted| match wanted {
                    Key::Position(index) => {
                        let index = Literal::i64_unsuffixed(*index);
                        quote!(args.at(#index))
                    }
                    Key::Name(name) => {
                        let key = key(name);
                        quote!(args.get(const { #key }))
                    }
                });
                quote!(#(let #names = #values;)*)
            }
            Takes::Whole => quote!(#(let #names = args.to_box(); let #names = #names.view();)*),
        };
        let mut args = Vec::from_iter(function.layout.is_resumable.then(|| quote!(None)));
        args.extend(function.layout.needs_this().then(|| quote!(this)));
        let given = (names.iter().map(|name| quote!(#name)))
            .chain(function.me.map(|_| quote!(args.me)))
            .chain(function.caller.map(|_| quote!(args.caller)));
        for (input, view) in function.inputs().zip(given) {
            args.push(Code::new(view, Rep::Borrowed).to(self.input_rep(input)));
        }
        let FunctionNames { direct, entry, .. } = self.names();
        let (call, statics) = (as_res(function, quote!(#direct(#(#args),*))), &self.statics);
        quote! {
            fn #entry(this: View, args: &Args) -> Res {
                #statics
                #take
                #call
            }
        }
    }

    fn describe(&self, has_entry: bool) -> TokenStream {
        let kind = match self.function.role {
            Role::Empty => quote!(Empty),
            Role::Placed(Builtin::Pause) => quote!(Pause),
            Role::Placed(Builtin::Return) => quote!(Return),
            Role::Placed(Builtin::Up) => quote!(Up),
            _ => quote!(Plain),
        };
        let FunctionNames {
            entry, description, ..
        } = self.names();
        let entry = if has_entry {
            quote!(#entry)
        } else {
            quote!(rt::never_called)
        };
        let name = self.function.name.as_deref().unwrap_or("");
        let (uses_me, yields) = (self.function.uses_me, self.function.yields);
        let takes_item = self.function.takes_item;
        quote! {
            pub static #description: rt::Function = rt::Function {
                name: #name, kind: rt::Kind::#kind, uses_me: #uses_me, yields: #yields,
                takes_item: #takes_item, entry: #entry
            };
        }
    }
}
