//! This process: its arguments, its environment and its end.

use std::env;

use crate::core::{Boxed, Res, Value, ValueKind, View, list};
use crate::io::{Variable, quoted};
use crate::object::{error, show};
use crate::primitives::numbers::read_number;
use crate::primitives::text::string_list;
use crate::sys::names;

pub fn exit(code: View) -> Res {
    match code.as_whole().map(u8::try_from) {
        Some(Ok(status)) => {
            crate::task::report_unseen_errors();
            crate::io::exit(status)
        }
        Some(Err(_)) => Err(error::refuse("exit", &[code], "a status is from 0 to 255")),
        None => Err(error::cannot("exit", &[code])),
    }
}

fn set(boxed: Boxed, name: &str, value: Value) -> Res<()> {
    boxed.set(Value::try_string(name)?.view(), value)
}

pub fn get_env() -> Res {
    let variables = list([]);
    for (name, value) in env::vars_os() {
        set(
            variables.boxed(),
            &names::to_text(&name),
            Value::try_string(&names::to_text(&value))?,
        )?;
    }
    Ok(variables)
}

/// What the program has changed in `env`. Only that is passed to a child, which thus also inherits
/// what a host or Python has set meanwhile.
pub(super) fn changes_in(env: View, original: View) -> Res<Vec<Variable>> {
    let (Some(env), Some(original)) = (env.as_box(), original.as_box()) else {
        return Err(error::about("`env` must be a box, not ", env, ""));
    };
    let mut changes = Vec::new();
    for (name, _) in original.entries() {
        if env.get(name.view()).is_none() {
            changes.push(variable(name.view(), View::NULL)?);
        }
    }
    for (name, value) in env.entries() {
        let old = original.get(name.view());
        if old.is_none_or(|old| old.as_str() != value.as_str()) {
            changes.push(variable(name.view(), value.view())?);
        }
    }
    Ok(changes)
}

pub(super) fn variable(name: View, value: View) -> Res<Variable> {
    let is_name = |name: &&str| !name.is_empty() && !name.contains(['=', '\0']);
    let Some(name) = name.as_str().filter(is_name) else {
        return Err(error::about(
            "cannot pass the key ",
            name,
            " of `env` to a child: a name is a string with no `=` or NUL",
        ));
    };
    if value.is_null() {
        return Ok((names::to_name(name), None));
    }
    let mut text = String::new();
    let is_plain =
        value.is_str() || value.is_number() || matches!(value.kind(), ValueKind::Bool(_));
    if is_plain {
        show::show(&mut text, value)?;
    }
    if !is_plain || text.contains('\0') {
        return Err(error::about(
            &format!("cannot pass {} of `env` to a child: ", quoted(name)),
            value,
            " is not a number, a boolean or a string with no NUL",
        ));
    }
    Ok((names::to_name(name), Some(names::to_name(&text))))
}

pub fn get_cli() -> Res {
    let words: Vec<String> = env::args_os()
        .map(|word| names::to_text(&word).into_owned())
        .collect();
    let cli = string_list(words.iter())?;
    for word in words.iter().skip(1).take_while(|word| *word != "--") {
        if let Some(flag) = word
            .strip_prefix('-')
            .filter(|_| read_number(word).is_err())
        {
            set_flags(cli.boxed(), flag)?;
        }
    }
    Ok(cli)
}

/// Reads what follows a flag's first dash. In `-ab=c`, the value goes to the last letter.
fn set_flags(cli: Boxed, flag: &str) -> Res<()> {
    let (names, value) = match flag.split_once('=') {
        Some((names, text)) => (names, Value::try_string(text)?),
        None => (flag, Value::bool(true)),
    };
    let names: Vec<&str> = match names.strip_prefix('-') {
        Some(name) => vec![name],
        None => names.split_inclusive(|_| true).collect(),
    };
    let Some((last, others)) = names.split_last().filter(|(last, _)| !last.is_empty()) else {
        return Ok(());
    };
    others
        .iter()
        .try_for_each(|name| set(cli, name, Value::bool(true)))?;
    set(cli, last, value)
}
