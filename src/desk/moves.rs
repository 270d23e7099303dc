//! Idle units that are sent to wait somewhere else. Such a unit stays free for calls, so a move can end anywhere.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Activity, Refusal, State};
use crate::kinds::scenario::{Post, Scenario};
use crate::model::{Instant, Override, Place, Seconds, UnitIx, whole_seconds};

/// A live unit has at least this long after it was due to report that it is there.
const GRACE: Seconds = 15 * 60;
/// A unit whose tracker puts it this near to its post is there.
const NEAR_METRES: f64 = 150.0;
/// Enough to find the place on a drive of hours to the second.
const BISECTIONS: usize = 16;

/// A move that is over, whether or not the unit reached its post.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub unit: String,
    /// The name of the waiting place that it was sent to.
    pub post: String,
    pub from: Place,
    /// Where the unit stopped.
    pub to: Place,
    pub dispatched: Instant,
    pub arrived: Instant,
}

impl Move {
    pub fn driving(&self) -> Seconds {
        self.arrived.since(self.dispatched)
    }
}

/// Where a drive ends, and when.
#[derive(Clone, Copy)]
struct Stop {
    place: Place,
    at: Instant,
}

impl State {
    /// The waiting place that the unit is on its way to.
    pub fn post_of(&self, unit: UnitIx) -> Option<&Post> {
        match &self.crews[unit].activity {
            Activity::Moving { post, .. } => Some(post),
            _ => None,
        }
    }

    /// When the unit was last sent to a waiting place, or a suggestion to do so was last dismissed.
    pub fn last_move(&self, unit: UnitIx) -> Option<Instant> {
        self.crews[unit].last_move
    }

    /// The lock to a tour with no jobs, if the unit has been sent home by one.
    pub fn order_to_go_home(&self, unit: UnitIx) -> Option<&Override> {
        let id = &self.scenario.units[unit].id;
        let is_empty_lock =
            |rule: &&Override| matches!(rule, Override::Lock { unit, events } if unit == id && events.is_empty());
        self.scenario.overrides.iter().find(is_empty_lock)
    }

    /// Why the unit cannot be sent to a waiting place just now, if it cannot. One that is on a move may be redirected.
    pub fn check_can_move(&self, unit: UnitIx) -> Result<(), Refusal> {
        if !self.is_running() {
            return Err(Refusal::NotRunning);
        }
        self.check_can_pause(unit)?;
        let details = &self.scenario.units[unit];
        let not_idle = |cause: String| Err(Refusal::NotIdle { unit: details.id.clone(), cause });
        if let Some(job) = self.orders(unit).first() {
            return not_idle(format!("it has accepted {job}"));
        }
        match self.crews[unit].activity {
            Activity::OnBreak { .. } => return not_idle("it is on a break".to_owned()),
            Activity::Driving { .. } => return not_idle("it is driving home".to_owned()),
            _ => {}
        }
        let ready = self.earliest_departure(unit);
        if ready > self.now() {
            return not_idle(format!("it cannot set out before {}", ready.clock()));
        }
        if details.shift_end <= self.now() {
            return not_idle("its shift is over".to_owned());
        }
        if let Some(lock) = self.order_to_go_home(unit) {
            let cause = format!("{} has been sent home", details.id);
            return Err(Refusal::Conflict { cause, in_the_way: vec![lock.clone()] });
        }
        Ok(())
    }

    /// When a unit that is idle, or on a move, can set out for somewhere else.
    pub fn earliest_departure(&self, unit: UnitIx) -> Instant {
        let details = &self.scenario.units[unit];
        let available = details.available_from.map_or(details.shift_start, |from| from.max(details.shift_start));
        match self.crews[unit].activity {
            Activity::Moving { eta, .. } if !self.scenario.travel.knows_any_place() => {
                self.now().max(available).max(eta)
            }
            _ => self.now().max(available),
        }
    }

    /// How long the drive takes. Refused if the unit is there already, or could not get there and home again.
    pub(super) fn drive_to_post(&self, unit: UnitIx, post: &Post) -> Result<Seconds, Refusal> {
        let details = &self.scenario.units[unit];
        if details.position.coordinates() == post.place.coordinates() {
            return Err(Refusal::AlreadySo);
        }
        let no_road = |way: &str| Refusal::Impossible(format!("{} has no road {way} {}", details.id, post.name));
        self.drive_time_from(unit, post.place, details.home()).ok_or_else(|| no_road("home from"))?;
        self.drive_time(unit, post.place).ok_or_else(|| no_road("to"))
    }

    /// Returns the summary, as do the next five.
    pub(super) fn start_move(&mut self, id: &str, post: Post) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        self.scenario.validate_post(String::new(), &post)?;
        if self.post_of(unit) == Some(&post) {
            return Err(Refusal::AlreadySo);
        }
        self.check_can_move(unit)?;
        self.halt(unit);
        let origin = self.scenario.units[unit].position;
        let drive = self.drive_to_post(unit, &post)?;

