//! The console's side of the connection, with the test in the office's place.

use egui::Key;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use crate::protocol::{OfficeEnd, connect};

fn open() -> (Harness<'static, Console>, OfficeEnd) {
    let (connection, office) = connect(Arc::new(|| {}));
    let launch = Launch { tile_url: Some(String::new()), ..Launch::default() };
    let console = Console::new(&Context::default(), connection, launch);
    let harness = Harness::new_ui_state(|ui, console: &mut Console| console.show(ui), console);
    (harness, office)
}

fn question() -> Reply {
    Reply::Confirm(Box::new(Confirmation {
        title: "Replace the shift?".to_owned(),
        text: "It is live.".to_owned(),
        label: "Replace it".to_owned(),
        request: Request::Solve,
    }))
}

#[test]
fn only_its_button_answers_a_question_with_yes() {
    let (mut harness, office) = open();
    office.outlet.tell(question());
    harness.run_steps(3);
    for key in [Key::Enter, Key::Space] {
        harness.key_press(key);
        harness.run_steps(3);
        assert!(harness.query_by_label("Replace it").is_some());
    }
    harness.key_press(Key::Escape);
    harness.run_steps(3);
    assert!(harness.query_by_label("Replace it").is_none());
    assert!(office.requests.is_empty());

    office.outlet.tell(question());
    harness.run_steps(3);
    harness.get_by_label("Replace it").click();
    harness.run_steps(3);
    assert!(matches!(office.requests.try_recv(), Ok(Request::Solve)));
}

#[test]
fn a_full_or_dead_connection_is_shown() {
    let (mut harness, office) = open();
    for _ in 0..=office.requests.capacity().unwrap() {
        harness.state_mut().send(Request::Solve);
    }
    harness.run_steps(2);
    assert!(harness.query_by_label(&LinkError::Full.to_string()).is_some());
    drop(office);
    harness.run_steps(2);
    assert!(harness.query_by_label(&LinkError::Closed.to_string()).is_some());
}

#[test]
fn only_a_hidden_window_reads_its_news_between_frames() {
    let (mut harness, office) = open();
    let context = harness.ctx.clone();
    office.outlet.tell(question());
    harness.state_mut().keep_up(&context);
    assert!(harness.state().question.is_none());
    harness.state_mut().keep_up(&context);
    assert!(harness.state().question.is_some());
}
