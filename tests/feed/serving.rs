//! `tourdesk serve`: its health, its figures, its backup, TLS, and its end.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned, crypto};

use super::*;

impl Desk {
    fn bytes(&self, path: &str) -> Vec<u8> {
        let mut response = self.request(&format!("GET {path}?token={TOKEN}"), &[], String::new());
        assert_eq!(response.status(), 200);
        response.body_mut().read_to_vec().unwrap()
    }
}

#[test]
fn a_backup_of_a_running_office_is_served_elsewhere_with_its_calls_and_people() {
    let [folder, elsewhere] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &[]);
    let token = desk.add_person("viewer", "viewer", None);
    assert_eq!(desk.status("POST /calls", call("before")), 201);
    assert_eq!(desk.status("POST /orders", json!({"event": "before", "to": "north"})), 201);
    let copy = elsewhere.path().join("backup.tourdesk");
    fs::write(&copy, desk.bytes("/backup")).unwrap();
    assert_eq!(desk.status("POST /calls", call("after")), 201);

    let restored = Desk::serve(&copy, elsewhere.path(), &[]);
    let (status, record) = restored.send_as(&token, "GET /calls/before", Value::Null);
    assert_eq!(status, 200);
    for key in ["history", "tracking_path", "to"] {
        assert_eq!(record[key], desk.get("/calls/before")[key]);
    }
    assert_eq!(restored.status("POST /calls", call("after")), 201);
}

#[test]
fn a_roster_takes_effect_and_outlasts_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &[]);
    let roster = |unit| json!([{"unit": unit, "days": ["sun"], "from": "23:00", "until": "22:00"}]);
    let (status, refusal) = desk.send("PUT /roster", roster("west"));
    assert!(status == 400 && refusal["error"].as_str().unwrap().contains("roster[0].unit"), "{refusal}");
    assert_eq!([(); 2].map(|()| desk.status("PUT /roster", roster("north"))), [200, 200]);
    desk.wait_for("GET /units", |units| units["items"][0]["shift_end"] == "2026-01-12T22:00:00+01:00");
    drop(desk);
    let resumed = Desk::serve(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(each(&resumed.get("/roster")["items"], "unit"), ["north"]);
    assert_eq!(resumed.status("PUT /roster", json!([])), 200);
    assert_eq!(resumed.get("/roster")["items"], json!([]));
}

#[test]
fn the_metrics_count_calls_and_answers() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &[]);
    assert_eq!(desk.status("POST /orders", json!({"event": "battery", "to": "north"})), 201);
    let metrics = || String::from_utf8(desk.bytes("/metrics")).unwrap();
    let began = Instant::now();
    while !metrics().contains("tourdesk_calls{status=\"accepted\"} 1\n") {
        assert!(began.elapsed() < Duration::from_secs(60), "{}", metrics());
    }
    assert!(metrics().contains("tourdesk_http_responses_total{status=\"201\"} 1\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn sigterm_ends_the_office_in_good_order() {
    use rustix::process::{Pid, Signal, kill_process};

    let folder = tempfile::tempdir().unwrap();
    let mut desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &[]);
    assert_eq!(desk.status("POST /calls", call("A")), 201);
    let _open_stream = desk.request(&format!("GET /orders/stream?token={TOKEN}"), &[], String::new());
    kill_process(Pid::from_child(&desk.process), Signal::TERM).unwrap();
    assert_eq!(desk.process.wait().unwrap().code(), Some(0));
    assert_eq!(fs::read_dir(folder.path().join("shifts")).unwrap().count(), 1, "a journal is left");
    assert_eq!(Desk::serve(&saved_shift(folder.path()), folder.path(), &[]).get("/calls/A")["status"], "open");
}

/// A limit on the size of its files stands in for the disk.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_refuses_commands_until_there_is_room_again() {
    use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &[]);
    let health = || desk.send_as("", "GET /health", Value::Null).0;
    assert_eq!([health(), desk.status("POST /calls", call("0"))], [200, 201]);
    let usual = getrlimit(Resource::Fsize);
    let limit = |current| prlimit(Some(Pid::from_child(&desk.process)), Resource::Fsize, Rlimit { current, ..usual });
    limit(Some(fs::metadata(saved_shift(folder.path())).unwrap().len())).unwrap();

    let refused = (1..1000).find(|number| desk.status("POST /calls", call(&number.to_string())) == 503).unwrap();
    assert_eq!([health(), desk.status(&format!("GET /calls/{refused}"), Value::Null)], [503, 404]);
    limit(usual.current).unwrap();
    desk.wait_for("GET /health", |_| true);
    assert_eq!(desk.status("POST /calls", call(&refused.to_string())), 201);
    drop(desk);
    let resumed = Desk::serve(&saved_shift(folder.path()), folder.path(), &[]);
    assert!((0..=refused).all(|number| resumed.status(&format!("GET /calls/{number}"), Value::Null) == 200));
}

/// The paths of a new certificate for 127.0.0.1, and of its key.
fn self_signed(folder: &Path, name: &str) -> [String; 2] {
    let [certificate, key] =
        ["crt", "key"].map(|ending| folder.join(name).with_extension(ending).display().to_string());
    let request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=office \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    let mut openssl = Command::new("openssl");
    openssl.args(request.split_whitespace()).args(["-out", &certificate, "-keyout", &key]);
    assert!(openssl.output().expect("the tests need openssl").status.success());
    [certificate, key]
}

#[test]
fn with_a_certificate_it_speaks_only_tls() {
    let folder = tempfile::tempdir().unwrap();
    let [certificate, key] = self_signed(folder.path(), "office");
    let desk = Desk::serve(&fixture("two-vans.json"), folder.path(), &["--tls-cert", &certificate, "--tls-key", &key]);
    let address = desk.url.strip_prefix("https://").unwrap();
    assert!(desk.agent.get(format!("http://{address}/health")).call().is_err());

    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(&certificate).unwrap()).unwrap();
    let builder = ClientConfig::builder_with_provider(Arc::new(crypto::aws_lc_rs::default_provider()));
    let config = builder.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots);
    let config = config.with_no_client_auth();
    let session = ClientConnection::new(Arc::new(config), "127.0.0.1".try_into().unwrap()).unwrap();
    let mut stream = StreamOwned::new(session, TcpStream::connect(address).unwrap());
    write!(stream, "GET /calls/tyre?token={TOKEN} HTTP/1.1\r\nConnection: close\r\n\r\n").unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    assert!(response.starts_with("HTTP/1.1 200") && response.contains("tracking_path"), "{response}");
}

#[test]
fn a_key_that_is_missing_or_another_certificates_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let [certificate, _] = self_signed(folder.path(), "office");
    let [_, other_key] = self_signed(folder.path(), "other");
    for (key, cause) in [(&other_key, "cannot be used together"), (&certificate, "no private key")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourdesk"));
        command.arg("serve").arg(fixture("two-vans.json")).env("TOURDESK_DATA_DIR", folder.path());
        let output = command.args(["--listen", "0", "--tls-cert", &certificate, "--tls-key", key]).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(key) && message.contains(cause), "{message}");
    }
}
