use rhai::{CallFnOptions, Engine, Scope};

use crate::{Job, Outcome};

#[derive(Clone)]
struct Player {
    hp: i64,
}

pub fn call_in() -> Outcome<Job> {
    let (engine, mut scope) = (Engine::new(), Scope::new());
    let script = engine.compile("fn add(a, b) { a + b }")?;
    Ok(Box::new(move |count| {
        (0..count).try_fold(0_i64, |total, n| {
            let options = CallFnOptions::new().eval_ast(false);
            Ok(engine.call_fn_with_options(options, &mut scope, &script, "add", (total, n))?)
        })
    }))
}

/// `source` sees `n`, `add` and `p`.
fn repeating(source: &str) -> Outcome<Job> {
    let (mut engine, mut scope) = (Engine::new(), Scope::new());
    engine
        .register_fn("add", |a: i64, b: i64| a + b)
        .register_fn("heal", |it: &mut Player, by: i64| it.hp += by)
        .register_get_set(
            "hp",
            |it: &mut Player| it.hp,
            |it: &mut Player, hp: i64| it.hp = hp,
        );
    scope.push("p", Player { hp: 0 });
    let script = engine.compile(source)?;
    Ok(Box::new(move |count| {
        scope.set_value("n", count);
        Ok(engine.eval_ast_with_scope(&mut scope, &script)?)
    }))
}

pub fn call_out() -> Outcome<Job> {
    repeating("let total = 0; for i in 0..n { total = add(total, i); } total")
}

pub fn method() -> Outcome<Job> {
    repeating("for i in 0..n { p.heal(1); } p.hp")
}

pub fn field() -> Outcome<Job> {
    repeating("for i in 0..n { p.hp = p.hp + 1; } p.hp")
}
