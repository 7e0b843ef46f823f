//! Data that is only lent.

use std::panic::{self, AssertUnwindSafe};

use axol_macros::{axol, expose};
use axol_rt::{Loan, Object, Runtime, lend};

use crate::{Outcome, message};

#[expose]
#[derive(Debug, Default)]
struct World {
    pub day: u32,
    names: Vec<String>,
}

#[expose]
impl World {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub async fn linger(&mut self) {
        std::future::pending::<()>().await;
    }

    pub fn destroy(self) {}
}

#[test]
fn a_kept_reference_throws() -> Outcome {
    let mut world = World::default();
    let kept = lend(&mut world, |world| axol! { w=@world w.day=5 w })?;
    assert_eq!(world.day, 5);
    let refusal = "cannot read `day`: this `World` is not lent at the moment";
    assert_eq!(message(kept.get("day")), refusal);
    Ok(())
}

#[test]
fn it_cannot_be_kept_in_any_other_way() {
    lend(&mut World::default(), |world| {
        assert!(message(world.to::<Object<World>>()).contains("only lent"));
        assert!(message(axol! { @world.destroy() }).contains("only lent"));
    });
}

#[test]
fn a_shared_loan_cannot_be_changed() {
    let loan = Loan::new();
    let outcome = loan.lend_ref(&World::default(), || axol! { w=@loan w.day=w.day|sum(1) });
    assert!(message(outcome).ends_with("is lent for reading only"));
}

#[test]
fn the_end_of_a_loan_recalls_iterators_and_futures() -> Outcome {
    let names = vec!["a".into(), "b".into()];
    let (loan, mut world) = (Loan::new(), World { day: 0, names });
    let names = loan.lend(&mut world, || axol! { @loan.names() })?;
    world.names.clear();
    assert!(message(names.iter().next().unwrap()).ends_with("has ended"));

    let (runtime, linger) = (Runtime::new(), axol! { {@loan.linger()} }?);
    let task = loan.lend(&mut world, || runtime.spawn(&linger, ()));
    runtime.step()?;
    assert!(message(task.outcome().unwrap()).ends_with("has ended"));
    Ok(())
}

#[test]
fn a_panic_ends_a_loan_too() {
    let (loan, mut kept) = (Loan::new(), None);
    let lending = AssertUnwindSafe(|| {
        loan.lend(&mut World::default(), || {
            kept = axol! { @loan.names() }.ok();
            panic!("in the host");
        })
    });
    assert!(panic::catch_unwind(lending).is_err() && kept.is_some());
    assert!(message(axol! { @loan.day }).contains("not lent"));
}

#[test]
fn a_slice_is_read_and_set_in_place() -> Outcome {
    let mut levels = [1_u8, 2, 3];
    let seen = lend(&mut levels[..], |all| {
        axol! {
            @all|set(-1 9)
            "{@all} {@all|len} {@all.0} {@all.3} {@all|map({$.val|mul(2)})} {catch({@all|set(3 0)})|is(KeyError)}"
        }
    })?;
    assert_eq!(seen.to_string(), "[1 2 9] 3 1 null [2 4 18] true");
    assert_eq!(levels, [1, 2, 9]);

    let mut worlds = [World::default(), World::default()];
    let last = lend(
        &mut worlds[..],
        |all| axol! { @all|each({$.val.day=$.key|sum(1)}) @all.1 },
    )?;
    assert_eq!(worlds.map(|it| it.day), [1, 2]);
    assert!(message(last.get("day")).contains("not lent"));
    Ok(())
}
