//! Sends a file that may be too large to hold in memory.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::failure::Failure;
use crate::protocol::feed::Rejection;

const CHUNK_BYTES: u64 = 256 * 1024;

/// The file is removed afterwards, also if the client hangs up.
pub fn once(path: PathBuf, name: &str) -> Result<Response, Failure> {
    send(&path.clone(), name, move || _ = fs::remove_file(path))
}

pub fn send(path: &Path, name: &str, afterwards: impl FnOnce() + Send + 'static) -> Result<Response, Failure> {
    let unreadable = |error: io::Error| Rejection::Unavailable(format!("{}: {error}", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    let (sender, chunks) = mpsc::channel(2);
    std::thread::spawn(move || {
        send_chunks(file, &sender);
        afterwards();
    });
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".to_owned()),
        (header::CONTENT_LENGTH, length.to_string()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    Ok((headers, Body::from_stream(ReceiverStream::new(chunks))).into_response())
}

fn send_chunks(file: File, sender: &mpsc::Sender<io::Result<Vec<u8>>>) {
    loop {
        let mut chunk = Vec::new();
        let outcome = (&file).take(CHUNK_BYTES).read_to_end(&mut chunk);
        let is_last = !matches!(outcome, Ok(1..));
        if sender.blocking_send(outcome.map(|_| chunk)).is_err() || is_last {
            return;
        }
    }
}
