//! Paints one unit's row: drives, waits, stops, breaks and load.

use egui::{Align2, Color32, Painter, Rangef, Rect, Shape, Stroke, StrokeKind, pos2, vec2};

use super::Axis;
use crate::console::focus::{Scene, Thing};
use crate::console::theme::small;
use crate::console::words;
use crate::model::{Instant, Minutes, Stop, Tour, UnitIx};
use crate::protocol::{Activity, Commitment};

const LOAD_HEIGHT: f32 = 9.0;

#[derive(Clone, Copy)]
struct Row<'a> {
    painter: &'a Painter,
    scene: &'a Scene<'a>,
    axis: Axis,
    unit: UnitIx,
    tour: &'a Tour,
    rect: Rect,
    /// Where the stops' boxes are.
    lane: Rangef,
    colour: Color32,
    selected: Option<Thing>,
}

/// Where a row's boxes are.
pub fn lane(scene: &Scene, row: Rect) -> Rangef {
    if scene.kind().features().loads {
        return Rangef::new(row.top() + 14.0, row.bottom() - LOAD_HEIGHT - 3.0);
    }
    Rangef::new(row.top() + 4.0, row.bottom() - 2.0)
}

/// A unit's tour. Returns the stops' boxes.
pub fn draw(painter: &Painter, scene: &Scene, axis: Axis, unit: UnitIx, rect: Rect) -> Vec<Rect> {
    let features = scene.kind().features();
    let lane = lane(scene, rect);
    let row = Row {
        painter,
        scene,
        axis,
        unit,
        tour: &scene.outlook.plan.tours[unit],
        rect,
        lane,
        colour: scene.palette.tour(unit),
        selected: scene.selected(),
    };
    let boxes: Vec<Rect> = row.tour.stops.iter().map(|stop| row.span(stop.start, end_on_scene(stop), 4.0)).collect();
    if !features.fixed_times {
        row.availability();
    }
    if row.tour.stops.is_empty() && (scene.state.scenario.units[unit].out_of_service || row.tour.standby) {
        let free_from = if scene.state.is_running() { scene.state.next_free(unit).0 } else { scene.clock };
        row.note(
            axis.x(free_from.max(scene.clock)) + 8.0,
            if row.tour.standby { "kept for tomorrow".to_owned() } else { words::activity(scene, unit) },
            scene.palette.faint,
        );
        return boxes;
    }
    row.drives();
    if features.soft_deadlines {
        row.deadlines();
    }
    row.breaks();
    row.tows();
    if features.loads {
        row.load();
        row.names(&boxes);
    }
    for (stop, &area) in row.tour.stops.iter().zip(&boxes) {
        row.stop(stop, area);
    }
    boxes
}

fn end_on_scene(stop: &Stop) -> Instant {
    stop.tow.map_or(stop.end, |tow| tow.leaves)
}

