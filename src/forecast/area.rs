//! The area that the units serve, and distances within it.

use crate::kinds::scenario::Scenario;
use crate::model::{KM_PER_DEGREE, Place};

/// A call that is farther than this outside the box around the units' homes is dirt, or of another region.
pub const REACH_KM: f64 = 100.0;
/// The box grows in such steps, so that it seldom changes when a unit logs on.
const STEPS_PER_DEGREE: f64 = 10.0;

/// Kilometres east and north, on a flat map of the area.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn squared_km_to(self, other: Self) -> f64 {
        let east = self.x - other.x;
        let north = self.y - other.y;
        east * east + north * north
    }

    /// The position of the nearest of the points.
    pub fn nearest(self, points: &[Self]) -> Option<usize> {
        let mut nearest = None;
        let mut least = f64::INFINITY;
        for (position, &point) in points.iter().enumerate() {
            let distance = self.squared_km_to(point);
            if distance < least {
                least = distance;
                nearest = Some(position);
            }
        }
        nearest
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    south_west: Place,
    north_east: Place,
    km_per_degree_east: f64,
    is_on_plane: bool,
}

impl Area {
    /// Without units it is the whole world.
    pub fn of(scenario: &Scenario) -> Self {
        let mut south_west = Place::new(90.0, 180.0);
        let mut north_east = Place::new(-90.0, -180.0);
        for unit in &scenario.units {
            let home = unit.home();
            south_west = Place::new(south_west.lat.min(home.lat), south_west.lon.min(home.lon));
            north_east = Place::new(north_east.lat.max(home.lat), north_east.lon.max(home.lon));
        }
        if scenario.units.is_empty() {
            std::mem::swap(&mut south_west, &mut north_east);
        }
        let south_west = snapped(south_west, f64::floor);
        let north_east = snapped(north_east, f64::ceil);
        let latitude = (south_west.lat + north_east.lat) / 2.0;
        let km_per_degree_east = KM_PER_DEGREE * latitude.to_radians().cos();
        Self { south_west, north_east, km_per_degree_east, is_on_plane: scenario.is_on_plane() }
    }

    pub fn point(&self, place: Place) -> Point {
        if self.is_on_plane {
            let [x, y] = place.xy();
            return Point { x, y };
        }
        Point { x: place.lon * self.km_per_degree_east, y: place.lat * KM_PER_DEGREE }
    }

    pub fn reaches(&self, place: Place) -> bool {
        let closest = Place::new(
            place.lat.clamp(self.south_west.lat, self.north_east.lat),
            place.lon.clamp(self.south_west.lon, self.north_east.lon),
        );
        let is_near = self.point(place).squared_km_to(self.point(closest)) <= REACH_KM * REACH_KM;
        is_near && place.is_on_plane == self.is_on_plane
    }

    pub fn diagonal_km(&self) -> f64 {
        self.point(self.south_west).squared_km_to(self.point(self.north_east)).sqrt()
    }
}

fn snapped(place: Place, round: fn(f64) -> f64) -> Place {
    let snap = |degrees: f64| round(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE;
    Place::new(snap(place.lat), snap(place.lon))
}
