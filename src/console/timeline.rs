//! One row for each unit: driving, waiting and service against the clock.

use egui::{Align2, Painter, Pos2, Rect, ScrollArea, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2};

use super::focus::{Scene, Thing};
use super::theme::small;
use super::{drag, words};
use crate::desk::{Activity, Commitment, Gesture};
use crate::model::{Instant, Seconds, TaskIx, UnitIx};
use crate::roadside::Provider;

const ROW_HEIGHT: f32 = 22.0;
const NAME_WIDTH: f32 = 74.0;
const SPANS: [Seconds; 8] = [1800, 3600, 5400, 7200, 10_800, 21_600, 43_200, 93_600];

#[derive(Default)]
pub struct Timeline {
    /// A position in [`SPANS`]; chosen to fit the first plan until the dispatcher zooms.
    span: Option<usize>,
    /// How far the left edge is after `now`.
    pan: f32,
    scroll: f32,
    seen_selections: u64,
}

/// From time to the screen.
#[derive(Clone, Copy)]
struct Axis {
    left: f32,
    start: Instant,
    per_second: f32,
}

impl Axis {
    fn x(self, instant: Instant) -> f32 {
        (self.left + self.per_second * instant.since(self.start) as f32).clamp(-100.0, 8000.0)
    }
}

