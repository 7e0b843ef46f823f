//! The whole program: its files, and the parts of the prelude that they reach.

use super::builder::Builder;
use super::{Frame, FrameId, Known, Lowerer, Val};
use crate::ir::code::{Atom, Block, Op, Rescue, Step, Stmt, Var, step, walk};
use crate::ir::{Function, MAIN, Role, Takes};
use crate::library::primitives::Primitive;
use crate::link::ModuleId;
use crate::resolve::program::{DefinitionId, Key, Literal, Text, VariableId};

/// A name of the prelude that the program has reached.
pub(super) struct Definition {
    value: Val,
    /// The code that computes it.
    making: Block,
}

pub(super) struct Module {
    frame: FrameId,
    /// Holds its box.
    value: Var,
    /// Holds the function that runs it once. The program's own file has none.
    run: Option<Var>,
    pub is_pending: bool,
}

impl<'p> Lowerer<'p> {
    pub(super) fn program(&mut self) {
        let scope = &self.program.scopes[self.program.modules[0].scope];
        let mut main = Function::new(Some("program".into()), scope.span, Role::File);
        let hosts = self.program.host_names.iter().enumerate();
        let (keys, params) = hosts
            .map(|(index, name)| {
                let param = self.ir.variables.push(Default::default());
                self.ir.variables[param].name = Some(name.as_str().into());
                (Key::Position(index as i64), param)
            })
            .unzip();
        (main.takes, main.params) = (Takes::Keys(keys), params);
        self.ir.functions.push(main);

        let frame = self.add_module(ModuleId(0), None);
        let (body, ()) = self.elsewhere(file_builder(frame, false), |this| {
            let result = this.run(frame, None);
            let result = if this.ir.is_embedded {
                this.atom(&result)
            } else {
                Atom::NULL
            };
            this.push(Stmt::Return(result));
        });
        while let Some(needed) = self.pending.pop_front() {
            match needed {
                Known::Closure(closure) | Known::Counter(closure) => self.function(closure),
                Known::Module(module) => self.module_box(module),
                Known::Type(_) | Known::Nothing => {}
            }
        }
        let mut all = std::mem::take(&mut self.prologue);
        all.extend(self.definitions_in_order());
        all.extend(body);
        self.ir.functions[MAIN].body = Some(all);
    }

    /// The value of a name of the prelude.
    pub(super) fn definition(&mut self, id: DefinitionId) -> Val {
        if let Some(definition) = self.definitions.get(&id) {
            return definition.value.clone();
        }
        let scope = self.program.definitions[id].scope;
        let (making, value) = match self.program.function_of(id) {
            Some(literal) => {
                let var = self.new_root_var();
                let (value, making) = self.closure(literal, None, var);
                self.prologue.push(making);
                (Vec::new(), value)
            }
            None => {
                let frame = self.frames.push(Frame::of(scope));
                self.elsewhere(file_builder(frame, false), |this| this.run(frame, None))
            }
        };
        self.name_hint(&value, &self.program.definitions[id].name);
        let definition = Definition { value, making };
        self.definitions
            .entry(id)
            .or_insert(definition)
            .value
            .clone()
    }

    /// The code of the prelude's data in the order written, but each after those that it reads itself.
    fn definitions_in_order(&mut self) -> Block {
        let mut left: Vec<Definition> = std::mem::take(&mut self.definitions)
            .into_values()
            .collect();
        left.retain(|definition| !definition.making.is_empty());
        let reads = |reader: &Definition, other: &Definition| {
            let mut found = false;
            walk(&reader.making, &mut |stmt| {
                found |= stmt.operands().contains(&other.value.atom);
            });
            found && other.value.atom.var().is_some() && !std::ptr::eq(reader, other)
        };
        let mut ordered = Vec::new();
        while !left.is_empty() {
            let is_ready = |next: &Definition| !left.iter().any(|other| reads(next, other));
            let next = left.iter().position(is_ready).unwrap_or(0);
            ordered.push(Stmt::Scope(left.remove(next).making));
        }
        ordered
    }

    fn add_module(&mut self, id: ModuleId, run: Option<Var>) -> FrameId {
        let scope = self.program.modules[id.0 as usize].scope;
        let frame = self.frames.push(Frame::of(scope));
        let module = Module {
            frame,
            value: self.new_root_var(),
            run,
            is_pending: false,
        };
        self.ir.variables[module.value].name = Some("module".into());
        self.modules.insert(id, module);
        frame
    }

    pub(super) fn module_mut(&mut self, id: ModuleId) -> &mut Module {
        self.modules
            .get_mut(&id)
            .expect("a module is known once it is imported")
    }

