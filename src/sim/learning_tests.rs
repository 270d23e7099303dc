use std::sync::Arc;

use super::tests::{played, stormy};
use super::{Policy, Simulation, Strategy};
use crate::desk::{Disturbances, Outlook, PlanningCase, TimesReview};
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::Scenario;
use crate::model::Minutes;

fn day(seed: u64) -> Scenario {
    let mut scenario = generate(LoadClass::Day, seed, Some(120), Some(16));
    scenario.contractors.clear();
    scenario
}

fn by_nearest(scenario: &Scenario, disturbances: Disturbances) -> Simulation {
    played(scenario, Strategy { policy: Policy::Nearest, ..Strategy::default() }, disturbances)
}

#[test]
fn a_played_day_gives_its_true_times_back_and_an_undisturbed_one_gives_no_offer() {
    let mut truth = day(1);
    truth.office.set_drive_factor(0.8);
    for event in &mut truth.events {
        let event = Arc::make_mut(event);
        event.record.problem = Some("Flat tyre".to_owned());
        event.service_min = Minutes(26.0);
    }
    let simulation = by_nearest(&truth, Disturbances::default());
    let jobs = &simulation.desk.state().jobs;
    let offer = TimesReview::of(&day(1), jobs).offer.unwrap();
    assert_eq!((offer.drive_factor, offer.traffic_profile), (Some(0.8), None));
    assert_eq!(offer.service_min["Flat tyre"], Minutes(26.0));

    let undisturbed = by_nearest(&day(1), Disturbances::default());
    let review = TimesReview::of(&day(1), &undisturbed.desk.state().jobs);
    assert!(review.offer.is_none() && review.driving[0].count > 50, "{review:?}");
}

#[test]
fn about_nine_promises_in_ten_hold_on_disturbed_days() {
    let mut kept = 0;
    let mut visits = 0;
    for seed in 1..=3 {
        let report = by_nearest(&day(seed), stormy(seed)).report();
        visits += report.visits.len();
        kept += report.visits.iter().filter(|visit| visit.start <= visit.promised.unwrap()).count();
    }
    assert!((0.88..0.97).contains(&(kept as f64 / visits as f64)), "{kept} of {visits}");
}

#[test]
fn the_margin_follows_the_arrivals_also_once_they_are_archived() {
    let scenario = day(2);
    let simulation = by_nearest(&scenario, Disturbances::default());
    let margin = |jobs_of: &crate::desk::State| {
        let fresh = crate::desk::Desk::new(scenario.clone());
        let case = PlanningCase::of(&fresh.state().snapshot(), None).unwrap().case;
        let solution = case.repair(&Default::default());
        let outlook = Outlook::new(case, Arc::new(solution));
        let quotes = fresh.state().jobs.iter().filter_map(|job| jobs_of.quote(job, &outlook, scenario.now));
        quotes.map(|quote| quote.promise.since(quote.expected)).sum::<i64>()
    };
    let mut archived = simulation.desk.clone();
    archived.archive(archived.state().now().plus(1));
    let learnt = margin(simulation.desk.state());
    assert!(learnt < margin(crate::desk::Desk::new(scenario.clone()).state()));
    assert_eq!(margin(archived.state()), learnt);
}
