//! Sends one console its views and replies, from a thread of its own. A slow line skips views, and holds up nobody.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError};
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio_stream::wrappers::ReceiverStream;

use crate::protocol::wire::{Message, ViewDelta};
use crate::protocol::{Outlet, Presence, Reply, SeatCall, SeatId, View};
use crate::server::client::Client;

/// Positions and the optimizer's progress are gathered for this long. Commands and answers go at once.
const GATHER: Duration = Duration::from_millis(400);
const SIGN_OF_LIFE: Duration = Duration::from_secs(1);
/// The forecast is large, and made anew with every command.
const FORECAST_EVERY: Duration = Duration::from_secs(3);
/// A console that has said nothing for this long has lost its line.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);

type Frame = io::Result<Vec<u8>>;

struct Stream {
    client: Client,
    seat: SeatId,
    woken: Receiver<()>,
    replies: Receiver<Reply>,
    views: Receiver<Arc<View>>,
    frames: mpsc::Sender<Frame>,
    /// What the console has.
    sent: Option<View>,
    forecast_sent_at: Instant,
    _permit: OwnedSemaphorePermit,
}

pub fn open(client: Client, seat: SeatId, presence: Presence, permit: OwnedSemaphorePermit) -> ReceiverStream<Frame> {
    let (waker, woken) = crossbeam_channel::bounded(1);
    let (outlet, replies, views) = Outlet::new(Arc::new(move || _ = waker.try_send(())));
    let (frames, receiver) = mpsc::channel(1);
    let forecast_sent_at = Instant::now();
    let mut stream =
        Stream { client, seat, woken, replies, views, frames, sent: None, forecast_sent_at, _permit: permit };
    std::thread::spawn(move || {
        stream.client.office.seats.calls.send(SeatCall::Join(seat, presence, outlet)).ok();
        stream.run();
    });
    ReceiverStream::new(receiver)
}

impl Drop for Stream {
    fn drop(&mut self) {
        let seats = &self.client.office.seats;
        seats.taken().remove(&self.seat);
        seats.calls.send(SeatCall::Leave(self.seat)).ok();
    }
}

impl Stream {
    fn run(&mut self) {
        let mut sent_at = Instant::now();
        let mut waiting: Option<Arc<View>> = None;
        loop {
            let due = sent_at + if waiting.is_some() { GATHER } else { SIGN_OF_LIFE };
            self.woken.recv_deadline(due).ok();
            // Taken before the view, so that no reply arrives before the view that it is about.
            let replies: Vec<Reply> = self.replies.try_iter().collect();
            match self.views.try_recv() {
                Ok(view) => waiting = Some(view),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => return,
            }
            if self.is_over() {
                return;
            }
            let is_urgent = !replies.is_empty() || waiting.as_deref().is_some_and(|view| self.is_urgent(view));
            if !is_urgent && Instant::now() < due {
                continue;
            }
            let message = Message { view: waiting.take().map(|view| self.delta_to(view)), replies };
            if self.frames.blocking_send(message.to_frame()).is_err() {
                return;
            }
            sent_at = Instant::now();
        }
    }

    fn is_over(&self) -> bool {
        let last_heard = self.client.office.seats.taken().get(&self.seat).map(|occupant| occupant.last_heard);
        self.client.is_revoked()
            || self.frames.is_closed()
            || last_heard.is_none_or(|at| at.elapsed() > LONGEST_SILENCE)
    }

    fn is_urgent(&self, view: &View) -> bool {
        let news = |view: &View| (view.opening, view.answered, view.log.last().map(|line| line.number));
        self.sent.as_ref().is_none_or(|sent| news(sent) != news(view))
    }

    fn delta_to(&mut self, view: Arc<View>) -> ViewDelta {
        let mut view = Arc::unwrap_or_clone(view);
        match &self.sent {
            Some(sent) if sent.opening == view.opening && self.forecast_sent_at.elapsed() < FORECAST_EVERY => {
                view.forecast = sent.forecast.clone();
            }
            _ => self.forecast_sent_at = Instant::now(),
        }
        let delta = ViewDelta::between(self.sent.as_ref(), &view);
        self.sent = Some(view);
        delta
    }
}
