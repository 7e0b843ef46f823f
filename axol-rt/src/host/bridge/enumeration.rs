//! A Rust enum of unit variants as an `Enum`.

use std::thread::LocalKey;

use super::members::{Members, surely};
use super::object::define_type;
use super::take::{Refusal, Taken};
use crate::core::{self, Fixed, Key, Res, Value, View, list};
use crate::object::types::{self, Builtin};

pub struct Enumeration {
    pub name: &'static str,
    pub variants: &'static [&'static str],
    /// A box of the variants' values and then the type, once this thread has made them.
    pub defined: &'static LocalKey<Fixed>,
}

impl Enumeration {
    /// The type, whose keys are `members` and the variants.
    pub fn define(&self, new: View, members: View) -> Res {
        if core::get(self.defined).is_unset() {
            let of = define_type(self.name, Builtin::Enum.get().view(), new, members)?;
            let all = list([]);
            for name in self.variants {
                let parent = types::enum_instance(Value::string(name))?;
                let variant = types::instance(of.view(), parent, Value::NULL)?;
                all.boxed().push(variant)?;
            }
            // Only now, since an instance copies the keys of its type.
            for (name, variant) in self.variants.iter().zip(all.boxed().items()) {
                of.boxed().set_key(Key::intern(name), variant)?;
            }
            all.boxed().push(of)?;
            core::set(self.defined, all);
        }
        self.give(self.variants.len())
    }

    /// Makes the type of an exposed enum, unless this thread has it, and gives it.
    pub fn exposed(&self, members: Members) -> Value {
        surely(match core::get(self.defined).is_unset() {
            true => members.define(|new, functions| self.define(new, functions)),
            false => self.give(self.variants.len()),
        })
    }

    pub fn give(&self, index: usize) -> Res {
        let all = core::get(self.defined).as_box();
        Ok(all.and_then(|all| all.at(index)).unwrap_or_default())
    }

    /// The index of a variant.
    pub fn take(&self, value: &Value) -> Taken<usize> {
        let all = core::get(self.defined).as_box();
        let variants = all.into_iter().flat_map(|all| all.items());
        let mut variants = variants.take(self.variants.len());
        let index = variants.position(|variant| variant.view().is(value.view()));
        index.ok_or_else(|| {
            let first = self.variants.first().unwrap_or(&"");
            let expected = format!("a `{0}`, such as `{0}.{first}`", self.name);
            Refusal::of_type(&expected, value)
        })
    }
}
