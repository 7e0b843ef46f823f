//! Child processes.

use super::files::Held;
use super::process::changes_in;
use crate::core::{Foreign, Res, Value, View, list};
use crate::io::{Child, Piece, Want};
use crate::object::error;

impl Foreign for Child {}

fn child_of(child: View<'_>) -> Res<&Child> {
    child
        .downcast()
        .ok_or_else(|| error::about("", child, " is not a child process"))
}

fn start(name: &str, argv: View, env: View, original: View) -> Res<Child> {
    let items = argv.as_box().filter(|argv| argv.kv_len() == 0);
    let words: Option<Vec<String>> = items.and_then(|argv| {
        argv.items()
            .map(|word| word.as_str().map(str::to_owned))
            .collect()
    });
    match words.as_deref() {
        Some([program, arguments @ ..]) => Ok(Child::start(
            program,
            arguments,
            &changes_in(env, original)?,
        )?),
        Some([]) => Err(error::refuse(
            name,
            &[argv],
            "the first item must name a program",
        )),
        None => Err(error::about(
            &format!("cannot {name}("),
            argv,
            r#"): it takes a box of strings, such as ["ls" "-l"]"#,
        )),
    }
}

pub fn start_child(argv: View, env: View, original: View) -> Res {
    start("start", argv, env, original).map(Value::foreign)
}

pub fn run_child(argv: View, input: View, env: View, original: View) -> Res {
    if !input.is_null() && !input.is_str() {
        return Err(error::about(
            "cannot run with input=",
            input,
            ": it is not a string",
        ));
    }
    let mut child = start("run", argv, env, original)?;
    child.dies_when_dropped = true;
    // A child is free to end without reading its input.
    let stdin = &child.streams[0].0;
    let _ = stdin.write(Piece::Text(input.as_str().unwrap_or_default()));
    let _ = stdin.close();
    Ok(Value::foreign(child))
}

pub fn gather_child(child: View) -> Res {
    let child = child_of(child)?;
    let awaited = list([]);
    for output in &child.streams[1..] {
        if !output.0.apply("read", |stream| stream.gather(Want::All))? {
            awaited.boxed().push(Value::int(output.0.handle.into()))?;
        }
    }
    if awaited.boxed().is_empty() && child.code()?.is_none() {
        awaited
            .boxed()
            .push(Value::int(child.end_handle().into()))?;
    }
    Ok(awaited)
}

pub fn child_stream(child: View, handle: View) -> Res {
    let stream = child_of(child)?.streams.get(handle.as_int() as usize);
    Ok(stream.map_or(Value::NULL, |owner| Value::foreign(Held(owner.clone()))))
}

pub fn child_handle(child: View) -> Res<i64> {
    Ok(child_of(child)?.end_handle().into())
}

pub fn child_code(child: View) -> Res {
    Ok(child_of(child)?
        .code()?
        .map_or(Value::NULL, |code| Value::int(code.into())))
}

pub fn kill_child(child: View, signal: View) -> Res<()> {
    let number = signal
        .as_whole()
        .and_then(|number| i32::try_from(number).ok());
    Ok(child_of(child)?.kill(number.ok_or_else(|| error::cannot("kill", &[signal]))?)?)
}
