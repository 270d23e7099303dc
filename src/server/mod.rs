//! The feed over HTTP. It turns requests into the protocol's, and their responses into statuses and bodies.

mod body;
mod connection;
mod credentials;
mod failure;
mod guard;
mod parse;
mod respond;
mod routes;
mod stall;
#[cfg(test)]
mod tests;
mod tracker;
mod tracking;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::thread;

use crossbeam_channel::{Receiver, Sender, select};
use tokio::sync::{oneshot, watch};

pub use self::connection::Timeouts;
use crate::protocol::feed::Orders;
use crate::protocol::{FeedPort, View};

/// `None` until the office has published its first view.
type LatestOrders = Option<Orders>;

/// A bound socket that is not served yet, so that a taken port is reported before anything else starts.
pub struct Listener {
    socket: TcpListener,
    pub address: SocketAddr,
    token: String,
}

impl Listener {
    /// A bare port, or `:port`, means loopback.
    pub fn bind(address: &str, token: String) -> io::Result<Self> {
        let socket = match address.trim_start_matches(':').parse::<u16>() {
            Ok(port) => TcpListener::bind(("127.0.0.1", port))?,
            Err(_) => TcpListener::bind(address)?,
        };
        socket.set_nonblocking(true)?;
        Ok(Self { address: socket.local_addr()?, socket, token })
    }

    pub fn serve(self, port: FeedPort, timeouts: Timeouts) -> io::Result<Server> {
        let FeedPort { calls, views } = port;
        let (orders, latest_orders) = watch::channel(None);
        let (keep_following, stop_following) = crossbeam_channel::bounded(0);
        thread::Builder::new()
            .name("order stream".to_owned())
            .spawn(move || follow_orders(&views, &stop_following, &orders))?;
        let keep_serving = self.spawn(routes::Office { calls, latest_orders }, timeouts)?;
        Ok(Server { _keep_serving: keep_serving, _keep_following: keep_following })
    }

    /// Serves on a thread of its own, until the sender that it returns is dropped.
    fn spawn(self, office: routes::Office, timeouts: Timeouts) -> io::Result<oneshot::Sender<()>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let socket = runtime.block_on(async { tokio::net::TcpListener::from_std(self.socket) })?;
        let router = routes::router(office, self.token);
        let (keep_serving, stop_serving) = oneshot::channel();
        thread::Builder::new().name("http".to_owned()).spawn(move || {
            runtime.spawn(connection::accept_all(socket, router, timeouts));
            runtime.block_on(stop_serving).ok();
        })?;
        Ok(keep_serving)
    }
}

/// The running server; dropping it ends it.
pub struct Server {
    _keep_serving: oneshot::Sender<()>,
    _keep_following: Sender<()>,
}

/// Wakes the order streams whenever a view has other orders than the one before.
fn follow_orders(views: &Receiver<Arc<View>>, stop: &Receiver<()>, orders: &watch::Sender<LatestOrders>) {
    loop {
        let view = select! {
            recv(views) -> view => view,
            recv(stop) -> _ => return,
        };
        let Ok(view) = view else { return };
        let current = Some(Orders::of(&view.stage.state));
        let has_changed = *orders.borrow() != current;
        if has_changed {
            orders.send_replace(current);
        }
    }
}

/// A token that cannot be guessed.
pub fn random_token() -> Result<String, getrandom::Error> {
    Ok(format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?))
}
