//! Tours, units, homes, contractors and events, as the map draws them.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, Vec2, vec2};
use walkers::Projector;

use super::on_screen;
use crate::console::focus::{Scene, Thing};
use crate::console::theme::{Palette, small};
use crate::console::{drag, words};
use crate::desk::{Activity, Commitment};
use crate::model::{Place, TaskIx, UnitIx};
use crate::roadside::Provider;

const REACH: f32 = 11.0;
const DIMMED: f32 = 0.25;
/// With more markers than this in sight, they are drawn small and only the selection is named.
const CROWD: usize = 260;

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Unit,
    Home,
    Contractor,
    Event { is_accepted: bool, is_late: bool },
    Deferred,
}

impl Symbol {
    pub fn draw(self, painter: &Painter, at: Pos2, radius: f32, colour: Color32, palette: &Palette) {
        let polygon = |corners: &[[f32; 2]], fill, stroke| {
            painter.add(Shape::convex_polygon(
                corners.iter().map(|&corner| at + radius * Vec2::from(corner)).collect(),
                fill,
                stroke,
            ));
        };
        let (outline, rim) = (Stroke::new(1.5, colour), Stroke::new(1.0, palette.land));
        match self {
            Self::Unit => drop(painter.rect(
                Rect::from_center_size(at, Vec2::splat(2.1 * radius)),
                2.0,
                colour,
                rim,
                StrokeKind::Outside,
            )),
            Self::Home => polygon(
                &[[0.0, -0.9], [0.8, -0.1], [0.8, 0.8], [-0.8, 0.8], [-0.8, -0.1]],
                Color32::TRANSPARENT,
                Stroke::new(1.0, colour),
            ),
            Self::Contractor => polygon(&[[0.0, -1.4], [1.4, 0.0], [0.0, 1.4], [-1.4, 0.0]], colour, rim),
            Self::Event { is_accepted, is_late } => {
                let fill = if is_accepted { colour } else { palette.land };
                if is_late {
                    polygon(&[[0.0, -1.4], [1.25, 0.9], [-1.25, 0.9]], fill, outline);
                    painter.circle_filled(
                        at + vec2(0.0, 0.1 * radius),
                        0.36 * radius,
                        palette.late.gamma_multiply(f32::from(colour.a()) / 255.0),
                    );
                } else {
                    painter.circle(at, 0.9 * radius, fill, outline);
                }
            }
            Self::Deferred => {
                for arm in [vec2(radius, radius), vec2(radius, -radius)] {
                    painter.line_segment([at - 0.8 * arm, at + 0.8 * arm], Stroke::new(2.0, colour));
                }
            }
        }
    }
}

pub fn draw_pin(painter: &Painter, at: Pos2, colour: Color32) {
    painter.line_segment([at + vec2(3.0, -3.0), at + vec2(8.0, -10.0)], Stroke::new(1.5, colour));
    painter.circle_filled(at + vec2(8.0, -10.0), 3.0, colour);
}

/// Draws the part of a leg that is in sight: a long dashed line would be millions of dashes when zoomed in.
pub fn draw_leg(painter: &Painter, [from, to]: [Pos2; 2], stroke: Stroke, is_dashed: bool) {
    let (rect, along) = (painter.clip_rect().expand(4.0), to - from);
    let (mut enter, mut leave) = (0.0_f32, 1.0_f32);
    for axis in 0..2 {
        let [a, b] = [rect.min[axis], rect.max[axis]].map(|edge| (edge - from[axis]) / along[axis]);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    let ends = [from + enter * along, from + leave * along];
    match enter < leave {
        true if is_dashed => painter.extend(Shape::dashed_line(&ends, stroke, 6.0, 4.0)),
        true => drop(painter.line_segment(ends, stroke)),
        false => {}
    }
}

/// Where everything is on the screen in this frame.
pub struct Layout<'a> {
    projector: &'a Projector<'a>,
    events: Vec<Pos2>,
    units: Vec<Pos2>,
    homes: Vec<Pos2>,
    /// What is in sight; later ones lie on top.
    markers: Vec<(Thing, Pos2)>,
}

/// In a running shift, a unit at home is shown only from shortly before its shift until the end of it.
fn is_on_the_road(scene: &Scene, unit: UnitIx) -> bool {
    let state = scene.state;
    !(state.is_running
        && state.is_at_home(unit)
        && (state.is_off_duty(unit) || state.scenario.units[unit].shift_start.since(scene.clock) > 1800))
}

