//! The table of entries.

use rusqlite::{Connection, Row, params};

use super::encoding::{from_json, integer, to_json};
use super::{Trouble, checkpoints};
use crate::desk::{Change, Entry, Move};

pub fn insert(connection: &Connection, entries: &[Entry]) -> Result<(), Trouble> {
    let mut insert =
        connection.prepare_cached("INSERT INTO entries (number, has_summary, entry) VALUES (?1, ?2, ?3)")?;
    for entry in entries {
        insert.execute(params![integer(entry.number), !entry.summary.is_empty(), to_json(entry)?])?;
        for change in &entry.changes {
            if let Change::Travel(travel) = change {
                checkpoints::insert_travel(connection, entry.number, travel)?;
            }
        }
    }
    Ok(())
}

pub fn after(connection: &Connection, number: u64, limit: usize) -> Result<Vec<Entry>, Trouble> {
    let mut select =
        connection.prepare_cached("SELECT number, entry FROM entries WHERE number > ?1 ORDER BY number LIMIT ?2")?;
    select.query_and_then([integer(number), integer(limit)], read)?.collect()
}

pub fn log(connection: &Connection, limit: usize) -> Result<Vec<Entry>, Trouble> {
    let mut select = connection
        .prepare_cached("SELECT number, entry FROM entries WHERE has_summary ORDER BY number DESC LIMIT ?1")?;
    let mut entries = select.query_and_then([integer(limit)], read)?.collect::<Result<Vec<_>, _>>()?;
    entries.reverse();
    Ok(entries)
}

/// Every move that is over, also those that the desk has archived.
pub fn moves(connection: &Connection) -> Result<Vec<Move>, Trouble> {
    let mut select = connection.prepare_cached(
        "SELECT number, entry FROM entries \
         WHERE instr(entry, 'move_ended') OR instr(entry, 'move_resumed') ORDER BY number",
    )?;
    let mut moves = Vec::new();
    for entry in select.query_and_then([], read)? {
        for change in entry?.changes {
            match change {
                Change::MoveEnded(ended) => moves.push(*ended),
                Change::MoveResumed(resumed) => moves.retain(|ended| *ended != *resumed),
                _ => {}
            }
        }
    }
    Ok(moves)
}

fn read(row: &Row) -> Result<Entry, Trouble> {
    let number: i64 = row.get(0)?;
    let json: String = row.get(1)?;
    from_json(format_args!("entry {number}"), &json)
}
