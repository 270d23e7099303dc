//! What a replay reads of a shift.

use super::*;
use crate::sim::replay::{Period, rebuild};

const CALL_EVERY: Seconds = 600;

#[test]
fn a_day_whose_jobs_have_been_archived_is_rebuilt_from_an_excerpt() {
    let mut shift = Shift::new();
    for round in 0..25 {
        shift.commit(|batch| {
            for call in 20 * round..20 * (round + 1) {
                serve(batch, CALL_EVERY * call, &format!("call{call}"));
            }
        });
    }
    let state = shift.desk.state();
    let period = Period::of(state, Some(jiff::civil::date(2026, 1, 14))).unwrap();
    let excerpt = shift.store.excerpt(period.from, period.horizon()).unwrap();
    let entries = excerpt.entries().unwrap();
    assert!(excerpt.desk.entry_count() > 0);
    let day = rebuild(excerpt.desk, &entries, period, &state.scenario.travel).unwrap();

    assert_eq!(day.scenario.events.len() as Seconds, 86_400 / CALL_EVERY);
    assert!(state.job(&day.scenario.events[0].id).is_err());
    assert_eq!(day.as_played.unwrap().report.figures.served, day.scenario.events.len());
}

#[test]
fn a_snapshot_reads_a_shift_that_is_open_and_passes_over_a_write_that_is_under_way() {
    let mut shift = Shift::new();
    shift.commit(|batch| serve(batch, 0, "first"));
    let spill = "PRAGMA cache_size = 1; BEGIN; DELETE FROM entries; INSERT INTO travels VALUES (99, zeroblob(500000));";
    let before = shift.bytes();
    shift.store.connection.execute_batch(spill).unwrap();
    assert!(shift.bytes() > before, "part of the write is in the file");

    assert_eq!(Snapshot::of(&shift.path, &mut |_| {}).unwrap().desk, shift.desk);
}
