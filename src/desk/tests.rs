use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::engine::Cancel;
use crate::model::Minutes;
use crate::roadside::testing::{awkward_case, seeded};
use crate::roadside::{self, Case, Event, LoadClass, Options, Run, Unit, generate};

fn solved(case: Arc<Case>, start: Option<&Outlook>) -> Outlook {
    let options = Options { time_limit: None, work_limit: Some(3000), threads: 1, ..Options::default() };
    let start_plan = start.map(|outlook| (&outlook.plan).into());
    let run = Run {
        options: &options,
        started: std::time::Instant::now(),
        cancel: &Cancel::default(),
        start_plan: start_plan.as_ref(),
        experience: None,
        observer: &|_| {},
    };
    Outlook::new(case.clone(), roadside::solve(&case, &run).standing.solution)
}

fn perform(desk: &mut Desk, gesture: &Gesture) -> Result<Footing, Refusal> {
    let edit = gesture.edit(desk.scenario())?;
    let step = desk.prepare(Command::Edit(edit.clone()), desk.scenario().now)?;
    let footing = Footing::of(&step.scenario, None)?.admitting(&edit)?;
    desk.take(step);
    Ok(footing)
}

fn step(desk: &mut Desk, command: Command) {
    let step = desk.prepare(command, desk.scenario().now).unwrap();
    desk.take(step);
}

fn random_gesture(rng: &mut fastrand::Rng, scenario: &Scenario, outlook: &Outlook) -> Option<Gesture> {
    let (event, other, unit) =
        (rng.choice(&scenario.events)?, rng.choice(&scenario.events)?, rng.choice(&scenario.units)?);
    let (id, to) = (event.id.clone(), unit.id.clone());
    let tour = rng.choice(&outlook.plan.tours)?;
    Some(match rng.u8(..13) {
        0 | 1 => Gesture::Accept(vec![rng.choice(&outlook.suggestions)?.acceptance.clone()]),
        2 => Gesture::Assign { event: id, to },
        3 => Gesture::Place { event: id, unit: tour.unit.clone(), after: rng.choice(&tour.events).cloned() },
        4 => Gesture::Reject { event: id, to },
        5 => Gesture::Decline { event: id, contractor: scenario.contractors.first()?.id.clone() },
        6 => Gesture::Lock { unit: tour.unit.clone(), events: tour.events.clone() },
        7 => Gesture::Chain { first: id, second: other.id.clone() },
        8 => Gesture::Lift(vec![rng.choice(&scenario.overrides)?.clone()]),
        9 => Gesture::AddEvent(Event { id: format!("N{}", rng.u32(..)), ..(**event).clone() }),
        10 => Gesture::CancelEvent(id),
        11 => Gesture::EditUnit(Unit { out_of_service: !unit.out_of_service, ..(**unit).clone() }),
        _ => Gesture::SetCosts(Costs { defer_after_min: Minutes(rng.f64() * 200.0), ..Costs::of(scenario) }),
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn overrides_are_always_obeyed_and_undo_restores_every_state(seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut desk = Desk::new(awkward_case(seed, 8, 3).scenario().clone());
        let mut outlook = solved(Footing::of(desk.scenario(), None).unwrap().case, None);
        let mut states = vec![desk.scenario().clone()];
        for _ in 0..14 {
            let Some(gesture) = random_gesture(&mut rng, desk.scenario(), &outlook) else { continue };
            let Ok(footing) = perform(&mut desk, &gesture) else {
                prop_assert_eq!(Some(desk.scenario()), states.last());
                continue;
            };
            prop_assert_eq!(footing.case.overrides.len() + footing.flags.len(), desk.scenario().overrides.len());
            let at_once = outlook.carried_over(footing.case.clone());
            let best = solved(footing.case.clone(), Some(&at_once));
            let calm = at_once.calmly_improved(&best.solution, &outlook, 5.0);
            for shown in [&at_once, &best].into_iter().chain(&calm) {
                prop_assert_eq!(roadside::check(&footing.case, &(&shown.plan).into()).violations, [""; 0]);
            }
            outlook = best;
            states.push(desk.scenario().clone());
        }
        for state in states.iter().rev().skip(1) {
            step(&mut desk, Command::Undo);
            prop_assert_eq!(desk.scenario(), state);
        }
        for state in &states[1..] {
            step(&mut desk, Command::Redo);
            prop_assert_eq!(desk.scenario(), state);
        }
    }
}

fn assign(event: &str, to: &str) -> Gesture {
    Gesture::Assign { event: event.into(), to: to.into() }
}

fn two_vans() -> Desk {
    Desk::new(serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap())
}

#[test]
fn a_contradiction_is_refused_and_names_what_is_in_the_way() {
    let mut desk = two_vans();
    perform(&mut desk, &assign("battery", "north")).unwrap();
    let refusal = perform(&mut desk, &assign("battery", "south")).err().unwrap();
    assert!(refusal.reason.contains("\"assign battery to north\""), "{refusal}");
    perform(&mut desk, &Gesture::Instead(refusal.in_the_way, Box::new(assign("battery", "south")))).unwrap();
    assert_eq!(desk.scenario().overrides, [Override::Assign { event: "battery".into(), to: "south".into() }]);
}

#[test]
fn an_override_that_an_edit_makes_impossible_is_flagged_until_it_is_possible_again() {
    let mut desk = two_vans();
    perform(&mut desk, &assign("battery", "north")).unwrap();
    let north = (*desk.scenario().units[0]).clone();
    let footing = perform(&mut desk, &Gesture::EditUnit(Unit { out_of_service: true, ..north.clone() })).unwrap();
    assert_eq!((footing.flags[0].cause.as_str(), footing.case.overrides.len()), ("north is out of service", 0));
    let footing = perform(&mut desk, &Gesture::EditUnit(north)).unwrap();
    assert_eq!((footing.flags.len(), footing.case.overrides.len()), (0, 1));
}

#[test]
fn suggestions_change_only_where_that_saves_more_than_the_threshold() {
    let case = Arc::new(Case::of(&generate(LoadClass::Demo, 2, Some(30), Some(14))).unwrap());
    let rough = Outlook::new(case.clone(), Arc::new(case.repair(&Default::default())));
    let best = solved(case.clone(), None);
    let changes = |threshold: f64| {
        let Some(calm) = rough.calmly_improved(&best.solution, &rough, threshold) else { return 0 };
        let changes = case.ground.network.units().filter(|&unit| calm.differs_from(&rough, unit)).count();
        assert!(rough.plan.cost - calm.plan.cost > threshold * changes as f64);
        changes
    };
    assert!(changes(0.0) > 0 && changes(5.0) <= changes(0.0));
    assert_eq!(changes(1e6), 0);
}
