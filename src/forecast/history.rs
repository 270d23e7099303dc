//! Past calls, and which of them a forecast may know.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::DAY;
use super::area::Area;
use super::arrivals::{has_come_in, identity, time_held};
use super::usual::Usual;
use super::week::LocalClock;
use crate::desk::{Job, State};
use crate::model::{Instant, Place, Seconds};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PastCall {
    pub at: Instant,
    pub place: Place,
    /// `None` if nobody recorded what it needed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skills: Option<Vec<String>>,
    /// How long it held its unit once that was there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub service: Option<Seconds>,
}

impl PastCall {
    pub fn new(at: Instant, place: Place) -> Self {
        Self { at, place, skills: None, service: None }
    }

    /// Two records with the same are of one call.
    pub fn identity(&self) -> (Seconds, u64) {
        identity(self.at, self.place)
    }

    /// `None` for a call that was booked ahead, is not released by `now`, or has no place.
    pub fn of(job: &Job, now: Instant) -> Option<Self> {
        let call = &job.event;
        if !has_come_in(call, now) || call.is_unlocated {
            return None;
        }
        Some(Self {
            at: call.release,
            place: call.position,
            skills: Some(call.skills.clone()),
            service: Some(time_held(job)),
        })
    }
}

/// The default is no history at all.
#[derive(Debug, Default)]
pub struct History {
    /// In order of time. Only those from before a shift began count for it: a table may well hold the very day that is
    /// being simulated.
    earlier: Vec<PastCall>,
    /// The shift's own calls, in order of time. Some may still be on the desk.
    own: Vec<PastCall>,
    /// The last digest, which serves a whole day of forecasts.
    digest: Mutex<Option<(Selection, Arc<Usual>)>>,
}

/// All that a digest depends on.
#[derive(Debug, PartialEq)]
struct Selection {
    earlier: usize,
    own: usize,
    area: Area,
    clock: LocalClock,
}

impl History {
    pub fn new(calls: Vec<PastCall>) -> Self {
        Self::with_own_calls(calls, Vec::new())
    }

    /// For a shift that lasts so long that its `own` calls leave the desk.
    pub fn with_own_calls(mut earlier: Vec<PastCall>, mut own: Vec<PastCall>) -> Self {
        earlier.sort_by_key(|call| call.at);
        own.sort_by_key(|call| call.at);
        Self { earlier, own, digest: Mutex::default() }
    }

    /// What was known at that time, for a replay that starts then.
    pub fn before(&self, instant: Instant) -> Self {
        let known = |calls: &[PastCall]| calls[..count_before(calls, instant)].to_vec();
        Self::with_own_calls(known(&self.earlier), known(&self.own))
    }

    pub(super) fn later_calls(&self, state: &State) -> usize {
        self.earlier.len() - count_before(&self.earlier, state.began)
    }

    /// The shift's own calls of the last day.
    pub(super) fn recent_calls(&self, now: Instant) -> &[PastCall] {
        &self.own[count_before(&self.own, now.plus(-DAY))..count_before(&self.own, now)]
    }

    /// What is usual, by the calls from before the shift and by its own up to last midnight.
    pub(super) fn usual(&self, state: &State) -> Arc<Usual> {
        let selection = Selection {
            earlier: count_before(&self.earlier, state.began),
            own: count_before(&self.own, state.now().midnight()),
            area: Area::of(&state.scenario),
            clock: LocalClock::of(&state.scenario),
        };
        let mut digest = self.digest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((known, usual)) = &*digest
            && *known == selection
        {
            return usual.clone();
        }
        let mut calls: Vec<&PastCall> = self.earlier[..selection.earlier].iter().collect();
        calls.extend(&self.own[..selection.own]);
        calls.sort_by_key(|call| call.at);
        let usual = Arc::new(Usual::of(calls, selection.area, selection.clock.clone()));
        *digest = Some((selection, usual.clone()));
        usual
    }
}

fn count_before(calls: &[PastCall], instant: Instant) -> usize {
    calls.partition_point(|call| call.at < instant)
}
