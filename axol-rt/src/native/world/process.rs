//! This process: its arguments, its environment and its end.

use std::env;

use crate::error::{self, Res};
use crate::native::numbers::read_number;
use crate::native::text::string_list;
use crate::value::{Boxed, Value, View, list};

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
            &name.to_string_lossy(),
            Value::try_string(&value.to_string_lossy())?,
        )?;
    }
    Ok(variables)
}

pub fn get_cli() -> Res {
    let words: Vec<String> = env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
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