impl Timeline {
    pub fn toolbar(&mut self, ui: &mut Ui, _scene: &mut Scene) {
        let span = self.span.unwrap_or(3);
        if ui.button("+").on_hover_text("Show a shorter time").clicked() {
            self.span = Some(span.saturating_sub(1));
        }
        if ui.button("−").on_hover_text("Show a longer time").clicked() {
            self.span = Some((span + 1).min(SPANS.len() - 1));
        }
        ui.add(
            egui::Label::new(
                egui::RichText::new("filled: accepted   outlined: suggested   ▾ deadline   ┃ shift end").small().weak(),
            )
            .truncate(),
        );
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let (outlook, now) = (scene.outlook, scene.clock);
        let last_stop = outlook
            .plan
            .tours
            .iter()
            .filter_map(|tour| tour.stops.last())
            .map(|stop| stop.end.since(now))
            .max()
            .unwrap_or(0);
        let span = SPANS[*self.span.get_or_insert_with(|| {
            SPANS.iter().position(|&span| span >= last_stop.clamp(3600, 21_600)).unwrap_or(SPANS.len() - 1)
        })];
        let (ruler, response) = ui.allocate_exact_size(vec2(ui.available_width(), 16.0), Sense::DRAG);
        let per_second = (ruler.width() - NAME_WIDTH - 12.0) / span as f32;
        let sideways =
            if ui.rect_contains_pointer(ui.max_rect()) { ui.input(|input| input.smooth_scroll_delta.x) } else { 0.0 };
        self.pan = (self.pan - (response.drag_delta().x + sideways) / per_second).clamp(0.0, last_stop.max(0) as f32);
        response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        let axis =
            Axis { left: ruler.left() + NAME_WIDTH, start: now.plus(self.pan as Seconds - span / 40), per_second };
        draw_ruler(&ui.painter().with_clip_rect(ui.max_rect().with_min_x(axis.left)), scene, axis, ruler.top(), span);

        // Those who have gone home would fill the rows as a day goes on.
        let units: Vec<UnitIx> = scene.state.units().filter(|&unit| !scene.state.is_off_duty(unit)).collect();
        let selected_row = units.iter().position(|&unit| scene.selected_provider() == Some(Provider::Unit(unit)));
        let mut area = ScrollArea::vertical()
            .auto_shrink(false)
            .scroll_source(egui::scroll_area::ScrollSource::MOUSE_WHEEL | egui::scroll_area::ScrollSource::SCROLL_BAR);
        let body = ui.available_rect_before_wrap();
        if let Some(row) = selected_row.filter(|_| scene.is_newly_selected(&mut self.seen_selections)) {
            let top = row as f32 * ROW_HEIGHT;
            if top < self.scroll - ROW_HEIGHT / 2.0 || top + ROW_HEIGHT / 2.0 > self.scroll + body.height() {
                area = area.vertical_scroll_offset((top - body.height() / 2.0 + ROW_HEIGHT).max(0.0));
            }
        } else if let Some(pointer) = ui
            .ctx()
            .pointer_latest_pos()
            .filter(|&pointer| scene.focus.drag.is_some() && body.expand(14.0).contains(pointer))
        {
            // Dragging against the top or bottom edge scrolls.
            let push = (pointer.y - body.bottom() + 6.0).max(0.0) - (body.top() - pointer.y).max(0.0);
            if push != 0.0 {
                area = area.vertical_scroll_offset((self.scroll + push / 2.0).max(0.0));
                ui.ctx().request_repaint();
            }
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let output = area.show_rows(ui, ROW_HEIGHT, units.len(), |ui, rows| {
            units[rows].iter().for_each(|&unit| row(ui, scene, axis, unit))
        });
        self.scroll = output.state.clamped_offset().y;
    }
}

fn draw_ruler(painter: &Painter, scene: &Scene, axis: Axis, top: f32, span: Seconds) {
    let step = [300, 600, 900, 1800, 3600, 7200]
        .into_iter()
        .find(|&step| step as f32 * axis.per_second > 60.0)
        .unwrap_or(14_400);
    let (first, bottom) = (step - axis.start.second_of_day() % step, painter.clip_rect().bottom());
    for mark in (first..=span).step_by(step as usize).map(|offset| axis.start.plus(offset)) {
        painter.vline(axis.x(mark), top + 14.0..=bottom, Stroke::new(1.0, scene.palette.line.gamma_multiply(0.6)));
        painter.text(pos2(axis.x(mark), top), Align2::CENTER_TOP, mark.clock(), small(), scene.palette.faint);
    }
    painter.vline(axis.x(scene.clock), top + 14.0..=bottom, Stroke::new(1.5, scene.palette.text));
}

fn row(ui: &mut Ui, scene: &mut Scene, axis: Axis, unit: UnitIx) {
    let (outlook, palette) = (scene.outlook, scene.palette);
    let (tour, tasks) = (&outlook.plan.tours[unit], &outlook.solution.tours()[unit].tasks);
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let response = ui.interact(rect, ui.scope_id().with(&tour.unit), Sense::CLICK | Sense::DRAG);
    if scene.selected_provider() == Some(Provider::Unit(unit)) {
        ui.painter().rect_filled(rect, 3.0, palette.selection.gamma_multiply(0.6));
    }
    let name = rect.with_max_x(axis.left - 4.0);
    let lock = if outlook.case.instance.restrictions.is_locked(unit) { " ◆" } else { "" };
    let font = egui::FontId::proportional(13.0);
    ui.painter().with_clip_rect(name).text(
        name.left_center() + vec2(4.0, 0.0),
        Align2::LEFT_CENTER,
        format!("{}{lock}", tour.unit),
        font,
        palette.tour(unit),
    );
    words::name_area(ui, name, (unit, "row"), || format!("{} on the timeline", tour.unit));

    let painter = ui.painter().with_clip_rect(rect.with_min_x(axis.left));
    let boxes: Vec<Rect> = tour
        .stops
        .iter()
        .map(|stop| {
            Rect::from_x_y_ranges(
                axis.x(stop.start)..=axis.x(stop.end).max(axis.x(stop.start) + 4.0),
                rect.top() + 4.0..=rect.bottom() - 2.0,
            )
        })
        .collect();
    draw_tour(&painter, scene, axis, unit, rect, &boxes);
    for (stop, area) in tour.stops.iter().zip(&boxes) {
        words::name_area(ui, *area, &stop.event, || format!("{} on the timeline", stop.event));
    }

    let stop_at = |pointer: Pos2| {
        boxes
            .iter()
            .position(|area| pointer.x > axis.left && area.x_range().contains(pointer.x))
            .map(|stop| Thing::Event(tasks[stop]))
    };
    let pointer = ui.ctx().pointer_latest_pos().unwrap_or_default();
    scene.offer_selection(&response, stop_at(pointer).or(Some(Thing::unit(unit))));
    if let Some(event) =
        ui.input(|input| input.pointer.press_origin()).and_then(stop_at).filter(|_| response.drag_started())
    {
        drag::start(scene, event);
    }
    if let Some(event) = drag::dragged_event(scene).filter(|_| response.contains_pointer()) {
        let others = || tour.stops.iter().zip(&boxes).filter(|(stop, _)| stop.event != event);
        let before = others().take_while(|(_, area)| area.center().x < pointer.x).last();
        let gesture = if pointer.x < axis.left || others().next().is_none() {
            ui.painter().rect_stroke(rect, 3.0, Stroke::new(1.5, palette.accent), StrokeKind::Inside);
            Gesture::Assign { event: event.clone(), to: tour.unit.clone() }
        } else {
            painter.vline(
                before.map_or(axis.x(tour.leaves), |(_, area)| area.right()) + 2.0,
                rect.y_range(),
                Stroke::new(3.0, palette.accent),
            );
            Gesture::Place {
                event: event.clone(),
                unit: tour.unit.clone(),
                after: before.map(|(stop, _)| stop.event.clone()),
            }
        };
        drag::aim(scene, Some(gesture));
    } else if let Some(thing) =
        stop_at(pointer).or((pointer.x < axis.left).then_some(Thing::unit(unit))).filter(|_| scene.focus.drag.is_none())
    {
        response.on_hover_ui_at_pointer(|ui| words::tooltip(ui, scene, thing));
    }
}

fn draw_tour(painter: &Painter, scene: &Scene, axis: Axis, unit: UnitIx, rect: Rect, boxes: &[Rect]) {
    let (outlook, palette) = (scene.outlook, scene.palette);
    let (tour, colour, y) = (&outlook.plan.tours[unit], palette.tour(unit), rect.center().y + 1.0);
    let (details, now) = (&scene.state.scenario.units[unit], scene.clock);
    let between = |from: Instant, to: Instant| [pos2(axis.x(from), y), pos2(axis.x(to), y)];
    let band = |from: f32, to: f32, colour| {
        painter.rect_filled(Rect::from_x_y_ranges(from..=to.max(from), rect.y_range().shrink(3.0)), 2.0, colour)
    };
    match &scene.state.crews[unit].activity {
        Activity::Driving { eta, .. } => drop(painter.line_segment(between(now, *eta), Stroke::new(3.0, colour))),
        Activity::OnScene(job) => {
            band(axis.left, axis.x(tour.leaves), colour);
            let painter = painter.with_clip_rect(rect.with_max_x(axis.x(tour.leaves)));
            painter.text(
                pos2(axis.x(now) + 4.0, y),
                Align2::LEFT_CENTER,
                format!("{} on scene", scene.state.endings[*job].event.id),
                small(),
                palette.on_colour,
            );
        }
        Activity::Idle => drop(band(axis.x(now), axis.x(tour.leaves), palette.raised)),
    }
    band(axis.x(details.shift_end), rect.right(), palette.sunken.gamma_multiply(0.7));
    painter.vline(axis.x(details.shift_end), rect.y_range().shrink(2.0), Stroke::new(2.0, palette.faint));
    if details.out_of_service {
        painter.text(
            pos2(axis.x(now) + 8.0, y),
            Align2::LEFT_CENTER,
            words::activity(scene, unit),
            small(),
            palette.faint,
        );
        return;
    }

    let mut free_at = tour.leaves;
    for ((stop, &task), &area) in tour.stops.iter().zip(&outlook.solution.tours()[unit].tasks).zip(boxes) {
        let drive = between(free_at, stop.arrival);
        if outlook.events[task].commitment == Commitment::Accepted {
            painter.line_segment(drive, Stroke::new(2.0, colour));
        } else {
            painter.extend(Shape::dashed_line(&drive, Stroke::new(1.5, colour), 5.0, 3.0));
        }
        painter.extend(Shape::dotted_line(&between(stop.arrival, stop.start), palette.faint, 5.0, 1.0));
        draw_stop(painter, scene, task, area, colour);
        free_at = stop.end;
    }
    for &task in &outlook.solution.tours()[unit].tasks {
        let (x, top) = (axis.x(outlook.scenario().events[task].deadline), rect.top());
        let colour = if outlook.events[task].late >= words::LATE_FROM { palette.late } else { palette.faint };
        painter.add(Shape::convex_polygon(
            vec![pos2(x - 3.5, top), pos2(x + 3.5, top), pos2(x, top + 5.0)],
            colour,
            Stroke::NONE,
        ));
    }
    if scene.state.is_running && tour.stops.is_empty() {
        return;
    }
    let home = if tour.overtime_min >= 0.5 { palette.warning } else { colour.gamma_multiply(0.45) };
    painter.line_segment(between(free_at, tour.home), Stroke::new(1.0, home));
    painter.circle_filled(pos2(axis.x(tour.home), y), 2.0, home);
}

fn draw_stop(painter: &Painter, scene: &Scene, task: TaskIx, area: Rect, colour: egui::Color32) {
    let (event, palette) = (&scene.outlook.events[task], scene.palette);
    let is_accepted = event.commitment == Commitment::Accepted;
    let fill = if is_accepted { colour } else { palette.panel.lerp_to_gamma(colour, 0.16) };
    let is_selected = scene.selected() == Some(Thing::Event(task));
    painter.rect(
        area,
        3.0,
        fill,
        if is_selected { Stroke::new(2.0, palette.text) } else { Stroke::new(1.0, colour) },
        StrokeKind::Inside,
    );
    let painter = painter.with_clip_rect(area.shrink(1.0));
    let name = format!("{}{}", if event.is_overridden { "◆ " } else { "" }, scene.outlook.case.ground.event_id(task));
    let text = painter.text(
        area.left_center() + vec2(4.0, 0.0),
        Align2::LEFT_CENTER,
        name,
        small(),
        if is_accepted { palette.on_colour } else { palette.text },
    );
    if event.late >= words::LATE_FROM {
        let late = format!("+{} late", (event.late + 30) / 60);
        painter.text(
            text.right_center() + vec2(5.0, 0.0),
            Align2::LEFT_CENTER,
            late,
            small(),
            if is_accepted { palette.on_colour } else { palette.late },
        );
    }
}
