//! Travel times between places.

pub mod finder;
mod line;
pub mod roads;
mod straight;
mod table;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::straight::{Distances, Surface};
pub use self::table::LegTable;
use self::table::{RowIs, Source};
use crate::model::{Place, whole_seconds};
use crate::travel::roads::{Bounds, Profile, RoadMap};

const EARTH_RADIUS_M: f64 = 6_371_008.8;

/// A base travel time in seconds. It is narrow because there is one for every pair of places.
pub type Leg = i32;

/// Longer than any valid leg, and small enough that two of them add up without overflow.
pub const NO_WAY: Leg = Leg::MAX / 2;

/// What road times may be multiplied by.
pub const TRAFFIC_FACTORS: RangeInclusive<f64> = 0.1..=10.0;

type Matrix = Arc<Vec<Vec<Option<f64>>>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", try_from = "TravelKeys")]
pub enum Travel {
    Crow {
        speed_kmh: f64,
        detour: f64,
    },
    Matrix {
        seconds: Matrix,
    },
    Roads(Roads),
    /// Straight lines between places with x and y in kilometres.
    Plane {
        speed_kmh: f64,
    },
}

/// What stands in for a road map that is missing.
const WITHOUT_ROADS: Travel = Travel::Crow { speed_kmh: 40.0, detour: 1.3 };

/// Only what names the map is stored; whoever reads it must attach the map itself.
#[derive(Clone, Serialize)]
pub struct Roads {
    pub file: PathBuf,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// Multiplies every travel time.
    pub traffic: f64,
    /// `None` is the one that the scenario's kind prefers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
    /// The part of the file that is read, if not all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Bounds>,
    #[serde(skip)]
    pub map: Option<Arc<RoadMap>>,
}

impl PartialEq for Roads {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
            && self.traffic == other.traffic
            && self.profile == other.profile
            && self.bounds == other.bounds
            && self.map.is_some() == other.map.is_some()
    }
}

impl std::fmt::Debug for Roads {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.file.fmt(formatter)
    }
}

/// Read flat: serde would buffer a tagged enum whole, and lose the path to a bad matrix entry.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a kind")]
struct TravelKeys {
    kind: TravelKind,
    speed_kmh: Option<f64>,
    detour: Option<f64>,
    seconds: Option<Matrix>,
    file: Option<PathBuf>,
    fingerprint: Option<String>,
    traffic: Option<f64>,
    profile: Option<Profile>,
    bounds: Option<Bounds>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum TravelKind {
    Crow,
    Matrix,
    Roads,
    Plane,
}

impl TryFrom<TravelKeys> for Travel {
    type Error = &'static str;

    fn try_from(keys: TravelKeys) -> Result<Self, Self::Error> {
        let has_road_keys = keys.file.is_some()
            || keys.fingerprint.is_some()
            || keys.traffic.is_some()
            || keys.profile.is_some()
            || keys.bounds.is_some();
        if has_road_keys && !matches!(keys.kind, TravelKind::Roads) {
            return Err("only road travel takes `file`, `fingerprint`, `traffic`, `profile` and `bounds`");
        }
        match (keys.kind, keys.speed_kmh, keys.detour, keys.seconds) {
            (TravelKind::Crow, Some(speed_kmh), detour, None) => {
                Ok(Self::Crow { speed_kmh, detour: detour.unwrap_or(1.3) })
            }
            (TravelKind::Roads, None, None, None) => {
                let file = keys.file.ok_or("road travel needs `file`")?;
                Ok(Self::Roads(Roads {
                    file,
                    fingerprint: keys.fingerprint,
                    traffic: keys.traffic.unwrap_or(1.0),
                    profile: keys.profile,
                    bounds: keys.bounds,
                    map: None,
                }))
            }
            (TravelKind::Plane, speed_kmh, None, None) => Ok(Self::Plane { speed_kmh: speed_kmh.unwrap_or(60.0) }),
            (TravelKind::Plane, ..) => Err("plane travel takes only `speed_kmh`"),
            (TravelKind::Roads, ..) => Err("road travel takes no `speed_kmh`, `detour` or `seconds`"),
            (TravelKind::Crow, ..) => Err("crow travel needs `speed_kmh` and takes no `seconds`"),
            (TravelKind::Matrix, None, None, Some(seconds)) => Ok(Self::Matrix { seconds }),
            (TravelKind::Matrix, ..) => Err("matrix travel needs `seconds` and takes no `speed_kmh` or `detour`"),
        }
    }
}

impl Travel {
    pub fn roads(map: RoadMap, traffic: f64) -> Self {
        Self::Roads(Roads {
            file: map.file.clone(),
            fingerprint: Some(map.fingerprint.clone()),
            traffic,
            profile: Some(map.options.profile),
            bounds: map.options.bounds,
            map: Some(Arc::new(map)),
        })
    }