impl<'a> Layout<'a> {
    pub fn new(scene: &Scene, projector: &'a Projector<'a>, rect: Rect) -> Self {
        let scenario = scene.outlook.scenario();
        let events: Vec<Pos2> = scenario.events.iter().map(|event| on_screen(projector, event.position)).collect();
        let (units, homes): (Vec<Pos2>, Vec<Pos2>) = scene
            .state
            .units()
            .map(|unit| {
                (
                    on_screen(projector, scene.state.position(unit, scene.clock)),
                    on_screen(projector, scenario.units[unit].home()),
                )
            })
            .unzip();
        let contractors = scenario.contractors.iter().enumerate().filter_map(|(index, contractor)| {
            Some((Thing::Provider(Provider::Contractor(index)), on_screen(projector, contractor.position?)))
        });
        let event_markers = TaskIx::all(events.len()).map(|task| (Thing::Event(task), events[task]));
        let unit_markers = UnitIx::all(units.len())
            .filter(|&unit| is_on_the_road(scene, unit))
            .map(|unit| (Thing::unit(unit), units[unit]));
        let markers = contractors
            .chain(event_markers)
            .chain(unit_markers)
            .filter(|(_, at)| rect.expand(REACH).contains(*at))
            .collect();
        Self { projector, events, units, homes, markers }
    }

    /// The nearest marker within reach. A dragged event is never its own target.
    pub fn thing_at(&self, pointer: Pos2, scene: &Scene) -> Option<Thing> {
        let dragged = drag::dragged_event(scene).and(scene.selected());
        let near =
            self.markers.iter().rev().filter(|(thing, at)| at.distance(pointer) <= REACH && Some(*thing) != dragged);
        near.min_by(|a, b| a.1.distance_sq(pointer).total_cmp(&b.1.distance_sq(pointer))).map(|(thing, _)| *thing)
    }

