//! String constants.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::text::{SHORT_LEN, pack_short};
use super::{Tag, Text, View};

/// A string constant, made by [`key!`](crate::key). Unlike a `View` it can stand in a static.
#[derive(Clone, Copy)]
pub struct Key {
    short: u64,
    long: Option<&'static Text>,
}

/// Makes the [`Key`] of a string constant, at compile time.
#[doc(hidden)]
#[macro_export]
macro_rules! key {
    ($text:expr) => {
        const {
            static TEXT: $crate::__Text = $crate::__Text::constant($text);
            $crate::__Key::new($text, &TEXT)
        }
    };
}

impl Key {
    /// The key of up to seven bytes, which costs rustc far less than the macro.
    pub const fn short(text: &str) -> Key {
        assert!(text.len() <= SHORT_LEN);
        Key {
            short: pack_short(text),
            long: None,
        }
    }

    /// The key of `text` if that is short, which leaves `long` out of the program; else that of `long`.
    /// Either is a valid string by itself, so nothing rests on their being the same.
    pub const fn new(text: &str, long: &'static Text) -> Key {
        if text.len() <= SHORT_LEN {
            Key::short(text)
        } else {
            Key {
                short: 0,
                long: Some(long),
            }
        }
    }

    /// The key of a constant that was not given to [`key!`](crate::key).
    pub(crate) fn intern(text: &'static str) -> Key {
        static INTERNED: Mutex<BTreeMap<&str, &Text>> = Mutex::new(BTreeMap::new());
        if text.len() <= SHORT_LEN {
            return Key::short(text);
        }
        let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        Key::new(
            text,
            interned
                .entry(text)
                .or_insert_with(|| Box::leak(Box::new(Text::constant(text)))),
        )
    }

    /// The key of a string that is short or constant, and so needs no owner.
    pub(crate) fn of(text: View) -> Option<Key> {
        match text.tag {
            Tag::Short => Some(Key {
                short: text.bits,
                long: None,
            }),
            // SAFETY: only `Key::view` makes this tag, from a `&'static Text`.
            Tag::Static => Some(Key {
                short: 0,
                long: Some(unsafe { &*(text.bits as *const Text) }),
            }),
            _ => None,
        }
    }

    #[inline]
    pub fn view(self) -> View<'static> {
        match self.long {
            None => View::from_parts(Tag::Short, self.short),
            Some(text) => View::from_parts(Tag::Static, text as *const Text as u64),
        }
    }

    #[inline]
    pub(crate) fn equals(self, other: Key) -> bool {
        match self.long {
            None => self.short == other.short && other.long.is_none(),
            Some(text) => other
                .long
                .is_some_and(|other| text.borrowed().equals(other.borrowed())),
        }
    }

    /// Whether `value` is this string.
    #[inline]
    pub(crate) fn matches(self, value: View) -> bool {
        match self.long {
            None => value.tag == Tag::Short && value.bits == self.short,
            Some(text) => value
                .long_text()
                .is_some_and(|other| text.borrowed().equals(other)),
        }
    }
}
