//! A decision's two plans as sketches.

use super::Decision;
use crate::desk::Outlook;
use crate::kinds::scenario::Provider;
use crate::model::Place;

/// A plan within the unit square, with north up.
pub struct Sketch {
    /// Each with whether the decision made a difference to it.
    pub tours: Vec<(Vec<[f32; 2]>, bool)>,
    pub marks: Vec<Mark>,
}

pub struct Mark {
    pub at: [f32; 2],
    pub name: String,
    pub is_event: bool,
    /// Whether it is the event that the decision was about.
    pub is_subject: bool,
}

impl Decision {
    pub fn headline(&self) -> String {
        format!("{} {}: {:.0} in extra cost", self.at.clock(), self.what, self.loss)
    }

    /// For yours and the better one, who reaches the event and when: the two may differ in nothing else.
    pub fn captions(&self) -> [String; 2] {
        let yours = if self.is_wait { "After your wait, at best" } else { "Yours" };
        [(yours, &self.yours), ("The better one", &self.better)].map(|(title, outlook)| {
            let (ground, event) = (&outlook.case.ground, &self.event);
            match ground.task(event).and_then(|task| outlook.events[task].provider.zip(outlook.events[task].start)) {
                Some((provider, start)) => {
                    format!("{title}: {} at {event} at {}", ground.provider_id(provider), start.clock())
                }
                None => format!("{title}: nobody for {event}"),
            }
        })
    }

    /// Yours and the better one, to the same scale. `aspect` is width over height.
    pub fn sketches(&self, aspect: f64) -> [Sketch; 2] {
        let scenario = self.better.scenario();
        let squeeze = scenario.places().next().map_or(1.0, |place| place.lat.to_radians().cos());
        let shown = || {
            scenario
                .events
                .iter()
                .map(|event| event.position)
                .chain(scenario.units.iter().map(|unit| unit.position))
                .chain(scenario.contractors.iter().filter_map(|contractor| contractor.position))
        };
        let range = |value: &dyn Fn(Place) -> f64| {
            shown().map(value).fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
        };
        let ([west, east], [south, north]) = (range(&|place| place.lon * squeeze), range(&|place| place.lat));
        let height = 1.25 * (north - south).max((east - west) / aspect).max(1e-4);
        let at = |place: Place| {
            [
                0.5 + (place.lon * squeeze - (west + east) / 2.0) / (height * aspect),
                0.5 - (place.lat - (south + north) / 2.0) / height,
            ]
            .map(|share| share as f32)
        };

        let sketch = |outlook: &Outlook, other: &Outlook| {
            let scenario = outlook.scenario();
            let tours = outlook.solution.tours().iter().zip(&outlook.plan.tours).zip(&other.plan.tours).map(
                |((tour, own), other)| {
                    let stops = tour.tasks.iter().map(|&task| scenario.events[task].position);
                    (
                        [scenario.units[tour.unit].position].into_iter().chain(stops).map(at).collect(),
                        own.events != other.events || own.events.contains(&self.event),
                    )
                },
            );
            let contracts = outlook.events.iter().zip(&scenario.events).filter_map(|(planned, event)| {
                let Some(Provider::Contractor(contractor)) = planned.provider else { return None };
                Some((
                    vec![at(scenario.contractors[contractor].position?), at(event.position)],
                    other.plan.contracted.iter().all(|job| job.event != event.id),
                ))
            });
            let mark = |id: &str, place, is_event| Mark {
                at: at(place),
                name: id.to_owned(),
                is_event,
                is_subject: is_event && id == self.event,
            };
            let units = scenario
                .units
                .iter()
                .filter(|unit| !unit.out_of_service)
                .map(|unit| mark(&unit.id, unit.position, false));
            let contractors = scenario
                .contractors
                .iter()
                .filter_map(|contractor| Some(mark(&contractor.id, contractor.position?, false)));
            Sketch {
                tours: tours.chain(contracts).collect(),
                marks: units
                    .chain(contractors)
                    .chain(scenario.events.iter().map(|event| mark(&event.id, event.position, true)))
                    .collect(),
            }
        };
        [sketch(&self.yours, &self.better), sketch(&self.better, &self.yours)]
    }
}
