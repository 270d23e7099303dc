//! A played drill beside the optimizer's, and the decisions that cost most.

use super::coverage::Coverage;
use super::drill::WORK;
use super::judge::Judge;
use super::{Adviser, Autopilot, Decision, Drill, score};
use crate::desk::{Desk, Entry, Figures};
use crate::engine::Cancel;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Options;
use crate::model::{Cost, Instant};
use crate::sim::{self, Hindsight, MAX_WINDOW, Report, SimError, Strategy, world};

const SHOWN: usize = 5;
/// Less is not worth a word.
const LEAST_LOSS: Cost = 1.0;

#[derive(Clone)]
pub struct Debrief {
    pub title: String,
    pub lesson: String,
    pub score: f64,
    /// The trainee, the optimizer, and nearest-unit dispatching.
    pub rows: [(String, Figures); 3],
    pub unserved: usize,
    /// What went wrong on the phone. Its cost is part of the trainee's.
    pub call_remarks: Vec<String>,
    /// Areas that were left uncovered, and what was done well to cover them, in order of time.
    pub coverage_remarks: Vec<String>,
    pub hindsight: Option<Hindsight>,
    /// Costliest first.
    pub decisions: Vec<Decision>,
}

impl Debrief {
    /// `entries` are all those of the played drill, from its first.
    pub fn of(drill: &Drill, entries: &[Entry]) -> Result<Self, SimError> {
        let mut judge = Judge::new(Desk::new(drill.scenario.clone()), Adviser::of(drill));
        let mut coverage = Coverage::default();
        for entry in entries {
            let before = judge.desk.state().clone();
            judge.follow(entry)?;
            coverage.follow(entry, &before, judge.desk.state());
        }
        let Judge { mut desk, mut decisions, .. } = judge;
        // The judge knows only the calls that have come in, so it would blame a detour that keeps an area covered.
        decisions.retain(|decision| !coverage.sound_detours.contains(&(decision.commands_before + 1)));
        decisions.retain(|decision| decision.loss >= LEAST_LOSS);
        decisions.sort_by(|a, b| b.loss.total_cmp(&a.loss));
        decisions.truncate(SHOWN);

        // The others get the same calls and mishaps, with whatever an instructor added.
        let mut as_played = Drill::from_shift(&drill.scenario, desk.state());
        as_played.history.clone_from(&drill.history);
        if !drill.phone_calls.is_empty() {
            // They get what the callers said, not what the trainee made of it.
            as_played.scenario.events.clone_from(&drill.scenario.events);
            as_played.phone_calls.clone_from(&drill.phone_calls);
        }
        let optimizer = as_played.autoplay(Autopilot::Optimizer)?;
        let nearest = as_played.autoplay(Autopilot::Nearest)?;
        let ended = desk.state().now();
        world::run_out(&mut desk)?;
        coverage.finish(desk.state());
        let mut trainee = Report::of(desk.state(), Strategy::default(), 0, Vec::new());
        let review = drill.review_calls(desk.state(), ended, sim::closing_time(desk.state()));
        trainee.figures.breakdown.lateness += review.extra_cost;
        trainee.figures.cost += review.extra_cost;

        let window = hindsight_window(&as_played.scenario, &trainee);
        let options = Options::repeatable(20 * WORK);
        let hindsight = sim::hindsight(&drill.scenario, desk.state(), window, &options, &Cancel::default());
        Ok(Self {
            title: drill.title.clone(),
            lesson: drill.lesson.clone(),
            score: score(trainee.figures.cost, optimizer.figures.cost),
            rows: [
                ("You".to_owned(), trainee.figures),
                ("The optimizer".to_owned(), optimizer.figures),
                ("Nearest unit".to_owned(), nearest.figures),
            ],
            unserved: trainee.unserved.len() + review.missed,
            call_remarks: review.remarks,
            coverage_remarks: coverage.remarks,
            // It knows only the calls as they were entered.
            hindsight: hindsight.ok().filter(|_| review.extra_cost == 0.0),
            decisions,
        })
    }

    pub const COLUMNS: [&str; 5] = ["Cost", "Mean wait", "Longest wait", "On time", "Overtime"];

    pub fn cells(figures: &Figures) -> [String; 5] {
        let minutes = |minutes: f64| format!("{minutes:.0} min");
        let of_served = |text: String| if figures.served == 0 { "–".to_owned() } else { text };
        let on_time = format!("{:.0}%", 100.0 * figures.on_time_share);
        [
            format!("{:.0}", figures.cost),
            of_served(minutes(figures.mean_wait_min)),
            of_served(minutes(figures.longest_wait_min)),
            of_served(on_time),
            minutes(figures.overtime_min),
        ]
    }
}

/// From the start to just after the last call or dispatch, as far as a window may reach.
fn hindsight_window(scenario: &Scenario, played: &Report) -> [Instant; 2] {
    let dispatches = played.visits.iter().map(|visit| visit.dispatched);
    let releases = scenario.events.iter().map(|event| event.release);
    let last = dispatches.chain(releases).fold(scenario.now, Instant::max);
    let length = (last.since(scenario.now) + 1).min(MAX_WINDOW);
    [scenario.now, scenario.now.plus(length)]
}
