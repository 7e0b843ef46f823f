//! The IR as text, for `axol-gen explain --ir` and for the tests of the passes.
//!
//! A variable is shown with its fact where it is first set: `x.12: float`, `list.3: box[int]`.

use std::fmt::Write;

use foldhash::HashSet;

use super::Ir;
use super::code::{Atom, Call, Effects, FunctionId, Op, Step, Stmt, Var};
use super::facts::{Fact, Origin, UNKNOWN};
use super::types::Type;
use crate::resolve::program::Literal;

struct Printer<'a> {
    ir: &'a Ir,
    text: String,
    depth: usize,
    seen: HashSet<Var>,
}

pub fn print(ir: &Ir) -> String {
    let (text, seen) = Default::default();
    let mut printer = Printer {
        ir,
        text,
        depth: 0,
        seen,
    };
    for (id, function) in ir.functions.iter().filter(|(_, it)| it.body.is_some()) {
        let inputs: Vec<String> = function.inputs().map(|it| printer.defined(it)).collect();
        let (name, result) = (printer.function(id), printer.fact(&function.result));
        printer.nested(
            &format!("fn {name}({}) -> {result}", inputs.join(", ")),
            function.statements(),
        );
    }
    printer.text
}

impl Printer<'_> {
    fn line(&mut self, text: &str) {
        _ = writeln!(self.text, "{:indent$}{text}", "", indent = 2 * self.depth);
    }

    fn nested(&mut self, head: &str, block: &[Stmt]) {
        self.line(head);
        self.depth += 1;
        block.iter().for_each(|stmt| self.statement(stmt));
        self.depth -= 1;
    }

    fn statement(&mut self, stmt: &Stmt) {
        let operands: Vec<String> = stmt.operands().iter().map(|it| self.atom(it)).collect();
        let operands = operands.join(" ");
        let dest = stmt
            .dest()
            .map(|it| self.defined(it) + " = ")
            .unwrap_or_default();
        match stmt {
            Stmt::Declare(_) => {}
            Stmt::Do(step) => {
                let flags = [(Effects::FAILS, "?"), (Effects::PAUSES, " pauses")].into_iter();
                let flags: String = flags
                    .filter(|it| step.effects.contains(it.0))
                    .map(|it| it.1)
                    .collect();
                self.line(&format!(
                    "{dest}{}({operands}){flags}",
                    self.operation(step)
                ));
            }
            Stmt::Scope(body) => self.nested("scope", body),
            Stmt::If(_, then, otherwise) if then.is_empty() => {
                self.nested(&format!("unless {operands}"), otherwise)
            }
            Stmt::If(_, then, otherwise) => {
                self.nested(&format!("if {operands}"), then);
                if !otherwise.is_empty() {
                    self.nested("else", otherwise);
                }
            }
            Stmt::Loop(body) => self.nested("loop", body),
            Stmt::For(counted) => self.nested(&format!("for {dest}{operands}"), &counted.body),
            Stmt::Labeled(label, body) => self.nested(&format!("label {}", label.0), body),
            Stmt::Jump(label) => self.line(&format!("jump {}", label.0)),
            Stmt::Try(guarded) => self.nested(
                &format!("{dest}try {:?} {operands}", guarded.rescue),
                &guarded.body,
            ),
            Stmt::Return(_) => self.line(&format!("return {operands}")),
            Stmt::Unreachable => self.line("unreachable"),
        }
    }

    fn operation(&self, step: &Step) -> String {
        match &step.op {
            Op::Primitive(primitive) => primitive.name.into(),
            Op::NewBox(shape) => format!("NewBox[{}]", shape.name()),
            Op::HasShape(shapes) => format!(
                "HasShape[{}]",
                Vec::from_iter(shapes.iter().map(|it| it.name())).join(" ")
            ),
            Op::NewStruct(id) => format!("NewStruct[{}]", self.ir.structs[*id].name),
            Op::Field { key, .. } => format!("Field[{key}]"),
            Op::SetField(key) => format!("SetField[{key}]"),
            Op::Closure(function) => format!("Closure[{}]", self.function(*function)),
            Op::IsFunction(function) => format!("IsFunction[{}]", self.function(*function)),
            Op::Call(Call {
                target: Some(target),
                ..
            }) => format!("Call[{}]", self.function(*target)),
            Op::Call(_) => "CallIndirectly".into(),
            Op::Data(_) => "Data".into(),
            other => format!("{other:?}").replace('(', "[").replace(')', "]"),
        }
    }

    fn function(&self, id: FunctionId) -> String {
        let function = &self.ir.functions[id];
        format!(
            "{}.{}",
            function
                .title
                .as_ref()
                .or(function.name.as_ref())
                .map_or("block", |it| it),
            id.0
        )
    }

    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Var(var) => format!(
                "{}.{}",
                self.ir.variables[*var].name.as_deref().unwrap_or("t"),
                var.0
            ),
            Atom::Literal(Literal::Null) => "null".into(),
            Atom::Literal(Literal::Bool(truth)) => truth.to_string(),
            Atom::Literal(Literal::Int(number)) => number.to_string(),
            Atom::Literal(Literal::Float(number)) => format!("{number:?}"),
            Atom::Literal(Literal::Str(text)) => format!("{text:?}"),
            Atom::Literal(Literal::Builtin(builtin)) => format!("{builtin:?}"),
            Atom::Unset | Atom::Undefined => "_".into(),
            Atom::Site(_) => "site".into(),
        }
    }

    fn defined(&mut self, var: Var) -> String {
        let name = self.atom(&Atom::Var(var));
        match self.seen.insert(var) {
            true => format!("{name}: {}", self.fact(&self.ir.variables[var].fact)),
            false => name,
        }
    }

    fn fact(&self, fact: &Fact) -> String {
        if fact.ty.contains(Type::ANY) {
            return "any".into();
        }
        let detail = |origin: &Origin| match origin.packing {
            Some(kind) => Some(kinds(kind, "")),
            None => Some(origin.fixed_shape()?.name()).filter(|it| !it.is_empty()),
        };
        let boxed = match (fact.unboxed, self.ir.common(fact, detail)) {
            (Some(unboxed), _) => format!("struct[{}]", self.ir.structs[unboxed.id].name),
            (None, Some(detail)) => format!("box[{detail}]"),
            (None, None) if fact.origins.contains(&UNKNOWN) => "box[unknown]".into(),
            (None, None) => "box".into(),
        };
        kinds(fact.ty, &boxed)
    }
}

fn kinds(ty: Type, boxed: &str) -> String {
    let names = [
        (Type::INT, "int"),
        (Type::FLOAT, "float"),
        (Type::BOOL, "bool"),
        (Type::STR, "str"),
        (Type::BOX, boxed),
        (Type::FUNC, "func"),
        (Type::FOREIGN, "foreign"),
        (Type::OPAQUE, "opaque"),
        (Type::NULL, "null"),
        (Type::UNSET, "unset"),
    ];
    let held = Vec::from_iter(
        names
            .into_iter()
            .filter(|it| ty.intersects(it.0))
            .map(|it| it.1),
    );
    if held.is_empty() {
        "never".into()
    } else {
        held.join("|")
    }
}
