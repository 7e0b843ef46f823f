//! Child processes.

use super::files::{Held, piece_of};
use super::process::{changes_in, variable};
use super::signals::signal_named;
use crate::core::{Foreign, Res, Value, View, list};
use crate::io::{Child, Format, Recipe, Stream};
use crate::object::error;
use crate::primitives::bytes::text_format;
use crate::primitives::truthy;

impl Foreign for Child {}

fn child_of(child: View<'_>) -> Res<&Child> {
    child
        .downcast()
        .ok_or_else(|| error::about("", child, " is not a child process"))
}

fn option(options: View, key: &str) -> Value {
    let found = options
        .as_box()
        .and_then(|it| it.get(Value::string(key).view()));
    found.unwrap_or_default()
}

/// `name` is the library's function.
fn recipe(name: &str, argv: View, options: View) -> Res<Recipe> {
    let items = argv.as_box().filter(|argv| argv.kv_len() == 0);
    let words: Option<Vec<String>> = items.and_then(|argv| {
        argv.items()
            .map(|word| word.as_str().map(str::to_owned))
            .collect()
    });
    let Some(mut words) = words else {
        let why = r#"): it takes a box of strings, such as ["ls" "-l"]"#;
        return Err(error::about(&format!("cannot {name}("), argv, why));
    };
    if words.is_empty() {
        return Err(error::refuse(
            name,
            &[argv],
            "the first item must name a program",
        ));
    }
    let [now, first, added, folder, inherit, binary, encoding, errors] = [
        "envNow",
        "envAtFirst",
        "env",
        "cwd",
        "inherit",
        "binary",
        "encoding",
        "errors",
    ]
    .map(|key| option(options, key));
    let refuse = |key: &str, given: &Value, why| {
        error::about(&format!("cannot {name} with {key}="), given.view(), why)
    };
    if !folder.is_null() && !folder.is_str() {
        return Err(refuse("cwd", &folder, ": it is not a string"));
    }
    let mut variables = changes_in(now.view(), first.view())?;
    if !added.is_null() {
        let keyed = added.view().as_box().filter(|added| added.pos_len() == 0);
        let keyed =
            keyed.ok_or_else(|| refuse("env", &added, r#": it takes a box such as [LANG="C"]"#))?;
        for (name, value) in keyed.entries() {
            variables.push(variable(name.view(), value.view())?);
        }
    }
    Ok(Recipe {
        program: words.remove(0),
        arguments: words,
        variables,
        folder: folder.as_str().map(str::to_owned),
        inherits: [truthy(inherit.view()); 3],
        format: match truthy(binary.view()) {
            true => Format {
                is_binary: true,
                ..Format::default()
            },
            false => text_format(encoding.view(), errors.view())?,
        },
        has_family: false,
    })
}

pub fn start_child(argv: View, options: View) -> Res {
    Ok(Value::foreign(Child::start(&recipe(
        "start", argv, options,
    )?)?))
}

pub fn run_child(argv: View, options: View, input: View, timeout: View) -> Res {
    let piece = piece_of(&input);
    if piece.is_none() && !input.is_null() {
        return Err(error::about(
            "cannot run with input=",
            input,
            ": it is not a string",
        ));
    }
    if !timeout.is_null() && (!timeout.is_number() || timeout.as_num().is_nan()) {
        return Err(error::about(
            "cannot run with timeout=",
            timeout,
            ": it is not a number of seconds",
        ));
    }
    let mut recipe = recipe("run", argv, options)?;
    recipe.inherits[0] &= piece.is_none();
    recipe.has_family = !timeout.is_null();
    let child = Child::start(&recipe)?;
    child.dies_when_dropped.set(true);
    if let Some(stdin) = &child.streams[0] {
        piece.map(|piece| stdin.0.write(piece)).transpose()?;
        // A child is free to end without reading its input.
        let _ = stdin.0.close();
    }
    Ok(Value::foreign(child))
}

pub fn gather_child(child: View) -> Res {
    let child = child_of(child)?;
    let awaited = list([]);
    for output in child.streams[1..].iter().flatten() {
        if !output.0.apply("read", Stream::gather_share)? {
            awaited.boxed().push(Value::int(output.0.handle.into()))?;
        }
    }
    if awaited.boxed().is_empty() {
        match child.code()? {
            Some(_) => child.dies_when_dropped.set(false),
            None => awaited
                .boxed()
                .push(Value::int(child.end_handle().into()))?,
        }
    }
    Ok(awaited)
}

pub fn cut_off_child(child: View) -> Res {
    let child = child_of(child)?;
    child.kill_family();
    child.dies_when_dropped.set(false);
    for output in child.streams[1..].iter().flatten() {
        output.0.apply("read", |stream| {
            stream.note_cut_off();
            stream.gather_share()
        })?;
    }
    Value::try_string(&child.name)
}

pub fn child_stream(child: View, handle: View) -> Res {
    let stream = child_of(child)?.streams.get(handle.as_int() as usize);
    Ok(stream
        .cloned()
        .flatten()
        .map_or(Value::NULL, |owner| Value::foreign(Held(owner))))
}

pub fn child_id(child: View) -> Res<i64> {
    Ok(child_of(child)?.id().into())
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
    let number = match signal.as_whole().map(i32::try_from) {
        Some(Ok(number)) => number,
        _ => signal_named("kill", signal, |_| true)?.number(),
    };
    Ok(child_of(child)?.kill(number)?)
}
