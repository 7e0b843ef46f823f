//! Remembers what was compiled from a text, such as a pattern, so that a loop compiles it once.

use std::cell::RefCell;
use std::rc::Rc;
use std::thread::LocalKey;

use foldhash::HashMap;

const MAX_ENTRIES: usize = 512;

pub struct Memo<T>(RefCell<HashMap<Box<str>, Rc<T>>>);

impl<T> Memo<T> {
    pub fn new() -> Self {
        Memo(RefCell::default())
    }

    /// What `compile` makes of `source`, or made of it before.
    #[inline]
    pub fn recall<E>(
        memo: &'static LocalKey<Self>,
        source: &str,
        compile: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Rc<T>, E> {
        if let Ok(Some(known)) = memo.try_with(|memo| memo.0.borrow().get(source).cloned()) {
            return Ok(known);
        }
        let compiled = Rc::new(compile(source)?);
        // A thread that is ending has no memo.
        _ = memo.try_with(|memo| memo.keep(source, Rc::clone(&compiled)));
        Ok(compiled)
    }

    fn keep(&self, source: &str, compiled: Rc<T>) {
        let mut entries = self.0.borrow_mut();
        if entries.len() >= MAX_ENTRIES {
            // Any one goes: dropping the oldest would make a round of one too many miss every time.
            entries.extract_if(|_, _| true).next();
        }
        entries.insert(source.into(), compiled);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    thread_local!(static LENGTHS: Memo<usize> = Memo::new());

    #[test]
    fn it_compiles_once_and_stays_bounded() {
        let length =
            |text: &str| *Memo::recall(&LENGTHS, text, |it| Ok::<_, ()>(it.len())).unwrap();
        assert_eq!(length("abc"), 3);
        assert_eq!(Memo::recall(&LENGTHS, "abc", |_| Err(())), Ok(Rc::new(3)));
        for number in 10_000..12_000 {
            assert_eq!(length(&number.to_string()), 5);
        }
        assert_eq!(LENGTHS.with(|memo| memo.0.borrow().len()), MAX_ENTRIES);
    }
}
