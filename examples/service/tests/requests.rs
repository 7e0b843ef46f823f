use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

struct Service {
    child: Child,
    address: String,
}

impl Service {
    fn start() -> Service {
        let mut command = Command::new(env!("CARGO_BIN_EXE_service"));
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next();
        let address = url.unwrap().unwrap().replace("http://", "");
        Service { child, address }
    }

    fn send(&self, path: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        write!(
            stream,
            "GET {path} HTTP/1.1\r\nHost: shop\r\nConnection: close\r\n\r\n"
        )
        .unwrap();
        stream
    }

    fn get(&self, path: &str) -> String {
        answer(self.send(path))
    }

    fn wait_until_waiting(&self, count: usize) {
        let is_reached = |_| {
            thread::sleep(Duration::from_millis(5));
            self.get("/count/waiting") == format!("200 {count}")
        };
        assert!((0..5000).any(is_reached), "{count} handlers never waited");
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

/// The status and the body.
fn answer(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    format!("{} {body}", head.split(' ').nth(1).unwrap())
}

#[test]
fn a_handler_awaits_rust_and_may_fail() {
    let service = Service::start();
    assert_eq!(service.get("/count/sheep"), "500 the handler failed");
    assert_eq!(service.get("/price/pens"), "200 pens cost 1.50");
    assert_eq!(service.get("/price/ink"), "404 not found");
    assert_eq!(service.get("/steal/pens"), "404 not found");
}

#[test]
fn handlers_wait_side_by_side_until_their_clients_leave() {
    let service = Service::start();
    let mut clients = Vec::from_iter((0..5).map(|_| service.send("/wait/tea")));
    service.wait_until_waiting(5);
    clients.truncate(3);
    service.wait_until_waiting(3);
    assert_eq!(service.get("/ring/tea"), "200 rung");
    for client in clients {
        assert_eq!(answer(client), "200 tea is ready");
    }
}
