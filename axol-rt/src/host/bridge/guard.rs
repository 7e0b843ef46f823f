//! Keeps a panic in a Rust module from going further than an error would.

use std::any::Any;
use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::callback;
use crate::core::local::Lasting;
use crate::core::{Res, Unwind};
use crate::io;
use crate::object::error;
use crate::object::types::Builtin;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    /// Where the panic that is on its way to a guard began.
    static ORIGIN: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs when a module is imported: a panic that a guard will catch is not printed as well.
pub fn open() {
    static HOOK: Once = Once::new();
    if cfg!(panic = "abort") || std::thread::panicking() {
        return;
    }
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let origin = panic.location().map(ToString::to_string);
            let is_noted = IS_GUARDED.get() && ORIGIN.try_with(|it| it.set(origin)).is_ok();
            if !is_noted {
                usual(panic);
            }
        }));
    });
}

/// Runs a module's code, and throws its panic. Around code that cannot panic it compiles to nothing.
#[inline(always)]
pub fn guarded<T>(call: impl FnOnce() -> Res<T>) -> Res<T> {
    let outer = IS_GUARDED.reach(|flag| flag.replace(true));
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.reach(|flag| flag.set(outer));
    outcome.unwrap_or_else(|payload| Err(throw(payload)))
}

#[cold]
#[inline(never)]
fn throw(payload: Box<dyn Any + Send>) -> Unwind {
    if let Some(error) = callback::error_in(&*payload) {
        return error.raise();
    }
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or_else(|| payload.downcast_ref().copied());
    let unwind = error::fail(Builtin::Error, message.unwrap_or("Rust code panicked"));
    if let Ok(Some(origin)) = ORIGIN.try_with(Cell::take) {
        error::add_note(&format!("Rust code panicked at {origin}"));
    }
    unwind
}

/// Runs code that may print through `std`, or end the process, after what axol has printed.
pub fn in_order<T>(call: impl FnOnce() -> T) -> T {
    struct Flush;

    impl Drop for Flush {
        fn drop(&mut self) {
            _ = std::io::stdout().flush();
        }
    }

    io::flush_before_wait();
    let _afterwards = Flush;
    call()
}
