//! What the console can write to a file.

use std::path::Path;

use super::shift::Shift;
use super::{Trace, View};
use crate::formats::{Cell, TourFormat, scenario_to_json, to_csv, to_json};

#[derive(Clone, Debug, PartialEq)]
pub enum Export {
    Plan,
    /// With its edits and the overrides that hold.
    Scenario,
    Shift,
    Log,
    Curves,
    /// Already encoded.
    Picture(Vec<u8>),
    /// In the format that the file's ending names, or else in this one.
    Tours(TourFormat),
    Strategies,
    Drill,
    Debrief,
}

impl Export {
    /// `None` for a shift, which the store writes.
    pub(super) fn bytes(self, view: &View, shift: &Shift, path: &Path) -> Result<Option<Vec<u8>>, String> {
        Ok(Some(match self {
            Self::Tours(usual) => {
                TourFormat::of(path).unwrap_or(usual).write(&view.outlook().case.ground, &view.outlook().plan)?
            }
            Self::Strategies => {
                let rows = view.study.runs.iter().flat_map(|run| {
                    run.series.iter().map(|point| {
                        let numbers = [point.hours, point.cost, point.lateness_l1, point.lateness_l2, point.load_ratio]
                            .map(Some)
                            .into_iter()
                            .chain([point.gap]);
                        [Cell::Text(run.strategy.to_string())].into_iter().chain(numbers.map(Cell::Number)).collect()
                    })
                });
                to_csv(&["strategy", "hours", "cost", "lateness_l1", "lateness_l2", "load_ratio", "gap"], rows)
            }
            Self::Drill => to_json(&shift.as_drill()?).into(),
            Self::Debrief => view
                .session
                .as_ref()
                .and_then(|session| session.debrief.as_ref())
                .ok_or("there is no debrief")?
                .page(&view.settings.trainee)
                .into(),
            Self::Plan => {
                let (outlook, seconds) = (view.outlook(), view.trace.last().map_or(0.0, |last| last.seconds));
                to_json(&outlook.case.finished(outlook.plan.clone(), view.lower_bound, seconds)).into()
            }
            Self::Scenario => scenario_to_json(&view.outlook().case.whole_scenario()).into(),
            Self::Shift => return Ok(None),
            Self::Log => {
                let rows = view.log.iter().zip(1..).map(|(entry, number)| {
                    let details = serde_json::to_string(&entry.command).unwrap_or_default();
                    vec![
                        Cell::Number(Some(f64::from(number))),
                        Cell::Text(entry.at.to_string()),
                        Cell::Text(entry.summary.clone()),
                        Cell::Text(details),
                    ]
                });
                to_csv(&["number", "time", "action", "details"], rows)
            }
            Self::Curves => {
                let traces =
                    if view.comparison.is_empty() { std::slice::from_ref(&view.trace) } else { &view.comparison };
                to_csv(
                    &["method", "seconds", "cost", "lp_value", "lower_bound", "gap"],
                    traces.iter().flat_map(|trace| curve_rows(trace)),
                )
            }
            Self::Picture(bytes) => bytes,
        }))
    }
}

fn curve_rows(trace: &Trace) -> impl Iterator<Item = Vec<Cell>> {
    trace.samples.iter().map(|sample| {
        let progress = sample.progress;
        let numbers =
            [Some(progress.seconds), Some(progress.cost), progress.lp_value, progress.lower_bound, progress.gap()];
        [Cell::Text(trace.method.to_string())].into_iter().chain(numbers.map(Cell::Number)).collect()
    })
}
