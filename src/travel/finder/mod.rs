//! Finds the place that a caller describes, with no server.

mod addresses;
mod context;
mod coordinates;
mod crossings;
mod directions;
mod kilometres;
mod links;
mod motorways;
mod samples;
#[cfg(test)]
mod tests;

pub use self::samples::sample_texts;
use crate::model::Place;
use crate::travel::roads::gazetteer::Gazetteer;
use crate::travel::roads::gazetteer::geometry::Ruler;
use crate::travel::roads::gazetteer::index::{Cost, Tolerance};
use crate::travel::roads::gazetteer::spelling::{self, Word};
use crate::travel::roads::{RoadMap, Spot};

/// No address is longer, and the ways to read a text grow quickly with its words.
const MAX_WORDS: usize = 16;
const MAX_LETTERS: usize = 200;
/// Hits that fit worse than the best by this much are not shown.
const FAR_WORSE: Cost = 8;
/// Coordinates farther than this from every town's centre are not said to be near one.
const NEAR_TOWN_METRES: f64 = 10_000.0;
const NEAR_STREET_METRES: f64 = 1000.0;

/// A place that the text may mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// What was found, with its town.
    pub label: String,
    /// It has a heading if the text names a direction.
    pub place: Place,
}

/// The places that fit the text, the best match first, and of equal matches the nearest to `near`. Without a map it
/// still reads coordinates and map links. It is quick enough to call at every keystroke.
pub fn find(text: &str, map: Option<&RoadMap>, near: Option<Place>, limit: usize) -> Vec<Hit> {
    let gazetteer = map.map(|map| &map.gazetteer);
    if let Some(place) = links::read(text).or_else(|| coordinates::read(text)) {
        return std::iter::once(point_hit(place, gazetteer)).take(limit).collect();
    }
    let text = links::query(text).unwrap_or_else(|| text.to_owned());
    let Some(gazetteer) = gazetteer.filter(|_| text.chars().count() <= MAX_LETTERS) else { return Vec::new() };
    let words = spelling::words(&text);
    if words.len() > MAX_WORDS {
        return Vec::new();
    }
    let near = near.map(|place| Ruler::at(Spot::nearest(place)));
    for tolerance in [Tolerance::Exact, Tolerance::OneTypo] {
        let hits = Search { gazetteer, near, tolerance, limit }.hits(&words);
        if !hits.is_empty() {
            return hits;
        }
    }
    Vec::new()
}

/// The street whose middle is nearest, with its town: enough to tell a driver where to wait. `None` if none is near.
pub fn street_near(place: Place, map: &RoadMap) -> Option<String> {
    let gazetteer = &map.gazetteer;
    let ruler = Ruler::at(Spot::nearest(place));
    let street = gazetteer.streets.iter().min_by_key(|street| ruler.metres_to(street.spot) as u32)?;
    let name = &gazetteer.street_index.name(street.name).text;
    let label = street.area.map_or_else(|| name.to_string(), |area| format!("{name}, {}", gazetteer.full_name(area)));
    (ruler.metres_to(street.spot) <= NEAR_STREET_METRES).then_some(label)
}

fn point_hit(place: Place, gazetteer: Option<&Gazetteer>) -> Hit {
    let mut label = format!("{:.5}, {:.5}", place.lat, place.lon);
    let ruler = Ruler::at(Spot::nearest(place));
    if let Some(gazetteer) = gazetteer
        && let Some(street) = gazetteer.streets.iter().min_by_key(|street| ruler.metres_to(street.spot) as u32)
        && let Some(area) = street.area.filter(|_| ruler.metres_to(street.spot) <= NEAR_TOWN_METRES)
    {
        label += &format!(", near {}", gazetteer.full_name(area));
    }
    Hit { label, place }
}

/// One pass over the gazetteer for a text.
#[derive(Clone, Copy)]
struct Search<'a> {
    gazetteer: &'a Gazetteer,
    near: Option<Ruler>,
    tolerance: Tolerance,
    limit: usize,
}

/// Lower is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    cost: Cost,
    /// Metres from `near`. Without that, larger towns come first.
    remoteness: u32,
}

struct Ranked {
    rank: Rank,
    hit: Hit,
}

impl Search<'_> {
    fn hits(self, words: &[Word]) -> Vec<Hit> {
        let on_routes = motorways::find(self, words);
        // A street is found without the direction, but a numbered road must not lose it unsaid.
        let words = if on_routes.is_some() { words } else { directions::before_direction(words) };
        let mut found = on_routes.unwrap_or_default();
        found.extend(addresses::find(self, words));
        found.extend(crossings::find(self, words));
        found.extend(motorways::find_junctions(self, words));
        found.sort_by_key(|ranked| ranked.rank);
        let least_cost = found.first().map_or(0, |best| best.rank.cost);
        let mut hits: Vec<Hit> = Vec::new();
        for Ranked { rank, hit } in found {
            if rank.cost < least_cost + FAR_WORSE && hits.iter().all(|known| known.label != hit.label) {
                hits.push(hit);
            }
        }
        hits.truncate(self.limit);
        hits
    }

    fn rank(self, cost: Cost, spot: Spot, area: Option<u32>) -> Rank {
        let remoteness = match (self.near, area) {
            (Some(near), _) => near.metres_to(spot) as u32,
            (None, Some(area)) => self.gazetteer.area(self.gazetteer.area(area).town.unwrap_or(area)).kind as u32,
            (None, None) => u32::MAX,
        };
        Rank { cost, remoteness }
    }

    /// Keeps the best few, in order, so that only those need a label.
    fn keep_best<T>(self, candidates: &mut Vec<T>, rank: impl Fn(&T) -> Rank) {
        // One place may be there several times, for several readings of the text.
        let count = self.limit.saturating_mul(4);
        if candidates.len() > count {
            candidates.select_nth_unstable_by_key(count, &rank);
            candidates.truncate(count);
        }
        candidates.sort_by_key(rank);
    }

    fn with_town(self, what: &str, area: Option<u32>) -> String {
        match area {
            Some(area) => format!("{what}, {}", self.gazetteer.full_name(area)),
            None => what.to_owned(),
        }
    }
}
