//! What the console can write to a file.

use super::{Trace, View};
use crate::formats::{Cell, to_csv, to_json};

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
}

impl Export {
    /// `None` for a shift, which the store writes.
    pub(super) fn bytes(self, view: &View) -> Option<Vec<u8>> {
        Some(match self {
            Self::Plan => {
                let mut plan = view.outlook.plan.clone().with_bound(view.lower_bound);
                plan.seconds = view.trace.last().map_or(0.0, |last| last.seconds);
                to_json(&plan).into()
            }
            Self::Scenario => {
                let overrides = view.outlook.case.overrides.clone();
                to_json(&crate::roadside::Scenario { overrides, ..view.outlook.scenario().clone() }).into()
            }
            Self::Shift => return None,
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
        })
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
