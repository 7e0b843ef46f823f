//! Writes the axol side of a Rust module: a declaration for each primitive, and source that calls them.
//!
//! To every later pass the module is then part of the library. Its patterns are checked and matched,
//! and its functions inlined, as any others are.

use std::fmt::Write;

use super::interface::{Function, Interface, RECEIVER, Type, TypeItem};
use crate::syntax::ast::{Expr, ExprKind, Item, Stmt, StmtKind};

/// The primitive that runs first.
pub const OPEN: &str = "open";

/// The name of a function's primitive, and of its glue. The prefixes keep apart what Rust does not.
pub fn primitive_of(function: &Function) -> String {
    let name = function.rust_name.trim_start_matches("r#");
    match &function.owner {
        Some(owner) => format!("in_{owner}_{name}"),
        None => format!("call_{name}"),
    }
}

/// The primitive that makes a type, from its `new` and a box of its other members.
pub fn primitive_of_type(item: &TypeItem) -> String {
    format!("define_{}", item.name)
}

/// The rows of the primitives, in the form of those of the library.
pub fn declarations(interface: &Interface) -> Vec<String> {
    let calls = if interface.may_call_back() {
        " calls"
    } else {
        ""
    };
    let functions = interface.functions.iter().map(|function| {
        let (name, params) = (
            primitive_of(function),
            "any ".repeat(function.params().len()),
        );
        let waits = if function.is_async { " waits" } else { "" };
        format!(
            "{name}({params}) -> {} fails acts{calls}{waits}",
            kinds_of(function)
        )
    });
    let types = interface.types.iter().map(primitive_of_type);
    let types = types.map(|name| format!("{name}(any any) -> any fails acts keeps"));
    let open = format!("{OPEN}() -> null acts");
    functions.chain(types).chain([open]).collect()
}

/// The kinds of value that a function gives.
pub fn kinds_of(function: &Function) -> String {
    fn kinds(ty: &Type) -> String {
        match ty {
            Type::Unit => "null".into(),
            Type::Bool => "bool".into(),
            Type::Int(_) => "int".into(),
            Type::F32 | Type::F64 | Type::Duration => "float".into(),
            Type::Char | Type::String | Type::PathBuf => "str".into(),
            Type::Option(inner) if kinds(inner) != "null" => kinds(inner) + "|null",
            Type::Option(inner)
            | Type::Result(inner)
            | Type::Unsized(inner)
            | Type::Ref(inner)
            | Type::Pointer(_, inner) => kinds(inner),
            _ => "any".into(),
        }
    }
    match function.may_not_fit {
        true => "any".into(),
        false => kinds(&function.result),
    }
}

pub fn source(interface: &Interface) -> String {
    let mut text = format!("native.{OPEN}()\n");
    let (constants, functions): (Vec<_>, _) = interface
        .functions
        .iter()
        .partition(|it| it.params.is_none());
    for item in &interface.types {
        let is_own = |owner: &Option<String>| owner.as_ref() == Some(&item.name);
        let own = || functions.iter().filter(|it| is_own(&it.owner));
        let left_out = || interface.left_out.iter().filter(|it| is_own(&it.owner));
        let new = match (
            own().find(|it| it.is_constructor()),
            left_out().find(|it| it.name == "new"),
        ) {
            (Some(new), _) => definition(new),
            (None, Some(new)) => refusal(&new.message()),
            (None, None) => refusal(&format!(
                "cannot call `{}`: it has no `pub fn new`",
                item.name
            )),
        };
        _ = writeln!(
            text,
            "{}=native.{}({new} [",
            item.name,
            primitive_of_type(item)
        );
        for member in own() {
            _ = writeln!(text, "  {}={}", member.name, definition(member));
        }
        for member in left_out() {
            _ = writeln!(text, "  {}={}", member.name, refusal(&member.message()));
        }
        text += "])\n";
    }
    // A constant may be an instance, so the types come first.
    let free = functions.iter().filter(|it| it.owner.is_none());
    for function in free.chain(&constants) {
        let owner = function
            .owner
            .as_ref()
            .map_or(String::new(), |it| format!("{it}."));
        _ = writeln!(text, "{owner}{}={}", function.name, definition(function));
    }
    text
}

/// Lets the arguments of each function of a parsed facade go by key too.
pub fn allow_keys(body: &mut [Stmt]) {
    fn within(expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Func(body) => allow_keys(body),
            ExprKind::Box(items) | ExprKind::Call { args: items, .. } => {
                for Item::Positional(value) | Item::Keyed { value, .. } | Item::Spread(value) in
                    items
                {
                    within(value);
                }
            }
            _ => {}
        }
    }
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::Unbox { pattern, .. } => pattern.pos_by_key = true,
            StmtKind::Assign { value, .. } => within(value),
            StmtKind::Expr(_) | StmtKind::SetKey { .. } => {}
        }
    }
}

fn definition(function: &Function) -> String {
    let names = function.params().iter().map(|param| param.name.as_str());
    let call = format!(
        "native.{}({})",
        primitive_of(function),
        Vec::from_iter(names).join(" ")
    );
    match function.params {
        Some(_) => format!("{{[pos=[{}]]=$ {call}}}", pattern(function)),
        None => call,
    }
}

/// The name of each parameter but `self`, and whether it is required. The last `Option`s are not.
pub fn bindings(function: &Function) -> impl Iterator<Item = (&str, bool)> {
    let params = function.params().iter();
    let required = (params.clone()).rposition(|param| !matches!(param.ty, Type::Option(_)));
    let written = params.enumerate().filter(|(_, it)| it.name != RECEIVER);
    written.map(move |(at, param)| (param.name.as_str(), Some(at) <= required))
}

/// Those, as the inside of `pos=[...]`.
pub fn pattern(function: &Function) -> String {
    let written = bindings(function).map(|(name, is_required)| match is_required {
        true => name.to_owned(),
        false => format!("{name}=null"),
    });
    Vec::from_iter(written).join(" ")
}

/// A function that throws this message.
fn refusal(message: &str) -> String {
    let escaped = message
        .chars()
        .flat_map(|c| ["\\\"{}".contains(c).then_some('\\'), Some(c)]);
    let escaped: String = escaped.flatten().collect();
    format!("{{native.fail(\"TypeError\" \"{escaped}\")}}")
}
