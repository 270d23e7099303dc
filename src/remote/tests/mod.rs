//! Consoles' connections to a real office, over sockets on loopback.

pub mod served;

use std::sync::Arc;

use self::served::{Cable, Seat, Served, TOKEN, fixture};
use crate::formats::{RoadChoice, TableFormat, scenario_to_json};
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::Event;
use crate::model::JobStatus;
use crate::protocol::PersonRole::{Dispatcher, Viewer};
use crate::protocol::{Export, Gesture, Line, LinkError, Period, Report, Request, Settings, Source, Theme, Tone, View};

fn order(event: &str, to: &str) -> Request {
    Request::Do(Gesture::Order { event: event.to_owned(), to: to.to_owned() })
}

fn assign(event: &str, to: &str) -> Gesture {
    Gesture::Assign { event: event.to_owned(), to: to.to_owned() }
}

/// Once the optimizer has stopped. Returns the host's view, and the seat's.
#[track_caller]
fn assert_sees_the_same(served: &mut Served, seat: &mut Seat) -> (Arc<View>, Arc<View>) {
    let answered = served.host.view_when(|_| true).answered;
    served.host.send(Request::Stop);
    let has_quotes = |view: &View| view.stage.state.new_quotes(view.outlook(), view.stage.clock).next().is_none();
    let sent = served.host.view_when(|view| view.answered > answered && !view.is_solving && has_quotes(view));
    let is_current = |view: &View| view.trace.last() == sent.trace.last() && view.stage.state == sent.stage.state;
    let received = seat.view_when(|view| !view.is_solving && is_current(view));
    assert_eq!(received.outlook().plan, sent.outlook().plan);
    assert_eq!(received.outlook().suggestions, sent.outlook().suggestions);
    assert_eq!(received.outlook().objective(), sent.outlook().objective());
    assert_eq!((received.lower_bound, &received.alerts), (sent.lower_bound, &sent.alerts));
    assert_eq!((&received.log, &received.changed), (&sent.log, &sent.changed));
    assert_eq!(received.trace.samples.len(), sent.trace.samples.len());
    for (one, other) in received.trace.samples.iter().zip(&sent.trace.samples) {
        assert_eq!(one.progress, other.progress);
        assert!(one.solution.tours().iter().zip(other.solution.tours()).all(|(a, b)| a.tasks == b.tasks));
    }
    (sent, received)
}

#[test]
fn a_seat_has_the_offices_own_plan_bound_and_alternatives_through_any_commands() {
    let folder = tempfile::tempdir().unwrap();
    let [file, history] = ["scenario.json", "history.csv"].map(|name| folder.path().join(name));
    let scenario = generate(LoadClass::FieldHigh, 1, Some(14), Some(12));
    std::fs::write(&file, scenario_to_json(&scenario)).unwrap();
    let mut table = "call_time,lat,lon\n".to_owned();
    for (number, call) in (1..600).zip(scenario.events.iter().cycle()) {
        table += &format!("{},{},{}\n", scenario.now.plus(-600 * number), call.position.lat, call.position.lon);
    }
    std::fs::write(&history, table).unwrap();
    let history = Some(crate::formats::sheets::HistoryTable { path: history, ..Default::default() });
    let mut served = Served::start(|setup| (setup.file, setup.history) = (Some(file), history));
    let mut seat = served.seat("early shift", Dispatcher);

    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..8 {
        let view = seat.view_when(|view| !view.outlook().suggestions.is_empty());
        let suggestion = rng.choice(&view.outlook().suggestions).unwrap().clone();
        let like = &view.scenario().events[0];
        seat.ask(Request::Do(match round % 4 {
            0 => Gesture::Accept(vec![suggestion.acceptance]),
            1 => Gesture::Reject { event: suggestion.event, to: suggestion.acceptance.to },
            2 => Gesture::AddEvent(Arc::new(Event { id: format!("new {round}"), ..Event::clone(like) })),
            _ => Gesture::Cancel { event: suggestion.event, seen: JobStatus::Open },
        }));
        let selected = seat.view_when(|_| true).scenario().events.last().map(|event| event.id.clone());
        seat.send(Request::Select(selected.clone()));
        seat.view_when(|view| view.seat.selected == selected);
        let (sent, received) = assert_sees_the_same(&mut served, &mut seat);

        assert!(sent.outlook().case.lookahead.as_ref().unwrap().prices.ends.is_some());
        let task = sent.outlook().case.ground.task(&selected.unwrap()).unwrap();
        let relayed = received.outlook().alternatives(task);
        for own in sent.outlook().alternatives(task) {
            let other = relayed.iter().find(|other| other.provider == own.provider).unwrap();
            match (&own.offer, &other.offer) {
                (Ok(own), Ok(other)) => assert!((own.in_all() - other.in_all()).abs() < 0.01),
                (own, other) => assert_eq!(own, other),
            }
        }
    }
}

