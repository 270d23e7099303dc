//! Moves of idle units: suggested, made by hand, called off, and the office's waiting places.

use super::*;
use crate::kinds::scenario::Post;
use crate::model::Place;
use crate::protocol::{MoveSuggestion, Newest};

const ACCEPT_MOVE: &str = "Accept north → wait at Market";

/// A suggestion for the views, whatever the policy thinks, for as long as they count this many decisions.
pub type PlantedMove = Arc<Mutex<Option<(MoveSuggestion, u64)>>>;

/// Comes between the office and the console. Each call of the result passes the latest view on.
pub fn relay(connection: &mut Connection, planted: PlantedMove) -> impl FnMut() + use<> {
    let views = Newest::new(1);
    let from_the_office = std::mem::replace(&mut connection.views, views.receiver());
    let mut to_the_console = Some(views);
    move || match (from_the_office.try_recv(), &to_the_console) {
        (Ok(mut view), Some(views)) => {
            if let Some((suggestion, _)) = planted.lock().unwrap().clone().filter(|(_, count)| *count == view.decisions)
            {
                Arc::make_mut(&mut view).moves = vec![suggestion];
            }
            views.send(view);
        }
        (Err(crossbeam_channel::TryRecvError::Disconnected), _) => to_the_console = None,
        _ => {}
    }
}

impl Bench {
    /// Live, with a waiting place, and with no call for north.
    fn with_north_idle() -> Self {
        let mut scenario: serde_json::Value =
            serde_json::from_str(&std::fs::read_to_string(fixture("two-vans.json")).unwrap()).unwrap();
        scenario["events"] = serde_json::json!([scenario["events"][1]]);
        scenario["office"] =
            serde_json::json!({"waiting_places": [{"name": "Market", "position": {"lat": 49.49, "lon": 8.55}}]});
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let file = folder.path().join("market.json");
        std::fs::write(&file, scenario.to_string()).unwrap();
        let mut bench = Self::launch(folder, Some(file), None, Worker::spawn);
        bench.menu("Shift", "Go live");
        bench.sees("Live shift");
        bench.settle();
        bench
    }

    fn suggest_a_move(&mut self) {
        let post = Post { name: "Market".to_owned(), place: Place::new(49.49, 8.55) };
        let reason = "Nobody covers the centre.".to_owned();
        let suggestion = MoveSuggestion { unit: "north".to_owned(), post, drive: 780, saving: 9.0, reason };
        *self.planted_move.lock().unwrap() = Some((suggestion.clone(), self.view().decisions));
        self.until("the suggestion", |bench| bench.view().moves.first() == Some(&suggestion));
    }

    fn post_of_north(&self) -> Option<Post> {
        let state = self.view().stage.state.clone();
        state.post_of(state.unit("north").unwrap()).cloned()
    }
}

#[test]
fn a_suggested_move_stands_below_the_calls_and_is_accepted_and_reported_by_the_usual_keys() {
    let mut bench = Bench::with_north_idle();
    let call_button = bench.centre("Accept south → battery");
    bench.suggest_a_move();
    assert!(bench.has_text("Nobody covers the centre."));
    assert_eq!(bench.centre("Accept south → battery"), call_button);
    assert!(bench.centre(ACCEPT_MOVE).y > call_button.y);

    bench.key(Key::ArrowDown);
    bench.key(Key::ArrowDown);
    bench.key(Key::A);
    bench.logs("Move north to Market");
    assert!(bench.has_text("moving to Market") && !bench.has_text("home: north"));
    bench.next_step("north is waiting at Market");
}

#[test]
fn a_suggested_move_is_dismissed_by_its_button_or_key() {
    let mut bench = Bench::with_north_idle();
    bench.suggest_a_move();
    bench.click("Reject north → wait at Market");
    bench.logs("Dismiss the suggestion to move north");
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: Dismiss the suggestion to move north");

    bench.select("north");
    bench.suggest_a_move();
    bench.key(Key::R);
    bench.until("the dismissal", |bench| bench.view().log.last().unwrap().summary.starts_with("Dismiss"));
    assert_eq!(bench.post_of_north(), None);
}

#[test]
fn accept_all_takes_calls_and_moves_as_one_step() {
    let mut bench = Bench::with_north_idle();
    bench.suggest_a_move();
    bench.click("Accept all");
    bench.logs("Move north to Market. Accept battery for south");
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.until("the undo", |bench| bench.overrides().is_empty());
    assert_eq!(bench.post_of_north(), None);
}

#[test]
fn a_unit_is_moved_by_hand_to_a_named_place_or_a_point_and_the_move_is_called_off() {
    let mut bench = Bench::with_north_idle();
    bench.select("north");
    bench.press(Modifiers::SHIFT, Key::M);
    bench.enter("mark");
    bench.logs("Move north to Market");
    bench.click("Call off move");
    bench.logs("Call off the move of north to Market");

    let market = bench.centre("Waiting place Market");
    for (offset, is_named) in [(vec2(60.0, -40.0), false), (vec2(5.0, 0.0), true)] {
        let before = bench.post_of_north();
        bench.press(Modifiers::SHIFT, Key::M);
        bench.enter("point");
        bench.sees("Click the map where north is to wait");
        bench.click_at(market + offset, PointerButton::Primary);
        bench.until("the move", |bench| bench.post_of_north() != before);
        assert_eq!(bench.post_of_north().unwrap().name == "Market", is_named);
    }
}

#[test]
fn waiting_places_are_added_by_search_and_by_a_click() {
    let mut bench = Bench::with_north_idle();
    let point = bench.centre("Waiting place Market") + vec2(60.0, -40.0);
    bench.menu("Edit", "Waiting places");
    bench.harness.run_steps(20);
    bench.fill("Find a waiting place", "49.45, 8.6");
    bench.click("Add by a click on the map");
    bench.click_at(point, PointerButton::Primary);
    bench.fill("Name of waiting place 3", "Market");
    bench.click("OK");
    bench.sees("is in the list twice");
    bench.fill("Name of waiting place 3", "Bridge");
    bench.click("OK");
    bench.logs("Change the waiting places");

    let posts = bench.view().scenario().office.waiting_places.clone();
    assert_eq!(posts[1].place, Place::new(49.45, 8.6));
    assert!(posts[2].name == "Bridge" && posts[2].place.lat > 49.49 && posts[2].place.lon > 8.55);
}

#[test]
fn after_a_click_on_accept_no_other_button_slides_under_the_pointer() {
    let mut bench = Bench::live();
    let buttons = ["Accept north → crash", "Accept south → battery"];
    let places = buttons.map(|label| bench.centre(label));
    assert!(places[0].y < places[1].y);
    bench.click(buttons[0]);
    bench.logs("Accept crash for north");
    assert_eq!(bench.centre(buttons[1]), places[1]);
    bench.click_at(places[0], PointerButton::Primary);
    assert_eq!(bench.overrides().len(), 1);

    bench.point_at(Pos2::new(600.0, 300.0));
    assert_eq!(bench.centre(buttons[1]), places[0]);
}
