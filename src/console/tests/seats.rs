//! A console at another office, and what it shows of the others there.

use super::*;
use crate::console::Network;
use crate::kinds::scenario::Event;
use crate::model::Place;
use crate::protocol::{Gesture, PersonRole, Request, Rights, Wake};
use crate::remote::tests::served::{Cable, Served};
use crate::remote::{Address, join};

/// With the console's data folder.
pub struct Dialler(pub PathBuf);

impl Network for Dialler {
    fn join(&mut self, url: &str, token: &str, wake: Wake) -> Result<Connection, String> {
        let address = Address::new(url, token).map_err(|error| error.to_string())?;
        Ok(join(address, self.0.clone(), wake).unwrap().0)
    }

    fn share(&mut self, address: &str) -> Result<String, String> {
        Ok(format!("http://{address}"))
    }
}

impl Bench {
    fn joined(served: &Served, address: std::net::SocketAddr, role: PersonRole) -> Self {
        let connection = served.dial(address, &served.token_for("late shift", role)).connection;
        let network: Box<dyn Network> = Box::new(Dialler(served.folder.path().join("console")));
        let launch = Launch { tile_url: Some(String::new()), network: Some(network), ..Launch::default() };
        Self::on(connection, launch, None, Arc::default(), Arc::new(tempfile::tempdir().unwrap()))
    }

    fn has_rights(&self, rights: Rights) -> bool {
        self.console().view.as_ref().is_some_and(|view| view.seat.rights == rights)
    }
}

#[test]
fn the_start_screen_joins_an_office_after_a_wrong_token_and_the_menu_leaves_it() {
    let served = Served::two_vans();
    let colleague = served.seat("early shift", PersonRole::Dispatcher);
    colleague.send(Request::Select(Some("tyre".to_owned())));
    let mut bench = Bench::open(None);
    bench.click("Join");
    bench.harness.run_steps(5);
    bench.enter(&served.address.to_string());
    bench.enter("a guess");
    bench.sees("Not joined: the office does not know this token");
    bench.enter(&served.token_for("late shift", PersonRole::Dispatcher));
    bench.sees("You: late shift, with early shift");
    bench.sees("tyre is selected by early shift");

    bench.settle();
    bench.click("Accept north → crash");
    bench.logs("Accept crash for north");
    bench.menu("File", "Leave the office");
    bench.until("the console's own office", |bench| bench.has_rights(Rights::Host));
    assert!(bench.view().log.is_empty());
}

#[test]
fn sharing_goes_live_and_leads_to_the_people() {
    let mut bench = Bench::two_vans();
    bench.menu("File", "Share this shift");
    bench.harness.run_steps(5);
    bench.click("Share");
    bench.sees("Nobody yet.");
    let view = bench.view();
    assert!(view.stage.state.is_real() && view.saved_at.is_some() && view.listening_on.is_some());
}

#[test]
fn a_call_that_is_typed_while_the_line_is_down_is_saved_once_it_is_back() {
    let served = Served::two_vans();
    let cable = Cable::to(served.address);
    let mut bench = Bench::joined(&served, cable.address, PersonRole::Dispatcher);
    bench.select("tyre");
    cable.cut();
    bench.sees("This is the desk as it was at 08:00, and takes no commands.");
    bench.key(Key::Delete);
    bench.sees("There is no line to the office, so that cannot be done now.");
    bench.key(Key::N);
    bench.types("49.52, 8.5");
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.sees("Go on, and save when it is back.");

    cable.mend();
    bench.until("the line", |bench| !bench.has_text("No line to the office"));
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.logs("Add E4");
    assert_eq!(bench.view().scenario().events.len(), 4);
}

#[test]
fn of_two_calls_that_are_saved_with_the_same_id_neither_is_lost() {
    let served = Served::two_vans();
    let mut bench = Bench::joined(&served, served.address, PersonRole::Dispatcher);
    bench.key(Key::N);
    bench.types("49.52, 8.5");
    let (unaware, save) = (bench.view(), bench.centre("Save"));
    bench.point_at(save);
    bench.button(save, PointerButton::Primary, true);
    // While the button is down, the console reads no news.
    let other = Event::with_defaults("E4".to_owned(), Place::new(49.4, 8.4), unaware.stage.clock);
    served.host.ask(Request::Do(Gesture::AddEvent(Arc::new(other))));
    bench.button(save, PointerButton::Primary, false);
    bench.logs("Add E5");
    let latitudes: Vec<f64> = bench.view().scenario().events[3..].iter().map(|call| call.position.lat).collect();
    assert_eq!(latitudes, [49.4, 49.52]);
}

#[test]
fn a_viewer_is_told_why_a_key_does_nothing() {
    let served = Served::two_vans();
    let mut bench = Bench::joined(&served, served.address, PersonRole::Viewer);
    bench.select("tyre");
    bench.key(Key::A);
    bench.sees("A viewer can look at everything, and change nothing.");
}

#[test]
fn a_zone_narrows_lists_and_suggestions_while_the_plan_is_for_all() {
    let mut bench = Bench::two_vans();
    let crash = bench.centre("crash on the map");
    bench.press(Modifiers::SHIFT, Key::Z);
    for corner in [vec2(-25.0, 30.0), vec2(40.0, 30.0), vec2(0.0, -25.0), vec2(-25.0, 30.0)] {
        bench.click_at(crash + corner, PointerButton::Primary);
    }
    bench.sees("Your zone only; 2 more outside");
    assert!(bench.has_text("Accept north → crash") && !bench.has_text("Accept south → battery"));
    assert_eq!(bench.tours(), ["crash", "battery tyre"]);
    bench.click("Accept all");
    bench.logs("Accept crash for north");
    bench.click("Show all");
    bench.sees("Accept south → battery");
}

#[test]
fn the_time_that_was_read_out_is_recorded_although_a_colleague_changes_the_plan() {
    let served = Served::two_vans();
    let mut bench = Bench::joined(&served, served.address, PersonRole::Dispatcher);
    bench.key(Key::N);
    bench.types("49.52, 8.5");
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.sees("Help by");
    bench.harness.run_steps(60);
    let told = bench.harness.get_by_role_and_label(egui::Role::TextInput, "Told the caller").value().unwrap();
    for gesture in [Gesture::LogOff("north".to_owned()), Gesture::RemoveContractor("garage".to_owned())] {
        served.host.ask(Request::Do(gesture));
    }
    bench.sees("The plan has changed since");
    bench.key(Key::Enter);
    bench.logs(&format!("Promise E4 for {told}"));
}

#[test]
fn a_call_that_is_being_typed_outlasts_a_new_token() {
    let served = Served::two_vans();
    let mut bench = Bench::joined(&served, served.address, PersonRole::Dispatcher);
    bench.key(Key::N);
    bench.types("49.52, 8.5");
    served.host.send(Request::RemovePerson("late shift".to_owned()));
    bench.sees("Join an office");
    bench.harness.run_steps(5);
    bench.enter(&served.token_for("late shift", PersonRole::Dispatcher));
    bench.until("the line", |bench| bench.has_text("New call E4") && !bench.has_text("No line"));
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.logs("Add E4");
}
