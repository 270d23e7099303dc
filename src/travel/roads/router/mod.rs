//! Travel times and paths between places, on a customisable contraction hierarchy.
//!
//! A place is snapped to the nearest segment of road ([`snapping`]). That gives the nodes by which it is reached and
//! left ([`location`]), and the searches start from all of those at once ([`matrix`], [`path`]).

mod index;
mod known;
mod location;
mod matrix;
mod networks;
mod path;
mod reference;
mod snapping;
mod stretch;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use self::known::KnownTimes;
use self::location::Location;
use self::reference::MotorwayLeg;

use self::snapping::{Snap, Snapper};
use super::graph::Graph;
use crate::model::Place;

const MAX_PATHS: usize = 20_000;

/// All that matters of a place on a road map, in a form that can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PlaceKey {
    lat: u64,
    lon: u64,
    heading: Option<u32>,
}

impl From<Place> for PlaceKey {
    fn from(place: Place) -> Self {
        Self { lat: place.lat.to_bits(), lon: place.lon.to_bits(), heading: place.heading.map(f32::to_bits) }
    }
}

/// By their first and last place.
type Paths = FxHashMap<[PlaceKey; 2], Arc<[Place]>>;

pub struct Router {
    snapper: Snapper,
    known: Mutex<KnownTimes>,
    paths: Mutex<Paths>,
}

impl Router {
    pub(super) fn new(graph: Graph) -> Self {
        Self { snapper: Snapper::new(graph), known: Mutex::default(), paths: Mutex::default() }
    }

    /// A junction of the largest network.
    pub fn random_junction(&self, rng: &mut fastrand::Rng) -> Place {
        let graph = self.graph();
        loop {
            let node = rng.u32(graph.nodes());
            if self.snapper.networks.is_in_largest(node) {
                return graph.spots[node as usize].place();
            }
        }
    }

    /// Up to `count` short legs along motorways, with their times by plain Dijkstra.
    pub fn motorway_legs(&self, count: usize, rng: &mut fastrand::Rng) -> Vec<MotorwayLeg> {
        reference::motorway_legs(self.graph(), count, rng)
    }

    /// Where the place meets the roads. It does no routing and takes no lock.
    pub fn snap(&self, place: Place) -> Snap {
        self.snapper.snap(place)
    }

    /// Whether there is a way from each place to the other. It takes no lock.
    pub fn are_connected(&self, first: Place, second: Place) -> bool {
        let first = Location::of(first, &self.snapper);
        let second = Location::of(second, &self.snapper);
        if first.network == second.network {
            return true;
        }
        let has_way = |from, to| !path::between(self.graph(), from, to).is_empty();
        has_way(&first, &second) && has_way(&second, &first)
    }

    /// Whether the place is on a network, and no turn is restricted at either end of its stretch. A way by such a place
    /// is a walk in the graph, so from another such place it is no quicker than the direct way.
    pub fn is_regular(&self, place: Place) -> bool {
        let Some(point) = self.snapper.on_any_road(place) else { return false };
        let has_copies = |node| self.snapper.stretches.with_copies(node).count() > 1;
        self.snapper.network_of(&point).is_some() && !has_copies(point.stretch.start) && !has_copies(point.stretch.end)
    }

    /// Calls `take` with the seconds from each of `from` to each of `to`, row by row. They are infinite for no way.
    pub fn seconds(&self, from: &[Place], to: &[Place], mut take: impl FnMut(f64)) {
        let mut known = lock(&self.known);
        let slots = known.learn(&[from, to].concat(), &self.snapper);
        let (rows, columns) = slots.split_at(from.len());
        for &row in rows {
            for &column in columns {
                take(known.seconds(row, column));
            }
        }
    }

    /// The same for one pair of places that will not come again. It takes no lock, and crowds out no known times.
    pub fn seconds_once(&self, from: Place, to: Place) -> f64 {
        let mut known = KnownTimes::default();
        let slots = known.learn(&[from, to], &self.snapper);
        known.seconds(slots[0], slots[1])
    }

    /// The way along the roads, from where it leaves one place to where it meets the other. It is empty for no way.
    pub fn path(&self, from: Place, to: Place) -> Arc<[Place]> {
        let key = [from.into(), to.into()];
        if let Some(path) = lock(&self.paths).get(&key) {
            return path.clone();
        }
        let from = Location::of(from, &self.snapper);
        let to = Location::of(to, &self.snapper);
        let path: Arc<[Place]> = path::between(self.graph(), &from, &to).into();
        let mut paths = lock(&self.paths);
        if paths.len() >= MAX_PATHS {
            paths.clear();
        }
        paths.insert(key, path.clone());
        path
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.snapper.stretches.graph
    }
}

fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
