//! Turns names into variables, and finds what each scope needs at run time.

mod calls;
mod expressions;
pub mod index;
mod modules;
mod names;
mod pauses;
pub mod program;
mod reflection;
mod statements;
mod survey;

use foldhash::HashMap;

use self::index::{Index, Resolved};
use self::modules::ModuleUse;
use self::names::{Open, VariableUse};
use self::program::{Definition, DefinitionId, Kind, Module, Program, Scope, ScopeId, VariableId};
use self::survey::Survey;
use crate::base::diagnostic::Diagnostic;
use crate::base::table::Table;
use crate::link::{Linked, ModuleId};
use crate::syntax::ast;

/// Resolves a whole program, with the prelude. Its trees may have errors in them.
pub fn resolve(linked: &Linked) -> Resolved<'_> {
    let survey = Survey::of(linked);
    let mut resolver = Resolver {
        linked,
        program: Program {
            defines_str: survey.may_give("$str"),
            is_stoppable: linked.allowance.is_stoppable,
            ..Program::default()
        },
        survey,
        index: Index::default(),
        open: Vec::new(),
        visible: HashMap::default(),
        variable_uses: Table::default(),
        module_uses: linked.modules.iter().map(|_| <_>::default()).collect(),
        named_calls: Vec::new(),
        return_targets: Vec::new(),
        prelude_values: Vec::new(),
        yielding_blocks: Vec::new(),
        current_module: None,
        nodes: 0,
        errors: Vec::new(),
    };
    resolver.prelude();
    resolver.modules();
    resolver.settle_reflection();
    resolver.settle_modules();
    resolver.settle_returns();
    resolver.settle_generators();
    resolver.settle_errors();
    Resolved {
        linked,
        program: resolver.program,
        index: resolver.index,
        errors: resolver.errors,
    }
}

struct Resolver<'a> {
    linked: &'a Linked,
    survey: Survey<'a>,
    program: Program,
    index: Index<'a>,
    /// The scopes around the current place, outermost first.
    open: Vec<Open>,
    /// The variables of those scopes by name, each with the depth of its scope, outermost first.
    visible: HashMap<&'a str, Vec<(VariableId, usize)>>,
    variable_uses: Table<VariableId, VariableUse>,
    module_uses: Vec<ModuleUse>,
    /// Each call of a variable, and the scope that makes it.
    named_calls: Vec<(VariableId, ScopeId)>,
    return_targets: Vec<calls::ReturnTarget>,
    /// The names of the prelude that the program reads without calling them.
    prelude_values: Vec<DefinitionId>,
    yielding_blocks: Vec<pauses::YieldingBlock<'a>>,
    current_module: Option<usize>,
    /// How many expressions have been resolved.
    nodes: u32,
    errors: Vec<Diagnostic>,
}

impl<'a> Resolver<'a> {
    fn prelude(&mut self) {
        let linked = self.linked;
        let statements = || linked.prelude.iter().flat_map(|file| &file.body);
        for stmt in statements() {
            let ast::StmtKind::Assign { name, .. } = &stmt.kind else {
                let title = "a statement of the prelude must be `name=value`";
                return self.errors.push(Diagnostic::error(stmt.span, title));
            };
            let id = self.program.definitions.push(Definition {
                name: name.text.as_str().into(),
                scope: ScopeId(0),
            });
            self.index.prelude.insert(&name.text, stmt);
            let names = &mut self.program.prelude;
            if names.insert(name.text.as_str().into(), id).is_some() {
                let title = "the prelude defines this name twice";
                self.errors.push(Diagnostic::error(name.span, title));
            }
        }
        for (stmt, id) in statements().zip(self.program.definitions.ids()) {
            let name = self.program.definitions[id].name.clone();
            let scope = Scope::new(stmt.span, Kind::File, None, true);
            self.program.definitions[id].scope = self.scope(scope, &[], |this| {
                vec![this.expression_statement(stmt.value(), Some(name))]
            });
        }
    }

    fn modules(&mut self) {
        for (index, module) in self.linked.modules.iter().enumerate() {
            self.current_module = Some(index);
            self.index
                .modules
                .insert(module.file, ModuleId(index as u32));
            let start = crate::base::source::Span {
                file: module.file,
                start: 0,
                end: 0,
            };
            let scope = Scope::new(start, Kind::File, None, module.is_library);
            let scope = self.body(scope, &module.body);
            self.program.modules.push(Module {
                scope,
                may_be_unfinished: false,
                is_exposed: false,
                is_sealed: module.rust.is_some(),
            });
        }
    }

    fn here(&self) -> ScopeId {
        self.open[self.open.len() - 1].scope
    }

    fn scope_here(&mut self) -> &mut Scope {
        let here = self.here();
        &mut self.program.scopes[here]
    }

    fn in_library(&self) -> bool {
        self.program.scopes[self.here()].is_library
    }
}
