//! Accepts connections, and closes each one in time and in good order.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::time::Duration;

use axum::serve::Listener;
use axum::{Router, middleware};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use super::body;
use super::stall::TimedWrites;

/// How long the server waits for a client. None of them runs between two events, so an event stream stays open.
#[derive(Clone, Copy, Debug)]
pub struct Timeouts {
    /// For a request's whole head, from the start of the connection or the end of the last response.
    pub head: Duration,
    /// For a request's whole body.
    pub body: Duration,
    /// For the client to take any more of a response.
    pub write: Duration,
    /// For the client to stop sending, after the last response.
    pub linger: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        let patience = Duration::from_secs(25);
        Self { head: patience, body: patience, write: patience, linger: Duration::from_secs(5) }
    }
}

pub async fn accept_all(mut socket: TcpListener, tls: Option<TlsAcceptor>, router: Router, timeouts: Timeouts) {
    let router = router.layer(middleware::from_fn_with_state(timeouts.body, body::close_if_unread));
    loop {
        // Unlike the socket's own `accept`, axum's waits and tries again when the process is out of file handles.
        let (stream, _) = Listener::accept(&mut socket).await;
        tokio::spawn(serve(stream, tls.clone(), router.clone(), timeouts));
    }
}

async fn serve(mut stream: TcpStream, tls: Option<TlsAcceptor>, router: Router, timeouts: Timeouts) {
    // Small answers and events are not to wait for more.
    stream.set_nodelay(true).ok();
    let plain = TimedWrites::new(&mut stream, timeouts.write);
    let outcome = match tls {
        None => speak_http(plain, router, timeouts).await,
        Some(tls) => {
            let Ok(Ok(encrypted)) = tokio::time::timeout(timeouts.head, tls.accept(plain)).await else { return };
            speak_http(encrypted, router, timeouts).await
        }
    };
    let has_fallen_silent = outcome.is_err_and(|error| error.is_timeout());
    if !has_fallen_silent {
        tokio::time::timeout(timeouts.linger, linger(&mut stream)).await.ok();
    }
}

async fn speak_http(io: impl AsyncRead + AsyncWrite + Unpin, router: Router, timeouts: Timeouts) -> hyper::Result<()> {
    http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(timeouts.head)
        .half_close(true)
        .serve_connection(TokioIo::new(io), TowerToHyperService::new(router))
        .await
}

/// Closing a socket with unread input resets the connection, and the client may lose the last response by that. So this
/// ends the output, and drops input until the client has ended its own (RFC 9112, section 9.6).
async fn linger(stream: &mut TcpStream) -> io::Result<()> {
    poll_fn(|context| Pin::new(&mut *stream).poll_shutdown(context)).await?;
    let mut dropped = vec![0; 16 * 1024];
    loop {
        stream.readable().await?;
        match stream.try_read(&mut dropped) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            // A fast sender must not keep the one thread to itself.
            _ => tokio::task::yield_now().await,
        }
    }
}
