//! axol's values stay on one thread, so the program gets a thread, and handlers send it messages.
//! For more cores, start several workers: each has its own copy of the program's state.

use std::collections::HashMap;
use std::thread;
use std::time::Duration;

use axol_macros::include_axol;
use axol_rt::{Error, Runtime, Value};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::task::{LocalSet, spawn_local};

/// How many requests may wait for the thread.
const BACKLOG: usize = 1024;

type Answer = Result<Option<String>, Error>;

struct Request {
    handler: String,
    argument: String,
    reply: oneshot::Sender<Answer>,
}

#[derive(Clone)]
pub struct Worker(mpsc::Sender<Request>);

impl Worker {
    pub fn start() -> Worker {
        let ((sender, requests), tokio) = (mpsc::channel(BACKLOG), Handle::current());
        thread::spawn(move || {
            let served = tokio.block_on(LocalSet::new().run_until(serve(requests)));
            served.expect("the program runs");
        });
        Worker(sender)
    }

    /// This future is `Send`, and dropping it cancels the axol task.
    pub async fn call(&self, handler: String, argument: String) -> Answer {
        let (reply, answer) = oneshot::channel();
        let request = Request {
            handler,
            argument,
            reply,
        };
        (self.0.send(request).await).map_err(|_| Error::new("the worker has ended"))?;
        answer.await.map_err(Error::new)?
    }
}

/// Stands for a query to a database.
async fn price_of(item: String) -> Option<f64> {
    tokio::time::sleep(Duration::from_millis(5)).await;
    (item == "pens").then_some(1.5)
}

async fn serve(mut requests: mpsc::Receiver<Request>) -> Result<(), Error> {
    let runtime = Runtime::new();
    let prices = Value::func_async(price_of);
    let handlers: HashMap<String, Value> = runtime.enter(|| include_axol!("shop.axol"))?.to()?;
    let accept = async {
        while let Some(Request {
            handler,
            argument,
            mut reply,
        }) = requests.recv().await
        {
            let Some(handler) = handlers.get(&handler) else {
                let _ = reply.send(Ok(None));
                continue;
            };
            let task = runtime.spawn(handler, [argument]).cancel_on_drop();
            spawn_local(async move {
                tokio::select! {
                    outcome = task => drop(reply.send(outcome.and_then(|it| it.to()))),
                    () = reply.closed() => {}
                }
            });
        }
    };
    tokio::select! {
        () = accept => Ok(()),
        error = runtime.keep_running() => Err(error),
    }
}