        let summary = format!("Move {id} to {}", post.name);
        let now = self.now();
        let eta = now.plus(drive);
        let crew = self.crew_mut(unit);
        crew.activity = Activity::Moving { post, origin, departed: now, due: eta, since: now, eta };
        crew.last_move = Some(now);
        Ok(summary)
    }

    pub(super) fn call_off_move(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        let post = self.post_of(unit).ok_or_else(|| Refusal::NotMoving(id.to_owned()))?;
        let summary = format!("Call off the move of {id} to {}", post.name);
        self.halt(unit);
        Ok(summary)
    }

    pub(super) fn dismiss_move(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        self.crew_mut(unit).last_move = Some(self.now());
        Ok(format!("Dismiss the suggestion to move {id}"))
    }

    pub(super) fn delay_move(&mut self, id: &str, expected: Instant) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        let now = self.now();
        let Activity::Moving { post, due, eta, .. } = &mut self.crew_mut(unit).activity else {
            return Err(Refusal::NotMoving(id.to_owned()));
        };
        *eta = expected.max(now);
        *due = *eta;
        Ok(format!("{id} will be at {} at {}", post.name, eta.clock()))
    }

    pub(super) fn reach_post(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        let Some(post) = self.post_of(unit).cloned() else {
            // The word may come a second time, or after the move has lapsed.
            let has_stopped = self.crews[unit].activity == Activity::Idle && self.last_move(unit).is_some();
            return if has_stopped { Ok(String::new()) } else { Err(Refusal::NotMoving(id.to_owned())) };
        };
        self.end_move(unit, Stop { place: post.place, at: self.now() });
        Ok(format!("{id} is waiting at {}", post.name))
    }

    pub(super) fn lapse_move(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        let name = self.post_of(unit).ok_or_else(|| Refusal::NotMoving(id.to_owned()))?.name.clone();
        let summary = if self.is_seen_at_post(unit) {
            format!("{id} is waiting at {name}")
        } else {
            format!("{id} has not reported at {name}, and its move is taken to be over")
        };
        self.halt(unit);
        Ok(summary)
    }

    /// The units whose moves are over although they have not said so: they are seen at their posts, or long overdue.
    pub fn unreported_moves(&self, clock: Instant) -> Vec<String> {
        let mut units = Vec::new();
        for unit in self.units() {
            let Activity::Moving { departed, due, .. } = self.crews[unit].activity else { continue };
            let is_overdue = clock.since(due) > GRACE.max(due.since(departed));
            if is_overdue || self.is_seen_at_post(unit) {
                units.push(self.scenario.units[unit].id.clone());
            }
        }
        units
    }

    fn is_seen_at_post(&self, unit: UnitIx) -> bool {
        let Activity::Moving { post, departed, since, .. } = &self.crews[unit].activity else { return false };
        since > departed && self.scenario.units[unit].position.metres_to(post.place) <= NEAR_METRES
    }

    /// Whether the unit is on a move, and has something more important to do.
    pub(super) fn is_move_overtaken(&self, unit: UnitIx) -> bool {
        if self.post_of(unit).is_none() {
            return false;
        }
        self.scenario.units[unit].out_of_service
            || !self.orders(unit).is_empty()
            || self.order_to_go_home(unit).is_some()
    }

    /// Ends the unit's move, if it is on one. A matrix knows no places on the way, so there it drives on to the end.
    pub(super) fn cut_move_short(&mut self, unit: UnitIx) {
        let Activity::Moving { ref post, since, eta, .. } = self.crews[unit].activity else { return };
        let stop = if eta <= self.now() || !self.scenario.travel.knows_any_place() {
            Stop { place: post.place, at: eta }
        } else {
            self.farthest_stop(unit, post.place, since, eta)
        };
        self.end_move(unit, stop);
    }

    /// The farthest place on the way that the travel rule lets the unit reach by now, so that the rule's time for the
    /// shortened drive is the time that it took. A drive that is slower than the rule is slower throughout.
    fn farthest_stop(&self, unit: UnitIx, post: Place, since: Instant, eta: Instant) -> Stop {
        let details = &self.scenario.units[unit];
        let travel = &self.scenario.travel;
        let traffic = Scenario { now: since, ..self.scenario.clone() }.traffic();
        let time_by_rule = |place: Place| {
            let leg = f64::from(travel.leg(details.position, place));
            traffic.arrival(0, whole_seconds(leg * details.travel_factor)) as f64
        };
        let slowness = eta.since(since) as f64 / time_by_rule(post).max(1.0);

        let mut farthest = Stop { place: details.position, at: since };
        let mut reached = 0.0;
        let mut too_far = 1.0;
        for _ in 0..BISECTIONS {
            if farthest.at >= self.now() {
                break;
            }
            let share = (reached + too_far) / 2.0;
            let place = travel.along(details.position, post, share);
            let at = since.plus(whole_seconds(time_by_rule(place) * slowness));
            if at <= self.now() {
                farthest = Stop { place, at };
                reached = share;
            } else {
                too_far = share;
            }
        }
        farthest
    }

    fn end_move(&mut self, unit: UnitIx, stop: Stop) {
        let Activity::Moving { post, origin, departed, .. } = self.crews[unit].activity.clone() else { return };
        let driving = stop.at.since(departed);
        self.totals.empty_driving += self.end_drive(unit, stop.place, driving);
        if stop.at > self.now() {
            self.unit_mut(unit).available_from = Some(stop.at);
        }
        if driving == 0 && stop.place == origin {
            return;
        }
        Arc::make_mut(&mut self.moves).push(Move {
            unit: self.scenario.units[unit].id.clone(),
            post: post.name,
            from: origin,
            to: stop.place,
            dispatched: departed,
            arrived: stop.at,
        });
    }
}
