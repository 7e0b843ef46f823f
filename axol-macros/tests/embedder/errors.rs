//! Errors among Rust's own.

use std::error::Error as StdError;
use std::{fmt, io, thread};

use axol_macros::{axol, expose};
use axol_rt::{Error, Object, Value};

use crate::Outcome;

#[derive(Debug)]
struct Jam(io::Error);

impl fmt::Display for Jam {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the printer is jammed")
    }
}

impl StdError for Jam {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(&self.0)
    }
}

fn jam() -> Result<(), Jam> {
    Err(Jam(io::Error::other("paper")))
}

#[expose]
struct Printer;

#[expose]
impl Printer {
    pub fn start(&self) -> Result<(), Jam> {
        jam()
    }
}

#[test]
fn anyhow_takes_it_with_its_trace() {
    fn total(second: &str) -> anyhow::Result<i64> {
        Ok(axol! { 1|sum(@second) }?.to()?)
    }
    let error = thread::spawn(|| total("two")).join().unwrap().unwrap_err();
    assert_eq!(error.to_string(), r#"cannot sum(1 "two")"#);
    assert!(format!("{error:?}").contains("1|sum(@second)"));
    let ours = error.downcast_ref::<Error>().unwrap();
    assert_eq!(
        (ours.trace()[0].path, ours.value()),
        (file!(), &Value::from(()))
    );
}

#[test]
fn a_rust_error_comes_back_with_its_sources() -> Outcome {
    let printer = Object::new(Printer);
    let functions = [
        Value::func(|| jam().map_err(Error::new)),
        Value::func(|| -> Result<(), Box<dyn StdError + Send + Sync>> { Ok(jam()?) }),
        axol! { @printer.start }?,
    ];
    for function in functions {
        let error = axol! { throw(catch(@function).0) }.unwrap_err();
        let chain = thread::spawn(|| {
            assert!(error.downcast_ref::<Jam>().is_some() && error.source().unwrap().is::<Jam>());
            format!("{:#}", anyhow::Error::from(error))
        });
        assert!(
            chain
                .join()
                .unwrap()
                .ends_with("the printer is jammed: paper")
        );
    }
    Ok(())
}

#[test]
fn any_error_of_a_closure_can_be_downcast() {
    let start = Value::func(jam);
    let error = axol! { finally(@start {}) }.unwrap_err();
    assert_eq!(error.downcast_ref::<Jam>().unwrap().0.to_string(), "paper");
    assert!(error.downcast_ref::<fmt::Error>().is_none());
}

#[test]
fn an_error_of_another_thread_can_be_thrown_here() -> Outcome {
    let far = Value::func(|| {
        thread::spawn(|| axol! { throw("far") }.map(drop))
            .join()
            .unwrap()
    });
    assert_eq!(axol! { catch(@far).0.message }?.to_string(), "far");
    Ok(())
}
