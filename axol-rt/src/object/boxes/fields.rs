//! The inline paths of reading and setting a constant key.

use std::mem;

use super::access;
use crate::core::{Bits, Field, Locate, Res, Value, View};

impl View<'_> {
    /// `x.key`.
    #[inline]
    pub fn field(self, field: impl Locate) -> Res {
        match field.read(self) {
            Some(value) => Ok(value.bound_to(self)),
            None => access::field(self, field.field()),
        }
    }

    /// `x.key`, leaving a function unbound.
    #[inline]
    pub fn method(self, field: impl Locate) -> Res {
        match field.read(self) {
            Some(value) => Ok(value),
            None => access::method(self, field.field()),
        }
    }

    /// [`View::method`] on a value that is not foreign.
    #[inline]
    pub fn box_field(self, field: impl Locate) -> Value {
        match field.read(self) {
            Some(value) => value,
            None => value_after_miss(field.field(), self),
        }
    }

    /// The value under a key that a pattern names, or unset.
    #[inline]
    pub fn peek_field(self, field: impl Locate) -> Value {
        match field.read(self) {
            Some(value) => value,
            None => peek_after_miss(field.field(), self),
        }
    }

    /// The bits of [`View::box_field`], where that is known not to be counted.
    #[inline]
    pub fn field_bits(self, field: impl Locate) -> Bits {
        match field.read_bits(self) {
            Some(bits) => bits,
            None => bits_after_miss(field.field(), self),
        }
    }

    /// [`View::set_field`], where the old value is known not to be counted. At worst that leaks.
    #[inline]
    pub fn overwrite_field(self, field: impl Locate, value: Value) -> Res<()> {
        match field.replace(self, value) {
            Ok(old) => mem::forget(old),
            Err(value) => return set_after_miss(field.field(), self, value),
        }
        Ok(())
    }

    /// `x.key=value`.
    #[inline]
    pub fn set_field(self, field: impl Locate, value: Value) -> Res<()> {
        match field.replace(self, value) {
            Ok(old) => drop(old),
            Err(value) => return set_after_miss(field.field(), self, value),
        }
        Ok(())
    }
}

#[cold]
#[inline(never)]
fn bits_after_miss(field: &Field, owner: View) -> Bits {
    access::own_field(owner, field).into()
}

#[cold]
#[inline(never)]
fn value_after_miss(field: &Field, owner: View) -> Value {
    access::own_field(owner, field)
}

#[cold]
#[inline(never)]
fn peek_after_miss(field: &Field, owner: View) -> Value {
    let found = owner.as_box().and_then(|boxed| boxed.get_field(field));
    found.unwrap_or(Value::UNSET)
}

#[cold]
#[inline(never)]
fn set_after_miss(field: &Field, owner: View, value: Value) -> Res<()> {
    access::set_field(owner, field, value)
}
