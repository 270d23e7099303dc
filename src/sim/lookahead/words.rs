//! The look-ahead's reasons, in a dispatcher's words.

use geo::{Bearing, Haversine};

use super::demand::{Class, Demand};
use super::fleet::Standby;
use super::{greater, seconds};
use crate::kinds::scenario::{Post, Scenario};
use crate::model::{Place, compass_point};
use crate::travel::finder::street_near;

/// Places that are nearer to the middle than this share of the mean distance from it are "the centre".
const CENTRE: f64 = 0.4;
/// A unit is "the only" one for an area if the next would need this many cycles longer.
const ALONE: f32 = 0.25;
/// A smaller difference is not worth a word.
const NOTABLE_MINUTES: f32 = 1.5;

/// The forecast's zones, each in one of nine parts of the map.
pub struct Regions {
    middle: Place,
    radius: f64,
    of_zone: Vec<&'static str>,
}

impl Regions {
    pub fn new(demand: &Demand) -> Self {
        let zones = &demand.forecast.zones;
        let lat = zones.iter().map(|zone| zone.share * zone.place.lat).sum();
        let lon = zones.iter().map(|zone| zone.share * zone.place.lon).sum();
        let middle = Place::new(lat, lon);
        let radius = zones.iter().map(|zone| zone.share * middle.metres_to(zone.place)).sum();
        let mut regions = Self { middle, radius, of_zone: Vec::new() };
        regions.of_zone = zones.iter().map(|zone| regions.name(zone.place)).collect();
        regions
    }

    fn name(&self, place: Place) -> &'static str {
        if self.middle.metres_to(place) <= CENTRE * self.radius {
            return "centre";
        }
        compass_point(Haversine.bearing(self.middle.point(), place.point()) as f32)
    }

    /// The region in which the zones' amounts add up to most.
    fn with_most(&self, amounts: &[f32]) -> Option<&'static str> {
        let mut totals: Vec<(&str, f32)> = Vec::new();
        for (&region, &amount) in self.of_zone.iter().zip(amounts) {
            match totals.iter_mut().find(|(known, _)| *known == region) {
                Some((_, total)) => *total += amount,
                None => totals.push((region, amount)),
            }
        }
        let (region, total) = totals.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (total > 0.0).then_some(region)
    }

    /// The mean of the zones' values in one region, by their weights.
    fn mean(&self, region: &str, weights: &[f32], values: &[f32]) -> f32 {
        let zones = || (0..weights.len()).filter(|&zone| self.of_zone[zone] == region);
        let total: f32 = zones().map(|zone| weights[zone]).sum();
        zones().map(|zone| weights[zone] * values[zone]).sum::<f32>() / total
    }
}

/// How long a call in each zone would wait for the unit, once that has got where it is going.
fn waits(standby: &Standby) -> Vec<f32> {
    let (_, to, _) = standby.way_at(f32::INFINITY);
    to.drives.iter().map(|drive| standby.free_at + standby.responder.pace * drive).collect()
}

/// The same for the quickest of those that can serve the class.
fn shortest_waits(class: &Class, standbys: &[Standby]) -> Option<Vec<f32>> {
    let able = standbys.iter().filter(|standby| class.is_able[standby.responder.unit]);
    able.map(waits).reduce(|shortest, next| shortest.iter().zip(next).map(|(&a, b)| a.min(b)).collect())
}

/// Of the classes that the unit can serve, the one that the fewest others can.
fn scarcest_class<'a>(demand: &'a Demand, standby: &Standby, standbys: &[Standby]) -> Option<&'a Class> {
    let able_units = |class: &&Class| standbys.iter().filter(|other| class.is_able[other.responder.unit]).count();
    demand.classes.iter().filter(|class| class.is_able[standby.responder.unit]).min_by_key(able_units)
}

/// " with the skill tow", unless every unit can serve the class.
fn with_skills(class: &Class, standbys: &[Standby]) -> String {
    if standbys.iter().all(|standby| class.is_able[standby.responder.unit]) {
        return String::new();
    }
    let noun = if class.skills.len() == 1 { "skill" } else { "skills" };
    format!(" with the {noun} {}", class.skills.join(" and "))
}

/// Who can serve one class of calls, worked out once for all units.
struct Supply<'a> {
    class: &'a Class,
    units: usize,
    with_skills: String,
    /// For each zone, the shortest wait and the next shortest.
    waits: Vec<[f32; 2]>,
}