#[test]
fn of_two_who_give_a_call_away_the_second_is_told_who_did_and_each_undoes_only_their_own() {
    let served = Served::two_vans();
    let mut early = served.seat("early shift", Dispatcher);
    let mut late = served.seat("late shift", Dispatcher);
    early.send(Request::Select(Some("battery".to_owned())));
    let view = late.view_when(|view| view.colleagues.iter().any(|other| other.selected.is_some()));
    assert_eq!((view.colleagues.len(), view.colleagues[0].name.as_str()), (1, "early shift"));

    early.send(order("battery", "south"));
    late.send(order("battery", "north"));
    let notices = [early.notice(), late.notice()];
    let winner = if notices[0].tone == Tone::Done { "early shift" } else { "late shift" };
    let refusals: Vec<_> = notices.iter().filter(|notice| notice.tone == Tone::Error).collect();
    assert_eq!(refusals.len(), 1);
    assert!(refusals[0].text.ends_with(&format!("The order came from {winner} at 08:00.")), "{}", refusals[0].text);

    late.ask(Request::Do(assign("tyre", "south")));
    for to in ["south", "garage"] {
        assert!(early.ask(Request::Do(assign("tyre", to))).text.contains("The order came from late shift"));
    }
    let step = late.view_when(|view| view.stage.state.owner("tyre").is_some()).next_undo.clone().unwrap();
    assert_eq!(early.ask(Request::Undo(step.number)).tone, Tone::Error);
    assert_eq!(late.ask(Request::Undo(step.number)).text, "Undo: Give tyre to south");
    let view = early.view_when(|view| view.log.last().is_some_and(|line| line.summary.starts_with("Undo")));
    assert_eq!(view.log.last().unwrap().author.to_string(), "late shift");

    drop(late);
    early.view_when(|view| view.colleagues.is_empty());
}

#[test]
fn what_ifs_previews_searches_and_replays_are_each_seats_own() {
    let served = Served::two_vans();
    let mut early = served.seat("early shift", Dispatcher);
    let mut viewer = served.seat("manager", Viewer);
    viewer.send(Request::WhatIf(Some(assign("tyre", "garage"))));
    viewer.send(Request::Preview(assign("crash", "garage")));
    viewer.send(Request::Search("bat".to_owned()));
    let view = viewer.view_when(|view| view.preview.is_some() && view.what_if.is_some() && view.found.jobs.len() == 1);
    assert_eq!(view.preview.clone().unwrap().effect.unwrap().outlook.plan.contracted[0].event, "crash");

    early.ask(order("battery", "north"));
    let has_both =
        |view: &View| view.what_if.as_ref().is_some_and(|it| it.is_settled && it.outlook.case.overrides.len() == 2);
    viewer.view_when(has_both);
    viewer.send(Request::Replay(Some(view.stage.clock.plus(-1))));
    assert_eq!(viewer.view_when(|view| view.replay.is_some()).replay.as_ref().unwrap().state.owner("battery"), None);

    early.ask(order("tyre", "south"));
    assert!(viewer.notice().text.starts_with("The what-if \"Give tyre to garage\" has been overtaken."));
    let view = early.view_when(|view| view.stage.state.owner("tyre").is_some());
    assert!(view.what_if.is_none() && view.preview.is_none() && view.replay.is_none() && view.found.jobs.is_empty());
}

