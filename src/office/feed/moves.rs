//! Idle units that are sent to a waiting place, and moves that are called off.

use serde::Deserialize;
use serde_json::Value;

use super::FeedContext;
use crate::desk::{Command, Gesture, Post};
use crate::kinds::scenario::Scenario;
use crate::protocol::feed::{Acknowledgement, NewMove, PostRecord, Rejection};
use crate::store::Batch;

pub fn order(context: &FeedContext, batch: &mut Batch, order: &NewMove) -> Result<Acknowledgement, Rejection> {
    let post = read_post(batch.desk.scenario(), &order.post)?;
    let gesture = Gesture::Move { unit: order.unit.clone(), post };
    Ok(match context.execute(batch, &Command::Decide(gesture))? {
        Acknowledgement::Stored => Acknowledgement::Created,
        other => other,
    })
}

pub fn call_off(context: &FeedContext, batch: &mut Batch, id: &str) -> Result<Acknowledgement, Rejection> {
    let state = batch.desk.state();
    if state.post_of(state.unit(id)?).is_none() {
        return Ok(Acknowledgement::AlreadyKnown);
    }
    context.execute(batch, &Command::Decide(Gesture::CallOffMove { unit: id.to_owned() }))
}

fn read_post(scenario: &Scenario, post: &Value) -> Result<Post, Rejection> {
    if let Value::String(name) = post {
        let named = scenario.office.waiting_places.iter().find(|known| known.name == *name);
        return named.cloned().ok_or_else(|| Rejection::Unknown(format!("There is no waiting place {name}.")));
    }
    let PostRecord { name, mut place } =
        PostRecord::deserialize(post).map_err(|cause| Rejection::Invalid(format!("post: {cause}")))?;
    place.index = place.index.or(scenario.new_place(place.lat, place.lon).index);
    let name = name.unwrap_or_else(|| format!("{:.5}, {:.5}", place.lat, place.lon));
    Ok(Post { name, place })
}
