use super::*;
use crate::forecast::Basis;
use crate::formats::sheets::HistoryTable;
use crate::kinds::scenario::{Event, Scenario};

const DAY: i64 = 24 * HOUR;

fn basis(view: &View) -> Basis {
    view.forecast.as_ref().unwrap().basis
}

fn cancel(id: &str) -> Request {
    Request::Do(Gesture::Cancel { event: id.to_owned(), seen: JobStatus::Open })
}

fn save(machine: &Machine, scenario: &Scenario) -> Option<PathBuf> {
    let path = machine.folder.path().join("day.json");
    std::fs::write(&path, crate::formats::to_json(scenario)).unwrap();
    Some(path)
}

/// A call for each of the hours after the demo's time.
fn table(machine: &Machine, hours: std::ops::Range<i64>) -> Box<HistoryTable> {
    let Scenario { now, units, .. } = demo();
    let place = units[0].position;
    let rows: String = hours.map(|hour| format!("{},{},{}\n", now.plus(hour * HOUR), place.lat, place.lon)).collect();
    let path = machine.folder.path().join("past.csv");
    std::fs::write(&path, format!("call_time,lat,lon\n{rows}")).unwrap();
    Box::new(HistoryTable { path, ..HistoryTable::default() })
}

/// A live shift on the demo's day, in which two calls come in and end, and a third stays open. Returns its file.
fn work_a_shift(machine: &Machine) -> Option<PathBuf> {
    let client = machine.start_live();
    for minute in 1..=3 {
        let id = format!("N{minute}");
        let call = Event::with_defaults(id.clone(), demo().units[0].position, demo().now.plus(60 * minute));
        machine.pass(60);
        client.send(Request::Do(Gesture::AddEvent(Arc::new(call))));
        if minute < 3 {
            client.send(cancel(&id));
        }
        client.view_when(|view| view.stage.state.job(&format!("N{minute}")).is_ok());
    }
    client.view().saved_at.clone()
}

fn next_day(machine: &Machine) -> Client {
    machine.start(save(machine, &Scenario { now: demo().now.plus(DAY), ..demo() }))
}

#[test]
fn an_imported_table_outlasts_a_restart_until_it_is_forgotten() {
    let machine = Machine::new();
    let table = table(&machine, -48..0);
    let notice = machine.start(None).ask(Request::ImportHistory(table.clone()));
    assert_eq!(notice.text, "Imported 48 past calls from past.csv.");
    std::fs::remove_file(&table.path).unwrap();

    let client = machine.start(None);
    assert_eq!(basis(&client.view()).past_calls, 48);
    assert_eq!(client.ask(Request::ImportHistory(table)).tone, Tone::Error);
    assert_eq!(basis(&client.view()).past_calls, 48);
    assert_eq!(client.ask(Request::ForgetHistory).tone, Tone::Done);
    assert_eq!(basis(&client.view()).past_calls, 0);
    drop(client);
    assert!(machine.start(None).view().history_table.is_none());
}

#[test]
fn a_shifts_ended_calls_are_the_history_of_the_next_and_a_table_does_not_double_them() {
    let machine = Machine::new();
    work_a_shift(&machine);
    let client = next_day(&machine);
    assert_eq!(basis(&client.view()).past_calls, 2);
    client.send(Request::ImportHistory(table(&machine, 0..5)));
    assert_eq!(basis(&client.view_when(|view| view.history_table.is_some())).past_calls, 5);
}

#[test]
fn a_saved_shift_from_elsewhere_brings_its_calls() {
    let elsewhere = Machine::new();
    let path = work_a_shift(&elsewhere);
    let machine = Machine::new();
    machine.pass(DAY);
    let client = machine.start(path);
    assert_eq!(basis(&client.view_when(|view| basis(view).past_calls > 0)).past_calls, 2);
}

#[test]
fn an_exercise_knows_only_released_calls_and_leaves_no_history() {
    let machine = Machine::new();
    let mut scenario = demo();
    let call_after = |minutes: i64| {
        Arc::new(Event::with_defaults(minutes.to_string(), demo().units[0].position, demo().now.plus(60 * minutes)))
    };
    scenario.events = vec![call_after(1), call_after(600)];
    scenario.overrides.clear();
    let client = machine.start(save(&machine, &scenario));
    assert_eq!(basis(&client.view()).recent_calls, 0);
    client.send(Request::Step(Disturbances::default()));
    assert_eq!(basis(&client.view_when(|view| view.stage.clock > scenario.now)).recent_calls, 1);
    client.send(cancel("1"));
    drop(client);
    assert_eq!(basis(&next_day(&machine).view()).past_calls, 0);
}

#[test]
fn a_damaged_history_is_named_and_left_as_it_is() {
    let machine = Machine::new();
    let path = machine.folder.path().join("history/own.json");
    std::fs::create_dir(path.parent().unwrap()).unwrap();
    std::fs::write(&path, "[{").unwrap();
    let client = machine.start(None);
    let Reply::Notice(notice) = client.reply() else { panic!("no notice") };
    assert!(notice.text.contains("own.json: these past calls cannot be read"), "{}", notice.text);
    client.send(Request::Run(Pace::Live, Disturbances::default()));
    let call = Event::with_defaults("N".to_owned(), demo().units[0].position, demo().now);
    client.send(Request::Do(Gesture::AddEvent(Arc::new(call))));
    client.send(cancel("N"));
    drop(client);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "[{");
}
