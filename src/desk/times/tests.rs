use super::*;
use crate::desk::{Author, Command, Desk, Gesture, JobProgress, Milestone, Stamp, Visit};
use crate::kinds::scenario::{Day, Event, WeeklyRush};
use crate::model::{Breakdown, Instant, JobStatus, Outcome, Place, Seconds};

/// Its clock stands at eight on a Monday.
fn office() -> Scenario {
    serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap()
}

fn weekly(days: &[Day], from: &str, until: &str, factor: f64) -> WeeklyRush {
    WeeklyRush { days: days.to_vec(), from: from.parse().unwrap(), until: until.parse().unwrap(), factor }
}

fn flat_tyre(truth: &Scenario, number: u64, leaves: Instant, dice: &mut fastrand::Rng) -> Job {
    let unit = &truth.units[0];
    let place = Place::new(unit.position.lat + 0.03 + 0.05 * dice.f64(), unit.position.lon);
    let mut noisy = |seconds: f64| (seconds * (0.75 + 0.5 * dice.f64())) as Seconds;
    let on_empty_roads = noisy(f64::from(truth.travel.leg(unit.position, place)) * truth.travel_factor(unit));
    let start = leaves.plus(truth.weekly_traffic_from(leaves).arrival(0, on_empty_roads));
    let problem = truth.problems().into_iter().find(|problem| problem.name == "Flat tyre").unwrap();
    let end = start.plus(noisy(60.0 * problem.service_min.0));

    let mut event = Event::with_defaults(format!("E{number}"), place, leaves);
    event.record.problem = Some(problem.name);
    let origin = Some(unit.position);
    let visit = Visit { origin, dispatched: leaves, start, end, costs: Breakdown::default(), planned_service: None };
    let done = JobProgress::ordered(JobStatus::Done, &unit.id);
    let step = |at, status| Milestone { at, status, by: Author::Feed, to: done.to.clone(), eta: None, is_undo: false };
    Job {
        number,
        event: Arc::new(event),
        history: vec![step(leaves, JobStatus::EnRoute), step(start, JobStatus::OnScene), step(end, JobStatus::Done)],
        progress: JobProgress { visit: Some(visit), outcome: Some(Outcome::Fixed), ..done },
        priority_raised_at: None,
        quote: None,
    }
}

/// Jobs at random times of a fortnight, which take what `truth` says, give or take a quarter.
fn fortnight(truth: &Scenario, count: u64, seed: u64) -> Vec<Job> {
    let mut dice = fastrand::Rng::with_seed(seed);
    (0..count).map(|number| flat_tyre(truth, number, truth.now.plus(dice.i64(0..14 * 86_400)), &mut dice)).collect()
}

fn review(scenario: &Scenario, jobs: &[Job]) -> TimesReview {
    TimesReview::of(scenario, &jobs.iter().cloned().map(Arc::new).collect::<Vec<_>>())
}

fn report_arrival_at(job: &mut Job, arrival: Instant) {
    job.history[1].at = arrival;
    job.progress.visit.as_mut().unwrap().start = arrival;
}

fn quicker_with_a_rush_hour() -> Scenario {
    let truth = Correction {
        drive_factor: Some(0.8),
        traffic_profile: Some(vec![weekly(&Day::ALL[..5], "07:00", "09:00", 1.5)]),
        service_min: [("Flat tyre".to_owned(), Minutes(28.0))].into(),
    };
    truth.applied_to(&office()).unwrap()
}

#[test]
fn known_factors_come_back_and_are_offered_once() {
    let jobs = fortnight(&quicker_with_a_rush_hour(), 2000, 1);
    let offer = review(&office(), &jobs).offer.unwrap();
    assert!((offer.drive_factor.unwrap() - 0.8).abs() < 0.021, "{offer:?}");
    assert_eq!(offer.service_min["Flat tyre"], Minutes(28.0));
    let [rush] = offer.traffic_profile.as_deref().unwrap() else { panic!("{offer:?}") };
    assert_eq!(*rush, weekly(&Day::ALL[..5], "07:00", "09:00", rush.factor));
    assert!((rush.factor - 1.5).abs() < 0.08, "{rush:?}");
    assert_eq!(review(&offer.applied_to(&office()).unwrap(), &jobs).offer, None);
}

#[test]
fn a_rush_hour_that_does_not_exist_is_taken_out_and_a_true_one_stays() {
    let mut truth = office();
    truth.office.traffic_profile = vec![weekly(&Day::ALL[..5], "07:30", "09:15", 1.4)];
    let mut planned = truth.clone();
    planned.office.traffic_profile.push(weekly(&Day::ALL, "15:00", "18:00", 1.6));
    let offer = review(&planned, &fortnight(&truth, 2000, 2)).offer.unwrap();
    assert_eq!(offer, Correction { traffic_profile: Some(truth.office.traffic_profile), ..Correction::default() });
}

#[test]
fn noise_and_too_few_drives_give_no_offer() {
    for seed in 0..12 {
        assert_eq!(review(&office(), &fortnight(&office(), 25 + 30 * seed, seed)).offer, None, "{seed}");
    }
    let few = review(&office(), &fortnight(&quicker_with_a_rush_hour(), 9, 1));
    assert_eq!((few.offer, few.driving[0].finding), (None, Finding::TooFew));
    assert_eq!(review(&office(), &[]).driving[0].count, 0);
}

#[test]
fn careless_reports_are_left_out_and_counted() {
    let mut jobs = fortnight(&office(), 400, 3);
    for (position, job) in jobs.iter_mut().enumerate() {
        let visit = job.progress.visit.as_mut().unwrap();
        let Visit { dispatched, end, .. } = *visit;
        match position % 10 {
            0 => visit.end = end.plus(3 * 3600),
            1 => visit.origin = None,
            2 => visit.origin = Some(job.event.position),
            3 => report_arrival_at(job, end),
            4 => job.history[1].is_undo = true,
            5 => visit.dispatched = visit.start,
            6 => visit.dispatched = dispatched.plus(-3600),
            _ => {}
        }
    }
    let review = review(&office(), &jobs);
    assert_eq!(review.offer, None);
    let left_out = LeftOut {
        contractors: 40,
        undone: 40,
        reported_together: 80,
        short_drives: 40,
        dated_rush_hours: 0,
        implausible: 80,
    };
    assert_eq!(review.left_out, left_out);
    assert_eq!((review.driving[0].count, review.service[0].count), (160, 240));
}

#[test]
fn a_correction_reaches_a_unit_that_logs_on_later_and_can_be_undone() {
    let scenario = office();
    let mut desk = Desk::new(scenario.clone());
    let stamp = || Stamp::simulated(Author::dispatcher(), scenario.now);
    let correction = Correction { drive_factor: Some(0.5), ..Correction::default() };
    let taken = desk.execute(stamp(), &Command::Decide(correction.gesture(&scenario).unwrap())).unwrap();

    let mut joined = desk.clone();
    let mut newcomer = (*scenario.units[0]).clone();
    newcomer.id = "newcomer".to_owned();
    let goal = scenario.events[0].position;
    let leg = Seconds::from(scenario.travel.leg(newcomer.position, goal));
    joined.execute(stamp(), &Command::Decide(Gesture::LogOn(Box::new(newcomer)))).unwrap();
    let state = joined.state();
    assert_eq!(state.drive_time(state.unit("newcomer").unwrap(), goal), Some((leg + 1) / 2));
    assert!(state.scenario.traffic().periods().is_empty());

    desk.execute(stamp(), &Command::Undo { step: taken.number }).unwrap();
    assert_eq!(desk.scenario().office, scenario.office);
}
