//! What the `test` module needs to tell of failures.

use std::cell::RefCell;

use crate::core::{Res, Value, View};
use crate::io::{self, Failure};
use crate::object::error;

thread_local! {
    static VERDICT: RefCell<Option<String>> = const { RefCell::new(None) };
}

pub fn error_report(thrown: View) -> Res {
    Ok(Value::string(&error::report(thrown)))
}

pub fn fail_at_exit(message: View) {
    let is_new = VERDICT.replace(message.as_str().map(Into::into)).is_none();
    // A hook that comes second finds nothing to take.
    if is_new {
        io::at_exit(|| match VERDICT.take() {
            Some(message) => Err(Failure { code: "", message }),
            None => Ok(()),
        });
    }
}
