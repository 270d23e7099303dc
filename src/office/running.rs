//! Moves a running shift on: its clock, auto-accept, and the simulated field.

use std::sync::Arc;

use super::OfficeError;
use super::clock::Clock;
use super::coordinator::{Coordinator, Outcome, notice};
use crate::desk::{Author, Command, Disturbances, Mode, Outlook, PlanningCase, Stamp};
use crate::model::{Instant, Seconds};
use crate::protocol::{Pace, SeatId, Stage, Tone};
use crate::sim::{accept_moves, auto_accept, due_breaks, world};

/// The plan's `now` is moved up at least this often.
const PLAN_AGE: Seconds = 30;
/// A shift that begins with thousands of calls must not hold up the office.
const QUOTES_PER_TICK: usize = 100;

impl Coordinator {
    pub fn set_pace(&mut self, pace: Pace, disturbances: Disturbances) -> Result<(), OfficeError> {
        match pace {
            Pace::Live => self.go_live()?,
            Pace::Paused if self.shift.state().is_real() => return Err(OfficeError::CannotPause),
            Pace::Paused => self.clock.pause(),
            Pace::Simulated(_) => {
                self.begin_simulation(disturbances)?;
                self.clock.play(pace);
            }
        }
        for seat in &mut self.seats.all {
            seat.replay = None;
        }
        Ok(())
    }

    pub fn go_live(&mut self) -> Result<(), OfficeError> {
        if self.shift.state().is_real() {
            return Ok(());
        }
        let command = Command::GoLive { follows_wall_clock: self.clock.is_of_today() };
        let mut batch = self.shift.batch();
        batch.execute(self.clock.stamp(Author::Desk), &command)?;
        self.record(batch)?;
        self.clock = Clock::of(&self.shift, self.wall_clock.clone());
        Ok(())
    }

    fn begin_simulation(&mut self, disturbances: Disturbances) -> Result<(), OfficeError> {
        if self.shift.state().script.is_some() {
            return Ok(());
        }
        let script = world::script(self.shift.desk.scenario(), disturbances);
        let mut batch = self.shift.batch();
        batch.execute(self.clock.stamp(Author::Simulator), &Command::Begin(Arc::new(script)))?;
        self.record(batch)?;
        // The plan on screen was made knowing the whole day, and nothing may be accepted from it.
        self.planner.forget();
        self.replan_now()
    }

    pub fn step(&mut self, disturbances: Disturbances) -> Result<(), OfficeError> {
        self.begin_simulation(disturbances)?;
        self.clock.pause();
        self.advance(self.clock.now)?;
        if self.is_drill_due_to_end() {
            return self.end_drill();
        }
        let in_the_field = world::next(self.shift.state()).map(|(at, _)| at);
        let ring = self.workspace.session.as_ref().and_then(|session| session.drill.next_ring(self.clock.now));
        let next = in_the_field.into_iter().chain(ring).min().ok_or(OfficeError::NothingHappens)?;
        self.advance(next)?;
        if self.is_drill_due_to_end() {
            self.end_drill()?;
        }
        Ok(())
    }

    pub fn tick(&mut self) -> Outcome {
        let target = self.clock.read();
        self.erase_what_is_due();
        if let Err(error) = self.advance(target) {
            self.clock.pause();
            return Err(error);
        }
        self.replan_if_due()?;
        let state = self.shift.state();
        let session = self.workspace.session.as_ref();
        if session.is_some_and(|session| session.drill.is_over(state)) {
            self.end_drill()?;
        } else if session.is_some_and(|session| session.drill.has_calls_to_take(state)) {
            return Ok(None);
        } else if state.course.mode == Mode::Exercise && !state.has_undecided_calls() && world::next(state).is_none() {
            self.clock.pause();
            return Ok(notice(Tone::Warning, "The day is over. The Shift tab has its figures."));
        }
        Ok(None)
    }

    fn advance(&mut self, target: Instant) -> Result<(), OfficeError> {
        let mut batch = self.shift.batch();
        if self.workspace.auto_accept && self.planner.is_ripe() {
            self.catch_up();
            let mut decisions = due_breaks(batch.desk.state(), &self.planner.outlook);
            decisions.extend(auto_accept(batch.desk.state(), &self.planner.outlook, self.strategy));
            for decision in decisions {
                // The plan may be a moment older than the desk, and then the next one decides.
                batch.execute(self.clock.stamp(Author::AutoAccept), &decision).ok();
            }
            for decision in accept_moves(batch.desk.state(), &self.planner.moves) {
                batch.execute(self.clock.stamp(Author::AutoAccept), &decision).ok();
            }
        }
        let at = self.clock.wall();
        while let Some((clock, command)) = world::next(batch.desk.state()).filter(|(clock, _)| *clock <= target) {
            batch.execute(Stamp { author: Author::Simulator, clock, at }, &command)?;
        }
        if batch.desk.state().is_real() {
            for job in batch.desk.state().unanswered_offers(target) {
                batch.execute(Stamp { author: Author::Desk, clock: target, at }, &Command::Lapse(job))?;
            }
            for unit in batch.desk.state().unreported_moves(target) {
                batch.execute(Stamp { author: Author::Desk, clock: target, at }, &Command::LapseMove(unit))?;
            }
            for command in batch.desk.state().roster_commands(target) {
                batch.execute(Stamp { author: Author::Desk, clock: target, at }, &command)?;
            }
        }
        if target.since(batch.desk.state().now()) >= PLAN_AGE {
            batch.execute(Stamp { author: Author::Desk, clock: target, at }, &Command::Tick)?;
        }
        self.record(batch)?;
        // The desk's offset changes when the office's clocks do.
        self.clock.now = target.max(self.clock.now).shown_in(&self.shift.state().now().fixed_zone());
        self.record_quotes()
    }

    /// Keeps what is expected for new calls, which the margin of later promises is learnt from. No plan depends on it.
    fn record_quotes(&mut self) -> Result<(), OfficeError> {
        let new_quotes = self.shift.state().new_quotes(&self.planner.outlook, self.clock.now);
        let quotes: Vec<_> = new_quotes.take(QUOTES_PER_TICK).collect();
        if quotes.is_empty() || self.workspace.session.is_some() {
            return Ok(());
        }
        let mut batch = self.shift.batch();
        batch.execute(self.clock.stamp(Author::Desk), &Command::Quote(quotes))?;
        self.commit(batch)
    }

    pub fn replay_at(&mut self, seat: SeatId, clock: Instant) -> Result<(), OfficeError> {
        self.clock.pause();
        let state = self.shift.desk_at(clock)?.state().clone();
        let outlook = Outlook::bare(PlanningCase::of(&state.snapshot(), None)?.case);
        outlook.trace_roads();
        self.seats[seat].replay = Some(Stage { state: Arc::new(state), clock, outlook: Arc::new(outlook) });
        Ok(())
    }
}
