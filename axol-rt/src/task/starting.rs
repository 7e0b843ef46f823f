//! Making tasks.

use std::rc::Rc;

use super::record::{Phase, RESULT, Spawned, Task};
use super::{running, scheduler, scope};
use crate::core::{Res, Value, ValueCell, View};
use crate::key;
use crate::object::call::{call_box, check_stack};
use crate::object::types;

pub fn start_task(
    instance: View,
    function: View,
    arguments: View,
    owner: View,
    on_end: View,
) -> Res<()> {
    check_stack()?;
    let starter = running::current()?;
    let scheduler = &starter.scheduler;
    let spawned = (!owner.is_null()).then(|| Spawned {
        scope: ValueCell::new(owner.own()),
        on_end: ValueCell::new(on_end.own()),
    });
    let task = Task::new(
        scheduler.clone(),
        Value::NULL,
        first_phase(function),
        spawned,
    );
    introduce(&task, instance);
    scheduler.watches.note(&starter, &task);
    scheduler.count.update(|count| count + 1);
    let parent = scope::runner_of(owner).filter(|runner| Rc::ptr_eq(&runner.scheduler, scheduler));
    parent
        .or_else(|| scheduler.root())
        .iter()
        .for_each(|parent| task.join(parent));

    running::settle(&scheduler.shared, || {
        running::run(&task, || {
            call_box(function, arguments, View::UNSET, false, View::NULL)
        });
        if !task.is_done() {
            task.show(&RESULT, scheduler.stand_in());
        }
    });
    scope::check_interrupt_of(&starter)
}

pub(super) fn first_phase(callee: View) -> Phase {
    let hook = callee
        .as_box()
        .and_then(|boxed| boxed.get(key!("$call").view()));
    let function = hook.as_ref().map_or(callee, Value::view).function();
    if function.is_some_and(|function| function.yields) {
        Phase::Yielding
    } else {
        Phase::Body
    }
}

fn introduce(task: &Rc<Task>, instance: View) {
    types::on_inheriting(add_heir);
    task.instance.set(instance.own());
    list_as_live(task, instance);
}

/// Keeps the fields of an instance up to date if its parent instance is a task.
fn add_heir(parent: View, heir: View) {
    if let Some(task) = scheduler::live_task(parent) {
        task.heirs.borrow_mut().push(heir.own());
        list_as_live(&task, heir);
    }
}

fn list_as_live(task: &Rc<Task>, instance: View) {
    task.scheduler
        .shared
        .live
        .borrow_mut()
        .insert(instance.bits(), task.clone());
}

pub fn current_task(spare: View) -> Res {
    let task = running::current()?;
    if spare.is_box() && task.instance.get().is_null() {
        introduce(&task, spare);
    }
    Ok(task.instance.get())
}
