//! The console's window, on an office of its own or on one that it joins.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::Failure;
use super::serving::{self, Feed};
use crate::console::{self, Launch, Network};
use crate::office::{Office, Setup};
use crate::protocol::{Connection, FeedPort, Wake, random_token};
use crate::remote::{self, Address};
use crate::server::{Listener, Server, Timeouts};

/// Lets the console join an office, or share its own.
struct Sockets {
    folder: PathBuf,
    own_office: Option<FeedPort>,
    server: Option<Server>,
}

impl Network for Sockets {
    fn join(&mut self, url: &str, token: &str, wake: Wake) -> Result<Connection, String> {
        let joined = Address::new(url, token).and_then(|address| remote::join(address, self.folder.clone(), wake));
        joined.map(|(connection, _)| connection).map_err(|error| error.to_string())
    }

    /// The office's own token is one that nobody knows, so that only people who have been added get in.
    fn share(&mut self, address: &str) -> Result<String, String> {
        let port = self.own_office.clone().ok_or("this console has no shift of its own")?;
        let token = random_token().map_err(|error| error.to_string())?;
        let listener = Listener::bind(address, token).map_err(|error| format!("{address}: {error}"))?;
        let url = listener.url();
        self.server = Some(listener.serve(port, Timeouts::default()).map_err(|error| error.to_string())?);
        Ok(url)
    }
}

/// The line to the office is there before the window that it is to wake.
#[derive(Clone, Default)]
struct Window(Arc<OnceLock<Wake>>);

impl Window {
    fn wake(&self) {
        if let Some(wake) = self.0.get() {
            wake();
        }
    }

    fn show(self, connection: Connection, launch: Launch) -> Result<(), Failure> {
        let connect = |wake| {
            self.0.get_or_init(|| wake);
            connection
        };
        console::run(connect, launch).map_err(|error| Failure::Other(format!("the window cannot be opened: {error}")))
    }
}

fn launch(folder: PathBuf, tile_url: Option<String>, own_office: Option<FeedPort>) -> Launch {
    let tile_cache = folder.join("tiles");
    let network = Box::new(Sockets { folder, own_office, server: None });
    Launch { tile_cache, tile_url, network: Some(network), ..Launch::default() }
}

pub fn on_own_office(setup: Setup, feed: Option<Feed>, tile_url: Option<String>) -> Result<(), Failure> {
    let folder = setup.folder.clone();
    let shows_welcome = setup.file.is_none() && feed.is_none();
    let window = Window::default();
    let woken = window.clone();
    let (office, connection) = Office::open(setup, move || woken.wake());
    let (office, _server) = serving::start(feed, office)?;
    window.show(connection, Launch { shows_welcome, ..launch(folder, tile_url, Some(office.feed_port())) })
}

pub fn on_other_office(address: Address, folder: PathBuf, tile_url: Option<String>) -> Result<(), Failure> {
    let joins = Some(address.to_string());
    let window = Window::default();
    let woken = window.clone();
    let joined = remote::join(address, folder.clone(), Arc::new(move || woken.wake()));
    let (connection, _) = joined.map_err(|error| Failure::Other(format!("--connect: {error}")))?;
    window.show(connection, Launch { joins, ..launch(folder, tile_url, None) })
}
