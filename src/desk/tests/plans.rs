//! What the planner makes of the desk, and what the dispatcher sees of that.

use crate::desk::alerts::Concern;
use proptest::prelude::*;

use super::*;
use crate::kinds::case::Case;
use crate::kinds::roadside::testing::awkward_case;
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::Proposal;
use crate::kinds::testing::seeded;

fn solved(case: Arc<Case>, start: Option<&Outlook>) -> Outlook {
    Outlook::solved(case, start.map(|outlook| (&outlook.plan).into()).as_ref(), 3000)
}

fn planning(desk: &Desk) -> PlanningCase {
    PlanningCase::of(&desk.state().snapshot(), None).unwrap()
}

/// Carries out the gesture, unless the desk or the planner refuses it.
fn perform(shift: &mut Shift, gesture: Gesture) -> Result<PlanningCase, Refusal> {
    let mut trial = shift.desk.clone();
    let entry = trial.execute(Stamp::simulated(early(), shift.clock), &Command::Decide(gesture))?;
    let planning = PlanningCase::of(&trial.state().snapshot(), None)?;
    planning.admit(&entry)?;
    shift.desk = trial;
    Ok(planning)
}

fn random_gesture(rng: &mut fastrand::Rng, desk: &Desk, outlook: &Outlook) -> Option<Gesture> {
    let scenario = desk.scenario();
    let chosen = rng.choice(&scenario.events)?;
    let unit = rng.choice(&scenario.units)?;
    let tour = rng.choice(&outlook.plan.tours)?;
    let event = chosen.id.clone();
    Some(match rng.u8(..13) {
        0 | 1 => Gesture::Accept(vec![rng.choice(&outlook.suggestions)?.acceptance.clone()]),
        2 => Gesture::Assign { event, to: unit.id.clone() },
        3 => Gesture::Place { event, unit: tour.unit.clone(), after: rng.choice(&tour.events).cloned() },
        4 => Gesture::Reject { event, to: unit.id.clone() },
        5 => Gesture::Decline { event, contractor: scenario.contractors.first()?.id.clone() },
        6 => Gesture::Lock { unit: tour.unit.clone(), events: tour.events.clone() },
        7 => Gesture::Chain { first: event, second: rng.choice(&scenario.events)?.id.clone() },
        8 => Gesture::Lift(vec![rng.choice(&scenario.overrides)?.clone()]),
        9 => Gesture::AddEvent(Arc::new(Event { id: format!("N{}", rng.u32(..)), ..(**chosen).clone() })),
        10 => Gesture::Cancel { seen: desk.state().job(&event).ok()?.status(), event },
        11 => Gesture::edit_unit(unit, Unit { out_of_service: !unit.out_of_service, ..(**unit).clone() }),
        _ => with_priority(chosen, f64::from(rng.u8(1..9))),
    })
}

/// An edit spells out a unit's home, which changes nothing.
fn with_homes(desk: &Desk) -> Scenario {
    let mut scenario = desk.scenario().clone();
    for unit in &mut scenario.units {
        *unit = Arc::new(unit.with_home());
    }
    scenario
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn overrides_are_always_obeyed_and_undo_restores_every_state(seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut shift = Shift::draft(awkward_case(seed, 8, 3).scenario().clone());
        let mut outlook = solved(planning(&shift.desk).case, None);
        let mut states = vec![with_homes(&shift.desk)];
        for _ in 0..14 {
            let Some(gesture) = random_gesture(&mut rng, &shift.desk, &outlook) else { continue };
            let Ok(PlanningCase { case, flags }) = perform(&mut shift, gesture) else { continue };
            prop_assert_eq!(case.overrides.len() + flags.len(), shift.desk.scenario().overrides.len());
            let at_once = outlook.carried_over(case.clone());
            let best = solved(case.clone(), Some(&at_once));
            let calm = at_once.calmly_improved(&best.solution, &outlook, 5.0);
            for shown in [&at_once, &best].into_iter().chain(&calm) {
                prop_assert_eq!(case.check(&(&shown.plan).into()).violations, [""; 0]);
            }
            outlook = best;
            states.push(with_homes(&shift.desk));
        }
        prop_assert!(states.len() > 1, "no gesture was carried out");
        for state in states.iter().rev().skip(1) {
            prop_assert!(shift.undo(early()), "{}", shift.entries.last().unwrap().summary);
            prop_assert_eq!(&with_homes(&shift.desk), state);
        }
        for state in &states[1..] {
            prop_assert!(shift.redo(early()), "{}", shift.entries.last().unwrap().summary);
            prop_assert_eq!(&with_homes(&shift.desk), state);
        }
    }
}

