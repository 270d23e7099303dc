//! An office on loopback with a clock that stands still, consoles' connections to it, and a line that can be cut.

use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::office::{Office, Setup};
use crate::protocol::{Connection, Line, Notice, Person, PersonRole, Reply, Request, View};
use crate::remote::{Address, join};
use crate::server::{Listener, Server, Timeouts};

pub const TOKEN: &str = "own-token";
/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Served {
    pub host: Seat,
    pub address: SocketAddr,
    pub folder: TempDir,
    _server: Server,
    _office: Office,
}

pub struct Seat {
    pub connection: Connection,
    view: Option<Arc<View>>,
}

pub fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

impl Served {
    pub fn two_vans() -> Self {
        Self::start(|setup| setup.file = Some(fixture("two-vans.json")))
    }

    pub fn start(prepare: impl FnOnce(&mut Setup)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let listener = Listener::bind("0", TOKEN.to_owned()).unwrap();
        let address = listener.address;
        let now: crate::model::Instant = "2026-01-12T08:00:00+01:00".parse().unwrap();
        let mut setup = Setup {
            takes_feed: true,
            listening_on: Some(listener.url()),
            wall_clock: Arc::new(move || now),
            ..Setup::new(folder.path())
        };
        prepare(&mut setup);
        let (office, connection) = Office::open(setup, || {});
        let office = office.once_started().unwrap();
        let server = listener.serve(office.feed_port(), Timeouts::default()).unwrap();
        Self { host: Seat { connection, view: None }, address, folder, _server: server, _office: office }
    }

    pub fn token_for(&self, name: &str, role: PersonRole) -> String {
        self.host.send(Request::AddPerson(Person { name: name.to_owned(), role, speaks_for: None }));
        loop {
            if let Reply::Invited(invitation) = self.host.connection.replies.recv_timeout(PATIENCE).unwrap() {
                return invitation.unwrap().token;
            }
        }
    }

    /// It may not have joined yet.
    pub fn dial(&self, address: SocketAddr, token: &str) -> Seat {
        let folder = tempfile::tempdir_in(self.folder.path()).unwrap().keep();
        let address = Address::new(&address.to_string(), token).unwrap();
        Seat { connection: join(address, folder, Arc::new(|| {})).unwrap().0, view: None }
    }

    pub fn seat(&self, name: &str, role: PersonRole) -> Seat {
        let seat = self.dial(self.address, &self.token_for(name, role));
        seat.line_when(|line| *line == Line::Up);
        seat
    }
}

impl Seat {
    pub fn send(&self, request: Request) {
        self.connection.send(request).unwrap();
    }

    pub fn notice(&self) -> Notice {
        loop {
            if let Reply::Notice(notice) = self.connection.replies.recv_timeout(PATIENCE).unwrap() {
                return *notice;
            }
        }
    }

    pub fn ask(&self, request: Request) -> Notice {
        self.send(request);
        self.notice()
    }

    pub fn view_when(&mut self, condition: impl Fn(&View) -> bool) -> Arc<View> {
        let deadline = Instant::now() + PATIENCE;
        self.view = self.connection.views.try_recv().ok().or(self.view.take());
        loop {
            if let Some(view) = self.view.as_ref().filter(|view| condition(view)) {
                return view.clone();
            }
            self.view = Some(self.connection.views.recv_deadline(deadline).unwrap());
        }
    }

    pub fn line_when(&self, condition: impl Fn(&Line) -> bool) -> Line {
        let began = Instant::now();
        loop {
            let line = self.connection.line();
            if condition(&line) {
                return line;
            }
            assert!(began.elapsed() < PATIENCE, "{line:?}");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// Passes connections on to an office.
pub struct Cable {
    pub address: SocketAddr,
    /// `None` while it is cut.
    open: Arc<Mutex<Option<Vec<TcpStream>>>>,
}

impl Cable {
    pub fn to(office: SocketAddr) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let cable = Self { address: listener.local_addr().unwrap(), open: Arc::new(Mutex::new(Some(Vec::new()))) };
        let open = cable.open.clone();
        std::thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let (Some(open), Ok(far)) = (&mut *open.lock().unwrap(), TcpStream::connect(office)) else { continue };
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    std::thread::spawn(move || {
                        std::io::copy(&mut from, &mut to).ok();
                        to.shutdown(Shutdown::Write).ok();
                    });
                }
                open.extend([near, far]);
            }
        });
        cable
    }

    pub fn cut(&self) {
        for stream in self.open.lock().unwrap().take().unwrap() {
            stream.shutdown(Shutdown::Both).ok();
        }
    }

    pub fn mend(&self) {
        *self.open.lock().unwrap() = Some(Vec::new());
    }
}
