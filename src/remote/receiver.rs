//! Receives the office's views and replies, and dials again when the line drops.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use reqwest::Client;
use tokio::time::timeout;

use super::address::send;
use super::roads::RoadCopy;
use super::{LineError, Link};
use crate::protocol::wire::{Message, SEAT_HEADER, VERSION};
use crate::protocol::{ExportedFile, Line, Reply, Settings, View};
use crate::travel::Roads;

/// The office gives a sign of life every second.
const LONGEST_SILENCE: Duration = Duration::from_secs(4);
const DIAL_EVERY: Duration = Duration::from_millis(700);

pub struct Receiver {
    link: Arc<Link>,
    client: Client,
    /// Stays the same from one dialling to the next.
    tag: String,
    roads: RoadCopy,
}

/// Why a stream is left, although nothing is wrong with it.
enum Pause {
    ConsoleHasClosed,
    NeedsRoads(Roads),
}

impl Receiver {
    pub fn new(link: Arc<Link>) -> Result<Self, LineError> {
        let tag = format!("{:04X}", fastrand::u16(..));
        Ok(Self { client: link.address.client()?, link, tag, roads: RoadCopy::default() })
    }

    pub async fn run(mut self) {
        while !self.link.is_closed() {
            let outcome = self.follow().await;
            self.link.shared().seat = None;
            let outcome = match outcome {
                Ok(Pause::ConsoleHasClosed) => return,
                Ok(Pause::NeedsRoads(roads)) => self.roads.fetch(&self.link, &self.client, roads).await,
                Err(error) => Err(error),
            };
            let Some(error) = outcome.err().filter(|_| !self.link.is_closed()) else { continue };
            if *self.link.line.borrow() == Line::Up || error.is_final() {
                tracing::warn!(%error, "there is no line to the office");
            }
            if error.is_final() {
                return self.link.set_line(Line::Refused(error.to_string()));
            }
            self.link.set_line(Line::Down(error.to_string()));
            tokio::time::sleep(DIAL_EVERY).await;
        }
    }

    /// A new stream begins with a whole view, so that nothing is missed.
    async fn follow(&self) -> Result<Pause, LineError> {
        let url = self.link.address.of(&format!("/seat?version={VERSION}&tag={}", self.tag));
        let mut response = timeout(LONGEST_SILENCE, send(self.client.get(url))).await.or(Err(LineError::Silent))??;
        let seat = response.headers().get(SEAT_HEADER).and_then(|seat| seat.to_str().ok());
        let seat = seat.ok_or(LineError::NotAnOffice)?.to_owned();
        let mut received = Vec::new();
        let mut view: Option<Arc<View>> = None;
        while !self.link.is_closed() {
            let Some(message) = Message::take_from(&mut received)? else {
                let chunk = timeout(LONGEST_SILENCE, response.chunk()).await.or(Err(LineError::Silent))?;
                let chunk = chunk.ok().flatten().ok_or(LineError::Ended)?;
                self.link.received_bytes.fetch_add(chunk.len() as u64, Ordering::Relaxed);
                received.extend_from_slice(&chunk);
                continue;
            };
            if let Some(delta) = message.view {
                let roads = delta.roads().and_then(|wanted| self.roads.of(wanted));
                if let (Some(wanted), None) = (delta.roads(), roads) {
                    return Ok(Pause::NeedsRoads(wanted.clone()));
                }
                let next = Arc::new(delta.apply(view.as_deref(), roads)?);
                self.take_view(&seat, next.clone());
                view = Some(next);
            }
            for reply in message.replies {
                self.take_reply(reply);
            }
        }
        Ok(Pause::ConsoleHasClosed)
    }

    fn take_view(&self, seat: &str, view: Arc<View>) {
        let mut shared = self.link.shared();
        if shared.view.is_none() {
            let office_url = self.link.address.to_string();
            let settings = Settings { office_url, ..shared.preferences.settings.clone() };
            // That only saves typing it next time.
            shared.preferences.change(settings).ok();
        }
        shared.seat = Some(seat.to_owned());
        shared.view = Some(view);
        self.link.show(&shared);
        self.link.set_line(Line::Up);
    }

    fn take_reply(&self, reply: Reply) {
        let Reply::Exported(file) = reply else { return self.link.outlet.tell(reply) };
        let mut shared = self.link.shared();
        let is_wanted = |path: &std::path::PathBuf| super::sender::name_of(path) == file.path;
        let Some(position) = shared.awaited_files.iter().rposition(is_wanted) else { return };
        let path = shared.awaited_files.remove(position);
        drop(shared);
        self.link.outlet.tell(ExportedFile { path, ..file }.write().into());
    }
}
