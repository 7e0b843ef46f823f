use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mlua::{Function, Lua, UserData, UserDataFields, UserDataMethods};

use crate::{AWAKE, Job, Outcome};

struct Player {
    hp: i64,
}

impl UserData for Player {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("hp", |_, this| Ok(this.hp));
        fields.add_field_method_set("hp", |_, this, hp| {
            this.hp = hp;
            Ok(())
        });
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method_mut("heal", |_, this, by: i64| {
            this.hp += by;
            Ok(())
        });
    }
}

pub fn call_in() -> Outcome<Job> {
    let lua = Lua::new();
    let add: Function = lua.load("return function(a, b) return a + b end").eval()?;
    Ok(Box::new(move |count| {
        let _alive = &lua;
        (0..count).try_fold(0, |total, n| Ok(add.call((total, n))?))
    }))
}

/// `body` sees `n`, `add` and `p` as locals.
fn repeating(body: &str) -> Outcome<Job> {
    let lua = Lua::new();
    let add = lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?;
    let source = format!("local add, p = ... return function(n) {body} end");
    let script: Function = lua.load(source).call((add, Player { hp: 0 }))?;
    Ok(Box::new(move |count| {
        let _alive = &lua;
        Ok(script.call(count)?)
    }))
}

pub fn call_out() -> Outcome<Job> {
    repeating("local total = 0 for i = 0, n - 1 do total = add(total, i) end return total")
}

pub fn method() -> Outcome<Job> {
    repeating("for _ = 1, n do p:heal(1) end return p.hp")
}

pub fn field() -> Outcome<Job> {
    repeating("for _ = 1, n do p.hp = p.hp + 1 end return p.hp")
}

/// Each coroutine yields how long it sleeps, and Rust keeps them in a heap.
pub fn entities(tasks: i64) -> Outcome<Job> {
    let (lua, period) = (Lua::new(), tasks / AWAKE);
    let source = "
        local period, woken, sleep = ..., 0, coroutine.yield
        return function(first)
            sleep(first)
            while true do woken = woken + 1 sleep(period) end
        end, function() return woken end";
    let (entity, woken): (Function, Function) = lua.load(source).call(period)?;
    let (mut threads, mut timers, mut now) = (Vec::new(), BinaryHeap::new(), 0);
    for n in 0..tasks {
        let thread = lua.create_thread(entity.clone())?;
        timers.push(Reverse((
            thread.resume::<i64>(n % period + 1)?,
            threads.len(),
        )));
        threads.push(thread);
    }
    Ok(Box::new(move |steps| {
        let _alive = &lua;
        for _ in 0..steps {
            now += 1;
            while let Some(mut first) = timers.peek_mut().filter(|it| it.0.0 <= now) {
                first.0.0 = now + threads[first.0.1].resume::<i64>(())?;
            }
        }
        Ok(woken.call(())?)
    }))
}
