//! What the heap takes from the global allocator, counted for each thread.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicIsize, Ordering};

use axol_rt::abi::{self as rt, Function, Value, View, key, primitives};

use crate::support::{caught, field, function, list, numbers, record, shown, text};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

thread_local! {
    static ACCOUNT: Cell<Option<&'static Account>> = const { Cell::new(None) };
}

#[derive(Default)]
struct Account {
    held: AtomicIsize,
    peak: AtomicIsize,
}

fn record(bytes: isize) {
    if let Some(account) = ACCOUNT.get() {
        let held = account.held.fetch_add(bytes, Ordering::Relaxed) + bytes;
        account.peak.fetch_max(held, Ordering::Relaxed);
    }
}

// SAFETY: it passes every request on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `work` on a thread of its own, and checks the most that it held and that it left no page.
#[track_caller]
pub fn within_megabytes(most: isize, work: fn()) {
    let account: &Account = Box::leak(Box::default());
    let thread = std::thread::spawn(move || {
        ACCOUNT.set(Some(account));
        work();
    });
    thread.join().unwrap();
    let (peak, left) = (
        account.peak.load(Ordering::Relaxed),
        account.held.load(Ordering::Relaxed),
    );
    assert!(peak < most << 20, "it held {peak} bytes");
    assert!(left < 8 << 10, "it left {left} bytes");
}

static NOTHING: Function = function("", rt::never_called);

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn cycles_of_every_kind_run_in_constant_memory() {
    within_megabytes(5, || {
        for round in 0..30_000 {
            let ring = record!(Value::NULL; "me" = Value::NULL);
            ring.view().set_field(field!("me"), ring.clone()).unwrap();

            let variable = rt::cell(Value::NULL);
            variable
                .view()
                .store(rt::closure(&NOTHING, [variable.clone()]));

            let owner = record!(; "method" = NOTHING.view().own());
            primitives::push(owner.view(), owner.view().field(field!("method")).unwrap()).unwrap();

            let of = primitives::new_type(rt::ROOT_TYPE.view(), View::NULL, Value::NULL).unwrap();
            let instance = primitives::instance(of.view(), rt::list([]), Value::NULL).unwrap();
            primitives::set(of.view(), instance.view(), Value::int(round)).unwrap();

            let scope = rt::scope(View::NULL, View::NULL, View::NULL);
            let caller = rt::caller_in(scope.view(), View::NULL);
            primitives::set(
                scope.view(),
                key!("run").view(),
                rt::scope(scope.view(), View::NULL, caller.view()),
            )
            .unwrap();

            let error = caught(primitives::throw(rt::list([])));
            assert!(primitives::throw(error.clone()).is_err());
            primitives::push(error.view(), rt::hold()).unwrap();
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn a_few_cycles_with_large_contents_are_collected_too() {
    within_megabytes(8, || {
        let piece = text(&"x".repeat(1000));
        let large = rt::template(&[piece.view(); 500]).unwrap();
        for round in 0..200 {
            let ring = rt::list([rt::template(&[View::int(round), large.view()]).unwrap()]);
            primitives::push(ring.view(), ring.clone()).unwrap();
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn collections_leave_live_cycles_whole() {
    within_megabytes(40, || {
        let first = record!(; "next" = Value::NULL, "number" = Value::int(0));
        let last = (1..100_000).fold(
            first.clone(),
            |next, number| record!(; "next" = next, "number" = Value::int(number)),
        );
        first.view().set_field(field!("next"), last).unwrap();
        let large = rt::closure(&NOTHING, [(); 100].map(|()| first.clone()));
        drop(first);
        drop(list((0..200_000).map(|number| numbers([number]))));
        let step = |(node, sum): (Value, i64), _| {
            (
                node.view().box_field(field!("next")),
                sum + node.view().box_field(field!("number")).into_int(),
            )
        };
        let (_, sum) = (0..100_000).fold((large.view().captured(99).own(), 0), step);
        assert_eq!(sum, (0..100_000).sum::<i64>());
    });
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn a_queue_reuses_its_room() {
    within_megabytes(1, || {
        let queue = numbers(0..100);
        for next in 100..300_000 {
            primitives::push(queue.view(), Value::int(next)).unwrap();
            assert_eq!(
                primitives::del(queue.view(), View::int(0))
                    .unwrap()
                    .into_int(),
                next - 100
            );
        }
    });
}

#[test]
fn a_value_may_outlive_the_heaps_guard() {
    struct Late(Value);

    impl Drop for Late {
        fn drop(&mut self) {
            primitives::push(self.0.view(), numbers(0..100)).unwrap();
            assert!(shown(&self.0).starts_with("[[1 2] [0 1 2"));
        }
    }

    thread_local! {
        static FIRST: RefCell<Option<Late>> = const { RefCell::new(None) };
        static LAST: RefCell<Option<Late>> = const { RefCell::new(None) };
    }
    within_megabytes(1, || {
        // One of the two is dropped after the guard, whichever order the platform has.
        FIRST.set(None);
        let late = || Some(Late(rt::list([numbers([1, 2])])));
        FIRST.set(late());
        LAST.set(late());
    });
}
