//! Printing a value of any depth, on a stack of its own.

use std::collections::BTreeSet;

use super::number::{push_float, push_int};
use crate::core::{Args, Boxed, Field, Res, Value, ValueKind, View};
use crate::key;
use crate::object::call::{call, check_stack};
use crate::object::marks;

pub(super) struct Printer<'a> {
    out: &'a mut String,
    /// It stops once the output is longer than this.
    end: usize,
    calls_str: bool,
    steps: Vec<Step>,
    /// The addresses of the boxes being printed.
    open: BTreeSet<u64>,
}

/// What is left to print, last first.
enum Step {
    /// The rest of a box. `next` counts through its positions, then `entry` through its keys.
    Rest {
        boxed: Value,
        next: usize,
        entry: usize,
    },
    /// The `=` and the value after a key that is not a name.
    Keyed(Value),
}

impl<'a> Printer<'a> {
    pub fn new(out: &'a mut String, end: usize, calls_str: bool) -> Self {
        Printer {
            out,
            end,
            calls_str,
            steps: Vec::new(),
            open: BTreeSet::new(),
        }
    }

    /// Gives whether all of the value fitted.
    pub fn print(mut self, value: View, quoted: bool) -> Res<bool> {
        self.start(value, quoted, "")?;
        while self.out.len() <= self.end {
            match self.steps.pop() {
                Some(Step::Rest { boxed, next, entry }) => self.next_item(boxed, next, entry)?,
                Some(Step::Keyed(value)) => {
                    self.out.push('=');
                    self.start(value.view(), true, "")?;
                }
                None => return Ok(true),
            }
        }
        Ok(false)
    }

    /// Prints a value, or opens it if it is a box. `name` is the key that it stands under.
    fn start(&mut self, value: View, quoted: bool, name: &str) -> Res<()> {
        match value.kind() {
            ValueKind::Null => self.out.push_str("null"),
            ValueKind::Bool(truth) => self.out.push_str(if truth { "true" } else { "false" }),
            ValueKind::Int(number) => push_int(self.out, number),
            ValueKind::Float(number) => push_float(self.out, number),
            ValueKind::Str(text) if quoted => push_quoted(self.out, text),
            ValueKind::Str(text) => self.out.push_str(text),
            ValueKind::Box(boxed) => self.start_box(boxed)?,
            ValueKind::Func(function) if !function.name.is_empty() && function.name != name => {
                self.out.push('{');
                push_quoted(self.out, function.name);
                self.out.push('}');
            }
            ValueKind::Foreign(foreign) => match foreign.content() {
                Some(bytes) => self.push_bytes(bytes),
                None => foreign.show(self.out, quoted)?,
            },
            ValueKind::Func(_) | ValueKind::Internal => self.out.push_str("{}"),
        }
        Ok(())
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        self.out.push_str("Bytes([");
        for (index, &byte) in bytes.iter().enumerate() {
            if self.out.len() > self.end {
                return;
            }
            self.out.push_str(if index > 0 { " " } else { "" });
            push_int(self.out, byte.into());
        }
        self.out.push_str("])");
    }

    fn start_box(&mut self, boxed: Boxed) -> Res<()> {
        static STR: Field = Field::new(key!("$str"));
        let me = boxed.view();
        if let Some(hook) = boxed
            .get_field(&STR)
            .filter(|hook| self.calls_str && hook.is_func())
        {
            check_stack()?;
            let shown = marks::barred("`$str`", || {
                call(
                    hook.view(),
                    &Args {
                        me,
                        ..Args::new(&[], &[])
                    },
                )
            })?;
            // A printer of its own, so that a `$str` whose result holds its own box runs out of
            // stack rather than memory.
            return Printer::new(self.out, self.end, true)
                .print(shown.view(), false)
                .map(drop);
        }
        if self.open.insert(me.bits()) {
            self.out.push('[');
            self.steps.push(Step::Rest {
                boxed: me.own(),
                next: 0,
                entry: 0,
            });
        } else {
            self.out.push_str("[...]");
        }
        Ok(())
    }

    fn next_item(&mut self, boxed: Value, next: usize, entry: usize) -> Res<()> {
        let space = if next + entry > 0 { " " } else { "" };
        if let Some(item) = boxed.boxed().at(next).filter(|_| entry == 0) {
            self.out.push_str(space);
            self.steps.push(Step::Rest {
                boxed,
                next: next + 1,
                entry,
            });
            return self.start(item.view(), true, "");
        }
        let Some((index, key, value)) = boxed.boxed().entry_from(entry) else {
            self.open.remove(&boxed.bits());
            self.out.push(']');
            return Ok(());
        };
        self.out.push_str(space);
        self.steps.push(Step::Rest {
            boxed,
            next,
            entry: index + 1,
        });
        let key = key.reveal();
        let Some(name) = key.as_str() else {
            self.steps.push(Step::Keyed(value));
            return self.start(key.view(), true, "");
        };
        self.start(key.view(), !is_name(name), "")?;
        self.out.push('=');
        self.start(value.view(), true, name)
    }
}

fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars
        .next()
        .is_some_and(|first| first.is_alphabetic() || matches!(first, '_' | '$'))
        && chars.all(|next| next.is_alphanumeric() || next == '_')
}

fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ => out.push(character),
        }
    }
    out.push('"');
}
