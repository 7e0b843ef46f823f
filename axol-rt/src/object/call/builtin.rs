//! The functions that the runtime knows by identity, and Rust closures as functions.

use super::Args;
use crate::core::{
    Foreign, Function, Kind, Res, Shape, Tracer, Value, View, closure, list, record,
};
use crate::key;
use crate::object::boxes::pattern::Pattern;
use crate::object::error;

const fn special(name: &'static str, kind: Kind, entry: fn(View, &Args) -> Res) -> Function {
    Function {
        kind,
        ..Function::new(name, entry)
    }
}

pub static BREAK: Function = Function {
    takes_item: true,
    ..special("break", Kind::Break, throw_break)
};
pub static CONTINUE: Function = special("continue", Kind::Continue, throw_continue);
pub static ROOT_TYPE: Function = special("rootType", Kind::RootType, |_, _| Ok(list([])));
pub static PAUSE: Function = special("pause", Kind::Pause, refuse_placeless);
pub static RETURN: Function = special("return", Kind::Return, refuse_placeless);
pub static UP: Function = special("up", Kind::Up, refuse_placeless);

static FROM: Shape = Shape::new(&[key!("from")]);

static CONTINUE_ARGS: Pattern = Pattern {
    function: "continue",
    pos: &[],
    kv: &[(key!("from"), false)],
    more_pos: false,
    more_kv: false,
    pos_by_key: false,
    pos_text: "",
    kv_text: "from=null",
};

static BREAK_ARGS: Pattern = Pattern {
    function: "break",
    pos: &[("val", false)],
    pos_text: "val=null",
    ..CONTINUE_ARGS
};

fn throw_break(this: View, args: &Args) -> Res {
    let [value, from] = BREAK_ARGS.bind(args)?;
    let (this, value) = (this.own(), value.or(View::NULL).own());
    let jump = if from.is_nothing() {
        list([this, value])
    } else {
        record(&FROM, [from.own(), this, value])
    };
    Err(error::throw(jump))
}

fn throw_continue(this: View, args: &Args) -> Res {
    let [from] = CONTINUE_ARGS.bind(args)?;
    let jump = if from.is_nothing() {
        list([this.own()])
    } else {
        record(&FROM, [from.own(), this.own()])
    };
    Err(error::throw(jump))
}

fn refuse_placeless(this: View, _: &Args) -> Res {
    let name = this.function().map_or("", |function| function.name);
    let message =
        format!("cannot call this `{name}`: it acts only for a place where its name is written");
    Err(error::type_error(&message))
}

/// The entry of a function that the compiler has proved is never called.
pub fn never_called(this: View, _: &Args) -> Res {
    Err(error::about(
        "cannot call ",
        this,
        ": it was compiled as a function that nothing calls",
    ))
}

struct RustFunction<F> {
    captured: Vec<Value>,
    body: F,
}

impl<F: Fn(&[Value], &Args) -> Res + 'static> Foreign for RustFunction<F> {
    fn trace(&self, tracer: &mut Tracer) {
        self.captured.iter().for_each(|value| tracer.visit(value));
    }

    fn call(&self, _: View, args: &Args) -> Res {
        (self.body)(&self.captured, args)
    }
}

/// A Rust closure as a nameless function. It gets `captured` back on each call; a value that it
/// captures itself is hidden from the cycle collector.
pub(crate) fn rust_function(
    captured: Vec<Value>,
    body: impl Fn(&[Value], &Args) -> Res + 'static,
) -> Value {
    static CODE: Function = Function {
        takes_item: true,
        ..Function::new("", |this, args| {
            super::check_stack()?;
            super::call(this.captured(0), args)
        })
    };
    crate::core::heap::destructors::run_postponed();
    closure(&CODE, [Value::foreign(RustFunction { captured, body })])
}
