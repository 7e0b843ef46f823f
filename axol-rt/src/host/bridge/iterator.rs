//! A Rust iterator as a generator.
//!
//! An iterator often borrows the arguments of the call that made it. An `async` block is the safe way
//! to keep both together: the glue makes the call inside one, and awaits after each item. Nothing
//! else ever wakes it, so one poll is one step.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::guard::{guarded, in_order};
use crate::core::{Foreign, Function, Res, Shape, Value, closure, record};
use crate::key;
use crate::object::error;
use crate::pause::generator::end_with;

/// Where the block puts each item.
#[derive(Clone, Default)]
pub struct Outlet(Rc<Cell<Option<Value>>>);

impl Outlet {
    /// Hands over an item, and waits until the next is wanted.
    pub async fn give(&self, item: Value) {
        let mut item = Some(item);
        let hand_over = |_: &mut Context| match item.take() {
            None => Poll::Ready(()),
            item => {
                self.0.set(item);
                Poll::Pending
            }
        };
        poll_fn(hand_over).await;
    }
}

type Block = Pin<Box<dyn Future<Output = Res<()>>>>;

struct Source {
    /// `None` once it has ended, which also ends its borrows.
    block: RefCell<Option<Block>>,
    outlet: Outlet,
    prints: bool,
}

impl Source {
    fn with_block<T>(&self, verb: &str, work: impl FnOnce(&mut Option<Block>) -> Res<T>) -> Res<T> {
        let Ok(mut block) = self.block.try_borrow_mut() else {
            let message = format!("cannot {verb} a generator that is running");
            return Err(error::value_error(&message));
        };
        match self.prints {
            true => in_order(|| guarded(|| work(&mut block))),
            false => guarded(|| work(&mut block)),
        }
    }

    fn step(&self) -> Res<Option<Value>> {
        self.with_block("resume", |place| {
            let Some(mut block) = place.take() else {
                return Ok(None);
            };
            match block.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Pending => *place = Some(block),
                Poll::Ready(outcome) => outcome?,
            }
            Ok(self.outlet.0.take())
        })
    }
}

impl Foreign for Source {
    fn cancel(&self) -> Option<Res<()>> {
        Some(self.with_block("cancel", |block| {
            *block = None;
            Ok(())
        }))
    }
}

static NEXT: Function = Function::new("$next", |this, _| {
    let source = this.captured(0).downcast::<Source>();
    let item = source.map_or(Ok(None), Source::step)?;
    item.ok_or_else(|| end_with(Value::NULL))
});

/// The generator of all that `start` gives but the first item, which says that the call has been made.
pub fn generator<F>(prints: bool, start: impl FnOnce(Outlet) -> F) -> Res
where
    F: Future<Output = Res<()>> + 'static,
{
    static SHAPE: Shape = Shape::new(&[key!("$next")]);
    let outlet = Outlet::default();
    let source = Source {
        block: RefCell::new(Some(Box::pin(start(outlet.clone())))),
        outlet,
        prints,
    };
    source.step()?;
    Ok(record(&SHAPE, [closure(&NEXT, [Value::foreign(source)])]))
}