#[test]
fn a_contradiction_is_refused_and_names_what_is_in_the_way() {
    let mut shift = Shift::draft(two_vans());
    perform(&mut shift, Gesture::Reject { event: "battery".into(), to: "south".into() }).unwrap();
    let gesture = Gesture::Assign { event: "battery".into(), to: "south".into() };
    let refusal = perform(&mut shift, gesture.clone()).err().unwrap();
    assert!(refusal.to_string().contains("\"forbid battery for south\""), "{refusal}");

    perform(&mut shift, gesture.remedy(&refusal).unwrap().1).unwrap();
    assert_eq!(shift.desk.scenario().overrides, [Override::Assign { event: "battery".into(), to: "south".into() }]);
}

#[test]
fn an_order_past_a_contractors_limit_is_refused_and_flagged_if_it_was_there_before() {
    let mut scenario = two_vans();
    scenario.contractors[0].max_jobs = Some(1);
    let mut shift = Shift::draft(scenario.clone());
    perform(&mut shift, order("crash", "garage")).unwrap();
    let refusal = perform(&mut shift, order("tyre", "garage")).err().unwrap();
    assert!(refusal.to_string().contains("garage has room for 1 call"), "{refusal}");

    scenario.overrides =
        ["crash", "tyre"].map(|event| Override::Assign { event: event.into(), to: "garage".into() }).into();
    let flagged = PlanningCase::of(&scenario, None).unwrap();
    assert_eq!(
        (&flagged.flags[0].rule, &flagged.case.overrides[..]),
        (&scenario.overrides[1], &scenario.overrides[..1])
    );
}

#[test]
fn an_override_that_an_edit_makes_impossible_is_flagged_until_it_is_possible_again() {
    let mut shift = Shift::draft(two_vans());
    perform(&mut shift, order("crash", "north")).unwrap();
    let skilled = shift.unit("north");
    let unskilled = Unit { skills: Vec::new(), ..skilled.clone() };

    let flagged = perform(&mut shift, Gesture::edit_unit(&skilled, unskilled.clone())).unwrap();
    assert_eq!((flagged.flags.len(), flagged.case.overrides.len()), (1, 0));
    let mended = perform(&mut shift, Gesture::edit_unit(&unskilled, skilled)).unwrap();
    assert_eq!((mended.flags.len(), mended.case.overrides.len()), (0, 1));
}

#[test]
fn suggestions_change_only_where_that_saves_more_than_the_threshold() {
    let case = Arc::new(Case::of(&generate(LoadClass::Demo, 2, Some(30), Some(14))).unwrap());
    let rough = Outlook::new(case.clone(), Arc::new(case.repair(&Proposal::default())));
    let best = solved(case.clone(), None);
    let changes = |threshold: f64| {
        let Some(calm) = rough.calmly_improved(&best.solution, &rough, threshold) else { return 0 };
        let changes = case.ground.units().filter(|&unit| calm.differs_from(&rough, unit)).count();
        assert!(rough.plan.cost - calm.plan.cost > threshold * changes as f64);
        changes
    };
    assert!(changes(0.0) > 0 && changes(5.0) <= changes(0.0));
    assert_eq!(changes(1e6), 0);
}

