//! From values to JSON.

use crate::core::{Boxed, Res, Role, Unwind, Value, ValueKind, View, check_text_size};
use crate::object::boxes::exchange::deeper;
use crate::object::{error, show};

pub fn stringify_json(value: View, indent: View) -> Res {
    if !indent.is_null() && (indent.as_size().is_none() || indent.as_num() < 0.0) {
        return Err(error::about(
            "cannot stringify with indent=",
            indent,
            ": it is a count of spaces",
        ));
    }
    let mut writer = Writer {
        out: String::new(),
        indent: indent.as_size(),
        open: Vec::new(),
    };
    writer.value(value)?;
    Value::try_string(&writer.out)
}

pub fn mark_as_object(value: View) -> Res<()> {
    let keyed = value.as_box().filter(|boxed| boxed.pos_len() == 0);
    let why = "): it takes a box with no positional items";
    (keyed.map(Boxed::mark_as_object)).ok_or_else(|| error::about("cannot object(", value, why))
}

struct Writer {
    out: String,
    indent: Option<usize>,
    /// The addresses of the boxes being written, outermost first.
    open: Vec<u64>,
}

fn unwritable(value: View, why: &str) -> Unwind {
    error::refuse("stringify", &[value], why)
}

impl Writer {
    fn value(&mut self, value: View) -> Res<()> {
        match value.kind() {
            ValueKind::Box(boxed) => self.boxed(boxed),
            ValueKind::Str(text) => self.string(text),
            ValueKind::Float(number) if !number.is_finite() => {
                Err(unwritable(value, "JSON has no such number"))
            }
            ValueKind::Null | ValueKind::Bool(_) | ValueKind::Int(_) | ValueKind::Float(_) => {
                show::show(&mut self.out, value)
            }
            _ if value.as_bytes().is_some() => Err(unwritable(
                value,
                "JSON has no bytes; `decode` them, or write them as text with `hash.base64`",
            )),
            _ => Err(unwritable(
                value,
                "JSON holds only null, booleans, numbers, strings and boxes",
            )),
        }
    }

    fn string(&mut self, text: &str) -> Res<()> {
        check_text_size(self.out.len() + text.len())?;
        if text
            .bytes()
            .all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\')
        {
            self.out.extend(["\"", text, "\""]);
        } else {
            self.out.extend(serde_json::to_string(text));
        }
        Ok(())
    }

    fn boxed(&mut self, boxed: Boxed) -> Res<()> {
        if matches!(boxed.role(), Role::Type | Role::Instance) {
            return Err(unwritable(
                boxed.view(),
                "JSON has no types or instances; copy the fields that it should hold into a plain box",
            ));
        }
        if boxed.is_mixed() {
            return Err(unwritable(
                boxed.view(),
                "it has both positional and keyed items; `pos` or `kv` gives one kind",
            ));
        }
        self.enter(boxed)?;
        let is_object = boxed.is_object();
        self.out.push(if is_object { '{' } else { '[' });
        for (index, item) in boxed.items().enumerate() {
            self.start_item(index)?;
            self.value(item.view())?;
        }
        for (index, (key, item)) in boxed.entries().enumerate() {
            self.start_item(index)?;
            self.string(
                key.as_str()
                    .ok_or_else(|| unwritable(boxed.view(), "a key in JSON is a string"))?,
            )?;
            self.out
                .push_str(if self.indent.is_some() { ": " } else { ":" });
            self.value(item.view())?;
        }
        self.open.pop();
        if !boxed.is_empty() {
            self.start_line()?;
        }
        self.out.push(if is_object { '}' } else { ']' });
        Ok(())
    }

    fn enter(&mut self, boxed: Boxed) -> Res<()> {
        if self.open.contains(&boxed.view().bits()) {
            return Err(unwritable(boxed.view(), "it holds itself"));
        }
        deeper(self.open.len())?;
        self.open.push(boxed.view().bits());
        Ok(())
    }

    fn start_item(&mut self, index: usize) -> Res<()> {
        if index > 0 {
            self.out.push(',');
        }
        self.start_line()
    }

    fn start_line(&mut self) -> Res<()> {
        let spaces = self.indent.unwrap_or(0).saturating_mul(self.open.len());
        check_text_size(self.out.len().saturating_add(spaces))?;
        if self.indent.is_some() {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', spaces));
        }
        Ok(())
    }
}
