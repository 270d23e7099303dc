//! The consoles that are open on the office, and what each has asked for itself.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

use super::previewer::Previewer;
use crate::protocol::{Author, Found, Notice, Outlet, Presence, Preview, Reply, Rights, SeatId, Stage, Tone};

pub struct Seat {
    pub id: SeatId,
    pub presence: Presence,
    /// The host's seat is empty while the office has no window.
    pub is_attended: bool,
    pub outlet: Outlet,
    /// As in a view, like the next.
    pub decisions: u64,
    pub answered: u64,
    pub previewer: Previewer,
    pub found: Arc<Found>,
    pub replay: Option<Stage>,
    pub wants_prices: bool,
}

/// The host's comes first, and is always there.
pub struct Seats {
    pub all: Vec<Seat>,
    pub previews: Receiver<(SeatId, Preview)>,
    preview_sender: Sender<(SeatId, Preview)>,
}

impl Seats {
    pub fn with_host(outlet: Outlet) -> Self {
        let (preview_sender, previews) = crossbeam_channel::bounded(1);
        let mut seats = Self { all: Vec::new(), previews, preview_sender };
        let name = Author::dispatcher().to_string();
        seats.join(SeatId::HOST, Presence { name, rights: Rights::Host, selected: None }, outlet);
        seats
    }

    pub fn join(&mut self, id: SeatId, presence: Presence, outlet: Outlet) {
        self.all.push(Seat {
            id,
            presence,
            is_attended: id != SeatId::HOST,
            outlet,
            decisions: 0,
            answered: 0,
            previewer: Previewer::spawn(id, self.preview_sender.clone()),
            found: Arc::default(),
            replay: None,
            wants_prices: false,
        });
    }

    pub fn get_mut(&mut self, id: SeatId) -> Option<&mut Seat> {
        self.all.iter_mut().find(|seat| seat.id == id)
    }

    /// Everybody else. A seat whose line has dropped can linger beside its successor, and is no colleague of that.
    pub fn colleagues_of(&self, own: &Seat) -> Vec<Presence> {
        let others = self.all.iter().filter(|other| other.is_attended && other.presence.name != own.presence.name);
        others.map(|other| other.presence.clone()).collect()
    }

    pub fn tell(&self, reply: Reply) {
        for seat in &self.all {
            seat.outlet.tell(reply.clone());
        }
    }

    pub fn complain(&self, error: impl ToString) {
        let text = error.to_string();
        tracing::error!(?text);
        self.tell(Notice::new(Tone::Error, text).into());
    }

    pub fn forget_the_shift(&mut self) {
        for seat in &mut self.all {
            seat.presence.selected = None;
            seat.previewer.latest = None;
            seat.found = Arc::default();
            seat.replay = None;
        }
    }
}

impl Index<SeatId> for Seats {
    type Output = Seat;

    fn index(&self, id: SeatId) -> &Seat {
        self.all.iter().find(|seat| seat.id == id).expect("only a seat that is there gets to ask")
    }
}

impl IndexMut<SeatId> for Seats {
    fn index_mut(&mut self, id: SeatId) -> &mut Seat {
        self.get_mut(id).expect("only a seat that is there gets to ask")
    }
}
