use std::sync::Arc;

use proptest::prelude::*;

use super::list::ListDelta;
use super::plans::Known;
use super::*;
use crate::kinds::case::Case;
use crate::kinds::roadside::{LoadClass, generate};
use crate::protocol::{Notice, Outlook, Tone};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_list_is_rebuilt_from_any_other(
        old in prop::collection::vec(0..8_u8, 0..20),
        new in prop::collection::vec(0..10_u8, 0..20),
    ) {
        prop_assert_eq!(ListDelta::between(&old, &new).apply(&old).unwrap(), new);
    }
}

#[test]
fn only_what_is_new_in_a_list_is_written() {
    let old: Vec<u32> = (0..1000).collect();
    let mut new = old[10..].to_vec();
    new[500] = 7000;
    new.push(8000);
    let json = serde_json::to_string(&ListDelta::between(&old, &new)).unwrap();
    assert_eq!(json, r#"[{"old":[10,510]},{"new":7000},{"old":[511,1000]},{"new":8000}]"#);
    assert!(matches!(ListDelta::between(&old, &new).apply(&old[..600]), Err(WireError::OutOfStep)));
}

#[test]
fn frames_are_read_however_the_stream_is_cut() {
    let notice = Message { view: None, replies: vec![Notice::new(Tone::Done, "Saved").into()] };
    let stream = [notice.to_frame().unwrap(), Message::default().to_frame().unwrap()].concat();
    let mut received = Vec::new();
    let mut reply_counts = Vec::new();
    for byte in stream {
        received.push(byte);
        reply_counts.extend(Message::take_from(&mut received).unwrap().map(|message| message.replies.len()));
    }
    assert_eq!(reply_counts, [1, 0]);
    assert!(Message::take_from(&mut vec![0, 0, 0, 2, 255, 255]).is_err());
}

#[test]
fn an_outlook_reads_back_as_it_was_written() {
    for class in [LoadClass::FieldHigh, LoadClass::RushMetro, LoadClass::Mixed] {
        let scenario = generate(class, 1, Some(20), Some(5));
        let case = Arc::new(Case::of(&scenario).unwrap());
        // It leaves out jobs that would pay, and the reader must not put them in.
        let poor = Outlook::new(case.clone(), Arc::new(case.skeleton().clone()));
        for written in [Outlook::solved(case.clone(), None, 20), Outlook::bare(case), poor].map(Arc::new) {
            let json = serde_json::to_string(&Known::of(None, &scenario, None).write_outlook(&written, None)).unwrap();
            let read = Known::of(None, &scenario, None).read_outlook(serde_json::from_str(&json).unwrap()).unwrap();
            assert_eq!(read.case.whole_scenario(), scenario);
            assert_eq!(read.plan, written.plan);
            assert_eq!(read.events, written.events);
            assert_eq!(read.suggestions, written.suggestions);
            assert_eq!(read.is_bare, written.is_bare);
        }
    }
}
