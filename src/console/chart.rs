//! The solver's curves: values over time, and the gap on a log scale.

use std::sync::Arc;

use egui::{Color32, Id, Ui};
use egui_plot::{GridInput, GridMark, Legend, Line, LineStyle, Plot, PlotPoint, PlotUi, VLine};

use super::focus::{Moment, Scene};
use crate::kinds::solving::Progress;
use crate::protocol::{Outlook, Sample, Trace};

/// A closed gap is drawn at this many per cent, as a log scale has no zero.
const LEAST_GAP: f64 = 0.001;

type Reading = fn(&Progress) -> Option<f64>;

const COST: Reading = |progress| Some(progress.cost);
const LOG_GAP: Reading = |progress| progress.gap().map(|gap| (100.0 * gap).max(LEAST_GAP).log10());

/// A value holds until the next sample, so the curve is a staircase.
fn curve(name: String, trace: &Trace, reading: Reading, colour: Color32) -> Line<'static> {
    let mut points: Vec<[f64; 2]> = Vec::new();
    for (seconds, value) in
        trace.samples.iter().filter_map(|sample| Some((sample.progress.seconds, reading(&sample.progress)?)))
    {
        points.extend(points.last().map(|&[_, before]| [seconds, before]));
        points.push([seconds, value]);
    }
    Line::new(name, points).color(colour).width(1.8).allow_band(false)
}

/// About `count` marks at round numbers. They claim a wide step, as the plot hides the labels of narrow ones.
pub fn round_marks(GridInput { bounds: (low, high), .. }: GridInput, count: f64) -> Vec<GridMark> {
    let wanted = ((high - low) / count).max(1e-3);
    let decade = 10_f64.powf(wanted.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|step| step * decade).find(|&step| step >= wanted).unwrap_or(10.0 * decade);
    ((low / step).ceil() as i64..=(high / step).floor() as i64)
        .take(20)
        .map(|mark| GridMark { value: mark as f64 * step, step_size: 2.0 * step })
        .collect()
}

/// One that the mouse neither pans nor zooms.
pub fn fixed_plot(name: &str, grid: Color32) -> Plot<'static> {
    Plot::new(name)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_zoom(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .grid_color(grid)
}

pub fn plot(name: &str, grid: Color32, x_unit: &'static str) -> Plot<'static> {
    fixed_plot(name, grid)
        .include_x(0.0)
        .link_cursor(Id::unique("solver time"), [true, false])
        .x_axis_formatter(move |mark, _| format!("{}{x_unit}", (mark.value * 1e3).round() / 1e3))
        .y_axis_min_width(44.0)
        .x_grid_spacer(|input| round_marks(input, 6.0))
}

/// Several traces get no legend, which would hide their curves: the table beside them has their colours.
pub fn show(ui: &mut Ui, scene: &mut Scene, traces: &[Arc<Trace>]) {
    let palette = scene.palette;
    let marker = scene.focus.moment.as_ref().map(|moment| moment.seconds);
    let is_single = traces.len() == 1;
    let name = |trace: &Trace, single: &str| if is_single { single.to_owned() } else { trace.method.to_string() };
    let frame = |name| {
        let plot = plot(name, palette.line, " s");
        if is_single { plot.legend(Legend::default()) } else { plot }
    };
    let finish = |plot: &mut PlotUi| {
        marker.into_iter().for_each(|seconds| plot.vline(VLine::new("", seconds).color(palette.warning)));
        plot.pointer_coordinate().filter(|_| plot.response().is_pointer_button_down_on())
    };
    ui.columns(2, |columns| {
        // The first plans and bounds are far off, and would flatten the part that matters.
        let ends = || traces.iter().filter_map(|trace| trace.last());
        let (best, worst) = (
            ends().map(|last| last.cost).fold(f64::INFINITY, f64::min),
            ends().map(|last| last.cost).fold(0.0, f64::max),
        );
        let variable = (best - scene.view.outlook().plan.breakdown.vehicles).max(0.0);
        let bound = ends().filter_map(|last| last.lower_bound).fold(best - 0.2 * variable, f64::max);
        let room = (0.06 * variable).max(1.5 * (worst - bound)).clamp(1.0, 1.0 + 0.6 * variable);
        let values = frame("values").y_grid_spacer(|input| round_marks(input, 4.0)).show(&mut columns[0], |plot| {
            for (number, trace) in traces.iter().enumerate() {
                let colour = |single| if is_single { single } else { palette.series(number) };
                plot.line(curve(name(trace, "best plan (IP)"), trace, COST, colour(palette.accent)));
                plot.line(
                    curve(name(trace, "proved bound"), trace, |progress| progress.lower_bound, colour(palette.good))
                        .style(if is_single { LineStyle::Solid } else { LineStyle::dashed_loose() }),
                );
                if is_single {
                    plot.line(
                        curve("master LP".to_owned(), trace, |progress| progress.lp_value, palette.faint).width(1.0),
                    );
                }
            }
            if best.is_finite() {
                plot.set_plot_bounds_y(bound - 0.6 * room..=best + room);
                plot.set_auto_bounds([true, false]);
            }
            finish(plot)
        });
        let decades = |_| (-3..=2).map(|decade| GridMark { value: f64::from(decade), step_size: 2.0 }).collect();
        let gaps = frame("gaps")
            .include_y(2.0)
            .include_y(-2.0)
            .y_grid_spacer(decades)
            .y_axis_formatter(|mark, _| format!("{}%", 10_f64.powi(mark.value as i32)));
        let gaps = gaps.show_y(false).show(&mut columns[1], |plot| {
            for (number, trace) in traces.iter().enumerate() {
                plot.line(curve(
                    name(trace, "proved gap"),
                    trace,
                    LOG_GAP,
                    if is_single { palette.warning } else { palette.series(number) },
                ));
            }
            finish(plot)
        });
        for (plot, name) in [(&values, "Cost chart"), (&gaps, "Gap chart")] {
            plot.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
        }
        if let Some((pointer, reading)) = values.inner.zip(Some(COST)).or(gaps.inner.zip(Some(LOG_GAP))) {
            scene.focus.moment = moment_at(traces, pointer, reading, scene.focus.moment.take());
        }
    });
}

/// The plan of the curve that passes nearest to the pointer.
fn moment_at(traces: &[Arc<Trace>], pointer: PlotPoint, reading: Reading, shown: Option<Moment>) -> Option<Moment> {
    let candidates = traces.iter().filter_map(|trace| {
        let passed = trace.samples.partition_point(|sample| sample.progress.seconds <= pointer.x);
        Some((trace, trace.samples.get(passed.saturating_sub(1))?))
    });
    let distance = |sample: &Sample| reading(&sample.progress).map_or(f64::MAX, |value| (value - pointer.y).abs());
    let (trace, sample) = candidates.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))?;
    let same = shown.map(|moment| moment.outlook).filter(|outlook| Arc::ptr_eq(&outlook.solution, &sample.solution));
    let seconds = pointer.x.clamp(sample.progress.seconds, trace.last()?.seconds);
    Some(Moment {
        caption: format!("The plan of {} after {seconds:.2} s, cost {:.1}.", trace.method, sample.progress.cost),
        seconds,
        outlook: same.unwrap_or_else(|| Arc::new(Outlook::new(trace.case.clone(), sample.solution.clone()))),
    })
}
