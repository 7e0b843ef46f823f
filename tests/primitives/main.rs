//! Checks the declarations in `stdlib/primitives` against the runtime, since the optimiser trusts them.
//!
//! Each test writes a Rust program from the declarations, by the rules of their README.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{fs, slice};

use axol_gen::primitives::{Outcome, Param, Primitive, Row, Traits};
use axol_tests::batch::Builder;
use axol_tests::linkage::Linkage;
use walkdir::WalkDir;

#[test]
fn each_function_has_the_type_that_its_rows_imply() {
    let mut rust = "use axol_rt::abi::*;\npub fn main() {\n".to_owned();
    for primitive in primitives() {
        for function in functions(primitive) {
            let params: Vec<_> = function.params.iter().map(|&it| rust_type(it)).collect();
            let (params, name) = (params.join(", "), &function.name);
            let result = match function.is_fallible {
                true => format!("Res<{}>", function.result),
                false => function.result.into(),
            };
            _ = writeln!(
                rust,
                "let _: fn({params}) -> {result} = primitives::{name};"
            );
        }
    }
    build(&(rust + "}"));
}

/// Every other word of the runtime's source becomes a constant, so one that names a primitive too is
/// ambiguous. Unlike a search for `pub fn`, this finds what a macro defines.
#[test]
fn each_function_is_declared() {
    let mut words = BTreeSet::new();
    for entry in WalkDir::new(axol_tests::root().join("axol-rt/src")) {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap_or_default();
        let all = text.split(|it: char| it != '_' && !it.is_ascii_alphanumeric());
        let names = all.filter(|word| word.starts_with(|it: char| it.is_ascii_lowercase()));
        words.extend(names.map(|word| format!("r#{word}")));
    }
    let declared = primitives().into_iter().flat_map(functions);
    for name in (declared.map(|it| it.name)).chain(["r#self", "r#super", "r#crate"].map(Into::into))
    {
        words.remove(&name);
    }
    let each = |line: fn(&String) -> String| String::from_iter(words.iter().map(line));
    build(&format!(
        "#![allow(warnings)]
        mod undeclared {{ {} }}
        use {{axol_rt::abi::primitives::*, undeclared::*}};
        pub fn main() {{ {} }}",
        each(|word| format!("pub const {word}: () = ();\n")),
        each(|word| format!("_ = {word};\n")),
    ));
}

#[test]
fn each_row_keeps_its_word_on_sample_values() {
    let outward = Traits::ACTS | Traits::CALLS | Traits::WAITS;
    let mut table = String::new();
    for primitive in primitives() {
        if !(primitive.rows.iter()).any(|row| row.traits.intersects(outward)) {
            let rows = String::from_iter(primitive.rows.iter().map(row_literal));
            let (name, general) = (primitive.name, general(primitive).caller());
            _ = writeln!(table, "({name:?}, {general}, &[{rows}]),");
        }
    }
    let sampler = include_str!("sampler.rs");
    let program = build(&format!(
        "{sampler}const PRIMITIVES: &[Primitive] = &[\n{table}];"
    ));
    let output = Command::new(program).output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "\n{complaints}");
}

fn row_literal(row: &'static Row) -> String {
    let list = |kinds: Vec<String>| format!("&{kinds:?}");
    let typed = typed(row).map_or("None".into(), |it| format!("Some({})", it.caller()));
    format!(
        "Row {{ params: {}, results: {}, may_fail: {}, typed: {typed} }},\n",
        list(row.params.iter().map(|it| format!("{it:?}")).collect()),
        list(row.results.iter().map(|it| format!("{it:?}")).collect()),
        row.is_fallible(),
    )
}

#[track_caller]
fn build(rust: &str) -> PathBuf {
    static BUILDER: LazyLock<Builder> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("primitives");
        Builder::new(&folder, &Linkage::default()).unwrap()
    });
    let built = BUILDER.build(&[rust]).unwrap().remove(0);
    built.unwrap_or_else(|refusal| panic!("{refusal}"))
}

fn primitives() -> Vec<&'static Primitive> {
    let mut all = Vec::from_iter(Primitive::all());
    all.sort_by_key(|primitive| primitive.name);
    all
}

/// A Rust function that some rows promise.
struct Function {
    name: String,
    params: &'static [Param],
    result: &'static str,
    is_fallible: bool,
}

impl Function {
    fn new(name: &str, rows: &'static [Row]) -> Self {
        let results = rows.iter().flat_map(|row| &row.results);
        let types = BTreeSet::from_iter(results.filter_map(|&it| result_type(it)));
        let params = &rows[rows.len() - 1].params;
        Function {
            name: format!("r#{name}"),
            params,
            result: match Vec::from_iter(types)[..] {
                [only] => only,
                _ if params.contains(&Param::Mixed) => "Num",
                _ => "Value",
            },
            is_fallible: rows.iter().any(Row::is_fallible),
        }
    }

    /// A closure that calls it with a slice of values, and gives a `Res`.
    fn caller(&self) -> String {
        let arguments = self.params.iter().enumerate().map(|(at, &param)| {
            let view = format!("_given[{at}].view()");
            match param {
                Param::Int => format!("{view}.as_int(),"),
                Param::Float | Param::Num => format!("{view}.as_num(),"),
                Param::Bool => format!("{view}.as_bool(),"),
                Param::Mixed => format!("Num::of({view}),"),
                Param::Value => format!("{view}.own(),"),
                _ => view + ",",
            }
        });
        let (name, arguments) = (&self.name, String::from_iter(arguments));
        let attempt = if self.is_fallible { "?" } else { "" };
        format!("|_given| Ok(primitives::{name}({arguments}){attempt}.wrap())")
    }
}

fn general(primitive: &'static Primitive) -> Function {
    let mut name = String::new();
    for letter in primitive.name.chars() {
        name.extend(letter.is_ascii_uppercase().then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    Function::new(&name, &primitive.rows)
}

fn typed(row: &'static Row) -> Option<Function> {
    Some(Function::new(row.typed_function?, slice::from_ref(row)))
}

fn uncounted(row: &'static Row) -> Option<Function> {
    let mut function = Function::new(row.uncounted_function?, slice::from_ref(row));
    if !row.traits.contains(Traits::STORES) {
        function.result = "Bits";
    }
    Some(function)
}

fn functions(primitive: &'static Primitive) -> impl Iterator<Item = Function> {
    let of_rows = (primitive.rows.iter()).flat_map(|row| [typed(row), uncounted(row)]);
    of_rows.flatten().chain([general(primitive)])
}

fn rust_type(param: Param) -> &'static str {
    match param {
        Param::Int => "i64",
        Param::Float | Param::Num => "f64",
        Param::Bool => "bool",
        Param::Mixed => "Num",
        Param::Value => "Value",
        Param::Null | Param::Str | Param::Box | Param::Func | Param::Foreign => "View",
        Param::Any | Param::Key => "View",
    }
}

fn result_type(outcome: Outcome) -> Option<&'static str> {
    Some(match outcome {
        Outcome::Never => return None,
        Outcome::Int => "i64",
        Outcome::Float => "f64",
        Outcome::Bool | Outcome::True | Outcome::False => "bool",
        Outcome::KeepsCall | Outcome::TakesItem => "bool",
        Outcome::Null => "()",
        _ => "Value",
    })
}
