//! The optimizer's thread: jobs in, reports out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};

use crate::engine::{Cancel, Incumbent};
use crate::kinds::case::Case;
use crate::kinds::scenario::Proposal;
use crate::kinds::solving::Progress;
use crate::kinds::solving::{Ending, Options, Run, panic_message};
use crate::protocol::Newest;
use crate::sim::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobId(u64);

pub struct Job {
    pub case: Arc<Case>,
    pub options: Options,
    pub strategy: Strategy,
    /// With a plan to start from, the job also inherits the columns and prices of the one before.
    pub start_plan: Option<Proposal>,
}

pub struct Report {
    pub job: JobId,
    pub sample: Option<(Progress, Incumbent)>,
    /// In a job's last report: done, or why it failed.
    pub end: Option<Result<(), SolverFailure>>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SolverFailure(String);

/// With this many unread, the solver waits.
const MAX_REPORTS: usize = 1024;

type Solver = fn(Strategy, &Case, &Run) -> Ending;

pub struct Worker {
    /// Of a burst of jobs only the last still matters.
    jobs: Newest<(JobId, Job, Cancel)>,
    pub reports: Receiver<Report>,
    latest: JobId,
    cancel: Cancel,
}

impl Worker {
    pub fn spawn() -> Self {
        Self::spawn_with(|strategy, case, run| strategy.plan(case, run).ending)
    }

    pub fn spawn_with(solver: Solver) -> Self {
        let jobs = Newest::new(1);
        let inbox = jobs.receiver();
        let (outbox, reports) = crossbeam_channel::bounded(MAX_REPORTS);
        std::thread::spawn(move || work(solver, &inbox, &outbox));
        Self { jobs, reports, latest: JobId(0), cancel: Cancel::default() }
    }

    /// Cancels the job before. Its late reports are the caller's to drop, by their id.
    pub fn submit(&mut self, job: Job) -> JobId {
        std::mem::take(&mut self.cancel).cancel();
        self.latest.0 += 1;
        self.jobs.send((self.latest, job, self.cancel.clone()));
        self.latest
    }

    pub fn stop(&self) {
        self.cancel.cancel();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

fn work(solver: Solver, inbox: &Receiver<(JobId, Job, Cancel)>, outbox: &Sender<Report>) {
    crate::engine::give_way();
    let mut warm_start = None;
    for (id, job, cancel) in inbox {
        let (started, last) = (Instant::now(), Mutex::new(None));
        let sample = |incumbent: &Incumbent| Progress::of(incumbent, started.elapsed().as_secs_f64());
        let observer = |incumbent: &Incumbent| {
            let (progress, mut last) = (sample(incumbent), last.lock().unwrap_or_else(PoisonError::into_inner));
            if progress.is_news_after(last.as_ref()) {
                *last = Some(progress);
                outbox.send(Report { job: id, sample: Some((progress, incumbent.clone())), end: None }).ok();
            }
        };
        let start_plan = job.start_plan.as_ref();
        let run = Run {
            options: &job.options,
            started,
            cancel: &cancel,
            start_plan,
            warm_start: start_plan.and(warm_start.as_ref()),
            observer: &observer,
        };
        let (sample, failure) = match catch_unwind(AssertUnwindSafe(|| solver(job.strategy, &job.case, &run))) {
            Ok(ending) => {
                warm_start = ending.warm_start.or(warm_start);
                (Some((sample(&ending.incumbent), ending.incumbent)), ending.failure)
            }
            Err(panic) => (None, Some(panic_message(&*panic))),
        };
        outbox.send(Report { job: id, sample, end: Some(failure.map(SolverFailure).map_or(Ok(()), Err)) }).ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinds::roadside::{LoadClass, generate};
    use crate::kinds::solving::Method;

    /// A job that would run for hours.
    fn endless(method: Method) -> Job {
        let case = Arc::new(Case::of(&generate(LoadClass::Uniform, 1, Some(300), Some(30))).unwrap());
        Job {
            case,
            options: Options { method, time_limit: None, ..Options::default() },
            strategy: Strategy::PLAIN,
            start_plan: None,
        }
    }

    #[test]
    fn a_new_job_and_a_stop_each_end_the_running_one_with_a_plan() {
        let mut worker = Worker::spawn();
        let first = worker.submit(endless(Method::Default));
        worker.reports.recv().unwrap();
        let second = worker.submit(endless(Method::Zibdip));
        let end = worker.reports.iter().find(|report| report.end.is_some()).unwrap();
        assert_eq!((end.job, end.end, end.sample.is_some()), (first, Some(Ok(())), true));
        worker.stop();
        let end = worker.reports.iter().find(|report| report.end.is_some()).unwrap();
        assert_eq!((end.job, end.end, end.sample.is_some()), (second, Some(Ok(())), true));
    }

    #[test]
    fn a_panic_is_reported_and_the_worker_lives_on() {
        let mut worker = Worker::spawn_with(|_, _, _| panic!("planted"));
        for _ in 0..2 {
            worker.submit(endless(Method::Default));
            assert_eq!(
                worker.reports.recv().unwrap().end,
                Some(Err(SolverFailure("internal error: planted".to_owned())))
            );
        }
    }
}