impl Row<'_> {
    fn span(&self, from: Instant, to: Instant, least: f32) -> Rect {
        Rect::from_x_y_ranges(self.axis.x(from)..=self.axis.x(to).max(self.axis.x(from) + least), self.lane)
    }

    fn line(&self, from: Instant, to: Instant) -> [egui::Pos2; 2] {
        [from, to].map(|time| pos2(self.axis.x(time), self.lane.center()))
    }

    fn note(&self, left: f32, text: String, ink: Color32) {
        self.painter.text(pos2(left, self.lane.center()), Align2::LEFT_CENTER, text, small(), ink);
    }

    /// Its drive or its wait, and when its shift ends.
    fn availability(&self) {
        let (Self { painter, scene, axis, tour, rect, colour, .. }, now) = (*self, self.scene.clock);
        let shift_end = axis.x(scene.state.scenario.units[self.unit].shift_end);
        let band = |from: f32, to: f32, colour| {
            _ = painter.rect_filled(Rect::from_x_y_ranges(from..=to.max(from), self.lane), 2.0, colour)
        };
        match &scene.state.crews[self.unit].activity {
            Activity::Driving { eta, .. } => drop(painter.line_segment(self.line(now, *eta), Stroke::new(3.0, colour))),
            Activity::Moving { post, eta, .. } if tour.stops.is_empty() => {
                let way = self.line(now, now.max(*eta));
                painter.line_segment(way, Stroke::new(3.0, colour));
                self.note(way[1].x + 4.0, format!("to {}", post.name), colour);
            }
            // The drive to the call that is suggested for it takes the place of the move.
            Activity::Moving { .. } | Activity::OnScene { .. } | Activity::Towing { .. } => {}
            Activity::OnBreak { .. } => self.pause(now, scene.state.next_free(self.unit).0, "on break".to_owned()),
            Activity::Idle => band(axis.x(now), axis.x(tour.leaves), scene.palette.raised),
        }
        band(shift_end, rect.right(), scene.palette.sunken.gamma_multiply(0.7));
        painter.vline(shift_end, rect.y_range().shrink(2.0), Stroke::new(2.0, scene.palette.faint));
    }

    fn drives(&self) {
        let (Self { painter, scene, tour, colour, .. }, mut free_at) = (*self, self.tour.leaves);
        for stop in &tour.stops {
            let drive = self.line(free_at, stop.arrival);
            if scene.outlook.events[stop.task].commitment == Commitment::Accepted || scene.kind().features().fixed_times
            {
                painter.line_segment(drive, Stroke::new(2.0, colour));
            } else {
                painter.extend(Shape::dashed_line(&drive, Stroke::new(1.5, colour), 5.0, 3.0));
            }
            painter.extend(Shape::dotted_line(&self.line(stop.arrival, stop.start), scene.palette.faint, 5.0, 1.0));
            free_at = stop.end;
        }
        if (tour.stops.is_empty() && (scene.state.is_running() || tour.is_idle()))
            || !scene.outlook.scenario().has_places()
        {
            return;
        }
        let home = if tour.overtime_min >= 0.5 { scene.palette.warning } else { colour.gamma_multiply(0.45) };
        painter.line_segment(self.line(free_at, tour.home), Stroke::new(1.0, home));
        painter.circle_filled(self.line(free_at, tour.home)[1], 2.0, home);
    }

    fn deadlines(&self) {
        let (outlook, palette, top) = (self.scene.outlook, self.scene.palette, self.rect.top());
        for task in self.tour.stops.iter().map(|stop| stop.task) {
            let x = self.axis.x(outlook.scenario().events[task].deadline);
            let colour = if outlook.events[task].late >= words::LATE_FROM { palette.late } else { palette.faint };
            self.painter.add(Shape::convex_polygon(
                vec![pos2(x - 3.5, top), pos2(x + 3.5, top), pos2(x, top + 5.0)],
                colour,
                Stroke::NONE,
            ));
        }
    }

    fn breaks(&self) {
        let usual_name = if self.scene.kind().features().spans_days { "lunch" } else { "break" };
        for pause in &self.tour.breaks {
            let name = pause.at.as_ref().map_or(usual_name.to_owned(), |place| format!("night, {place}"));
            self.pause(pause.start, pause.end, name);
        }
    }

    fn pause(&self, start: Instant, end: Instant, name: String) {
        let palette = self.scene.palette;
        let area = self.span(start, end, 3.0);
        self.painter.rect_filled(area, 2.0, palette.raised.lerp_to_gamma(palette.faint, 0.25));
        self.write_inside(area, name);
    }

    /// If it fits.
    fn write_inside(&self, area: Rect, name: String) {
        let ink = self.scene.palette.text;
        let name = self.painter.layout_no_wrap(name, small(), ink);
        if name.size().x + 4.0 <= area.width() {
            self.painter.galley(area.center() - name.size() / 2.0, name, ink);
        }
    }

    /// A low bar for the drive, and a full one for unloading.
    fn tows(&self) {
        let colour = self.colour.gamma_multiply(0.4);
        for stop in &self.tour.stops {
            let Some(tow) = stop.tow else { continue };
            let drive = self.span(tow.leaves, tow.arrives, 0.0);
            self.painter.rect_filled(drive.shrink2(vec2(0.0, 3.0)), 0.0, colour);
            self.painter.rect_filled(self.span(tow.arrives, stop.end, 2.0), 2.0, colour);
            self.write_inside(drive, "tow".to_owned());
        }
    }

    /// As a share of the capacity.
    fn load(&self) {
        let (scenario, tour, floor) = (self.scene.outlook.scenario(), self.tour, self.rect.bottom() - 1.0);
        let (unit, mut since) = (&scenario.units[self.unit], tour.leaves);
        let mut load = scenario.kind.load_on_board(scenario, unit);
        let capacity = scenario.kind.capacity(unit).unwrap_or_default().max(1e-9);
        for stop in &tour.stops {
            let height = LOAD_HEIGHT * (load / capacity) as f32;
            self.painter.rect_filled(
                Rect::from_x_y_ranges(self.axis.x(since)..=self.axis.x(stop.end), floor - height..=floor),
                0.0,
                self.colour.gamma_multiply(0.4),
            );
            (since, load) = (stop.end, stop.load.unwrap_or(0.0));
        }
    }

    /// Above the stops, where there is room; the selection's come first.
    fn names(&self, boxes: &[Rect]) {
        let (mut stops, mut taken): (Vec<_>, Vec<Rect>) = (self.tour.stops.iter().zip(boxes).collect(), Vec::new());
        stops.sort_by_key(|(stop, _)| (!self.is_selected(stop), stop.request.is_some()));
        for (stop, area) in stops {
            let (palette, is_pinned) = (self.scene.palette, self.scene.outlook.events[stop.task].is_overridden);
            let ink = if Minutes(stop.late_min).seconds() >= words::LATE_FROM {
                palette.late
            } else if self.is_selected(stop) {
                palette.text
            } else {
                palette.faint
            };
            let name =
                self.painter.layout_no_wrap(words::stop_name(stop) + if is_pinned { " ◆" } else { "" }, small(), ink);
            let place = Rect::from_min_size(pos2(area.left() - 1.0, self.rect.top()), name.size());
            if taken.iter().all(|other| !other.intersects(place)) {
                taken.push(place);
                self.painter.galley(place.min, name, ink);
            }
        }
    }

    fn is_selected(&self, stop: &Stop) -> bool {
        self.selected == Some(Thing::Event(stop.task))
    }

    fn stop(&self, stop: &Stop, area: Rect) {
        let (event, palette) = (&self.scene.outlook.events[stop.task], self.scene.palette);
        let is_accepted = event.commitment == Commitment::Accepted;
        let fill = if is_accepted { self.colour } else { palette.panel.lerp_to_gamma(self.colour, 0.16) };
        let outline =
            if self.is_selected(stop) { Stroke::new(2.0, palette.text) } else { Stroke::new(1.0, self.colour) };
        self.painter.rect(area, 3.0, fill, outline, StrokeKind::Inside);
        let (painter, ink) =
            (
                self.painter.with_clip_rect(area.shrink(1.0)),
                |usual| if is_accepted { palette.on_colour } else { usual },
            );
        let name = painter.layout_no_wrap(
            format!("{}{}", if event.is_overridden { "◆ " } else { "" }, stop.event),
            small(),
            ink(palette.text),
        );
        let features = self.scene.kind().features();
        // A row of half names would only be noise.
        let is_cramped = features.fixed_times && name.size().x + 5.0 > area.width();
        if features.loads || is_cramped {
            return;
        }
        let text = Align2::LEFT_CENTER.anchor_size(area.left_center() + vec2(4.0, 0.0), name.size());
        painter.galley(text.min, name, palette.text);
        if event.late >= words::LATE_FROM {
            painter.text(
                text.right_center() + vec2(5.0, 0.0),
                Align2::LEFT_CENTER,
                format!("+{} late", (event.late + 30) / 60),
                small(),
                ink(palette.late),
            );
        }
    }
}
