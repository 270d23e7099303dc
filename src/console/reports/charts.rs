//! A report's six charts. Each has a bar for each step of the period, and says the whole period's figure in words.

use egui::{Color32, Label, RichText, Ui};
use egui_plot::{Bar, BarChart, GridInput, GridMark};

use crate::console::chart::{fixed_plot, round_marks};
use crate::console::theme::Palette;
use crate::protocol::{Grain, PeriodReport, Sums};

const COLUMNS: usize = 3;
const HEIGHT_OF_THE_WORDS: f32 = 78.0;
const MARKS: f64 = 6.0;

/// A name, a colour and a value. A bar's parts stand on top of each other.
type Part = (&'static str, Color32, fn(&Sums) -> f64);

struct Chart {
    title: &'static str,
    total: String,
    parts: Vec<Part>,
}

pub fn share(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{:.0}%", 100.0 * part / whole) } else { "–".to_owned() }
}

fn waiting(palette: &Palette, total: &Sums) -> Chart {
    let words = |(mean, p90): (f64, f64)| format!("{mean:.0} min on average; nine in ten within {p90:.0} min");
    Chart {
        title: "Waiting, in minutes",
        total: total.mean_wait_min.zip(total.p90_wait_min).map_or("No call has been reached".to_owned(), words),
        parts: vec![
            ("mean", palette.accent, |sums| sums.mean_wait_min.unwrap_or(0.0)),
            ("up to nine in ten", palette.selection, |sums| {
                (sums.p90_wait_min.unwrap_or(0.0) - sums.mean_wait_min.unwrap_or(0.0)).max(0.0)
            }),
        ],
    }
}

fn promises(palette: &Palette, total: &Sums) -> Chart {
    let kept = share(total.promises_kept as f64, total.promises as f64);
    Chart {
        title: "Promises",
        total: match total.promises {
            0 => "No call that was promised a time has been reached".to_owned(),
            all => format!("{kept} kept: {} of {all}", total.promises_kept),
        },
        parts: vec![
            ("kept", palette.good, |sums| sums.promises_kept as f64),
            ("broken", palette.late, |sums| (sums.promises - sums.promises_kept) as f64),
        ],
    }
}

fn use_of_units(palette: &Palette, total: &Sums) -> Chart {
    let busy = share(total.busy_hours, total.duty_hours);
    Chart {
        title: "Use of units, in hours",
        total: format!("{busy} on jobs: {:.1} of {:.1} hours on duty", total.busy_hours, total.duty_hours),
        parts: vec![
            ("on jobs", palette.accent, |sums| sums.busy_hours),
            ("rest of duty", palette.selection, |sums| (sums.duty_hours - sums.busy_hours).max(0.0)),
        ],
    }
}

fn outcomes(palette: &Palette, total: &Sums) -> Chart {
    Chart {
        title: "Outcomes",
        total: format!("Calls: {}; fixed on scene: {}", total.calls, total.outcomes.fixed),
        parts: vec![
            ("fixed", palette.good, |sums| sums.outcomes.fixed as f64),
            ("towed", palette.accent, |sums| sums.outcomes.towed as f64),
            ("gone", palette.warning, |sums| sums.outcomes.gone_on_arrival as f64),
            ("not fixed", palette.late, |sums| sums.outcomes.not_fixed as f64),
            ("cancelled", palette.demand, |sums| sums.outcomes.cancelled as f64),
            ("not ended", palette.faint, |sums| sums.outcomes.not_ended as f64),
        ],
    }
}

fn contractors(palette: &Palette, total: &Sums) -> Chart {
    Chart {
        title: "Contractor spend",
        total: format!("Fees: {:.2}; jobs: {}", total.contractor_spend, total.contractor_jobs),
        parts: vec![("fees", palette.contractor, |sums| sums.contractor_spend)],
    }
}

fn overrides(palette: &Palette, total: &Sums) -> Chart {
    Chart {
        title: "Overrides",
        total: format!("{}, beside {} accepted for units", total.decisions.overrides(), total.decisions.accepted),
        parts: vec![
            ("given", palette.accent, |sums| sums.decisions.given as f64),
            ("rejected or declined", palette.warning, |sums| sums.decisions.rejected as f64),
            ("chained", palette.good, |sums| sums.decisions.chained as f64),
            ("locked", palette.demand, |sums| sums.decisions.locked as f64),
        ],
    }
}

pub fn show(ui: &mut Ui, palette: &Palette, report: &PeriodReport, height: f32) {
    let makers = [waiting, promises, use_of_units, outcomes, contractors, overrides];
    for row in makers.chunks(COLUMNS) {
        ui.columns(COLUMNS, |columns| {
            for (ui, make) in columns.iter_mut().zip(row) {
                make(palette, &report.total).show(ui, palette, report, height / 2.0 - HEIGHT_OF_THE_WORDS);
            }
        });
    }
}

fn step_names(report: &PeriodReport) -> Vec<String> {
    let name = |step: &Sums| {
        let day = step.from.date_in(&step.from.fixed_zone());
        match report.step {
            Grain::Hour => step.from.clock(),
            Grain::Day => day.strftime("%-d %b").to_string(),
            Grain::Month => day.strftime("%b %Y").to_string(),
        }
    };
    report.steps.iter().map(name).collect()
}

impl Chart {
    fn show(&self, ui: &mut Ui, palette: &Palette, report: &PeriodReport, height: f32) {
        ui.weak(self.title);
        ui.add(Label::new(RichText::new(&self.total).size(15.0)).truncate());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for &(name, colour, _) in &self.parts {
                ui.label(RichText::new("■").color(colour).small());
                ui.label(RichText::new(name).small());
            }
        });
        let names = step_names(report);
        let bars = self.bars(report, &names);
        let count = names.len() as f64;
        let plot = fixed_plot(self.title, palette.line)
            .height(height.max(60.0))
            .show_x(false)
            .show_y(false)
            .include_y(0.0)
            .include_y(1.0)
            .include_x(-0.5)
            .include_x(count - 0.5)
            .y_axis_min_width(34.0)
            .y_grid_spacer(|input| whole_marks(input, 4.0))
            .x_grid_spacer(|input| whole_marks(input, MARKS))
            .x_axis_formatter(move |mark, _| {
                names.get(mark.value as usize).filter(|_| mark.value >= 0.0).cloned().unwrap_or_default()
            });
        let shown = plot.show(ui, |plot| plot.bar_chart(bars));
        shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, self.title));
    }

    fn bars(&self, report: &PeriodReport, names: &[String]) -> BarChart {
        let mut bars = Vec::new();
        for (position, (step, when)) in report.steps.iter().zip(names).enumerate() {
            let mut base = 0.0;
            for &(name, colour, value) in &self.parts {
                let value = value(step);
                let words = format!("{when}, {name}: {}", (10.0 * value).round() / 10.0);
                let bar = Bar::new(position as f64, value).base_offset(base).width(0.8).name(words);
                bars.extend((value > 0.0).then_some(bar.fill(colour).stroke(egui::Stroke::NONE)));
                base += value;
            }
        }
        BarChart::new(self.title, bars).element_formatter(Box::new(|bar, _| bar.name.clone()))
    }
}

fn whole_marks(input: GridInput, count: f64) -> Vec<GridMark> {
    round_marks(input, count).into_iter().filter(|mark| mark.value.fract() == 0.0).collect()
}