    pub(super) fn import(&mut self, id: ModuleId) -> Val {
        if !self.modules.contains_key(&id) {
            self.lower_module(id);
        }
        let Module {
            frame, value, run, ..
        } = self.modules[&id];
        if let Some(run) = run {
            self.call_with(&Val::var(run), Vec::new(), &Atom::NULL);
        }
        match self.program.scopes[self.frames[frame].scope].is_box {
            true => self.emit(Op::Copy, vec![Atom::Var(value)]),
            false => Val {
                known: Known::Module(id),
                ..Val::var(value)
            },
        }
    }

    /// Makes the function that runs a file, unless it has run or is running. A file that fails runs again.
    fn lower_module(&mut self, id: ModuleId) {
        let (run, has_run) = (self.new_root_var(), self.new_root_var());
        self.ir.variables[has_run].name = Some("imported".into());
        self.ir.variables[has_run].is_mutable = true;
        let frame = self.add_module(id, Some(run));
        let span = self.program.scopes[self.frames[frame].scope].span;
        let function = Function::new(Some("import".into()), span, Role::File);
        let function = self.ir.functions.push(function);
        let not_yet = Atom::Literal(Literal::Bool(false));
        self.prologue.extend([
            step(has_run, Op::Copy, vec![not_yet], None),
            step(run, Op::Closure(function), Vec::new(), None),
        ]);
        let (body, ()) = self.elsewhere(file_builder(frame, true), |this| {
            let is_done = this.emit(Op::Copy, vec![Atom::Var(has_run)]);
            this.when(&is_done, true, |this| this.push(Stmt::Return(Atom::NULL)));
            this.assign(has_run, &Val::bool(true));
            let held = this.rescue(Rescue::Hold, Atom::TRUE, |this| _ = this.run(frame, None));
            this.when(&held, true, |this| {
                this.assign(has_run, &Val::bool(false));
                this.call_primitive("resume", &[&held]);
            });
            this.push(Stmt::Return(Atom::NULL));
        });
        self.ir.functions[function].body = Some(body);
    }

    /// A file whose scope is a box is imported as that box.
    pub(super) fn publish_scope_box(&mut self, scope_box: Val) {
        let mut modules = self.modules.values();
        if let Some(module) = modules.find(|module| module.frame == self.at.frame) {
            self.assign(module.value, &scope_box);
        }
    }

    pub(super) fn is_finished_module(&self, val: &Val) -> bool {
        matches!(val.known, Known::Module(id) if !self.program.modules[id.0 as usize].may_be_unfinished)
    }

    /// `module.key` as a read of the variable itself, where the box is not needed for it.
    pub(super) fn export(&mut self, module: &Val, key: &Text) -> Option<Val> {
        let Known::Module(id) = module.known else {
            return None;
        };
        let (program, frame) = (self.program, self.modules[&id].frame);
        let described = &program.modules[id.0 as usize];
        let mut variables = self.exports(frame);
        let variable = variables.find(|&variable| program.variables[variable].name == *key)?;
        let function = program.variables[variable].function();
        if described.is_exposed
            && !described.is_sealed
            && function.is_none_or(|scope| program.scopes[scope].uses_me)
        {
            return None;
        }
        if !described.may_be_unfinished {
            return Some(self.read_variable(frame, variable));
        }
        let held = self.emit(Op::Copy, vec![Atom::Var(self.slot(frame, variable).var?)]);
        Some(self.or_null(&held.optional(true)))
    }

    /// The variables of a module, less the `_helpers` of a built-in one.
    fn exports(&self, frame: FrameId) -> impl Iterator<Item = VariableId> + use<'p> {
        let program = self.program;
        let scope = &program.scopes[self.frames[frame].scope];
        scope.variables.iter().copied().filter(move |&id| {
            let name = &program.variables[id].name;
            !(scope.is_library && name.starts_with('_') && !name.ends_with('_'))
        })
    }

    fn module_box(&mut self, id: ModuleId) {
        let Module { frame, value, .. } = self.modules[&id];
        let is_sealed = self.program.modules[id.0 as usize].is_sealed;
        let (mut keys, mut cells) = (Vec::new(), Vec::new());
        for id in self.exports(frame) {
            let (slot, variable) = (self.slot(frame, id), &self.program.variables[id]);
            if let Some(fixed) = &slot.fixed {
                self.atom(fixed);
            }
            if let Some(var) = slot.var {
                self.ir.variables[var].is_exposed = true;
                keys.push((
                    variable.name.clone(),
                    is_sealed || variable.function().is_some(),
                ));
                cells.push(Atom::Var(var));
            }
        }
        self.prologue
            .push(step(value, Op::Module(keys), cells, None));
        if self.program.scopes[self.frames[frame].scope].is_library && !is_sealed {
            let leave_open = Op::Primitive(Primitive::named("leaveOpen"));
            (self.prologue).push(Stmt::Do(Step::action(
                leave_open,
                vec![Atom::Var(value)],
                None,
            )));
        }
    }
}

fn file_builder(frame: FrameId, in_import: bool) -> Builder {
    Builder {
        frame,
        in_file: true,
        runs_once: true,
        in_import,
        ..Builder::default()
    }
}