    /// Like `==`, but it does not read a matrix through.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Matrix { seconds: own }, Self::Matrix { seconds: others }) if Arc::ptr_eq(own, others) => true,
            _ => self == other,
        }
    }

    pub fn road_map(&self) -> Option<&Arc<RoadMap>> {
        if let Self::Roads(roads) = self { roads.map.as_ref() } else { None }
    }

    /// Whether it can time a place that it has not met before. A matrix cannot.
    pub fn knows_any_place(&self) -> bool {
        !matches!(self, Self::Matrix { .. })
    }

    /// Whether a way by another stop is never quicker, apart from rounding. On roads it can be, since a vehicle may
    /// turn round at a stop and so avoid a forbidden turn.
    pub fn is_metric(&self) -> bool {
        self.knows_any_place() && self.road_map().is_none()
    }

    /// From one regular place, a way by another is never quicker than the direct one, apart from rounding. Most places
    /// on a road map are regular.
    pub fn is_regular(&self, place: Place) -> bool {
        self.road_map().map_or(self.is_metric(), |map| map.router.is_regular(place))
    }

    /// Whether the places lie on road networks that nothing joins, such as an island without a ferry and the mainland.
    pub fn separates(&self, first: Place, second: Place) -> bool {
        first != second && self.road_map().is_some_and(|map| !map.router.are_connected(first, second))
    }

    pub fn is_symmetric(&self) -> bool {
        matches!(self, Self::Crow { .. } | Self::Plane { .. })
    }

    /// The line that a unit follows, with both ends.
    pub fn way(&self, from: Place, to: Place) -> Vec<Place> {
        let streets = self.road_map().filter(|_| from != to).map(|map| map.router.path(from, to));
        [from].into_iter().chain(streets.iter().flat_map(|streets| streets.iter().copied())).chain([to]).collect()
    }

    /// The place at a share of the way's length. On roads it has the heading of travel.
    pub fn along(&self, from: Place, to: Place, share: f64) -> Place {
        if share <= 0.0 || share >= 1.0 {
            return if share <= 0.0 { from } else { to };
        }
        let way = self.way(from, to);
        let Some(reached) = line::position_at(&way, share) else { return from };
        if self.road_map().is_none() {
            return reached.place;
        }
        // Between a place and its road, the direction of the line says nothing about the carriageway.
        let heading = match reached.segment {
            0 => from.heading,
            segment if segment + 2 == way.len() => to.heading,
            _ => Some(reached.heading),
        };
        Place { heading, ..reached.place }
    }

    /// Routes between all of the places at once, which is quicker than table by table.
    pub fn prepare(&self, places: &[Place]) {
        if let Some(map) = self.road_map() {
            map.router.seconds(&[], places, |_| {});
        }
    }

    pub fn leg(&self, from: Place, to: Place) -> Leg {
        match *self {
            // The common case is spared a table's allocations.
            Self::Crow { speed_kmh, detour } => {
                whole_seconds(Surface::Sphere.distance(from, to) * seconds_per_radian(speed_kmh, detour)) as Leg
            }
            _ => self.table(&[from], &[to]).get(0, 0),
        }
    }

    /// Like [`Self::leg`], for a drive that no plan will ask about. It keeps no planner waiting.
    pub fn past_leg(&self, from: Place, to: Place) -> Leg {
        let Self::Roads(Roads { map: Some(map), traffic, .. }) = self else { return self.leg(from, to) };
        let seconds = map.router.seconds_once(from, to);
        if seconds.is_finite() { whole_seconds(seconds * traffic) as Leg } else { NO_WAY }
    }

    pub fn table(&self, from: &[Place], to: &[Place]) -> LegTable {
        if let Some(source) = self.source(from, to, RowIs::Origin) {
            return LegTable::of(source, from.len(), to.len());
        }
        let mut legs = vec![NO_WAY; from.len() * to.len()];
        match self {
            Self::Roads(Roads { map: None, .. }) => return WITHOUT_ROADS.table(from, to),
            Self::Roads(Roads { map: Some(map), traffic, .. }) => {
                let mut legs = legs.iter_mut();
                map.router.seconds(from, to, |seconds| {
                    if let Some(leg) = legs.next()
                        && seconds.is_finite()
                    {
                        *leg = whole_seconds(seconds * traffic) as Leg;
                    }
                });
            }
            _ => unreachable!("all but roads have a source"),
        }
        LegTable::filled(to.len(), legs)
    }

    /// `None` for roads, whose legs are worked out together.
    fn source(&self, rows: &[Place], columns: &[Place], row_is: RowIs) -> Option<Source> {
        let straight = |surface, seconds, per| {
            Some(Source::Straight { distances: Distances::new(surface, rows, columns), seconds, per })
        };
        let indices = |places: &[Place]| places.iter().map(|place| place.index).collect();
        match self {
            Self::Crow { speed_kmh, detour } => straight(Surface::Sphere, seconds_per_radian(*speed_kmh, *detour), 1.0),
            Self::Plane { speed_kmh } => straight(Surface::Plane, 3600.0, *speed_kmh),
            Self::Matrix { seconds } => Some(Source::Matrix {
                seconds: seconds.clone(),
                rows: indices(rows),
                columns: indices(columns),
                row_is,
            }),
            Self::Roads(_) => None,
        }
    }

    /// The speed along straight lines, by which a time gives a distance.
    pub fn straight_speed_kmh(&self) -> Option<f64> {
        match *self {
            Self::Crow { speed_kmh, .. } | Self::Plane { speed_kmh } => Some(speed_kmh),
            _ => None,
        }
    }

    /// Minutes between all of the places, row by row, and infinite for no way. Straight lines are not rounded.
    pub fn minutes_between(&self, places: &[Place]) -> Vec<f64> {
        match *self {
            Self::Plane { speed_kmh } => Surface::Plane.table(places, 60.0 / speed_kmh),
            Self::Crow { speed_kmh, detour } => {
                Surface::Sphere.table(places, EARTH_RADIUS_M * detour / speed_kmh * 0.06)
            }
            _ => {
                let minutes = |leg: Leg| if leg == NO_WAY { f64::INFINITY } else { f64::from(leg) / 60.0 };
                let (table, size) = (self.table(places, places), places.len());
                let mut all = Vec::with_capacity(size * size);
                for from in 0..size {
                    all.extend((0..size).map(|to| minutes(table.get(from, to))));
                }
                all
            }
        }
    }

    /// Like [`Self::table`], with a row for each destination.
    pub fn table_by_destination(&self, from: &[Place], to: &[Place]) -> LegTable {
        if let Some(source) = self.source(to, from, RowIs::Destination) {
            return LegTable::of(source, to.len(), from.len());
        }
        let table = self.table(from, to);
        let legs = (0..to.len()).flat_map(|column| (0..from.len()).map(move |row| (row, column)));
        LegTable::filled(from.len(), legs.map(|(row, column)| table.get(row, column)).collect())
    }
}

fn seconds_per_radian(speed_kmh: f64, detour: f64) -> f64 {
    EARTH_RADIUS_M * detour / speed_kmh * 3.6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crow_legs_equal_the_haversine_near_and_far() {
        let mut rng = fastrand::Rng::with_seed(1);
        let travel = Travel::Crow { speed_kmh: 35.0, detour: 1.3 };
        for spread in [0.01, 1.0, 5.0, 40.0] {
            for _ in 0..500 {
                let mut place = || Place::new(49.0 + spread * rng.f64(), 8.0 - 4.0 * spread * rng.f64());
                let (from, to) = (place(), place());
                let expected = whole_seconds(from.metres_to(to) * 1.3 / 35.0 * 3.6);
                assert_eq!(i64::from(travel.leg(from, to)), expected);
            }
        }
    }
}
