//! Makes reports on a thread of their own. That asks the office for a page at a time, between its other work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::OfficeError;
use super::coordinator::Coordinator;
use super::exports::deliver;
use crate::desk::{Entry, Job, Period, PeriodReport, Reckoning, State};
use crate::formats::{TableFormat, ended_jobs_table};
use crate::kinds::solving::panic_message;
use crate::model::{Instant, Seconds};
use crate::protocol::feed::{FeedResponse, Rejection};
use crate::protocol::{ExportedFile, Reply, SeatId};
use crate::store::{Store, StoreError};

const MOST_AT_ONCE: usize = 4;
const MOST_ROWS: i64 = 100_000;
const MOST_YEARS: Seconds = 50;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("The period must end after it begins.")]
    Backwards,
    #[error("A period can have {MOST_YEARS} years at most.")]
    TooLong,
    #[error("{0} calls ended in that period, and a table can have {MOST_ROWS}. Choose a shorter one.")]
    TooManyRows(i64),
    #[error("{MOST_AT_ONCE} reports are being made already. Ask again in a moment.")]
    Busy,
    #[error("The shift was closed meanwhile.")]
    Closed,
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("The report cannot be made: {0}.")]
    Failed(String),
}

type StoreQuery = Box<dyn FnOnce(&Store) + Send>;

pub struct Reporter {
    pub queries: Receiver<StoreQuery>,
    /// Each report that is being made has a share in it.
    sender: Arc<Sender<StoreQuery>>,
}

impl Default for Reporter {
    fn default() -> Self {
        // Without room in it, no query is left waiting when the shift is closed.
        let (sender, queries) = bounded(0);
        Self { queries, sender: Arc::new(sender) }
    }
}

/// What a report's thread has of the shift.
struct Source {
    queries: Arc<Sender<StoreQuery>>,
    present: State,
    now: Instant,
}

impl Source {
    fn ask<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Store) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, ReportError> {
        let (sender, answer) = bounded(1);
        self.queries.send(Box::new(move |store| _ = sender.send(query(store)))).or(Err(ReportError::Closed))?;
        Ok(answer.recv().or(Err(ReportError::Closed))??)
    }

    fn ends_of(&self, period: Period) -> Result<[Instant; 2], ReportError> {
        let began = self.present.course.live_since.unwrap_or(self.present.began);
        let from = match period.from {
            Some(from) => from,
            None => self.ask(Store::first_release)?.map_or(began, |first| began.plus((first - began.unix()).min(0))),
        };
        let until = period.until.unwrap_or(self.now.max(from).plus(1));
        match until.since(from) {
            ..=0 => Err(ReportError::Backwards),
            length if length > MOST_YEARS * 366 * 86_400 => Err(ReportError::TooLong),
            _ => Ok([from, until]),
        }
    }

    fn each_job(&self, ends: [Instant; 2], mut read: impl FnMut(Job)) -> Result<(), ReportError> {
        let mut next = Some(0);
        while let Some(after) = next {
            let page = self.ask(move |store| store.jobs_released(ends, after))?;
            page.decode()?.into_iter().for_each(&mut read);
            next = page.next;
        }
        Ok(())
    }

    fn report(&self, period: Period) -> Result<Arc<PeriodReport>, ReportError> {
        let ends @ [from, until] = self.ends_of(period)?;
        let earlier = self.ask(move |store| store.desk_before(from))?;
        let mut reckoning = Reckoning::new(ends, earlier.state(), &self.present, self.now);
        self.each_job(ends, |job| reckoning.add_job(&job))?;
        let mut next = Some(earlier.entry_count());
        while let Some(after) = next {
            let page = self.ask(move |store| store.decisions_and_duties(after, until))?;
            for entry in page.decode::<Entry>()? {
                reckoning.add_entry(&entry);
            }
            next = page.next;
        }
        Ok(Arc::new(reckoning.finish()))
    }

    fn ended_jobs(&self, period: Period, format: TableFormat) -> Result<Vec<u8>, ReportError> {
        let ends = self.ends_of(period)?;
        let count = self.ask(move |store| store.count_ended_jobs(ends))?;
        if count > MOST_ROWS {
            return Err(ReportError::TooManyRows(count));
        }
        let mut jobs = Vec::new();
        self.each_job(ends, |job| jobs.extend(job.status().is_over().then_some(job)))?;
        ended_jobs_table(&jobs, &self.present.scenario.office_zone(), format).map_err(ReportError::Failed)
    }
}

type FeedReply = Box<dyn FnOnce(FeedResponse) + Send>;

impl Coordinator {
    fn start_report<T>(
        &self,
        work: impl FnOnce(&Source) -> Result<T, ReportError> + Send + 'static,
        answer: impl FnOnce(Result<T, ReportError>) + Send + 'static,
    ) {
        let queries = &self.workspace.reporter.sender;
        if Arc::strong_count(queries) > MOST_AT_ONCE {
            return answer(Err(ReportError::Busy));
        }
        let source = Source { queries: queries.clone(), present: self.shift.state().clone(), now: self.clock.now };
        std::thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&source)));
            drop(source);
            answer(outcome.unwrap_or_else(|panic| Err(ReportError::Failed(panic_message(&*panic)))));
        });
    }

    pub fn report_to_a_seat(&self, seat: SeatId, period: Period) {
        let outlet = self.seats[seat].outlet.clone();
        let answer = move |report: Result<_, ReportError>| {
            outlet.tell(Reply::Period(period, report.map_err(|error| error.to_string())));
        };
        self.start_report(move |source| source.report(period), answer);
    }

    pub fn export_ended_jobs(&self, seat: SeatId, period: Period, format: TableFormat, path: PathBuf) {
        let outlet = self.seats[seat].outlet.clone();
        let format = TableFormat::of(&path).unwrap_or(format);
        let answer = move |table| match table {
            Ok(bytes) => outlet.tell(deliver(seat, ExportedFile { path, bytes, notes: Vec::new() })),
            Err(error) => outlet.complain(OfficeError::from(error)),
        };
        self.start_report(move |source| source.ended_jobs(period, format), answer);
    }

    /// With a format, it is the table of ended jobs.
    pub fn report_to_the_feed(&self, period: Period, format: Option<TableFormat>, reply: FeedReply) {
        let work = move |source: &Source| match format {
            Some(format) => source.ended_jobs(period, format).map(|bytes| FeedResponse::Table(format, bytes)),
            None => source.report(period).map(FeedResponse::Report),
        };
        self.start_report(work, move |response| reply(response.unwrap_or_else(rejection)));
    }
}

fn rejection(error: ReportError) -> FeedResponse {
    let cause = error.to_string();
    FeedResponse::Rejected(match error {
        ReportError::Backwards | ReportError::TooLong | ReportError::TooManyRows(_) => Rejection::Invalid(cause),
        _ => Rejection::Unavailable(cause),
    })
}
