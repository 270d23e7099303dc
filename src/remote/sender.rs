//! Sends the console's requests in order, and deals with those that concern only this machine.

use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use reqwest::Client;
use tokio::runtime::Runtime;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::address::send;
use super::roads::download;
use super::{LineError, Link};
use crate::protocol::{Export, ExportedFile, Gesture, LinkError, Notice, Remedy, Request, Settings, Tone};
use crate::store::is_database;

const LOOK_EVERY: Duration = Duration::from_millis(100);
const SIGN_OF_LIFE: Duration = Duration::from_secs(5);
/// An office that is making a backup can take this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Sender {
    link: Arc<Link>,
    client: Client,
    requests: Receiver<Request>,
    /// What a new seat must be told again.
    standing: Vec<Request>,
    /// The last one that was posted to, and when.
    seat: Option<(String, Instant)>,
}

/// The office needs no more of a path than its ending.
pub fn name_of(path: &Path) -> PathBuf {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned().into()
}

fn is_standing(request: &Request) -> bool {
    matches!(request, Request::Select(_) | Request::PriceOverrides(_) | Request::Search(_))
}

impl Sender {
    pub fn new(link: Arc<Link>, requests: Receiver<Request>) -> Result<Self, LineError> {
        Ok(Self { client: link.address.client()?, link, requests, standing: Vec::new(), seat: None })
    }

    pub fn run(mut self, runtime: Runtime) {
        // An idle connection must be watched, or a command would be sent into one that has been closed.
        let handle = runtime.handle().clone();
        let (_keep_watching, stop_watching) = oneshot::channel::<()>();
        std::thread::spawn(move || runtime.block_on(stop_watching));
        loop {
            let first = match self.requests.recv_timeout(LOOK_EVERY) {
                Ok(request) => Some(request),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return self.link.is_closed.store(true, Ordering::Relaxed),
            };
            let batch = self.gather(first);
            handle.block_on(self.deliver(batch));
        }
    }

    /// All that waits, and is for the office.
    fn gather(&mut self, first: Option<Request>) -> Vec<Request> {
        let mut batch: Vec<Request> = Vec::new();
        for request in first.into_iter().chain(self.requests.clone().try_iter()) {
            let Some(request) = self.for_the_office(request) else { continue };
            let is_other = |other: &Request| discriminant(other) != discriminant(&request);
            if request.is_fleeting() {
                batch.retain(is_other);
            }
            if is_standing(&request) {
                self.standing.retain(is_other);
                self.standing.push(request.clone());
            }
            batch.push(request);
        }
        batch
    }

    fn for_the_office(&self, request: Request) -> Option<Request> {
        match request {
            Request::Configure(settings) => return self.configure(settings),
            Request::SwitchTheme => {
                let mut shared = self.link.shared();
                if let Err(error) = shared.preferences.switch_theme() {
                    self.link.outlet.complain(error);
                }
                self.link.show(&shared);
            }
            Request::Export(Export::Picture(bytes), path) => {
                self.link.outlet.tell(ExportedFile { path, bytes, notes: Vec::new() }.write().into());
            }
            Request::Export(Export::Shift, path) => self.back_up(path),
            Request::Export(export, path) => {
                let name = name_of(&path);
                self.link.shared().awaited_files.push(path);
                return Some(Request::Export(export, name));
            }
            other => return Some(other),
        }
        None
    }

    /// Keeps this console's own settings. Returns the request for those of the office, if they change.
    fn configure(&self, wanted: Settings) -> Option<Request> {
        let mut shared = self.link.shared();
        let own = wanted.with_shared(&shared.preferences.settings);
        if let Err(error) = shared.preferences.change(own) {
            self.link.outlet.complain(error);
        }
        self.link.show(&shared);
        let for_the_office = Settings::default().with_shared(&wanted);
        (shared.view.as_ref()?.settings != for_the_office).then_some(Request::Configure(for_the_office))
    }

    fn back_up(&self, path: PathBuf) {
        let link = self.link.clone();
        std::thread::spawn(move || {
            let name = path.display();
            // An office on this machine may have that file open.
            if is_database(&path) {
                return link
                    .outlet
                    .complain(format!("{name}: a copy of the shift replaces no other; choose a new name"));
            }
            let copy =
                || super::runtime()?.block_on(download(&link, &link.address.client()?, "/backup", &path, |_| {}));
            match copy() {
                Ok(()) => link.outlet.tell(Notice::new(Tone::Done, format!("Saved a copy as {name}")).into()),
                Err(error) => link.outlet.complain(format!("{name}: cannot be written: {error}")),
            }
        });
    }

    async fn deliver(&mut self, mut batch: Vec<Request>) {
        let Some(seat) = self.link.shared().seat.clone() else { return self.refuse(&batch) };
        match &self.seat {
            Some((known, at)) if *known == seat && batch.is_empty() && at.elapsed() < SIGN_OF_LIFE => return,
            Some((known, _)) if *known == seat => {}
            _ => {
                batch.splice(..0, self.standing.clone());
                // The old seat's connection may be dead without saying so.
                self.client = self.link.address.client().unwrap_or_else(|_| self.client.clone());
            }
        }
        self.seat = Some((seat.clone(), Instant::now()));
        let Err(error) = self.post(&seat, &batch).await else { return };
        self.seat = None;
        if let Some(request) = batch.iter().rfind(|request| awaits_an_answer(request)) {
            self.link.outlet.tell(in_doubt(request, &error).into());
        }
        // What was decided while the line hung must not reach the office late.
        let waiting = self.gather(None);
        if !batch.iter().any(awaits_an_answer) {
            self.refuse(&waiting);
        } else if waiting.iter().any(awaits_an_answer) {
            self.link
                .outlet
                .complain("The line dropped, and your last commands may not have arrived. See the Log tab.");
        }
    }

    fn refuse(&self, batch: &[Request]) {
        if batch.iter().any(awaits_an_answer) {
            self.link.outlet.complain(LinkError::Down);
        }
    }

    /// It gives up as soon as the seat is lost.
    async fn post(&self, seat: &str, batch: &[Request]) -> Result<(), LineError> {
        let body = serde_json::to_vec(batch).map_err(std::io::Error::from)?;
        let request = self.client.post(self.link.address.of(&format!("/seat/{seat}"))).timeout(PATIENCE).body(body);
        let mut response = std::pin::pin!(send(request));
        while self.link.shared().seat.as_deref() == Some(seat) {
            if let Ok(response) = timeout(LOOK_EVERY, &mut response).await {
                return response.map(drop);
            }
        }
        Err(LineError::Silent)
    }
}

fn awaits_an_answer(request: &Request) -> bool {
    !request.is_fleeting() && !is_standing(request)
}

/// A gesture says what its author saw, so to send it twice does no harm. Only more time would count twice.
fn in_doubt(request: &Request, error: &LineError) -> Notice {
    let text = format!("That may not have reached the office: {error}. The Log tab shows whether it did.");
    let remedy = match request {
        Request::Do(Gesture::MoreTime { .. }) => None,
        Request::Do(gesture) => Some(Remedy { label: "Send it again".to_owned(), gesture: gesture.clone() }),
        _ => None,
    };
    Notice { remedy, ..Notice::new(Tone::Error, text) }
}
