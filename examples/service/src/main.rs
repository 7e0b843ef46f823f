//! A shop's service. Run it with `cargo run -p service`, and ask the address that it prints for `/price/pens`.

mod worker;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::get;
use tokio::net::TcpListener;

use crate::worker::Worker;

async fn handle(
    State(worker): State<Worker>,
    Path((handler, argument)): Path<(String, String)>,
) -> (StatusCode, String) {
    match worker.call(handler, argument).await {
        Ok(Some(text)) => (StatusCode::OK, text),
        Ok(None) => (StatusCode::NOT_FOUND, "not found".into()),
        Err(error) => {
            eprintln!("{error:?}");
            (
                StatusCode::INTERNAL_SERVER_ERROR,
                "the handler failed".into(),
            )
        }
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let routes = Router::new().route("/{handler}/{argument}", get(handle));
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    axum::serve(listener, routes.with_state(Worker::start())).await
}