#[test]
fn a_seat_does_no_more_than_its_role_allows_and_ends_with_its_token() {
    let mut served = Served::two_vans();
    let mut viewer = served.seat("manager", Viewer);
    let dispatcher = served.seat("early shift", Dispatcher);
    for request in [order("tyre", "south"), Request::Stop, Request::AutoAccept(true), Request::ForgetHistory] {
        assert_eq!(viewer.ask(request).text, "A viewer can look at everything, and change nothing.");
    }
    assert!(dispatcher.ask(Request::RemovePerson("manager".to_owned())).text.starts_with("Only the office's own"));
    assert!(viewer.view_when(|_| true).people.is_empty());

    let mut owner = served.dial(served.address, TOKEN);
    assert_eq!(owner.view_when(|view| view.people.len() == 2).seat.name.len(), "0A1B console".len());
    owner.line_when(|line| *line == Line::Up);
    let open = Request::Open(Source::File(fixture("two-vans.json")));
    for request in [Request::Confirmed(Box::new(open.clone())), open, Request::OpenRoads(RoadChoice::new("x".into()))] {
        assert!(owner.ask(request).text.starts_with("That cannot be done from a console that has joined"));
    }
    owner.send(Request::RemovePerson("manager".to_owned()));
    let refused = Line::Refused("the office does not know this token; it may have been revoked".to_owned());
    assert_eq!(viewer.line_when(|line| matches!(line, Line::Refused(_))), refused);
    assert!(served.host.view_when(|view| view.people.len() == 1).scenario().overrides.is_empty());
}

#[test]
fn without_a_line_no_command_is_taken_and_the_seat_catches_up_by_itself() {
    let mut served = Served::two_vans();
    let cable = Cable::to(served.address);
    let mut seat = served.dial(cable.address, &served.token_for("early shift", Dispatcher));
    seat.line_when(|line| *line == Line::Up);
    seat.send(Request::Select(Some("crash".to_owned())));
    seat.ask(order("crash", "north"));

    cable.cut();
    seat.line_when(|line| matches!(line, Line::Down(_)));
    assert_eq!(seat.connection.send(order("tyre", "north")), Err(LinkError::Down));
    served.host.ask(order("battery", "south"));
    served.host.ask(Request::Report(Report::step("battery", "south", JobStatus::EnRoute)));
    cable.mend();
    seat.view_when(|view| view.seat.selected.is_some() && view.stage.state.owner("battery").is_some());
    let (_, view) = assert_sees_the_same(&mut served, &mut seat);
    assert_eq!(view.stage.state.owner("tyre"), None);
    assert_eq!(view.next_undo.as_ref().unwrap().summary, "Accept crash for north");
}

#[test]
fn files_are_written_at_the_seat_and_only_some_settings_are_the_offices() {
    let mut served = Served::two_vans();
    let mut seat = served.seat("early shift", Dispatcher);
    seat.ask(Request::Do(Gesture::Cancel { event: "tyre".to_owned(), seen: JobStatus::Open }));
    let ended = Export::EndedJobs(Period::default(), TableFormat::Xlsx);
    for (export, name, content) in [
        (Export::Log, "log.csv", "early shift"),
        (ended, "calls.csv", "tyre,cancelled"),
        (Export::Shift, "copy", "SQLite"),
    ] {
        let path = served.folder.path().join(name);
        assert_eq!(seat.ask(Request::Export(export, path.clone())).tone, Tone::Done);
        assert!(String::from_utf8_lossy(&std::fs::read(path).unwrap()).contains(content), "{name}");
    }

    let settings = seat.view_when(|_| true).settings.clone();
    seat.send(Request::Configure(Settings { theme: Theme::Light, calm_threshold: 7.0, ..settings }));
    assert_eq!(seat.view_when(|view| view.settings.calm_threshold == 7.0).settings.theme, Theme::Light);
    assert_eq!(served.host.view_when(|view| view.settings.calm_threshold == 7.0).settings.theme, Theme::Dark);
}

#[test]
fn a_seat_fetches_the_offices_road_map_and_plans_on_it() {
    let mut served = Served::two_vans();
    let mut seat = served.seat("early shift", Dispatcher);
    served.host.ask(Request::OpenRoads(RoadChoice::new(fixture("grid-town.osm.pbf"))));
    let (sent, received) = assert_sees_the_same(&mut served, &mut seat);
    assert!(received.scenario().travel.road_map().unwrap().file.starts_with(served.folder.path()));
    assert_eq!(received.outlook().ways.get(), sent.outlook().ways.get());
}
