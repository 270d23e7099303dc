use super::*;
use crate::desk::{Acceptance, Author, Command, Desk, Entry, Gesture, Patch, Report, Stamp};
use crate::kinds::scenario::{Event, Scenario};
use crate::model::JobStatus::{Done, EnRoute, OnScene, Open};

/// The two vans, live from Monday at 08:00, and on duty until 14:00.
struct Day {
    first: Desk,
    desk: Desk,
    entries: Vec<Entry>,
}

fn at(clock: &str) -> Instant {
    format!("2026-01-12T{clock}:00+01:00").parse().unwrap()
}

impl Day {
    fn new() -> Self {
        let mut scenario: Scenario = serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap();
        scenario.office.time_zone = Some("Europe/Berlin".to_owned());
        let mut day = Self { first: Desk::new(scenario.clone()), desk: Desk::new(scenario), entries: Vec::new() };
        day.run("08:00", Command::GoLive { follows_wall_clock: true });
        day
    }

    fn run(&mut self, clock: &str, command: Command) -> u64 {
        let entry = self.desk.execute(Stamp::simulated(Author::dispatcher(), at(clock)), &command).unwrap();
        self.entries.push(entry);
        self.desk.entry_count()
    }

    fn serve(&mut self, job: &str, by: &str, promised: &str, [leaves, arrives, ends]: [&str; 3]) {
        let seen = self.desk.state().job(job).unwrap().event.clone();
        let mut wanted = Event::clone(&seen);
        wanted.record.promised = Some(at(promised));
        self.run(
            leaves,
            Command::Decide(Gesture::EditEvent { id: job.to_owned(), patch: Patch::between(&*seen, &wanted) }),
        );
        self.run(leaves, Command::Decide(Gesture::Order { event: job.to_owned(), to: by.to_owned() }));
        for (clock, status) in [(leaves, EnRoute), (arrives, OnScene), (ends, Done)] {
            self.run(clock, Command::Report(Report::step(job, by, status)));
        }
    }

    fn report(&self, [from, until]: [Instant; 2]) -> PeriodReport {
        let present = self.desk.state();
        let mut reckoning = Reckoning::new([from, until], self.first.state(), present, present.now());
        for job in present.jobs.iter().filter(|job| (from..until).contains(&job.event.release)) {
            reckoning.add_job(job);
        }
        for entry in &self.entries {
            reckoning.add_entry(entry);
        }
        reckoning.finish()
    }
}

fn reject(event: &str, to: &str) -> Command {
    Command::Decide(Gesture::Reject { event: event.to_owned(), to: to.to_owned() })
}

#[test]
fn a_morning_adds_up_as_it_does_by_hand() {
    let mut day = Day::new();
    let slip = day.run("08:00", reject("tyre", "south"));
    day.run("08:00", Command::Undo { step: slip });
    day.run("08:00", reject("tyre", "north"));
    day.serve("crash", "garage", "08:20", ["08:00", "08:25", "08:29"]);
    day.serve("battery", "south", "08:50", ["08:30", "08:50", "09:15"]);
    day.run("09:15", Command::Decide(Gesture::Cancel { event: "tyre".to_owned(), seen: Open }));
    day.run("09:30", Command::Decide(Gesture::LogOff("north".to_owned())));
    day.run("10:00", Command::Tick);

    let report = day.report([at("07:00"), at("12:00")]);
    let total = &report.total;
    assert_eq!((total.calls, total.reached, total.mean_wait_min, total.p90_wait_min), (3, 2, Some(50.0), Some(60.0)));
    assert_eq!((total.promises, total.promises_kept), (2, 1));
    assert_eq!((total.busy_hours, total.duty_hours), (0.75, 3.5));
    assert_eq!(total.outcomes, Outcomes { fixed: 2, cancelled: 1, ..Outcomes::default() });
    assert_eq!(report.contractors, [ContractorUse { id: "garage".to_owned(), jobs: 1, spend: 120.0 }]);
    assert_eq!(total.decisions, Decisions { accepted: 1, given: 1, rejected: 1, ..Decisions::default() });
    assert_eq!(report.people[0].decisions, total.decisions);
    let by_hour: Vec<_> = report.steps.iter().map(|step| (step.calls, step.busy_hours, step.duty_hours)).collect();
    assert_eq!(by_hour, [(3, 0.0, 0.0), (0, 0.5, 2.0), (0, 0.25, 1.5), (0, 0.0, 0.0), (0, 0.0, 0.0)]);

    let later = day.report([at("09:00"), at("09:45")]);
    assert_eq!((later.total.calls, later.total.duty_hours, later.people.len()), (0, 1.25, 0));
}

#[test]
fn each_accepted_call_counts_once_however_many_a_command_has() {
    let mut day = Day::new();
    let tour = |to: &str, behind: &[&str], event: &str| {
        let behind = behind.iter().map(ToString::to_string).collect();
        Acceptance { to: to.to_owned(), behind, events: vec![event.to_owned()] }
    };
    day.run(
        "08:00",
        Command::Decide(Gesture::Accept(vec![tour("north", &[], "crash"), tour("south", &[], "battery")])),
    );
    day.run("08:00", Command::Decide(Gesture::Accept(vec![tour("south", &["battery"], "tyre")])));
    day.run("08:00", Command::Decide(Gesture::TakeBack { event: "battery".to_owned(), from: "south".to_owned() }));
    assert_eq!(
        day.report([at("07:00"), at("12:00")]).total.decisions,
        Decisions { accepted: 3, ..Decisions::default() }
    );
}

#[test]
fn steps_follow_the_offices_clocks() {
    let day = Day::new();
    let zone = day.desk.scenario().office_zone();
    let steps = |first: &str, last: &str| {
        let period = Period::of_days(first.parse().unwrap(), last.parse().unwrap(), &zone).unwrap();
        let report = day.report([period.from.unwrap(), period.until.unwrap()]);
        (report.step, report.steps.len(), report.steps.last().unwrap().from.to_string())
    };
    assert_eq!(steps("2026-03-29", "2026-03-29"), (Grain::Hour, 23, "2026-03-29T23:00:00+02:00".to_owned()));
    assert_eq!(steps("2026-10-20", "2026-10-26"), (Grain::Day, 7, "2026-10-26T00:00:00+01:00".to_owned()));
    assert_eq!(steps("2026-01-15", "2026-06-02"), (Grain::Month, 6, "2026-06-01T00:00:00+02:00".to_owned()));
}
