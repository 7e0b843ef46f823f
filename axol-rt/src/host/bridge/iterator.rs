//! A Rust iterator as a generator.
//!
//! An iterator often borrows the arguments of the call that made it. An `async` block is the safe way
//! to keep both together: the glue makes the call inside one, and awaits after each item. Nothing
//! else ever wakes it, so one poll is one step.

use std::cell::Cell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::suspended::Suspended;
use crate::core::{Foreign, Function, Res, Shape, Value, closure, record};
use crate::key;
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

struct Source {
    block: Rc<Suspended>,
    outlet: Outlet,
}

impl Source {
    fn step(&self) -> Res<Option<Value>> {
        let _ = self.block.poll(Waker::noop())?;
        Ok(self.outlet.0.take())
    }
}

impl Foreign for Source {
    fn cancel(&self) -> Option<Res<()>> {
        Some(self.block.cancel())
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
    F: Future<Output = Res> + 'static,
{
    static SHAPE: Shape = Shape::new(&[key!("$next")]);
    let outlet = Outlet::default();
    let source = Source {
        block: Suspended::new(prints, start(outlet.clone())),
        outlet,
    };
    source.step()?;
    Ok(record(&SHAPE, [closure(&NEXT, [Value::foreign(source)])]))
}
