//! Boxes whose keys are known only at run time, such as a table's rows, made as cheaply as literals.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::core::{Key, Res, Shape, Value};
use crate::host::Error;

/// Shapes and their keys are never freed, so past these limits a layout makes dictionaries.
const MAX_SHAPES: usize = 256;
const MAX_KEY_BYTES: usize = 256;

/// The keys of many boxes.
pub struct Layout {
    keys: Vec<Value>,
    shape: Option<&'static Shape>,
}

impl Layout {
    /// Of keys that are the same, the last gives the value.
    pub fn new(keys: &[&str]) -> Layout {
        Layout {
            keys: keys.iter().map(|key| Value::string(key)).collect(),
            shape: shape_of(keys),
        }
    }

    /// A box of `positional` items and then the keys, each with what `value_at` gives for its number.
    #[inline]
    pub fn fill(
        &self,
        positional: usize,
        mut value_at: impl FnMut(usize) -> Value,
    ) -> Result<Value, Error> {
        match self.shape {
            Some(shape) if Value::fits_inline(positional.saturating_add(self.keys.len())) => {
                Ok(Value::shaped(positional, shape, value_at))
            }
            _ => (self.fill_dictionary(positional, &mut value_at)).map_err(Error::from_thrown),
        }
    }

    fn fill_dictionary(&self, positional: usize, value_at: &mut dyn FnMut(usize) -> Value) -> Res {
        let made = Value::list_of((0..positional).map(&mut *value_at))?;
        for (key, number) in self.keys.iter().zip(positional..) {
            made.boxed().set(key.view(), value_at(number))?;
        }
        Ok(made)
    }
}

fn shape_of(keys: &[&str]) -> Option<&'static Shape> {
    static SHAPES: Mutex<BTreeMap<Vec<String>, &Shape>> = Mutex::new(BTreeMap::new());
    if keys.is_empty() {
        return Some(Shape::empty());
    }
    let fits = |(at, key): (usize, &&str)| key.len() <= MAX_KEY_BYTES && !keys[..at].contains(key);
    if keys.len() > Shape::MAX_KEYS || !keys.iter().enumerate().all(fits) {
        return None;
    }
    let names: Vec<_> = keys.iter().map(|&key| key.to_owned()).collect();
    let mut shapes = SHAPES.lock().unwrap_or_else(PoisonError::into_inner);
    if shapes.len() >= MAX_SHAPES {
        return shapes.get(&names).copied();
    }
    let shape = shapes.entry(names).or_insert_with_key(|names| {
        let keys = names.iter().map(|name| Key::intern(name.clone().leak()));
        Box::leak(Box::new(Shape::new(Vec::from_iter(keys).leak())))
    });
    Some(shape)
}
