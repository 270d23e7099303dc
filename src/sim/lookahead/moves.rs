//! Which idle units should wait somewhere else, and which should start for home.

use super::cover::Cover;
use super::demand::Demand;
use super::fleet::{Fleet, Heading, Standby};
use super::words::{self, Regions};
use super::{Idea, Lookahead, seconds};
use crate::desk::{Activity, MoveSuggestion, State};
use crate::engine::Solution;
use crate::kinds::roadside::Case;
use crate::kinds::scenario::Post;
use crate::model::{Cost, Instant, Seconds, UnitIx};

/// A unit is asked to move at most once in this time.
const REST_BETWEEN_MOVES: Seconds = 3600;
/// While nothing else happens, a simulation looks for moves this often.
const LOOK_EVERY: Seconds = 600;
/// It stops looking when no call has come for this long, since a shift may go on for years.
const SILENCE: Seconds = 12 * 3600;
/// A unit is asked to start for home when it has between these two times to spare.
const HOME_SLACK: [Seconds; 2] = [90, 300];
/// A shorter way home is not worth a word.
const SHORTEST_WAY_HOME: Seconds = 300;
/// A move must save this many minutes of driving or of being busy, on top of its own drive.
const LEAST_SAVING: f32 = 1.7;
/// No zone is tried that is nearer or farther than so many cycles. The office's own places are all tried.
const NEAREST: f32 = 0.1;
const FARTHEST: f32 = 0.8;
/// The way home counts for more than its share, since a move toward it also spares overtime.
const HOMEWARD_WEIGHT: f32 = 1.4;
/// At one look, the units that are worth least where they stand are tried, and so many moves are suggested.
const MAX_UNITS_TRIED: usize = 8;
const MAX_MOVES: usize = 4;

struct Move<'a> {
    /// Among the fleet's responders.
    responder: usize,
    /// Among the fleet's places.
    post: usize,
    heading: Heading<'a>,
    saving: f32,
    /// The saving, with a bonus if the move is on screen already.
    appeal: f32,
}

pub fn suggest(lookahead: Lookahead, case: &Case, plan: &Solution, shown: &[MoveSuggestion]) -> Vec<MoveSuggestion> {
    let state = lookahead.state;
    let is_idle = |&unit: &UnitIx| plan.tours()[unit].tasks.is_empty() && may_move(state, unit);
    let mut idle: Vec<UnitIx> = case.ground.units().filter(is_idle).collect();
    let mut suggestions = Vec::new();
    if lookahead.ideas.has(Idea::Homeward) {
        suggestions.extend(idle.iter().filter_map(|&unit| way_home(state, unit)));
        idle.retain(|&unit| way_home(state, unit).is_none());
    }
    if lookahead.ideas.has(Idea::Moves) && !idle.is_empty() && !lookahead.forecast.zones.is_empty() {
        suggestions.extend(to_waiting_places(lookahead, case, plan, &idle, shown));
    }
    suggestions
}

/// When a move may next be due although nothing happens.
pub fn next_look(state: &State) -> Option<Instant> {
    let now = state.now();
    let is_standing = |&unit: &UnitIx| {
        let details = &state.scenario.units[unit];
        state.crews[unit].activity == Activity::Idle && !details.out_of_service && details.shift_end > now
    };
    let standing: Vec<UnitIx> = state.units().filter(is_standing).collect();
    let first_on_duty = standing.iter().map(|&unit| state.earliest_departure(unit)).min()?;
    let regular = now.plus(LOOK_EVERY - now.since(state.began) % LOOK_EVERY).max(first_on_duty);
    let wanted_slack = HOME_SLACK[0] + 30;
    let for_home =
        standing.iter().filter_map(|&unit| Some(now.plus(drive_home_and_slack(state, unit)?.1 - wanted_slack)));
    let releases = state.jobs.iter().map(|job| job.event.release);
    let last_call = releases.filter(|&release| release <= now).max().unwrap_or(state.began);
    let next = for_home.filter(|&time| time > now).fold(regular, Instant::min);
    (next.since(last_call.max(state.began)) < SILENCE).then_some(next)
}

pub fn may_move(state: &State, unit: UnitIx) -> bool {
    let has_rested = state.last_move(unit).is_none_or(|last| state.now().since(last) >= REST_BETWEEN_MOVES);
    has_rested && state.crews[unit].activity == Activity::Idle && state.check_can_move(unit).is_ok()
}

/// How long the unit needs to get home, and how long it can still wait. `None` if it is as good as home.
fn drive_home_and_slack(state: &State, unit: UnitIx) -> Option<(Seconds, Seconds)> {
    let details = &state.scenario.units[unit];
    let drive = state.drive_time(unit, details.home()).filter(|&drive| drive >= SHORTEST_WAY_HOME)?;
    Some((drive, details.shift_end.since(state.now()) - drive))
}

