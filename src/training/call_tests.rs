//! The drill on taking calls, played by a trainee who dispatches as the optimizer would.

use std::sync::Arc;

use super::{Debrief, Drill};
use crate::desk::{Author, Command, Desk, Gesture, Stamp};
use crate::formats::drill::{built_in_drills, parse_drill};
use crate::formats::{debrief_page, to_json};
use crate::kinds::scenario::Event;
use crate::model::Instant;
use crate::sim::{Strategy, auto_accept, world};
use crate::travel::finder;

fn drill() -> &'static Drill {
    built_in_drills().iter().find(|drill| drill.name == "taking-calls").unwrap()
}

/// The trainee types in each event at its release. `meddle` changes the right ones.
fn debrief(meddle: impl FnOnce(&mut Vec<Event>)) -> Debrief {
    let drill = drill();
    let mut typed: Vec<Event> = drill.phone_calls.iter().map(|call| Event::clone(&call.event)).collect();
    meddle(&mut typed);
    let mut desk = Desk::new(drill.scenario.clone());
    let mut entries = Vec::new();
    let mut act = |desk: &mut Desk, author: Author, at: Instant, command: Command| {
        entries.push(desk.execute(Stamp::simulated(author, at), &command).unwrap());
    };
    act(&mut desk, Author::Simulator, drill.scenario.now, drill.beginning());
    while !drill.is_over(desk.state()) {
        let now = desk.state().now();
        for event in typed.extract_if(.., |event| event.release <= now) {
            let entry = drill.counted_from_the_ring(desk.state(), Arc::new(event), now);
            act(&mut desk, Author::dispatcher(), now, Command::Decide(Gesture::AddEvent(entry)));
        }
        let outlook = super::Adviser::of(drill).best_plan(desk.state()).unwrap();
        if let Some(order) = auto_accept(desk.state(), &outlook, Strategy::PLAIN) {
            act(&mut desk, Author::dispatcher(), now, order);
        }
        let soon = typed.iter().map(|event| event.release).fold(now.plus(300), Instant::min);
        let (at, command) = world::next(desk.state()).filter(|(at, _)| *at <= soon).unwrap_or((soon, Command::Tick));
        act(&mut desk, Author::Simulator, at, command);
    }
    Debrief::of(drill, &entries).unwrap()
}

#[test]
fn every_place_that_a_caller_gives_is_found_without_a_road_map() {
    for call in &drill().phone_calls {
        for place in [&call.place].into_iter().chain(call.again.as_ref().map(|again| &again.place)) {
            assert!(finder::find(place, None, None, 1)[0].place.metres_to(call.event.position) < 100.0, "{place}");
        }
    }
}

#[test]
fn calls_that_are_entered_at_once_and_rightly_cost_nothing() {
    let debrief = debrief(|_| {});
    assert!(debrief.score > 99.0 && debrief.call_remarks.is_empty(), "{}: {:?}", debrief.score, debrief.call_remarks);
}

#[test]
fn each_mistake_on_the_phone_costs_and_is_named() {
    let check = |words: &str, mistake: fn(&mut Vec<Event>)| {
        let debrief = debrief(mistake);
        assert!(debrief.score < 99.0, "{words}: {}", debrief.score);
        assert!(matches!(&debrief.call_remarks[..], [only] if only.contains(words)), "{:?}", debrief.call_remarks);
        assert!(debrief_page(&debrief, "").contains(words));
    };
    check("after the ring", |typed| typed[0].release = typed[0].release.plus(1200));
    check("km from the vehicle", |typed| typed[0].position.lat += 0.1);
    check("lacked the gear", |typed| typed[0].record.problem = None);
    check("never entered", |typed| drop(typed.remove(0)));
    check("the same vehicle", |typed| {
        let call = drill().phone_calls.iter().find(|call| call.again.is_some()).unwrap();
        typed.push(Event { id: "again".to_owned(), release: call.last_ring(), ..Event::clone(&call.event) });
    });
}

#[test]
fn a_phone_call_with_an_id_in_use_is_refused_with_its_path() {
    let mut drill = drill().clone();
    drill.phone_calls[1].event = drill.phone_calls[0].event.clone();
    let error = parse_drill("drill.json", to_json(&drill).as_bytes()).unwrap_err().to_string();
    assert!(error.contains("phone_calls[1].event.id"), "{error}");
}
