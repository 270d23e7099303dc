//! Connections, byte by byte, to a server with short timeouts and no office behind it.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use super::*;

const SHORT: Duration = Duration::from_millis(100);
/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const TOKEN: &str = "Authorization: Bearer t\r\n";

struct Feed {
    address: SocketAddr,
    office: Arc<Office>,
    _keep_serving: oneshot::Sender<()>,
}

impl Feed {
    fn with(timeouts: Timeouts) -> Self {
        let listener = Listener::bind("0", "t".to_owned()).unwrap();
        let address = listener.address;
        let (calls, _) = crossbeam_channel::bounded(0);
        let office =
            Office::new(calls, crossbeam_channel::bounded(0).0, tokio::sync::watch::channel(Default::default()).1);
        let keep_serving = listener.spawn(office.clone(), timeouts).unwrap();
        Self { address, office, _keep_serving: keep_serving }
    }

    fn impatient() -> Self {
        Self::with(Timeouts { head: 5 * SHORT, body: SHORT, write: 5 * SHORT, linger: SHORT })
    }

    /// Whatever this one closes, it does not close for a timeout.
    fn patient() -> Self {
        Self::with(Timeouts { head: 2 * PATIENCE, body: 2 * PATIENCE, write: 2 * PATIENCE, linger: 2 * PATIENCE })
    }

    fn send(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }
}

/// All that the server says until it closes the connection, in lower case.
fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text.to_lowercase()
}

#[track_caller]
fn assert_is_last(response: &str, status: u16) {
    assert!(response.starts_with(&format!("http/1.1 {status} ")), "{response}");
    assert!(response.contains("\r\nconnection: close\r\n"), "{response}");
}

#[test]
fn a_connection_that_is_silent_before_within_or_after_a_request_is_closed() {
    let feed = Feed::impatient();
    let before = feed.send("");
    let within = feed.send("GET /plan HTTP/1.1\r\nAuthor");
    let after = feed.send("GET /plan HTTP/1.1\r\n\r\n");
    assert_eq!(rest_of(before), "");
    assert_eq!(rest_of(within), "");
    assert!(rest_of(after).starts_with("http/1.1 401 "));
}

#[test]
fn a_head_that_trickles_in_is_cut_off() {
    let feed = Feed::impatient();
    let mut stream = feed.send("GET /plan HTTP/1.1\r\nX-Slow: ");
    let is_cut_off = (0..600).any(|_| {
        thread::sleep(SHORT);
        stream.write_all(b"x").is_err()
    });
    assert!(is_cut_off);
}

#[test]
fn a_client_that_never_reads_its_answers_is_cut_off() {
    let feed = Feed::impatient();
    let mut stream = feed.send("");
    stream.set_write_timeout(Some(PATIENCE)).unwrap();
    let requests = "GET /plan HTTP/1.1\r\n\r\n".repeat(1000);
    let error = loop {
        if let Err(error) = stream.write_all(requests.as_bytes()) {
            break error;
        }
    };
    assert!(!matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut), "{error}");
}

#[test]
fn a_body_that_stalls_gets_408() {
    let feed = Feed::impatient();
    for route in ["/calls", "/osmand"] {
        for start in ["Content-Length: 90\r\n\r\n{", "Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n"] {
            let stream = feed.send(&format!("POST {route} HTTP/1.1\r\n{TOKEN}{start}"));
            assert_is_last(&rest_of(stream), 408);
        }
    }
}

#[test]
fn an_event_stream_outlasts_a_silent_connection() {
    let feed = Feed::impatient();
    let stream = feed.send(&format!("GET /orders/stream HTTP/1.1\r\n{TOKEN}\r\n"));
    let mut lines = BufReader::new(stream).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "HTTP/1.1 200 OK");
    assert_eq!(rest_of(feed.send("")), "");
    feed.office.orders.send_replace(Some(Default::default()));
    assert!(lines.any(|line| line == "data: []"));
}

#[test]
fn a_refusal_with_an_unread_body_says_close_and_reaches_a_client_that_is_still_sending() {
    let feed = Feed::patient();
    // More than the sockets' buffers hold.
    let body = "x".repeat(16 << 20);
    let length = body.len();
    for (start, token, status) in [
        ("POST /calls", "", 401),
        ("POST /nowhere", TOKEN, 404),
        ("PUT /plan", TOKEN, 405),
        ("POST /calls", TOKEN, 413),
    ] {
        let head = format!("{start} HTTP/1.1\r\n{token}Content-Length: {length}\r\n\r\n");
        assert_is_last(&rest_of(feed.send(&head)), status);
        assert_is_last(&rest_of(feed.send(&(head + &body))), status);
    }
    let chunked = format!("POST /calls HTTP/1.1\r\n{TOKEN}Transfer-Encoding: chunked\r\n\r\n{length:x}\r\n{body}");
    assert_is_last(&rest_of(feed.send(&chunked)), 413);
}

#[test]
fn a_refusal_that_leaves_nothing_unread_keeps_the_connection() {
    let feed = Feed::patient();
    let no_token = "GET /plan HTTP/1.1\r\n\r\n";
    let no_json = format!("POST /calls HTTP/1.1\r\n{TOKEN}Content-Length: 1\r\n\r\n?");
    let stream = feed.send(&format!("{no_token}{no_json}{no_token}"));
    stream.shutdown(Shutdown::Write).unwrap();
    let responses = rest_of(stream);
    assert_eq!(responses.matches("http/1.1 4").count(), 3, "{responses}");
    assert!(!responses.contains("connection: close"), "{responses}");
}
