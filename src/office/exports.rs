//! Writes what the console asks for to a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome, notice};
use crate::formats::{self, Cell, FeedSearch, TourFormat, scenario_to_json, to_csv, to_json};
use crate::protocol::{Export, ExportedFile, Reply, SeatId, Tone, Trace};
use crate::sim::replay::{Measure, Run};

impl Coordinator {
    /// The path of any seat but the host is not one of this machine, and gives only the format.
    pub fn export(&mut self, seat: SeatId, export: Export, path: PathBuf) -> Outcome {
        let unwritable = |cause: String| OfficeError::Unwritable { path: path.clone(), cause };
        let own_path = Some(path.as_path()).filter(|_| seat == SeatId::HOST);
        let mut notes = Vec::new();
        let outlook = &self.planner.outlook;
        let bytes = match export {
            Export::Shift => {
                self.save_as(&path)?;
                self.keep_plan();
                return Ok(notice(Tone::Done, format!("Saved {}", path.display())));
            }
            _ if own_path.is_some_and(|path| self.shift.store.is_at(path)) => {
                return Err(unwritable("that would destroy the open shift".to_owned()));
            }
            Export::EndedJobs(period, format) => {
                self.export_ended_jobs(seat, period, format, path);
                return Ok(None);
            }
            Export::Plan => {
                let seconds = self.planner.trace.last().map_or(0.0, |last| last.seconds);
                to_json(&outlook.case.finished(outlook.plan.clone(), self.own_cost_bound(), seconds)).into()
            }
            Export::Tours(usual) => {
                let format = TourFormat::of(&path).unwrap_or(usual);
                let feed = FeedSearch { named: None, target: own_path };
                let exported = format.export(&outlook.case.ground, &outlook.plan, feed).map_err(unwritable)?;
                notes = exported.notes;
                exported.bytes
            }
            Export::Scenario => scenario_to_json(&outlook.case.whole_scenario()).into(),
            Export::Log => self.log_table()?,
            Export::Curves if self.analyst.comparison.is_empty() => {
                curves_table(std::slice::from_ref(&self.planner.trace))
            }
            Export::Curves => curves_table(&self.analyst.comparison),
            Export::Strategies => strategies_table(&self.workspace.study.runs),
            Export::Drill => {
                to_json(&self.shift.as_drill(self.workspace.session.as_ref().map(|session| &*session.drill))?).into()
            }
            Export::Debrief => {
                let debrief = self.workspace.session.as_ref().and_then(|session| session.debrief.as_ref());
                let debrief = debrief.ok_or(OfficeError::NoDebrief)?;
                formats::debrief_page(debrief, &self.preferences.settings.trainee).into()
            }
            Export::Picture(bytes) => bytes,
        };
        Ok(Some(deliver(seat, ExportedFile { path, bytes, notes })))
    }

    fn log_table(&self) -> Result<Vec<u8>, OfficeError> {
        let mut rows = Vec::new();
        self.shift.each_entry(|entry| {
            if entry.summary.is_empty() {
                return;
            }
            rows.push(vec![
                Cell::Number(Some((rows.len() + 1) as f64)),
                Cell::Text(entry.at.to_string()),
                Cell::Text(entry.summary),
                Cell::Text(serde_json::to_string(&entry.changes).unwrap_or_default()),
                Cell::Text(entry.clock.to_string()),
                Cell::Text(entry.author.to_string()),
            ]);
        })?;
        Ok(to_csv(&["number", "time", "action", "details", "clock", "author"], rows))
    }
}

pub fn deliver(seat: SeatId, file: ExportedFile) -> Reply {
    if seat == SeatId::HOST { file.write().into() } else { Reply::Exported(file) }
}

fn row(name: String, numbers: &[Option<f64>]) -> Vec<Cell> {
    let mut cells = vec![Cell::Text(name)];
    cells.extend(numbers.iter().copied().map(Cell::Number));
    cells
}

fn curves_table(traces: &[Arc<Trace>]) -> Vec<u8> {
    let mut rows = Vec::new();
    for trace in traces {
        for sample in &trace.samples {
            let progress = sample.progress;
            let numbers =
                [Some(progress.seconds), Some(progress.cost), progress.lp_value, progress.lower_bound, progress.gap()];
            rows.push(row(trace.method.to_string(), &numbers));
        }
    }
    to_csv(&["method", "seconds", "cost", "lp_value", "lower_bound", "gap"], rows)
}

/// Each difference is to the run's baseline at the same time.
fn strategies_table(runs: &[Arc<Run>]) -> Vec<u8> {
    let mut rows = Vec::new();
    for run in runs {
        let baseline = run.baseline(runs);
        for point in &run.report.series {
            let excess = |measure: Measure| run.excess_at(baseline?, point.hours, measure);
            let numbers = [
                Some(point.hours),
                Some(point.cost),
                Some(point.lateness_l1),
                Some(point.lateness_l2),
                Some(point.load_ratio),
                point.gap,
                Some(point.mean_wait_min),
                excess(|point| point.cost),
                excess(|point| point.mean_wait_min),
            ];
            let mut cells = row(run.label(), &numbers);
            cells.push(Cell::Text(baseline.map(Run::label).unwrap_or_default()));
            rows.push(cells);
        }
    }
    let header = [
        "strategy",
        "hours",
        "cost",
        "lateness_l1",
        "lateness_l2",
        "load_ratio",
        "gap",
        "mean_wait_min",
        "cost_difference",
        "mean_wait_difference_min",
        "difference_to",
    ];
    to_csv(&header, rows)
}
