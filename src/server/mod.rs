//! The office over HTTP. It turns requests into the protocol's, and their responses into statuses and bodies.

mod allowance;
mod body;
mod caller;
mod client;
mod connection;
mod credentials;
mod download;
mod failure;
mod guard;
mod metrics;
mod openapi;
mod page;
mod parse;
mod phone;
mod respond;
mod routes;
mod seats;
mod stall;
#[cfg(test)]
mod tests;
mod tls;
mod tracker;
mod tracking;
mod webhook;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::thread;

use crossbeam_channel::{Receiver, Sender, select};
use tokio::sync::oneshot;
use tokio_rustls::TlsAcceptor;

use self::client::Office;
pub use self::connection::Timeouts;
pub use self::webhook::{Webhook, is_on_this_machine};
use crate::protocol::feed::Orders;
use crate::protocol::{FeedPort, View};

/// A bound socket that is not served yet, so that a taken port is reported before anything else starts.
pub struct Listener {
    socket: TcpListener,
    pub address: SocketAddr,
    token: String,
    tls: Option<TlsAcceptor>,
    pub webhook: Option<Webhook>,
}

impl Listener {
    /// A bare port, or `:port`, means loopback.
    pub fn bind(address: &str, token: String) -> io::Result<Self> {
        let socket = match address.trim_start_matches(':').parse::<u16>() {
            Ok(port) => TcpListener::bind(("127.0.0.1", port))?,
            Err(_) => TcpListener::bind(address)?,
        };
        socket.set_nonblocking(true)?;
        Ok(Self { address: socket.local_addr()?, socket, token, tls: None, webhook: None })
    }

    /// Both are PEM files.
    pub fn encrypt(&mut self, certificate: &Path, key: &Path) -> Result<(), tls::TlsError> {
        self.tls = Some(tls::acceptor(certificate, key)?);
        Ok(())
    }

    pub fn is_encrypted(&self) -> bool {
        self.tls.is_some()
    }

    pub fn url(&self) -> String {
        let scheme = if self.is_encrypted() { "https" } else { "http" };
        format!("{scheme}://{}", self.address)
    }

    pub fn serve(self, port: FeedPort, timeouts: Timeouts) -> io::Result<Server> {
        let FeedPort { calls, seat_calls, views, accounts } = port;
        let office = Office::new(calls, seat_calls, accounts);
        let follower = office.clone();
        let (keep_following, stop_following) = crossbeam_channel::bounded(0);
        thread::Builder::new()
            .name("views for http".to_owned())
            .spawn(move || follow_views(&views, &stop_following, &follower))?;
        let keep_serving = self.spawn(office, timeouts)?;
        Ok(Server { _keep_serving: keep_serving, _keep_following: keep_following })
    }

    /// Serves on a thread of its own, until the sender that it returns is dropped.
    fn spawn(self, office: Arc<Office>, timeouts: Timeouts) -> io::Result<oneshot::Sender<()>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let socket = runtime.block_on(async { tokio::net::TcpListener::from_std(self.socket) })?;
        let router = routes::router(office.clone(), &self.token);
        runtime.spawn(connection::accept_all(socket, self.tls, router, timeouts));
        if let Some(webhook) = self.webhook {
            runtime.spawn(webhook.run(office));
        }
        let (keep_serving, stop_serving) = oneshot::channel();
        thread::Builder::new().name("http".to_owned()).spawn(move || runtime.block_on(stop_serving).ok())?;
        Ok(keep_serving)
    }
}

/// The running server; dropping it ends it.
pub struct Server {
    _keep_serving: oneshot::Sender<()>,
    _keep_following: Sender<()>,
}

/// Keeps the latest view, and wakes the order streams whenever it has other orders than the one before.
fn follow_views(views: &Receiver<Arc<View>>, stop: &Receiver<()>, office: &Office) {
    loop {
        let view = select! {
            recv(views) -> view => view,
            recv(stop) -> _ => return,
        };
        let Ok(view) = view else { return };
        let orders = Some(Arc::new(Orders::of(&view.stage.state)));
        let has_changed = *office.orders.borrow() != orders;
        if has_changed {
            office.orders.send_replace(orders);
        }
        office.view.send_replace(Some(view));
    }
}