impl<'a> Supply<'a> {
    fn of(class: &'a Class, demand: &Demand, standbys: &[Standby]) -> Self {
        let shortest = vec![[f32::INFINITY; 2]; demand.shares.len()];
        let mut supply = Self { class, units: 0, with_skills: with_skills(class, standbys), waits: shortest };
        for standby in standbys.iter().filter(|standby| class.is_able[standby.responder.unit]) {
            supply.units += 1;
            for ([first, second], wait) in supply.waits.iter_mut().zip(waits(standby)) {
                *second = second.min(first.max(wait));
                *first = first.min(wait);
            }
        }
        supply
    }

    /// The shortest waits without a unit that has these.
    fn waits_without(&self, own: &[f32]) -> Vec<f32> {
        self.waits.iter().zip(own).map(|(&[first, second], &own)| if first < own { first } else { second }).collect()
    }
}

pub struct Roles<'a> {
    demand: &'a Demand<'a>,
    regions: Regions,
    /// The scarcest first.
    supplies: Vec<Supply<'a>>,
}

impl<'a> Roles<'a> {
    pub fn new(demand: &'a Demand<'a>, standbys: &[Standby]) -> Self {
        let mut supplies: Vec<Supply> =
            demand.classes.iter().map(|class| Supply::of(class, demand, standbys)).collect();
        supplies.sort_by_key(|supply| supply.units);
        Self { demand, regions: Regions::new(demand), supplies }
    }

    /// What the unit is needed for where it stands. `None` if another could do that about as well.
    pub fn of(&self, standby: &Standby, worth_by_zone: &[f32]) -> Option<String> {
        let region = self.regions.with_most(worth_by_zone)?;
        let supply = self.supplies.iter().find(|supply| supply.class.is_able[standby.responder.unit])?;
        let skilled = &supply.with_skills;
        if supply.units == 1 {
            return Some(format!("it is the only unit{skilled} on duty"));
        }
        let own = waits(standby);
        let mean = |waits: &[f32]| self.regions.mean(region, worth_by_zone, waits);
        let lead = mean(&supply.waits_without(&own)) - mean(&own);
        if lead >= ALONE * self.demand.cycle {
            return Some(format!(
                "it is the only unit{skilled} for the {region}; the next would need {lead:.0} min longer"
            ));
        }
        (lead >= NOTABLE_MINUTES).then(|| format!("it is the best placed unit{skilled} for the {region}"))
    }
}

/// The office's own waiting place there, or else one that is named after its street, or its part of the map.
pub fn post(scenario: &Scenario, regions: &Regions, place: Place) -> Post {
    if let Some(post) = scenario.office.waiting_places.iter().find(|post| post.place == place) {
        return post.clone();
    }
    if let Some(name) = scenario.travel.road_map().and_then(|map| street_near(place, map)) {
        return Post { name, place };
    }
    let [first, second] = place.coordinates();
    Post { name: format!("{first:.3}, {second:.3} ({})", regions.name(place)), place }
}

/// `before` has the unit where it stands, and `moved` is the same unit on its move.
pub fn reason_to_move(demand: &Demand, regions: &Regions, before: &[Standby], moved: &Standby) -> String {
    if let Some(reason) = shorter_waits(demand, regions, before, moved) {
        return reason;
    }
    let (from, to, _) = moved.way_at(0.0);
    if to.drive_home < from.drive_home {
        let shift_end = demand.forecast.at.plus(seconds(moved.responder.shift_end)).clock();
        return format!("It is on the unit's way home, where its shift ends at {shift_end}.");
    }
    "The units there are too few for the calls to come.".to_owned()
}

fn shorter_waits(demand: &Demand, regions: &Regions, before: &[Standby], moved: &Standby) -> Option<String> {
    let class = scarcest_class(demand, moved, before)?;
    let now = shortest_waits(class, before)?;
    let then: Vec<f32> = now.iter().zip(waits(moved)).map(|(&now, own)| now.min(own)).collect();
    let gains: Vec<f32> =
        (0..now.len()).map(|zone| demand.shares[zone] * greater(now[zone] - then[zone], 0.0)).collect();
    let region = regions.with_most(&gains)?;
    let [now, then] = [now, then].map(|waits| regions.mean(region, &demand.shares, &waits));
    let skilled = with_skills(class, before);
    let for_whom = if skilled.is_empty() { skilled } else { format!(" for a unit{skilled}") };
    (now - then >= NOTABLE_MINUTES)
        .then(|| format!("Cuts the wait{for_whom} in the {region} from {now:.0} to {then:.0} min."))
}
