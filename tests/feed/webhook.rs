//! The webhook, with a receiver that each test answers by hand.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use aws_lc_rs::hmac;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;

const KEY: [u8; 24] = *b"a key only for this test";

struct Receiver(TcpListener);

struct Message {
    id: String,
    body: Value,
    connection: TcpStream,
}

impl Receiver {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    fn office_on(&self, file: &Path, folder: &Path) -> Desk {
        let url = format!("http://{}/hook", self.0.local_addr().unwrap());
        Desk::serve(file, folder, &["--webhook", &url, "--webhook-secret", &format!("whsec_{}", STANDARD.encode(KEY))])
    }

    fn accept(&self) -> TcpStream {
        let began = Instant::now();
        loop {
            if let Ok((connection, _)) = self.0.accept() {
                connection.set_nonblocking(false).unwrap();
                return connection;
            }
            assert!(began.elapsed() < Duration::from_secs(60), "no message has come");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// It has been checked against its signature.
    fn next(&self) -> Message {
        let mut reader = BufReader::new(self.accept());
        let head: Vec<String> = (&mut reader).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let headers: HashMap<&str, &str> = head.iter().filter_map(|line| line.split_once(": ")).collect();
        let mut body = String::new();
        (&mut reader).take(headers["content-length"].parse().unwrap()).read_to_string(&mut body).unwrap();
        let signed = format!("{}.{}.{body}", headers["webhook-id"], headers["webhook-timestamp"]);
        let signature = STANDARD.decode(headers["webhook-signature"].strip_prefix("v1,").unwrap()).unwrap();
        hmac::verify(&hmac::Key::new(hmac::HMAC_SHA256, &KEY), signed.as_bytes(), &signature).unwrap();
        let body = serde_json::from_str(&body).unwrap();
        Message { id: headers["webhook-id"].to_owned(), body, connection: reader.into_inner() }
    }
}

impl Message {
    fn answer(&mut self, status: u16) {
        write!(self.connection, "HTTP/1.1 {status} X\r\nContent-Length: 0\r\nConnection: close\r\n\r\n").unwrap();
    }
}

#[test]
fn each_step_is_told_in_order_through_a_failure_and_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let receiver = Receiver::new();
    let desk = receiver.office_on(&fixture("two-vans.json"), folder.path());
    let new_call = json!({"id": "A", "position": {"lat": 49.47, "lon": 8.5}, "phone": "0100"});
    assert_eq!(desk.status("POST /calls", new_call), 201);
    let mut first = receiver.next();
    assert_eq!([&first.body["type"], &first.body["data"]["phone"]], ["call.open", "0100"]);
    assert_eq!(desk.status("POST /orders", json!({"event": "A", "to": "north"})), 201);
    first.answer(503);
    let mut again = receiver.next();
    assert_eq!(again.id, first.id);
    again.answer(200);

    let unanswered = receiver.next();
    assert_eq!(unanswered.body["type"], "call.accepted");
    assert_ne!(unanswered.id, first.id);
    drop(desk);
    let _resumed = receiver.office_on(&saved_shift(folder.path()), folder.path());
    assert_eq!(receiver.next().id, unanswered.id);
}
