//! Tours, and the links within requests, as the map draws them.

use egui::{Painter, Pos2, Shape, Stroke};

use super::layout::{CROWD, Layout};
use super::on_screen;
use super::symbols::{Symbol, draw_leg, draw_link};
use crate::console::focus::Scene;
use crate::kinds::scenario::Event;
use crate::model::{Place, Reason, UnitIx};
use crate::protocol::{Activity, Commitment};

/// Where the unit is driving to, or will tow the vehicle that it is at.
fn goal(scene: &Scene, unit: UnitIx) -> Option<Place> {
    match &scene.state.crews[unit].activity {
        Activity::Driving { to, .. } => Some(*to),
        Activity::Moving { post, .. } => Some(post.place),
        activity => scene.job(activity.job()?)?.event.tow.as_ref().map(|tow| tow.destination),
    }
}

impl Layout<'_> {
    /// From a request's pickup through its deliveries.
    pub fn draw_links(&self, painter: &Painter, scene: &Scene, request: &Event, stroke: Stroke) {
        let mut from = on_screen(self.projector, request.position);
        for delivery in scene.kind().drop_offs(request) {
            let to = on_screen(self.projector, delivery.position);
            draw_link(painter, [from, to], stroke);
            from = to;
        }
    }

    /// Points that would be closer than a few pixels are left out.
    fn draw_way(&self, painter: &Painter, way: &[Place], stroke: Stroke, is_dashed: bool) {
        let mut points: Vec<Pos2> = way.iter().map(|&place| on_screen(self.projector, place)).collect();
        let end = points.pop();
        points.dedup_by(|next, kept| next.distance_sq(*kept) < 16.0);
        points.extend(end);
        let sight = painter.clip_rect().expand(600.0);
        if points.iter().all(|&point| sight.contains(point)) {
            painter.extend(if is_dashed {
                Shape::dashed_line(&points, stroke, 6.0, 4.0)
            } else {
                vec![Shape::line(points, stroke)]
            });
        } else {
            points.windows(2).for_each(|ends| draw_leg(painter, [ends[0], ends[1]], stroke, is_dashed));
        }
    }

    /// Of a tour that is not lit, only the next leg is drawn in full strength, and the way home not at all.
    pub fn draw_tour(
        &self,
        painter: &Painter,
        scene: &Scene,
        unit: UnitIx,
        is_lit: bool,
        strength: f32,
        is_crowded: bool,
    ) {
        let (colour, mut from) = (scene.palette.tour(unit), self.units[unit]);
        let (ways, tour) = (scene.outlook.ways.get().map(|ways| &ways[unit]), &scene.outlook.plan.tours[unit]);
        let has_trips = scene.kind().features().fixed_times;
        let leg = |position: usize, ends: [Pos2; 2], stroke, is_dashed| match ways {
            Some(ways) => self.draw_way(painter, &ways[position], stroke, is_dashed),
            None => draw_leg(painter, ends, stroke, is_dashed),
        };
        // The plan has a driving unit at its goal already, so what is left of that drive is drawn apart.
        let activity = &scene.state.crews[unit].activity;
        if let Some(to) = goal(scene, unit) {
            let is_going_home = matches!(activity, Activity::Driving { job: None, .. });
            let way = scene.state.scenario.travel.way(scene.state.scenario.units[unit].position, to);
            let ahead = (0..way.len())
                .min_by_key(|&point| on_screen(self.projector, way[point]).distance_sq(from) as u32)
                .filter(|_| way.len() > 2);
            let rest = [&[scene.state.position(unit, scene.clock)], &way[ahead.unwrap_or(1)..]].concat();
            self.draw_way(
                painter,
                &rest,
                Stroke::new(if is_going_home { 1.0 } else { 2.2 }, colour.gamma_multiply(strength)),
                false,
            );
            // A unit on a move is planned from where it is.
            if !matches!(activity, Activity::Moving { .. }) {
                from = on_screen(self.projector, to);
            }
            if matches!(activity, Activity::OnScene { .. } | Activity::Towing { .. }) {
                Symbol::Delivery { is_accepted: true }.draw(
                    painter,
                    from,
                    4.4,
                    colour.gamma_multiply(strength),
                    scene.palette,
                );
            }
        }
        for (position, waypoint) in tour.waypoints().enumerate() {
            let is_accepted =
                waypoint.task.is_some_and(|task| scene.outlook.events[task].commitment == Commitment::Accepted);
            let to = on_screen(self.projector, waypoint.place);
            let (width, fade) = match (is_lit, (position == 0 || is_accepted) && !has_trips) {
                (true, _) => (2.6, 1.0),
                (false, true) => (if is_crowded { 1.1 } else { 1.7 }, 0.9),
                (false, false) if self.markers.len() < CROWD / 6 => (1.4, 0.75),
                (false, false) => (1.0, 0.42),
            };
            // In a crowd, dashes would be most of the frame's work, and only blur it.
            let is_dashed =
                if has_trips { waypoint.reason != Reason::TripEnd } else { !is_accepted && (is_lit || !is_crowded) };
            leg(position, [from, to], Stroke::new(width, colour.gamma_multiply(fade * strength)), is_dashed);
            if waypoint.reason == Reason::Night && (is_lit || !is_crowded) {
                Symbol::Night.draw(painter, to, 5.0, colour.gamma_multiply(strength), scene.palette);
            }
            if waypoint.reason == Reason::TowEnd && (is_lit || !is_crowded) {
                Symbol::Delivery { is_accepted }.draw(painter, to, 4.4, colour.gamma_multiply(strength), scene.palette);
            }
            from = to;
        }
        let home = self.homes[unit];
        if is_lit {
            leg(tour.waypoints().count(), [from, home], Stroke::new(1.0, colour.gamma_multiply(0.6)), true);
        }
        if (is_lit || !(is_crowded || scene.state.is_running()))
            && painter.clip_rect().contains(home)
            && home.distance(self.units[unit]) > 3.0
        {
            Symbol::Home.draw(
                painter,
                home,
                if is_lit { 6.5 } else { 4.2 },
                colour.gamma_multiply(if is_lit { 1.0 } else { 0.45 * strength }),
                scene.palette,
            );
        }
    }
}
