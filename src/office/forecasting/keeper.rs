//! The thread that reads, saves and digests past calls, so that the office's own never waits for that.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded, never};

use super::records::{ReadTable, Records};
use crate::desk::State;
use crate::forecast::{Forecast, History, PastCall};
use crate::formats::sheets::{HistoryTable, count_of};
use crate::kinds::solving::panic_message;
use crate::office::OfficeError;
use crate::protocol::{Notice, TableSummary, Tone};

const MAX_WAITING: usize = 64;

/// Notes and errors name the command line's flags. These are the form's fields that do the same.
const FORM_FIELDS: [(&str, &str); 5] = [
    ("--column", "Columns:"),
    ("--date-order", "Dates:"),
    ("--hidden-rows", "Hidden rows: read"),
    ("--skill-separator", "Skill separator:"),
    ("--time-zone", "\"Time zone\""),
];

pub enum HistoryTask {
    /// The calls so far were those of another shift.
    BeginShift,
    Add(Vec<PastCall>),
    Import(Box<HistoryTable>),
    ForgetTable,
}

pub struct HistoryRequest {
    pub task: HistoryTask,
    /// The shift that the history is then wanted for, and the number of its opening.
    pub state: State,
    pub opening: u64,
}

pub struct HistoryUpdate {
    pub opening: u64,
    pub history: Arc<History>,
    pub table: Option<TableSummary>,
    pub notices: Vec<Notice>,
}

/// Dropping it waits until all calls that it was given are saved.
pub struct HistoryKeeper {
    requests: Option<Sender<HistoryRequest>>,
    pub updates: Receiver<HistoryUpdate>,
    thread: Option<JoinHandle<()>>,
}

impl HistoryKeeper {
    pub fn spawn(records: Records) -> Self {
        let (requests, inbox) = bounded(MAX_WAITING);
        let (outbox, updates) = bounded(MAX_WAITING);
        let thread = std::thread::spawn(move || serve(records, &inbox, &outbox));
        Self { requests: Some(requests), updates, thread: Some(thread) }
    }

    /// Whether work that can wait had better do so.
    pub fn is_busy(&self) -> bool {
        self.requests.as_ref().is_some_and(|requests| requests.len() >= MAX_WAITING / 2)
    }

    pub fn send(&self, request: HistoryRequest) {
        if let Some(requests) = &self.requests {
            // If the thread has failed, the forecast goes on with the history that it has.
            requests.send(request).ok();
        }
    }
}

impl Drop for HistoryKeeper {
    fn drop(&mut self) {
        self.requests = None;
        self.updates = never();
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

/// Requests that wait together share one saving and one digest.
fn serve(mut records: Records, inbox: &Receiver<HistoryRequest>, outbox: &Sender<HistoryUpdate>) {
    let mut notices = Vec::new();
    let mut last_fault = None;
    for HistoryRequest { task, state, opening } in inbox {
        notices.extend(perform_safely(&mut records, task, &state));
        if !inbox.is_empty() {
            continue;
        }
        let fault = records.save().err();
        // A lasting fault is said once.
        if fault != last_fault {
            notices.extend(fault.iter().map(|error| Notice::new(Tone::Warning, error)));
            last_fault = fault;
        }
        let history = Arc::new(records.history(&state));
        // The history keeps the digest that this makes.
        Forecast::of(&history, &state);
        let notices = std::mem::take(&mut notices);
        outbox.send(HistoryUpdate { opening, history, table: records.table(), notices }).ok();
    }
}

fn perform_safely(records: &mut Records, task: HistoryTask, state: &State) -> Option<Notice> {
    let outcome = catch_unwind(AssertUnwindSafe(|| perform(records, task, state)));
    let outcome = outcome.unwrap_or_else(|panic| Err(OfficeError::Panicked(panic_message(&*panic))));
    outcome.unwrap_or_else(|error| Some(Notice::new(Tone::Error, in_form_words(&error.to_string()))))
}

fn perform(records: &mut Records, task: HistoryTask, state: &State) -> Result<Option<Notice>, OfficeError> {
    match task {
        HistoryTask::BeginShift => records.begin_shift(),
        HistoryTask::Add(calls) => records.add(calls),
        HistoryTask::Import(source) => return import(records, &source, state).map(Some),
        HistoryTask::ForgetTable => {
            records.forget_table()?;
            return Ok(Some(Notice::new(Tone::Done, "The imported calls are forgotten.")));
        }
    }
    Ok(None)
}

fn import(records: &mut Records, source: &HistoryTable, state: &State) -> Result<Notice, OfficeError> {
    let ReadTable { mut table, warnings } = ReadTable::read(source, &state.scenario)?;
    if table.calls.is_empty() {
        return Err(OfficeError::PastCalls(warnings.join("\n")));
    }
    table.notes = table.notes.iter().map(|note| in_form_words(note)).collect();
    let mut lines = vec![format!("Imported {} from {}.", count_of(table.calls.len(), "past call"), table.file)];
    records.import(table)?;

    lines.extend(warnings);
    lines.extend(Forecast::of(&records.history(state), state).basis.omissions());
    let tone = if lines.len() == 1 { Tone::Done } else { Tone::Warning };
    Ok(Notice::new(tone, lines.join("\n")))
}

fn in_form_words(message: &str) -> String {
    FORM_FIELDS.iter().fold(message.to_owned(), |message, (flag, field)| message.replace(flag, field))
}
