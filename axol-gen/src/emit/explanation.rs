//! What `axol-gen explain` says: which values in hot code stayed dynamic, and which line made them so.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::boxes::slot_guessed_by;
use crate::base::source::{FileId, Sources};
use crate::ir::Ir;
use crate::ir::code::{Op, SiteId, Step, walk_loops};
use crate::ir::facts::{Fact, UNKNOWN};
use crate::ir::signature::{Rows, choose};
use crate::ir::types::Type;
use crate::library::primitives::Param;

/// Something that a step must find out as it runs, and the statement to blame.
type Finding = (String, Option<SiteId>);

pub fn explanation(ir: &Ir, sources: &Sources) -> String {
    let place = |site: SiteId| {
        let span = ir.sites[site].span;
        let file = sources.file(span.file);
        let line = file.position(span.start).line;
        (
            (span.file, line),
            format!("{}:{line}: {}", file.path, file.line(span.start).trim()),
        )
    };
    let mut lines = BTreeMap::<(FileId, u32), (String, BTreeSet<String>)>::new();
    for (_, function) in ir.functions.iter() {
        walk_loops(
            function.statements(),
            function.is_hot,
            &mut |step, is_hot| {
                let Some(((key, shown), (finding, blame))) = step
                    .site
                    .filter(|_| is_hot)
                    .map(place)
                    .zip(finding(ir, step))
                else {
                    return;
                };
                let cause = blame.map(place).filter(|(other, _)| *other != key);
                let cause = cause
                    .map(|(_, shown)| format!("\n    because of {shown}"))
                    .unwrap_or_default();
                lines
                    .entry(key)
                    .or_insert((shown, BTreeSet::new()))
                    .1
                    .insert(finding + &cause);
            },
        );
    }
    let mut text = String::new();
    for (shown, findings) in lines.values() {
        _ = writeln!(text, "{shown}");
        findings
            .iter()
            .for_each(|finding| _ = writeln!(text, "  {finding}"));
    }
    if text.is_empty() {
        "No value in a loop stayed dynamic.\n".into()
    } else {
        text
    }
}

fn finding(ir: &Ir, step: &Step) -> Option<Finding> {
    let subject = |index: usize, otherwise: String| {
        let name = step.args[index]
            .var()
            .and_then(|var| ir.variables[var].name.as_ref());
        name.map_or(otherwise, |name| format!("`{name}`"))
    };
    match &step.op {
        Op::Primitive(primitive)
            if primitive
                .rows
                .iter()
                .any(|row| row.typed_function.is_some()) =>
        {
            let types: Vec<Type> = (0..step.args.len())
                .map(|it| ir.argument(step, it).ty)
                .collect();
            let params = choose(primitive, &types, Rows::selected(primitive, &types)).params;
            let is_tested = |&index: &usize| {
                ir.argument(step, index).is_dynamic()
                    && !matches!(params[index], Param::Value | Param::Num)
            };
            let index = (0..step.args.len()).find(is_tested)?;
            let (fact, subject) = (
                ir.argument(step, index),
                subject(index, format!("an argument of `{}`", primitive.name)),
            );
            Some((format!("{subject} may be {}", kinds(&fact)), fact.blame))
        }
        Op::Field { key, .. } | Op::SetField(key) if slot_guessed_by(ir, step).is_none() => {
            let (fact, subject) = (ir.argument(step, 0), subject(0, "a value".into()));
            let reshaped = ir.origins_of(&fact).find_map(|origin| origin.reshaped_at);
            Some(match fact.is_dynamic() {
                true => (
                    format!(
                        "`.{key}` is looked for in {subject}, which may be {}",
                        kinds(&fact)
                    ),
                    fact.blame,
                ),
                false => (
                    format!("`.{key}` is looked for in {subject}, whose keys may vary"),
                    reshaped,
                ),
            })
        }
        Op::Call(_) | Op::CallBox { .. } if step.target().is_none() => {
            let (fact, subject) = (ir.argument(step, 0), subject(0, "a function".into()));
            let why = match fact.only_function() {
                Some(_) => "its arguments are matched as it runs",
                None => "it may be one of many",
            };
            Some((format!("{subject} is called indirectly: {why}"), fact.blame))
        }
        _ => None,
    }
}

fn kinds(fact: &Fact) -> String {
    if fact.ty.contains(Type::ANY) {
        return "anything".into();
    }
    let names = [
        (Type::INT, "a whole number"),
        (Type::FLOAT, "a float"),
        (Type::BOOL, "a boolean"),
        (Type::STR, "a string"),
        (
            Type::BOX,
            if fact.origins.contains(&UNKNOWN) {
                "any box"
            } else {
                "a box"
            },
        ),
        (Type::FUNC, "a function"),
        (Type::FOREIGN, "bytes"),
        (Type::NULL, "null"),
    ];
    let held = Vec::from_iter(
        names
            .into_iter()
            .filter(|it| fact.ty.intersects(it.0))
            .map(|it| it.1),
    );
    match held.split_last() {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        _ => held.concat(),
    }
}
