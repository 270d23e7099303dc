//! Whole desks, from which a replay starts. The first is the desk that the shift began with.

use rusqlite::{Connection, OptionalExtension, params};

use super::Trouble;
use super::encoding::{from_zipped_json, integer, to_zipped_json};
use crate::desk::{Checkpoint, Desk};
use crate::model::Instant;
use crate::travel::Travel;

/// Stands in a checkpoint for the travel times, which have their own table.
const NO_TRAVEL: Travel = Travel::Plane { speed_kmh: 0.0 };

pub fn insert(connection: &Connection, desk: &Desk, clock: Instant) -> Result<(), Trouble> {
    let mut checkpoint = desk.checkpoint();
    *checkpoint.travel_mut() = NO_TRAVEL;
    connection.execute(
        "INSERT INTO checkpoints (after_entry, clock, desk) VALUES (?1, ?2, ?3)",
        params![integer(desk.entry_count()), clock.unix(), to_zipped_json(&checkpoint)?],
    )?;
    Ok(())
}

pub fn insert_travel(connection: &Connection, after_entry: u64, travel: &Travel) -> Result<(), Trouble> {
    connection.execute(
        "INSERT INTO travels (after_entry, travel) VALUES (?1, ?2)",
        params![integer(after_entry), to_zipped_json(travel)?],
    )?;
    Ok(())
}

/// The first checkpoint, if none is that early.
pub fn last_up_to_entry(connection: &Connection, entry: u64) -> Result<Desk, Trouble> {
    let select = "SELECT max(after_entry) FROM checkpoints WHERE after_entry <= ?1";
    read(connection, connection.query_row(select, [integer(entry)], |row| row.get(0))?)
}

/// The first checkpoint, if none is that early.
pub fn last_up_to_clock(connection: &Connection, clock: Instant) -> Result<Desk, Trouble> {
    let select = "SELECT max(after_entry) FROM checkpoints INDEXED BY checkpoints_by_clock WHERE clock <= ?1";
    read(connection, connection.query_row(select, [clock.unix()], |row| row.get(0))?)
}

/// The number of the last entry that is in the first checkpoint after that time, if there is one.
pub fn first_after_clock(connection: &Connection, clock: Instant) -> Result<Option<i64>, Trouble> {
    let select = "SELECT min(after_entry) FROM checkpoints INDEXED BY checkpoints_by_clock WHERE clock > ?1";
    Ok(connection.query_row(select, [clock.unix()], |row| row.get(0))?)
}

fn read(connection: &Connection, after_entry: Option<i64>) -> Result<Desk, Trouble> {
    let select = "
        SELECT desk, (
            SELECT travel FROM travels WHERE travels.after_entry <= checkpoints.after_entry
            ORDER BY travels.after_entry DESC LIMIT 1
        )
        FROM checkpoints WHERE after_entry >= ?1 ORDER BY after_entry LIMIT 1";
    let found = connection.query_row(select, [after_entry.unwrap_or(0)], |row| Ok((row.get(0)?, row.get(1)?)));
    let (desk, travel): (Vec<u8>, Vec<u8>) =
        found.optional()?.ok_or_else(|| Trouble::damaged("checkpoint", "it is missing"))?;
    let mut checkpoint: Checkpoint = from_zipped_json("checkpoint", &desk)?;
    *checkpoint.travel_mut() = from_zipped_json("travel times", &travel)?;
    let desk = Desk::restore(checkpoint);

    let state = desk.state();
    let units = state.scenario.units.len();
    if state.crews.len() != units || state.fixes.len() != units {
        return Err(Trouble::damaged("checkpoint", "its lists of units differ"));
    }
    Ok(desk)
}
