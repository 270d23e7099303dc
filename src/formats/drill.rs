//! Drill files, and the drills that are built in.

use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::{InputError, decode, parse_json};
use crate::desk::Happening;
use crate::kinds::Kind;
use crate::kinds::case::Case;
use crate::kinds::scenario::Scenario;
use crate::model::Flaw;
use crate::training::Drill;

/// How the `format` of every version begins.
const MARK: &str = "tourdesk-drill/";
const MAX_PAST_CALLS: usize = 100_000;
const FILES: [&str; 9] = [
    include_str!("../../assets/drills/first-calls.json"),
    include_str!("../../assets/drills/nearest-is-not-best.json"),
    include_str!("../../assets/drills/scarce-skills.json"),
    include_str!("../../assets/drills/end-of-shift.json"),
    include_str!("../../assets/drills/pay-a-contractor.json"),
    include_str!("../../assets/drills/storm.json"),
    include_str!("../../assets/drills/tows-and-breaks.json"),
    include_str!("../../assets/drills/taking-calls.json"),
    include_str!("../../assets/drills/keeping-an-area-covered.json"),
];

pub fn built_in_drills() -> &'static [Arc<Drill>] {
    static DRILLS: LazyLock<[Arc<Drill>; FILES.len()]> = LazyLock::new(|| {
        FILES.map(|text| Arc::new(parse_drill("drill", text.as_bytes()).expect("built-in drills are valid")))
    });
    &*DRILLS
}

/// Whether the file says that it is a drill, valid or not.
pub fn is_drill(name: &str, bytes: &[u8]) -> bool {
    #[derive(Deserialize)]
    struct Marked {
        format: String,
    }
    let Ok(text) = decode(name, bytes) else { return false };
    text.contains(MARK) && serde_json::from_str(&text).is_ok_and(|Marked { format }| format.starts_with(MARK))
}

pub fn parse_drill(name: &str, bytes: &[u8]) -> Result<Drill, InputError> {
    let drill = parse_json(name, &decode(name, bytes)?)?;
    check(&drill).map_err(|flaw| InputError::at(name, flaw))?;
    Ok(drill)
}

fn check(drill: &Drill) -> Result<(), Flaw> {
    if drill.scenario.kind != Kind::Roadside {
        return Err(Flaw::new("scenario.kind", "a drill is a roadside scenario"));
    }
    Case::of(&drill.scenario).map_err(|flaw| Flaw::new(format_args!("scenario.{}", flaw.path), flaw.cause))?;
    if !(1.0..=600.0).contains(&drill.speed) {
        return Err(Flaw::new("speed", "it must be between 1 and 600"));
    }
    for (position, cue) in drill.incidents.iter().enumerate() {
        if let Some(cause) = objection(&cue.happening, &drill.scenario) {
            return Err(Flaw::new(format_args!("incidents[{position}].fact"), cause));
        }
    }
    check_phone_calls(drill)?;
    check_history(drill)
}

fn check_history(drill: &Drill) -> Result<(), Flaw> {
    if drill.history.len() > MAX_PAST_CALLS {
        return Err(Flaw::new("history", format_args!("it has more than the limit of {MAX_PAST_CALLS} calls")));
    }
    let scenario = &drill.scenario;
    for (position, call) in drill.history.iter().enumerate() {
        let flaw = |key: &str, cause: &str| Err(Flaw::new(format_args!("history[{position}].{key}"), cause));
        if call.call_time >= scenario.now {
            return flaw("call_time", "a past call must be before the scenario's `now`");
        }
        if call.lat.abs() > 90.0 {
            return flaw("lat", "it must be between -90 and 90");
        }
        if call.lon.abs() > 180.0 {
            return flaw("lon", "it must be between -180 and 180");
        }
    }
    Ok(())
}

fn check_phone_calls(drill: &Drill) -> Result<(), Flaw> {
    let mut ids: Vec<&str> = drill.scenario.events.iter().map(|event| event.id.as_str()).collect();
    for (position, call) in drill.phone_calls.iter().enumerate() {
        let path = format!("phone_calls[{position}]");
        drill.scenario.validate_event(format!("{path}.event"), &call.event)?;
        if call.event.is_unlocated {
            return Err(Flaw::new(format_args!("{path}.event"), "the right entry needs a position"));
        }
        if ids.contains(&call.event.id.as_str()) {
            return Err(Flaw::new(format_args!("{path}.event.id"), "another call has this id"));
        }
        if call.again.as_ref().is_some_and(|again| again.at <= call.event.release) {
            return Err(Flaw::new(format_args!("{path}.again.at"), "it must be after the event's release"));
        }
        ids.push(&call.event.id);
    }
    Ok(())
}

fn objection(incident: &Happening, scenario: &Scenario) -> Option<String> {
    match incident {
        Happening::Breakdown { unit, .. } if scenario.units.iter().all(|known| known.id != *unit) => {
            Some(format!("there is no unit \"{unit}\""))
        }
        Happening::Cancel { event } if scenario.events.iter().all(|known| known.id != *event) => {
            Some(format!("there is no event \"{event}\""))
        }
        Happening::Call(_) => Some("an incident must be a breakdown, a jam or a cancel".to_owned()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn a_drill_is_known_by_its_format() {
        assert!(FILES.iter().all(|text| is_drill("drill.json", text.as_bytes())));
        assert!(!is_drill("day.json", br#"{"name": "tourdesk-drill/1"}"#));
    }

    #[test]
    fn an_incident_of_an_unknown_unit_is_refused_with_its_path() {
        let mut drill: Value = serde_json::from_str(FILES[0]).unwrap();
        let now = drill["scenario"]["now"].clone();
        drill["incidents"] = json!([{"at": now, "fact": {"breakdown": {"unit": "ghost", "until": now}}}]);
        let error = parse_drill("drill.json", drill.to_string().as_bytes()).unwrap_err().to_string();
        assert!(error.contains("incidents[0].fact") && error.contains("there is no unit \"ghost\""), "{error}");
    }
}