    pub fn draw(&self, ui: &Ui, painter: &Painter, scene: &Scene, hovered: Option<Thing>) {
        let (outlook, palette, selected) = (scene.outlook, scene.palette, scene.selected());
        let lit = [selected, hovered].map(|thing| thing.and_then(|thing| thing.provider(outlook)));
        let is_lit = |thing: Thing| {
            Some(thing) == selected || thing.provider(outlook).is_some_and(|provider| lit.contains(&Some(provider)))
        };
        let dims = selected.is_some() && !outlook.is_bare && scene.focus.drag.is_none();
        let strength = |thing: Thing| if dims && !is_lit(thing) { DIMMED } else { 1.0 };
        let is_crowded = self.markers.len() > CROWD;
        let radius = if is_crowded { 3.4 } else { 5.2 };

        for unit in UnitIx::all(self.units.len()) {
            self.draw_tour(painter, scene, unit, is_lit(Thing::unit(unit)), strength(Thing::unit(unit)), is_crowded);
        }
        let prices = scene
            .view
            .dual_prices
            .as_ref()
            .filter(|prices| scene.focus.shows_prices && prices.len() == self.events.len());
        let dearest = prices.map_or(1.0, |prices| prices.iter().copied().fold(1e-9, f64::max));
        let (mut front, mut back): (Vec<_>, Vec<_>) = self.markers.iter().partition(|(thing, _)| is_lit(*thing));
        let named = if is_crowded || dims { front.len() } else { usize::MAX };
        for &&(thing, at) in back.iter().chain(&front) {
            let heat = prices.and_then(|prices| {
                if let Thing::Event(task) = thing { Some(palette.heat((prices[task] / dearest) as f32)) } else { None }
            });
            let colour = heat.unwrap_or(scene.colour(thing.provider(outlook))).gamma_multiply(strength(thing).max(0.4));
            let radius = if is_lit(thing) { 6.0 } else { radius };
            draw_marker(painter, scene, thing, at, radius, colour, heat.is_some());
            if Some(thing) == selected || Some(thing) == hovered {
                painter.circle_stroke(at, radius + 6.0, Stroke::new(1.5, palette.text));
            }
            if !is_crowded || is_lit(thing) {
                words::name_area(ui, Rect::from_center_size(at, Vec2::splat(8.0)), thing, || {
                    format!("{} on the map", thing.id(outlook))
                });
            }
        }

        front.append(&mut back);
        let mut taken: Vec<Rect> = self
            .markers
            .iter()
            .filter(|_| named == usize::MAX)
            .map(|(_, at)| Rect::from_center_size(*at, Vec2::splat(9.0)))
            .collect();
        // Units are named before events, where there is no room for both.
        front.sort_by_key(|(thing, _)| (!is_lit(*thing), matches!(thing, Thing::Event(_))));
        for &&(thing, at) in front.iter().take(named.min(CROWD)) {
            let ink = if is_lit(thing) || !matches!(thing, Thing::Event(_)) { palette.text } else { palette.faint };
            let name = painter.layout_no_wrap(thing.id(outlook).to_owned(), small(), ink);
            let sides = [
                (Align2::LEFT_CENTER, vec2(9.0, 0.0)),
                (Align2::RIGHT_CENTER, vec2(-9.0, 0.0)),
                (Align2::CENTER_TOP, vec2(0.0, 7.0)),
            ];
            let areas = sides.map(|(anchor, offset)| anchor.anchor_size(at + offset, name.size()));
            if let Some(area) = areas.into_iter().find(|area| taken.iter().all(|other| !other.intersects(*area))) {
                painter.rect_filled(area.expand2(vec2(1.5, -1.0)), 2.0, palette.land.gamma_multiply(0.7));
                painter.galley(area.min, name, ink);
                taken.push(area);
            }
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
    fn draw_tour(&self, painter: &Painter, scene: &Scene, unit: UnitIx, is_lit: bool, strength: f32, is_crowded: bool) {
        let (colour, mut from) = (scene.palette.tour(unit), self.units[unit]);
        let (ways, tasks) =
            (scene.outlook.ways.get().map(|ways| &ways[unit]), &scene.outlook.solution.tours()[unit].tasks);
        let leg = |position: usize, ends: [Pos2; 2], stroke, is_dashed| match ways {
            Some(ways) => self.draw_way(painter, &ways[position], stroke, is_dashed),
            None => draw_leg(painter, ends, stroke, is_dashed),
        };
        // The plan has a driving unit at its goal already, so what is left of that drive is drawn apart.
        if let Activity::Driving { to, event, .. } = &scene.state.crews[unit].activity {
            let way = scene.state.scenario.travel.way(scene.state.scenario.units[unit].position, *to);
            let ahead = (0..way.len())
                .min_by_key(|&point| on_screen(self.projector, way[point]).distance_sq(from) as u32)
                .filter(|_| way.len() > 2);
            let rest = [&[scene.state.position(unit, scene.clock)], &way[ahead.unwrap_or(1)..]].concat();
            self.draw_way(
                painter,
                &rest,
                Stroke::new(if event.is_some() { 2.2 } else { 1.0 }, colour.gamma_multiply(strength)),
                false,
            );
            from = on_screen(self.projector, *to);
        }
        for (position, &task) in tasks.iter().enumerate() {
            let is_accepted = scene.outlook.events[task].commitment == Commitment::Accepted;
            let (width, fade) = match (is_lit, position == 0 || is_accepted) {
                (true, _) => (2.6, 1.0),
                (false, true) => (if is_crowded { 1.1 } else { 1.7 }, 0.9),
                (false, false) if self.markers.len() < CROWD / 6 => (1.4, 0.75),
                (false, false) => (1.0, 0.42),
            };
            leg(
                position,
                [from, self.events[task]],
                Stroke::new(width, colour.gamma_multiply(fade * strength)),
                // In a crowd, dashes would be most of the frame's work, and only blur it.
                !is_accepted && (is_lit || !is_crowded),
            );
            from = self.events[task];
        }
        let home = self.homes[unit];
        if is_lit {
            leg(tasks.len(), [from, home], Stroke::new(1.0, colour.gamma_multiply(0.6)), true);
        }
        if (is_lit || !(is_crowded || scene.state.is_running))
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

fn draw_marker(
    painter: &Painter,
    scene: &Scene,
    thing: Thing,
    at: Pos2,
    radius: f32,
    colour: Color32,
    is_filled: bool,
) {
    let outlook = scene.outlook;
    let (symbol, is_pinned) = match thing {
        Thing::Event(task) => {
            let event = &outlook.events[task];
            let symbol = Symbol::Event {
                is_accepted: is_filled || event.commitment == Commitment::Accepted,
                is_late: event.late >= words::LATE_FROM,
            };
            if matches!(event.provider, Some(Provider::Contractor(_))) {
                Symbol::Contractor.draw(painter, at + vec2(radius, radius) * 1.1, 0.5 * radius, colour, scene.palette);
            }
            (if event.provider.is_some() || outlook.is_bare { symbol } else { Symbol::Deferred }, event.is_overridden)
        }
        Thing::Provider(Provider::Unit(unit)) if scene.state.scenario.units[unit].out_of_service => {
            Symbol::Unit.draw(painter, at, radius, scene.palette.raised, scene.palette);
            (Symbol::Deferred, false)
        }
        Thing::Provider(Provider::Unit(unit)) => {
            if matches!(scene.state.crews[unit].activity, Activity::OnScene(_)) {
                painter.circle_stroke(at, 1.9 * radius, Stroke::new(1.5, colour));
            }
            (Symbol::Unit, outlook.case.instance.restrictions.is_locked(unit))
        }
        Thing::Provider(Provider::Contractor(_)) => (Symbol::Contractor, false),
    };
    symbol.draw(painter, at, radius, colour, scene.palette);
    if is_pinned {
        draw_pin(painter, at, scene.palette.text.gamma_multiply(f32::from(colour.a()) / 255.0));
    }
}
