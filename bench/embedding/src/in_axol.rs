use std::time::Duration;

use axol_macros::{axol, expose};
use axol_rt::{Object, Runtime, Value};

use crate::{AWAKE, Job, Outcome};

#[expose]
struct Player {
    pub hp: i64,
}

#[expose]
impl Player {
    pub fn heal(&mut self, by: i64) {
        self.hp += by;
    }
}

pub fn call_in() -> Outcome<Job> {
    let add = axol! { {[pos=[a b]]=$ a|sum(b)} }?;
    Ok(Box::new(move |count| {
        (0..count).try_fold(0, |total, n| Ok(add.call((total, n))?.to()?))
    }))
}

pub fn call_in_runtime() -> Outcome<Job> {
    let (runtime, add) = (Runtime::new(), axol! { {[pos=[a b]]=$ a|sum(b)} }?);
    Ok(Box::new(move |count| {
        (0..count).try_fold(0, |total, n| Ok(runtime.call(&add, (total, n))?.to()?))
    }))
}

fn repeating(script: Value) -> Outcome<Job> {
    Ok(Box::new(move |count| Ok(script.call([count])?.to()?)))
}

pub fn call_out() -> Outcome<Job> {
    let add = Value::func(|a: i64, b: i64| a + b);
    repeating(axol! { {total=0 range($.0)|each({up(total=@add(total $.val))}) total} }?)
}

pub fn method() -> Outcome<Job> {
    let player = Object::new(Player { hp: 0 });
    repeating(axol! { p=@player {range($.0)|each({p.heal(1)}) p.hp} }?)
}

pub fn field() -> Outcome<Job> {
    let player = Object::new(Player { hp: 0 });
    repeating(axol! { p=@player {range($.0)|each({p.hp=p.hp|sum(1)}) p.hp} }?)
}

pub fn entities(tasks: i64) -> Outcome<Job> {
    let (runtime, period) = (Runtime::with_given_time(), tasks / AWAKE);
    let woken = runtime.enter(|| {
        axol! {
            woken=0
            range(@tasks)|each({
                first=$.val|mod(@period)|sum(1)
                Task({
                    sleep(first)
                    loop({up(woken=woken|sum(1)) sleep(@period)})
                })
            })
            {woken}
        }
    })?;
    Ok(Box::new(move |steps| {
        (0..steps).try_for_each(|_| runtime.step_by(Duration::from_secs(1)))?;
        Ok(woken.call(())?.to()?)
    }))
}
