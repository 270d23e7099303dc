//! Sentences on why a job is planned as it is, and why not otherwise.

use crate::console::words;
use crate::kinds::scenario::Provider;
use crate::kinds::solving::{Alternative, Offer};
use crate::model::{Cost, Seconds, TaskIx};
use crate::protocol::{Commitment, Outlook};

/// A saving below this is rounding.
const NEGLIGIBLE: Cost = 0.05;
const NOTABLY_SOONER: Seconds = 60;

/// An offer without its cost, or the reason why there is none.
pub struct PlainOffer {
    pub provider: Provider,
    pub text: String,
    pub is_possible: bool,
}

/// Without the optimizer's help: who could take the job after their accepted ones, soonest first.
pub fn plain_offers(outlook: &Outlook, task: TaskIx) -> Vec<PlainOffer> {
    let scenario = outlook.scenario();
    let mut alternatives = outlook.alternatives(task);
    alternatives.sort_by_key(|other| other.offer.as_ref().map_or(Seconds::MAX, |offer| offer.start));
    let mut offers = Vec::new();
    for Alternative { provider, offer } in alternatives {
        let id = outlook.case.ground.provider_id(provider);
        let text = match (&offer, provider) {
            (Err(cause), _) => words::sentence(cause),
            (Ok(offer), Provider::Contractor(index)) => {
                let fee = scenario.contractors[index].fee;
                format!("{id} could be there at {}, for a fee of {fee}", start_time(outlook, offer))
            }
            (Ok(offer), _) => format!("{id} could be there at {}", start_time(outlook, offer)),
        };
        offers.push(PlainOffer { provider, text, is_possible: offer.is_ok() });
    }
    offers
}

pub fn start_time(outlook: &Outlook, offer: &Offer) -> String {
    let now = outlook.scenario().now;
    words::clock(now, now.plus(offer.start))
}

pub fn why(outlook: &Outlook, task: TaskIx, alternatives: &[Alternative]) -> String {
    let ground = &outlook.case.ground;
    let planned = &outlook.events[task];
    if planned.provider.is_none() {
        let deferred = outlook.plan.deferred.iter().find(|deferred| deferred.event == ground.event_id(task));
        return deferred.map(|deferred| deferred.reason.clone()).unwrap_or_default();
    }
    let wording = outlook.scenario().kind.words();
    let Some(Alternative { provider, offer: Ok(offer) }) = alternatives.first() else {
        return wording.no_alternative.to_owned();
    };
    let other = format!("{}{}", wording.provider_prefix, ground.provider_id(*provider));
    let extra_cost = offer.in_all();
    let reason = if planned.commitment != Commitment::Suggested {
        let cost = words::signed_with_later(offer.extra_cost, offer.later_cost);
        format!("That is decided. Moving {} to {other} would cost {cost}.", wording.moved)
    } else if let Some(reason) = for_later_calls(outlook, task, alternatives) {
        return reason;
    } else if extra_cost >= -NEGLIGIBLE && outlook.case.lookahead.is_some() {
        format!("The best choice, with later calls counted: the next best, {other}, adds {:.1}.", extra_cost.max(0.0))
    } else if extra_cost >= -NEGLIGIBLE {
        format!("The cheapest choice: the next best, {other}, adds {:.1}.", extra_cost.max(0.0))
    } else {
        format!(
            "Moving it to {other} would save {:.1}; the optimizer is not done, or that is too little to change a \
             suggestion.",
            -extra_cost
        )
    };
    match sooner_but_dearer(outlook, task, alternatives) {
        Some(remark) => format!("{reason} {remark}"),
        None => reason,
    }
}

/// Why the look-ahead passes over a unit that is nearer, or cheaper for the known calls. `None` if it passes over none.
pub fn for_later_calls(outlook: &Outlook, task: TaskIx, alternatives: &[Alternative]) -> Option<String> {
    let prices = &outlook.case.lookahead.as_ref()?.prices;
    let planned_start = outlook.events[task].start?.since(outlook.scenario().now);
    let offers = alternatives.iter().filter_map(|other| Some((other.provider.unit()?, other.offer.as_ref().ok()?)));
    let is_passed_over = |offer: &Offer| {
        let is_tempting = offer.extra_cost < -NEGLIGIBLE || planned_start - offer.start >= NOTABLY_SOONER;
        is_tempting && offer.in_all() >= -NEGLIGIBLE && offer.later_cost > offer.extra_cost.max(NEGLIGIBLE)
    };
    let (unit, offer) = offers.filter(|(_, offer)| is_passed_over(offer)).min_by_key(|(_, offer)| offer.start)?;

    let id = outlook.case.ground.unit_id(unit);
    let lead = planned_start - offer.start;
    let choice = if lead <= -NOTABLY_SOONER {
        format!("{id} would cost less for now, but it would start {} later", words::duration(-lead))
    } else {
        let appeal = if lead >= NOTABLY_SOONER { "is nearer" } else { "would cost less for now" };
        format!("{id} {appeal}, but {}", prices.role(unit).unwrap_or("sending it leaves the units less well placed"))
    };
    let (now, later) = (words::signed(offer.extra_cost), words::signed(offer.later_cost));
    Some(format!("{choice}. With {id} the cost is {now} now, and about {later} on later calls."))
}

fn sooner_but_dearer(outlook: &Outlook, task: TaskIx, alternatives: &[Alternative]) -> Option<String> {
    let scenario = outlook.scenario();
    if !scenario.kind.features().soft_deadlines {
        return None;
    }
    let possible = alternatives.iter().filter_map(|other| Some((other.provider, other.offer.as_ref().ok()?)));
    let (provider, offer) = possible.min_by_key(|(_, offer)| offer.start)?;
    let lead = outlook.events[task].start?.since(scenario.now) - offer.start;
    if lead < NOTABLY_SOONER || offer.in_all() <= 0.0 {
        return None;
    }
    let id = outlook.case.ground.provider_id(provider);
    Some(format!("{id} could start {} sooner, but that adds {:.1} in all.", words::duration(lead), offer.in_all()))
}

pub fn why_not(outlook: &Outlook, other: &Alternative) -> String {
    let offer = match &other.offer {
        Ok(offer) => offer,
        Err(cause) => return words::sentence(cause),
    };
    let id = outlook.case.ground.provider_id(other.provider);
    let cost = words::signed_with_later(offer.extra_cost, offer.later_cost);
    if outlook.scenario().kind.features().depots {
        return format!("{id}: {cost} for the block");
    }
    let distance = offer.approach.map(|drive| format!(" is {} away:", words::duration(drive))).unwrap_or_default();
    format!("{id}{distance} there at {}, {cost}", start_time(outlook, offer))
}
