//! `simulate` on a saved shift.

use std::sync::Arc;

use super::Arguments;
use crate::cli::output::tell;
use crate::cli::roads::MapBar;
use crate::cli::{Failure, own_folder};
use crate::forecast::PastCall;
use crate::formats::MapLoader;
use crate::kinds::scenario::{Kind, Scenario};
use crate::sim::replay::{Day, Period, rebuild};
use crate::store::{JobQuery, Snapshot, Store, StoreError};
use crate::travel::Travel;
use crate::travel::roads::Profile;

/// The forecast of a replay gets the latest so many.
const MAX_EARLIER_CALLS: usize = 50_000;

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Usage(error.to_string())
    }
}

/// The chosen day of the shift. Its file is only read.
pub fn read_day(arguments: &Arguments) -> Result<Day, Failure> {
    let folder = own_folder();
    let bar = MapBar::new();
    let maps = MapLoader { folder: folder.as_deref(), on_progress: &|share| bar.show(share) };
    // Earlier roads may be gone; only the last ones are still in use.
    let shift = Snapshot::of(&arguments.file, &mut |travel| drop(maps.attach(travel, Profile::Car)))?;
    let state = shift.desk.state();
    if state.scenario.kind != Kind::Roadside {
        return Err(arguments.misuse("only a roadside shift can be replayed"));
    }
    let period = Period::of(state, arguments.day).map_err(|error| arguments.misuse(error))?;
    let travel = travel(arguments, &state.scenario, maps)?;
    let excerpt = shift.store.excerpt(period.from, period.horizon())?;
    let entries = excerpt.entries()?;
    let mut day = rebuild(excerpt.desk, &entries, period, &travel).map_err(|error| arguments.misuse(error))?;
    let earlier = calls_before(&shift.store, period)?;
    day.history = Arc::new(arguments.history.load(&day.scenario, earlier)?);
    Ok(day)
}

fn calls_before(store: &Store, period: Period) -> Result<Vec<PastCall>, StoreError> {
    let Some(from) = period.from else { return Ok(Vec::new()) };
    let query = JobQuery { until: Some(from), limit: MAX_EARLIER_CALLS, newest_first: true, ..JobQuery::default() };
    Ok(store.search(&query)?.items.iter().filter_map(|stored| PastCall::of(&stored.job, from)).collect())
}

fn travel(arguments: &Arguments, scenario: &Scenario, maps: MapLoader) -> Result<Travel, Failure> {
    if let Some(choice) = arguments.input.roads.choice() {
        return Ok(maps.load(&choice, scenario.kind.road_profile())?);
    }
    let mut travel = scenario.travel.clone();
    if let Err(error) = maps.attach(&mut travel, Profile::Car) {
        tell(format_args!("warning: the shift's roads are missing, so the replay travels by crow flight: {error}"));
    }
    Ok(travel)
}