/// South has accepted the battery, and left at once for a drive of ten minutes.
fn under_way() -> Shift {
    let mut shift = Shift::live();
    shift.send("battery", "south", &[]);
    let eta = Some(shift.clock.plus(600));
    shift
        .report(Author::Feed, Report::Step { job: "battery".into(), by: "south".into(), status: EnRoute, eta })
        .unwrap();
    shift
}

#[test]
fn the_planner_never_diverts_a_unit() {
    let mut shift = under_way();
    shift.wait(5);
    let position = shift.unit("south").position;
    let urgent = Event { id: "urgent".into(), priority: 1000.0, position, ..shift.event("battery") };
    shift.decide(Author::Feed, Gesture::AddEvent(Arc::new(urgent))).unwrap();

    let outlook = solved(planning(&shift.desk).case, None);
    let first = &outlook.plan.tours[1].stops[0];
    assert_eq!((first.event.as_str(), first.start.clock().as_str()), ("battery", "08:10"));
}

fn concerns(shift: &Shift) -> Vec<Concern> {
    let PlanningCase { case, flags } = planning(&shift.desk);
    let raised = alerts(shift.state(), &solved(case, None), &flags, shift.clock);
    let mut concerns: Vec<Concern> = raised.iter().map(|alert| alert.concern).collect();
    concerns.dedup();
    concerns
}

#[test]
fn each_kind_of_alert_is_raised() {
    use Concern::*;

    let mut shift = under_way();
    shift.track("north", shift.unit("north").position);
    let south = shift.unit("south");
    let ending_soon = Unit { shift_end: shift.clock.plus(1200), ..south.clone() };
    shift.decide(early(), Gesture::edit_unit(&south, ending_soon)).unwrap();
    shift.wait(12);
    shift.execute(Author::Desk, Command::Tick).unwrap();
    assert_eq!(concerns(&shift), [AboutToBeLate, SuggestionWaiting, ShiftEnding, StalePosition]);

    shift.send("tyre", "garage", &[EnRoute]);
    shift.wait(60);
    shift.send("crash", "south", &[]);
    let later = concerns(&shift);
    assert!(later.contains(&OrderImpossible) && later.contains(&ContractorSilent), "{later:?}");
}

#[test]
fn a_call_that_needs_attention_raises_its_own_alert() {
    use Concern::*;

    let raised_by = |change: fn(Event) -> Event| {
        let mut shift = Shift::live();
        let call = Event::with_defaults("new".to_owned(), Place::new(49.6, 8.9), shift.clock);
        shift.decide(Author::Feed, Gesture::AddEvent(Arc::new(change(call)))).unwrap();
        concerns(&shift)
    };
    assert_eq!(raised_by(|call| call), [NewCall]);
    assert_eq!(raised_by(Event::unlocated), [Unlocated]);
    assert_eq!(raised_by(|call| Event { skills: vec!["crane".to_owned()], ..call }), [UnknownSkill]);
    let promised_at_once = |mut call: Event| {
        call.record.promised = Some(call.release);
        call
    };
    assert_eq!(raised_by(promised_at_once), [PromiseAtRisk, NewCall]);

    let mut shift = Shift::live();
    shift.report(early(), in_service("north", false)).unwrap();
    shift.decide(early(), Gesture::Decline { event: "crash".to_owned(), contractor: "garage".to_owned() }).unwrap();
    assert_eq!(concerns(&shift), [NobodyCanServe]);
}

#[test]
fn a_drivers_decline_is_not_taken_for_a_new_call() {
    let mut shift = Shift::live();
    shift.send("battery", "south", &[]);
    let decline = Gesture::Decline { event: "battery".to_owned(), contractor: "south".to_owned() };
    shift.decide(Author::Remote("night driver".to_owned()), decline).unwrap();
    let outlook = solved(Arc::new(Case::of(&shift.state().snapshot()).unwrap()), None);
    let first = &alerts(shift.state(), &outlook, &[], shift.clock)[0];
    assert_eq!(first.text, "battery is open again, since south has declined it");
}
