//! Moves of idle units to waiting places, as the scene shows them.

use super::action::selected_unit;
use super::focus::Scene;
use crate::kinds::scenario::Post;
use crate::model::{Place, UnitIx};
use crate::protocol::{Gesture, MoveSuggestion};
use crate::travel::finder::find;

/// The moves that go with the plan on screen. A unit that is suggested for a call has that to decide first.
pub fn suggested<'a>(scene: &Scene<'a>) -> impl Iterator<Item = &'a MoveSuggestion> + use<'a> {
    let outlook = scene.outlook;
    let is_shown = scene.is_current() && !outlook.is_bare;
    let has_a_call = |unit: &str| outlook.suggestions.iter().any(|call| call.acceptance.to == unit);
    scene.view.moves.iter().filter(move |suggestion| is_shown && !has_a_call(&suggestion.unit))
}

pub fn suggested_for<'a>(scene: &Scene<'a>, unit: UnitIx) -> Option<&'a MoveSuggestion> {
    suggested(scene).find(|suggestion| suggestion.unit == scene.state.scenario.units[unit].id)
}

/// The selected unit, or why it cannot be moved.
pub fn movable_unit(scene: &Scene) -> Result<UnitIx, String> {
    let unit = selected_unit(scene).filter(|_| scene.is_current()).ok_or("Select an idle unit first.")?;
    scene.state.check_can_move(unit).map_err(|refusal| refusal.to_string())?;
    Ok(unit)
}

pub fn call_off(scene: &Scene) -> Option<Gesture> {
    let unit = selected_unit(scene)?;
    scene.state.post_of(unit)?;
    Some(Gesture::CallOffMove { unit: scene.state.scenario.units[unit].id.clone() })
}

/// A point on the map as a waiting place, named by its coordinates and, with a road map, by its town.
pub fn post_at(scene: &Scene, point: Place) -> Post {
    let scenario = scene.view.scenario();
    let coordinates = format!("{:.5}, {:.5}", point.lat, point.lon);
    let hit = find(&coordinates, scenario.travel.road_map().map(AsRef::as_ref), None, 1).pop();
    Post { name: hit.map_or(coordinates, |hit| hit.label), place: scenario.new_place(point.lat, point.lon) }
}
