//! Boxes whose keys are known only at run time, such as a table's rows, made as cheaply as literals.

use crate::core::{Res, Shape, Value};
use crate::host::Error;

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
            shape: Shape::interned(keys),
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
