//! Appends statements to the function that is being lowered.

use super::{Exit, FrameId, Lowerer, Region, Val};
use crate::ir::Variable;
use crate::ir::code::{Atom, Block, Op, SiteId, Stmt, Var, step};
use crate::library::primitives::{Primitive, Row};

/// The place at which code is being added.
pub(super) struct Builder {
    pub block: Block,
    /// Nothing reaches this place, so nothing is added.
    pub is_dead: bool,
    pub frame: FrameId,
    pub site: Option<SiteId>,
    pub regions: Vec<Region>,
    /// The serial numbers of the statements that are running.
    pub statements: Vec<u32>,
    /// How many blocks are open.
    pub depth: u32,
    pub loop_depth: u32,
    /// The function runs a file.
    pub in_file: bool,
    /// Outside loops, this place runs once and its variables last as long as the program.
    pub runs_once: bool,
    pub in_import: bool,
    /// Calls must be inlined, whatever their size.
    pub must_inline: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            block: Vec::new(),
            is_dead: false,
            frame: FrameId(0),
            site: None,
            regions: Vec::new(),
            statements: Vec::new(),
            depth: 0,
            loop_depth: 0,
            in_file: false,
            runs_once: false,
            in_import: false,
            must_inline: false,
        }
    }
}

/// A block that has been built, and what it gave.
pub(super) struct Built<T = Val> {
    pub block: Block,
    pub value: T,
    pub is_dead: bool,
}

impl Lowerer<'_> {
    pub(super) fn push(&mut self, stmt: Stmt) {
        if !self.at.is_dead {
            self.at.is_dead = stmt.leaves();
            self.at.block.push(stmt);
        }
    }

    pub(super) fn new_var(&mut self) -> Var {
        self.ir.variables.push(Variable {
            is_lasting: self.at.runs_once && self.at.loop_depth == 0 && !self.ir.is_embedded,
            is_imported: self.at.in_import,
            loop_depth: self.at.loop_depth,
            ..Variable::default()
        })
    }

    /// A variable of the whole program, whatever the current place is.
    pub(super) fn new_root_var(&mut self) -> Var {
        self.ir.variables.push(Variable {
            is_lasting: !self.ir.is_embedded,
            ..Variable::default()
        })
    }

    pub(super) fn new_exit(&mut self) -> Exit {
        Exit {
            label: self.ir.new_label(),
            result: self.new_var(),
            is_taken: false,
        }
    }

    pub(super) fn emit(&mut self, op: Op, args: Vec<Atom>) -> Val {
        if self.at.is_dead {
            return Val::UNDEFINED;
        }
        let never_returns = match &op {
            Op::Primitive(primitive) => primitive.rows.iter().all(Row::never_returns),
            op => matches!(op, Op::Leave),
        };
        let dest = self.new_var();
        self.push(step(dest, op, args, self.at.site));
        if never_returns {
            self.push(Stmt::Unreachable);
        }
        Val::var(dest)
    }

    /// Emits an operation on values that are needed at run time.
    pub(super) fn apply<'v>(&mut self, op: Op, args: impl IntoIterator<Item = &'v Val>) -> Val {
        let args = args.into_iter().map(|arg| self.atom(arg)).collect();
        self.emit(op, args)
    }

    pub(super) fn call_primitive(&mut self, name: &str, args: &[&Val]) -> Val {
        self.apply(Op::Primitive(Primitive::named(name)), args.iter().copied())
    }

    pub(super) fn copy(&mut self, dest: Var, atom: Atom) {
        self.push(step(dest, Op::Copy, vec![atom], None));
    }

    pub(super) fn assign(&mut self, dest: Var, val: &Val) {
        if !self.at.is_dead {
            let atom = self.atom(val);
            self.copy(dest, atom);
        }
    }

    /// Builds a block apart from the current one.
    pub(super) fn build<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> Built<T> {
        let outer = std::mem::take(&mut self.at.block);
        let was_dead = self.at.is_dead;
        let value = fill(self);
        Built {
            block: std::mem::replace(&mut self.at.block, outer),
            is_dead: std::mem::replace(&mut self.at.is_dead, was_dead),
            value,
        }
    }

    /// Builds a block that will be nested in the Rust too.
    pub(super) fn build_nested<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> Built<T> {
        self.at.depth += 1;
        let built = self.build(fill);
        self.at.depth -= 1;
        built
    }

    /// Runs `fill` inside a region, and gives the region back as `fill` left it.
    pub(super) fn within<T>(
        &mut self,
        region: Region,
        fill: impl FnOnce(&mut Self) -> T,
    ) -> (T, Region) {
        self.at.regions.push(region);
        let value = fill(self);
        let region = self.at.regions.pop().expect("regions nest");
        (value, region)
    }

    /// Adds a built block in line.
    pub(super) fn splice<T>(&mut self, built: Built<T>) -> T {
        if !self.at.is_dead {
            self.at.block.extend(built.block);
            self.at.is_dead = built.is_dead;
        }
        built.value
    }

    /// Adds a built block as a scope of its own.
    pub(super) fn push_scope<T>(&mut self, mut built: Built<T>) -> T {
        built.block = vec![Stmt::Scope(built.block)];
        self.splice(built)
    }

    /// Builds a block at a new place, and then comes back.
    pub(super) fn elsewhere<T>(
        &mut self,
        place: Builder,
        fill: impl FnOnce(&mut Self) -> T,
    ) -> (Block, T) {
        let here = std::mem::replace(&mut self.at, place);
        let value = fill(self);
        (std::mem::replace(&mut self.at, here).block, value)
    }
}