/// A driver who goes home unasked is lost to the desk; one who is sent there stays free for a call on the way.
fn way_home(state: &State, unit: UnitIx) -> Option<MoveSuggestion> {
    let (drive, slack) = drive_home_and_slack(state, unit)?;
    let details = &state.scenario.units[unit];
    (HOME_SLACK[0]..=HOME_SLACK[1]).contains(&slack).then(|| MoveSuggestion {
        unit: details.id.clone(),
        post: Post { name: "its base".to_owned(), place: details.home() },
        drive,
        saving: 0.0,
        reason: format!("Its shift ends at {}. It can still take a call on the way.", details.shift_end.clock()),
    })
}

/// The best move, then the best with that one made, and so on.
fn to_waiting_places(
    lookahead: Lookahead,
    case: &Case,
    plan: &Solution,
    idle: &[UnitIx],
    shown: &[MoveSuggestion],
) -> Vec<MoveSuggestion> {
    let demand = Demand::new(lookahead, case);
    let fleet = Fleet::new(case, lookahead.state, &demand);
    let mut standbys = Vec::new();
    for responder in &fleet.responders {
        standbys.push(fleet.after_tour(responder, &plan.tours()[responder.unit].tasks));
    }
    let mut cover = Cover::new(&demand, &standbys);
    let regions = Regions::new(&demand);
    let mut candidates = least_needed(&cover, &standbys, idle);
    let mut suggestions = Vec::new();
    while suggestions.len() < MAX_MOVES {
        let mut moves = Vec::new();
        for &responder in &candidates {
            let id = case.ground.unit_id(standbys[responder].responder.unit);
            let shown_post = shown.iter().find(|suggestion| suggestion.unit == id).map(|suggestion| &suggestion.post);
            moves.extend(best_move(&demand, &fleet, &cover, (responder, &standbys[responder]), shown_post));
        }
        moves.sort_by(|a, b| b.appeal.total_cmp(&a.appeal));
        let Some((best, others)) = moves.split_first() else { break };
        let before = standbys.clone();
        standbys[best.responder].heading = Some(best.heading);
        suggestions.push(MoveSuggestion {
            unit: case.ground.unit_id(standbys[best.responder].responder.unit).to_owned(),
            post: words::post(case.scenario(), &regions, fleet.place(best.post)),
            drive: seconds(best.heading.drive),
            saving: Cost::from(best.saving),
            reason: words::reason_to_move(&demand, &regions, &before, &standbys[best.responder]),
        });
        // A unit that had no move worth making hardly gets one by another's.
        candidates = others.iter().map(|other| other.responder).collect();
        cover = Cover::new(&demand, &standbys);
    }
    suggestions
}

/// The positions of some idle units among the standbys.
fn least_needed(cover: &Cover, standbys: &[Standby], idle: &[UnitIx]) -> Vec<usize> {
    let is_idle = |&position: &usize| idle.contains(&standbys[position].responder.unit);
    let positions: Vec<usize> = (0..standbys.len()).filter(is_idle).collect();
    if positions.len() <= MAX_UNITS_TRIED {
        return positions;
    }
    let worth = |standby: &Standby| cover.worth(&cover.rivals(standby), standby);
    let mut by_worth: Vec<(f32, usize)> = positions.iter().map(|&at| (worth(&standbys[at]), at)).collect();
    by_worth.sort_by(|a, b| a.0.total_cmp(&b.0));
    by_worth.into_iter().take(MAX_UNITS_TRIED).map(|(_, position)| position).collect()
}

fn best_move<'a>(
    demand: &Demand,
    fleet: &'a Fleet,
    cover: &Cover,
    (position, standby): (usize, &Standby<'a>),
    shown_post: Option<&Post>,
) -> Option<Move<'a>> {
    let responder = standby.responder;
    let rivals = cover.rivals(standby);
    let worth_here = cover.worth(&rivals, standby);
    let least_saving = LEAST_SAVING * (responder.drive_per_min + demand.busy_minute());
    let homeward_share = responder.homeward_share(demand, standby.spot.drive_home);
    let per_homeward_min = HOMEWARD_WEIGHT * homeward_share * responder.drive_per_min;
    let farthest = if fleet.has_named_posts() { f32::INFINITY } else { FARTHEST * demand.cycle };

    let mut best: Option<Move> = None;
    for (post, drive) in fleet.posts().zip(fleet.drives_to_posts(responder)) {
        if drive < NEAREST * demand.cycle || drive > farthest {
            continue;
        }
        let to = fleet.spot(responder, post);
        if drive + to.drive_home > responder.shift_end {
            continue;
        }
        let heading = Heading { to, drive };
        let gain = cover.worth(&rivals, &Standby { heading: Some(heading), ..*standby }) - worth_here;
        let cost = responder.drive_per_min * drive + per_homeward_min * (to.drive_home - standby.spot.drive_home);
        let saving = gain - cost;
        let is_shown = shown_post.is_some_and(|shown| shown.place == fleet.place(post));
        let appeal = if is_shown { saving + least_saving / 2.0 } else { saving };
        if appeal > best.as_ref().map_or(least_saving, |best| best.appeal) {
            best = Some(Move { responder: position, post, heading, saving, appeal });
        }
    }
    best
}
